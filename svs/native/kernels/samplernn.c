/* SampleRNN's sample loop. plugins/vocoders/samplernn/network.py defines the network. */
#include "sampling.h"

typedef struct {
    Dense entry;
    Matrix upsample;
    const Matrix *grus; /* for each layer, the input's matrix and then the state's */
    count frame;
} Tier;

typedef struct {
    Dense taps;
    Matrix hidden, output;
    Tier tiers[2]; /* slowest first */
    count tier_count, layers;
    const float *table; /* (history, LEVELS, units): what each embedded sample adds; or null */
} SampleRnn;

typedef struct { float *seen, *x, *incoming, *recurrent; } Work;

INLINE void add(float *to, const float *from, count size) {
    for (count i = 0; i < size; i += LANES) store(to + i, load(to + i) + load(from + i));
}

/* One step of a frame-level tier at sample `t`: fills `below` for the tier under it. */
static void step_tier(const Tier *tier, count layers, const Block *block, count t,
                      const float *above, float *state, Work work, float *below) {
    count frame = tier->frame, units = tier->entry.outputs;
    for (count i = 0; i < frame; i++) {
        work.seen[i] = block->residual[t - frame + i];
        work.seen[frame + i] = GUIDE_SCALE * block->guide[t + i];
    }
    dense(&tier->entry, work.seen, work.x);
    add(work.x, above, units);
    const float *x = work.x;
    for (count layer = 0; layer < layers; layer++, x = state, state += units) {
        multiply(tier->grus + 2 * layer, x, work.incoming);
        multiply(tier->grus + 2 * layer + 1, state, work.recurrent);
        gru_update(work.incoming, work.recurrent, units, 0, units, state);
    }
    multiply(&tier->upsample, x, below);
}

/* The sample-level MLP, from the taps in `work.seen` to the logits. */
INLINE void step_mlp(const SampleRnn *net, count history, const float *above, Work work, float *logits) {
    count units = net->taps.outputs;
    dense(&net->taps, work.seen, work.x);
    add(work.x, above, units);
    for (count i = 0; net->table && i < history; i++) {
        count level = clamp((work.seen[i] + PEAK) * (LEVELS / (2 * PEAK)), 0, LEVELS - 1);
        add(work.x, net->table + (i * LEVELS + level) * units, units);
    }
    relu(work.x, units);
    multiply(&net->hidden, work.x, work.incoming);
    relu(work.incoming, units);
    multiply(&net->output, work.incoming, logits);
}

KERNEL(samplernn)(const SampleRnn *net, const Block *block) {
    count units = net->taps.outputs, size = tap_count(block), tiers = net->tier_count;
    Work work = {workspace(size + 2 * block->hop), workspace(units), workspace(3 * units),
                 workspace(3 * units)};
    float *logits = workspace(LEVELS), *below[2] = {0};
    const float *next[2] = {0}; /* each tier's first vector that has not been used yet */
    count due[2] = {0};
    for (count k = 0; k < tiers; k++) below[k] = workspace(net->tiers[k].upsample.dense.outputs);
    for (count frame = 0, t = 0; frame < block->frames; frame++) {
        const float *path = block->path + frame * padded(size + 1);
        const float *drive = block->drive + frame * padded(units);
        float scale = scale_from(path[size]);
        for (count end = t + block->hop; t < end; t++) {
            for (count k = 0; k < tiers; k++) {
                if (t < due[k]) continue;
                step_tier(net->tiers + k, net->layers, block, t, k ? next[k - 1] : drive,
                          block->state + k * net->layers * units, work, below[k]);
                next[k] = below[k], due[k] += net->tiers[k].frame;
                if (k) next[k - 1] += units;
            }
            float predicted = read_taps(block, t, path, work.seen);
            step_mlp(net, block->history, tiers ? next[tiers - 1] : drive, work, logits);
            if (tiers) next[tiers - 1] += units;
            count level = sample_level(logits, block->temperature[frame], block->random_numbers[t]);
            block->residual[t] = clamp(predicted + scale * value_of(level, LEVELS), -LIMIT, LIMIT);
        }
    }
    release(work.seen), release(work.x), release(work.incoming), release(work.recurrent);
    release(logits), release(below[0]), release(below[1]);
}
