/* WaveRNN's sample loop. plugins/vocoders/wavernn/network.py defines the network. */
#include "sampling.h"

typedef struct {
    Dense taps;
    Matrix recurrent, projections[2], logits[2];
    const float *coarse;   /* dual softmax: (3, units / 2), from the coarse value to the gates */
    const float *gaussian; /* or else: (2, projection) weights, and two biases */
} WaveRnn;

typedef struct { float *gates, *recurrent, *hidden, *logits, *state; } Work;

INLINE void project(const Matrix *projection, const float *state, float *hidden) {
    multiply(projection, state, hidden);
    relu(hidden, projection->dense.outputs);
}

INLINE float gaussian(const WaveRnn *net, Work work, float temperature, float variate) {
    count units = net->recurrent.dense.inputs, width = net->projections[0].dense.outputs;
    gru_update(work.gates, work.recurrent, units, 0, units, work.state);
    project(net->projections, work.state, work.hidden);
    vec mean = splat(0), log_std = splat(0);
    for (count i = 0; i < width; i += LANES) {
        mean += load(work.hidden + i) * load(net->gaussian + i);
        log_std += load(work.hidden + i) * load(net->gaussian + width + i);
    }
    const float *bias = net->gaussian + 2 * width;
    return vsum(mean) + bias[0] + scale_from(vsum(log_std) + bias[1]) * temperature * variate;
}

INLINE float dual_softmax(const WaveRnn *net, Work work, float temperature, const float *variate) {
    count units = net->recurrent.dense.inputs, half = units / 2, level = 0;
    for (int part = 0; part < 2; part++) {
        float coarse = level * (2.f / LEVELS) - 1;
        for (int gate = 0; part && gate < 3; gate++)
            for (count i = 0; i < half; i += LANES) {
                float *at = work.gates + gate * units + half + i;
                store(at, load(at) + coarse * load(net->coarse + gate * half + i));
            }
        gru_update(work.gates, work.recurrent, units, part * half, (part + 1) * half, work.state);
        project(net->projections + part, work.state + part * half, work.hidden);
        multiply(net->logits + part, work.hidden, work.logits);
        level = level * LEVELS + sample_level(work.logits, temperature, variate[part]);
    }
    return value_of(level, LEVELS * LEVELS);
}

KERNEL(wavernn)(const WaveRnn *net, const Block *block) {
    count units = net->recurrent.dense.inputs, size = tap_count(block);
    Work work = {workspace(3 * units), workspace(3 * units),
                 workspace(net->projections[0].dense.outputs), workspace(LEVELS), workspace(units)};
    float *taps = workspace(size);
    memcpy(work.state, block->state, units * sizeof(float));
    for (count frame = 0, t = 0; frame < block->frames; frame++) {
        const float *path = block->path + frame * padded(size + 1);
        float scale = scale_from(path[size]), temperature = block->temperature[frame];
        for (count end = t + block->hop; t < end; t++) {
            multiply(&net->recurrent, work.state, work.recurrent);
            float predicted = read_taps(block, t, path, taps);
            dense_from(&net->taps, taps, block->drive + frame * padded(3 * units), work.gates);
            float innovation = net->gaussian ? gaussian(net, work, temperature, block->random_numbers[t])
                                             : dual_softmax(net, work, temperature, block->random_numbers + 2 * t);
            block->residual[t] = clamp(predicted + scale * innovation, -LIMIT, LIMIT);
        }
    }
    memcpy(block->state, work.state, units * sizeof(float));
    release(work.gates), release(work.recurrent), release(work.hidden), release(work.logits);
    release(work.state), release(taps);
}
