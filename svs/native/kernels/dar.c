/* The feedback loops of the two DAR models. svs/models/dar defines what they compute. */
#include "layers.h"

/* The context's terms in the gates and in the linear layer are precomputed, a row for each step.
 * `skip` is null in the paper's plain stack. A step whose `feedback_mask` is 0 gets no feedback. */
#define LOOP                                                                                  \
    const Dense *feedback, const Dense *recurrent, const Dense *linear, const Dense *output, \
        const float *gates, const float *skip, const uint8_t *feedback_mask, count steps
#define LOOP_NAMES feedback, recurrent, linear, output, gates, skip, feedback_mask, steps

typedef struct { float *gates, *state, *scratch, *hidden, *out; } Work;

static Work begin(const Dense *recurrent, const Dense *linear, const Dense *output) {
    return (Work){floats(recurrent->outputs), floats(recurrent->inputs), floats(recurrent->outputs),
                  floats(linear->outputs), floats(output->outputs)};
}

static void end(Work w) { free(w.gates), free(w.state), free(w.scratch), free(w.hidden), free(w.out); }

static void advance(LOOP, count step, const float *history, Work w) {
    (void)steps;
    const float *row = gates + step * padded(recurrent->outputs);
    if (feedback_mask[step]) dense_from(feedback, history, row, w.gates), row = w.gates;
    gru_step(recurrent, row, w.state, w.scratch);
    dense_from(linear, w.state, skip ? skip + step * padded(linear->outputs) : linear->bias, w.hidden);
    if (skip) relu(w.hidden, linear->outputs);
    dense(output, w.hidden, w.out);
}

/* Mean-based generation: the levels' centres, weighted by their softmax. */
static float mean_level(const float *logits, const float *centres, count levels, float *weights) {
    float top = logits[0], total = 0, mean = 0;
    for (count i = 1; i < levels; i++) top = logits[i] > top ? logits[i] : top;
    for (count i = 0; i < levels; i += LANES) store(weights + i, vexp(load(logits + i) - top));
    for (count i = 0; i < levels; i++) total += weights[i], mean += weights[i] * centres[i];
    return mean / total;
}

KERNEL(dar_f0)(LOOP, const float *embedding, count width, const float *centres, count levels,
               float *means, uint8_t *voiced) {
    Work w = begin(recurrent, linear, output);
    float *history = floats(feedback->inputs), *weights = floats(levels);
    count size = output->outputs / (levels + 1);
    for (count step = 0; step < steps; step++) {
        advance(LOOP_NAMES, step, history, w);
        for (count i = 0; i < size; i++) {
            const float *logits = w.out + i * (levels + 1);
            *voiced++ = logits[0] < 0;
            *means++ = mean_level(logits + 1, centres, levels, weights);
        }
        count level = 0;
        while (level + 1 < levels && 2 * means[-1] > centres[level] + centres[level + 1]) level++;
        memmove(history + width, history, (feedback->inputs - width) * sizeof(float));
        memcpy(history, embedding + (voiced[-1] ? level + 1 : 0) * width, width * sizeof(float));
    }
    end(w), free(history), free(weights);
}

/* One step of causal attention. `cache` is a ring of the last `history` projections. */
static void attend(const float *cache, count step, count history, count units, count heads,
                   const float *positions, float *mixed) {
    count row = padded(3 * units), size = units / heads, seen = step < history ? step + 1 : history;
    const float *query = cache + step % history * row;
    float scores[seen];
    for (count first = 0; first < units; first += size) {
        float top = -INFINITY, total = 0;
        for (count n = 0; n < seen; n++) {
            const float *key = cache + (step - n) % history * row + units;
            float sum = 0;
            for (count i = first; i < first + size; i++) sum += query[i] * (key[i] + positions[n * units + i]);
            scores[n] = sum / sqrtf(size), top = fmaxf(top, scores[n]);
        }
        for (count n = 0; n < seen; n++) total += scores[n] = expf(scores[n] - top);
        memset(mixed + first, 0, size * sizeof(float));
        for (count n = 0; n < seen; n++) {
            const float *value = cache + (step - n) % history * row + 2 * units;
            for (count i = first; i < first + size; i++) mixed[i] += scores[n] / total * value[i];
        }
    }
}

enum { CONVOLUTION, FIRST, SECOND, LAST, ATTENTION };

typedef struct {
    const Dense *const *layer;
    count layers, heads, history, units;
    const float *positions;
    float *x, *y, *z, *pair, *caches;
} Prenet;

static Prenet begin_prenet(const Dense *const *layer, count layers, count heads, count history,
                           const float *positions) {
    count units = layer[LAST]->outputs;
    return (Prenet){layer, layers, heads, history, units, positions, floats(units), floats(units),
                    floats(units), floats(2 * units), floats(layers * history * padded(3 * units))};
}

static void end_prenet(Prenet p) { free(p.x), free(p.y), free(p.z), free(p.pair), free(p.caches); }

/* The feedback for this step, from the last step's output. */
static const float *prenet_step(Prenet p, count step, const float *last) {
    count units = p.units, row = padded(3 * units);
    dense(p.layer[FIRST], last, p.x), relu(p.x, units);
    memcpy(p.pair, p.pair + units, units * sizeof(float));
    dense(p.layer[SECOND], p.x, p.pair + units), relu(p.pair + units, units);
    dense(p.layer[CONVOLUTION], p.pair, p.x), relu(p.x, units);
    for (count layer = 0; layer < p.layers; layer++) {
        float *cache = p.caches + layer * p.history * row;
        dense(p.layer[ATTENTION + 2 * layer], p.x, cache + step % p.history * row);
        attend(cache, step, p.history, units, p.heads, p.positions, p.y);
        dense(p.layer[ATTENTION + 2 * layer + 1], p.y, p.z);
        for (count i = 0; i < units; i++) p.x[i] += p.z[i];
    }
    dense(p.layer[LAST], p.x, p.y);
    for (count i = 0; i < units; i++) p.x[i] += p.y[i];
    return p.x;
}

KERNEL(dar_spectrum)(LOOP, const Dense *const *prenet, count layers, count heads, count history,
                     const float *positions, float *frames) {
    Work w = begin(recurrent, linear, output);
    Prenet p = begin_prenet(prenet, layers, heads, history, positions);
    for (count step = 0; step < steps; step++, frames += output->outputs) {
        advance(LOOP_NAMES, step, prenet_step(p, step, w.out + output->outputs - prenet[FIRST]->inputs), w);
        memcpy(frames, w.out, output->outputs * sizeof(float));
    }
    end(w), end_prenet(p);
}

static float clamp(float x, float low, float high) { return fminf(fmaxf(x, low), high); }

/* `samples` holds standard normal numbers, a row of components for each step. They are replaced by
 * samples of the residual. `decay` has each component's first-order autoregressive coefficient. */
KERNEL(dar_residual)(LOOP, const Dense *const *prenet, count layers, count heads, count history,
                   const float *positions, const float *decay, float *samples) {
    Work w = begin(recurrent, linear, output);
    Prenet p = begin_prenet(prenet, layers, heads, history, positions);
    count width = prenet[FIRST]->inputs;
    float *zeros = floats(width);
    const float *last = zeros;
    for (count step = 0; step < steps; step++, last = samples, samples += width) {
        advance(LOOP_NAMES, step, prenet_step(p, step, last), w);
        for (count i = 0; i < width; i++) {
            float scale = expf(clamp(w.out[width + i], -4, 2));
            samples[i] = clamp(decay[i] * last[i] + w.out[i] + scale * samples[i], -8, 8);
        }
    }
    end(w), end_prenet(p), free(zeros);
}

/* Samples a mixture's component, given a `uniform` number. The `logits` are overwritten. */
static count sample_component(float *logits, count size, float temperature, float uniform) {
    float top = logits[0], total = 0;
    for (count k = 1; k < size; k++) top = fmaxf(top, logits[k]);
    for (count k = 0; k < size; k++) total += logits[k] = expf((logits[k] - top) / fmaxf(temperature, 1e-3f));
    count k = 0;
    for (float left = uniform * total; k + 1 < size && (left -= logits[k]) >= 0;) k++;
    return k;
}

static float mixture_scale(float log_scale) { return 0.01f + 0.2f * expf(fminf(log_scale, 3)); }

/* A stream's history of `size` is its last value, and then the slopes that led to it. */
static void push_history(float *history, count size, float value) {
    for (count i = size - 1; i > 1; i--) history[i] = history[i - 1];
    if (size > 1) history[1] = 4 * tanhf(1.25f * (value - history[0]));
    history[0] = value;
}

/* F0's offset from the notes, in semitones. `random` has a uniform and a normal number for each step. */
KERNEL(dar_contour)(LOOP, const float *random, float temperature, float *offsets) {
    Work w = begin(recurrent, linear, output);
    float *history = floats(feedback->inputs);
    count size = output->outputs / 3;
    for (count step = 0; step < steps; step++, random += 2) {
        advance(LOOP_NAMES, step, history, w);
        count k = sample_component(w.out, size, temperature, random[0]);
        float scale = mixture_scale(w.out[2 * size + k]);
        offsets[step] = clamp(history[0] + 0.2f * w.out[size + k] + temperature * scale * random[1], -4, 4);
        push_history(history, feedback->inputs, offsets[step]);
    }
    end(w), free(history);
}

/* F0's offset and the loudness residual, sampled together from a mixture of bivariate Gaussians.
 * `random` has a uniform and two normal numbers for each step, and `streams` gets two values. */
KERNEL(dar_prosody)(LOOP, const float *random, float temperature, float *streams) {
    enum { LOGIT, CHANGE, LOG_SCALE = CHANGE + 2, COUPLING = LOG_SCALE + 2, PARAMETERS };
    Work w = begin(recurrent, linear, output);
    float *history = floats(feedback->inputs);
    count size = output->outputs / PARAMETERS, each = feedback->inputs / 2;
    for (count step = 0; step < steps; step++, random += 3, streams += 2) {
        advance(LOOP_NAMES, step, history, w);
        const float *own = w.out + sample_component(w.out, size, temperature, random[0]);
        float noise[2] = {random[1], random[2] + own[COUPLING * size] * random[1]};
        for (count s = 0; s < 2; s++) {
            float innovation = temperature * mixture_scale(own[(LOG_SCALE + s) * size]) * noise[s];
            streams[s] = clamp(history[s * each] + 0.2f * own[(CHANGE + s) * size] + innovation, -6, 6);
            push_history(history + s * each, each, streams[s]);
        }
    }
    end(w), free(history);
}
