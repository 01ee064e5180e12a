/* Dense and GRU layers for one step at a time. svs/native/layers.py packs their weights. */
#pragma once
#include "simd.h"

/* Outputs are computed PANEL at a time. Weights are laid out [panel][input][PANEL], and
 * padded with zeros, so an output buffer must hold padded(outputs) floats. */
#define PANEL 64
#define PANEL_VECS (PANEL / LANES)

typedef struct {
    const float *weight, *bias;
    count inputs, outputs;
} Dense;

INLINE count padded(count n) { return (n + PANEL - 1) / PANEL * PANEL; }
INLINE float *floats(count n) { return granted(calloc(padded(n) + PANEL, sizeof(float))); }

/* y = start + W x. Two sets of sums hide the latency of the multiply-add. */
static inline void dense_from(const Dense *layer, const float *x, const float *start, float *y) {
    enum { SETS = LANES == 16 ? 2 : 1 };
    const float *w = layer->weight;
    for (count at = 0; at < layer->outputs; at += PANEL) {
        vec sum[2][PANEL_VECS];
        for (int v = 0; v < PANEL_VECS; v++) sum[0][v] = load(start + at + v * LANES), sum[1][v] = splat(0);
        count i = 0;
        for (; i + SETS <= layer->inputs; i += SETS)
            for (int set = 0; set < SETS; set++, w += PANEL)
                for (int v = 0; v < PANEL_VECS; v++) sum[set][v] += x[i + set] * load(w + v * LANES);
        for (; i < layer->inputs; i++, w += PANEL)
            for (int v = 0; v < PANEL_VECS; v++) sum[0][v] += x[i] * load(w + v * LANES);
        for (int v = 0; v < PANEL_VECS; v++)
            store(y + at + v * LANES, SETS == 2 ? sum[0][v] + sum[1][v] : sum[0][v]);
    }
}

INLINE void dense(const Dense *layer, const float *x, float *y) { dense_from(layer, x, layer->bias, y); }

INLINE void relu(float *x, count n) {
    for (count i = 0; i < n; i += LANES) store(x + i, vmax(load(x + i), splat(0)));
}

/* torch.nn.GRU's step. `gates` holds the input's share of reset, update and new, one after the
 * other; `scratch` holds padded(3 * units). The number of units is a multiple of 16. */
static inline void gru_step(const Dense *recurrent, const float *gates, float *state, float *scratch) {
    count units = recurrent->inputs;
    dense(recurrent, state, scratch);
    for (count i = 0; i < units; i += LANES) {
        vec reset = vsigmoid(load(gates + i) + load(scratch + i));
        vec update = vsigmoid(load(gates + units + i) + load(scratch + units + i));
        vec fresh = vtanh(load(gates + 2 * units + i) + reset * load(scratch + 2 * units + i));
        store(state + i, fresh + update * (load(state + i) - fresh));
    }
}
