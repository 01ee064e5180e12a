/* The feedback loops of the two DAR models. svs/models/dar defines what they compute. */
#include "layers.h"

/* The context's share of the gates and of the linear layer comes ready made, a row a step.
 * `skip` is null in the paper's plain stack. A step that is not `heard` gets no feedback. */
#define LOOP                                                                                  \
    const Dense *feedback, const Dense *recurrent, const Dense *linear, const Dense *output, \
        const float *gates, const float *skip, const uint8_t *heard, count steps
#define LOOP_NAMES feedback, recurrent, linear, output, gates, skip, heard, steps

typedef struct { float *gates, *state, *scratch, *hidden, *out; } Work;

static Work begin(const Dense *recurrent, const Dense *linear, const Dense *output) {
    return (Work){floats(recurrent->outputs), floats(recurrent->inputs), floats(recurrent->outputs),
                  floats(linear->outputs), floats(output->outputs)};
}

static void end(Work w) { free(w.gates), free(w.state), free(w.scratch), free(w.hidden), free(w.out); }

static void advance(LOOP, count step, const float *history, Work w) {
    const float *row = gates + step * padded(recurrent->outputs);
    if (heard[step]) dense_from(feedback, history, row, w.gates), row = w.gates;
    gru_step(recurrent, row, w.state, w.scratch);
    dense_from(linear, w.state, skip ? skip + step * padded(linear->outputs) : linear->bias, w.hidden);
    if (skip) relu(w.hidden, linear->outputs);
    dense(output, w.hidden, w.out);
}

/* Mean-based generation: the levels' centres, weighted by their softmax. */
static float mean_level(const float *logits, const float *centres, count levels, float *shares) {
    float top = logits[0], total = 0, mean = 0;
    for (count i = 1; i < levels; i++) top = logits[i] > top ? logits[i] : top;
    for (count i = 0; i < levels; i += LANES) store(shares + i, vexp(load(logits + i) - top));
    for (count i = 0; i < levels; i++) total += shares[i], mean += shares[i] * centres[i];
    return mean / total;
}

KERNEL(dar_f0)(LOOP, const float *embedding, count width, const float *centres, count levels,
               float *means, uint8_t *voiced) {
    Work w = begin(recurrent, linear, output);
    float *history = floats(feedback->inputs), *shares = floats(levels);
    count size = output->outputs / (levels + 1);
    for (count step = 0; step < steps; step++) {
        advance(LOOP_NAMES, step, history, w);
        for (count i = 0; i < size; i++) {
            const float *logits = w.out + i * (levels + 1);
            *voiced++ = logits[0] < 0;
            *means++ = mean_level(logits + 1, centres, levels, shares);
        }
        count level = 0;
        while (level + 1 < levels && 2 * means[-1] > centres[level] + centres[level + 1]) level++;
        memmove(history + width, history, (feedback->inputs - width) * sizeof(float));
        memcpy(history, embedding + (voiced[-1] ? level + 1 : 0) * width, width * sizeof(float));
    }
    end(w), free(history), free(shares);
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

KERNEL(dar_spectrum)(LOOP, const Dense *const *prenet, count layers, count heads, count history,
                     const float *positions, float *frames) {
    Work w = begin(recurrent, linear, output);
    count units = feedback->inputs, width = prenet[FIRST]->inputs, ring = history * padded(3 * units);
    float *x = floats(units), *y = floats(units), *z = floats(units), *pair = floats(2 * units), *caches = floats(layers * ring);
    for (count step = 0; step < steps; step++, frames += output->outputs) {
        dense(prenet[FIRST], w.out + output->outputs - width, x), relu(x, units);
        memcpy(pair, pair + units, units * sizeof(float));
        dense(prenet[SECOND], x, pair + units), relu(pair + units, units);
        dense(prenet[CONVOLUTION], pair, x), relu(x, units);
        for (count layer = 0; layer < layers; layer++) {
            float *cache = caches + layer * ring;
            dense(prenet[ATTENTION + 2 * layer], x, cache + step % history * padded(3 * units));
            attend(cache, step, history, units, heads, positions, y);
            dense(prenet[ATTENTION + 2 * layer + 1], y, z);
            for (count i = 0; i < units; i++) x[i] += z[i];
        }
        dense(prenet[LAST], x, y);
        for (count i = 0; i < units; i++) x[i] += y[i];
        advance(LOOP_NAMES, step, x, w);
        memcpy(frames, w.out, output->outputs * sizeof(float));
    }
    end(w), free(x), free(y), free(z), free(pair), free(caches);
}
