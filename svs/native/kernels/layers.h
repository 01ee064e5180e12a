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
    const int16_t *shorts; /* the weights in 16 bits, [panel][input / 2][PANEL][2]; or null */
    const float *scales;   /* of each output's */
} Dense;

INLINE count padded(count n) { return (n + PANEL - 1) / PANEL * PANEL; }
INLINE float *floats(count n) { return granted(calloc(padded(n) + PANEL, sizeof(float))); }

/* On x86, one instruction multiplies twice as many 16-bit numbers as floats. The other paths gain
 * nothing by them, and keep to the floats. */
#if defined(SVS_AVX512) || defined(SVS_AVX2)
#define SHORTS
#define INPUT_LEVELS 4095 /* as in layers.py, which scales the weights so that no sum overflows */

INLINE count short_row(count inputs) { return (inputs + 15) / 16 * 16; }

/* Rounds x into short_row(size) levels, and returns the size of one. */
INLINE float to_shorts(const float *x, count size, int16_t *levels) {
    typedef int16_t narrow __attribute__((vector_size(2 * LANES)));
    count whole = size / LANES * LANES;
    vec rest = splat(0), most = splat(1e-12f);
    for (count i = whole; i < size; i++) rest[i - whole] = x[i];
    for (count i = 0; i < whole; i += LANES) most = vmax((vec)((ivec)load(x + i) & 0x7fffffff), most);
    float largest = vlargest(vmax(vmax(rest, -rest), most)), scale = INPUT_LEVELS / largest;
    for (count i = 0; i < size; i += LANES) {
        vec scaled = (i < whole ? load(x + i) : rest) * scale;
#ifdef SVS_AVX512
        narrow packed = (narrow)_mm512_cvtepi32_epi16(_mm512_cvtps_epi32(scaled));
#else
        __m256i wide = _mm256_cvtps_epi32(scaled);
        narrow packed = (narrow)_mm_packs_epi32(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1));
#endif
        memcpy(levels + i, &packed, sizeof packed);
    }
    return largest * (1.f / INPUT_LEVELS);
}

/* Each lane of `sum` gains the product of its two weights with the same two inputs. */
INLINE ivec dot2(ivec sum, const int16_t *x, ivec weights) {
    int32_t two;
    memcpy(&two, x, 4);
#ifdef SVS_AVX512
    return (ivec)_mm512_dpwssd_epi32((__m512i)sum, _mm512_set1_epi32(two), (__m512i)weights);
#else
    sum += (ivec)_mm256_madd_epi16(_mm256_set1_epi32(two), (__m256i)weights);
    __asm__("" : "+x"(sum)); /* or the compiler regroups the sums, and runs out of registers */
    return sum;
#endif
}

static inline void short_dense_from(const Dense *layer, const float *x, const float *start, float *y) {
    int16_t levels[short_row(layer->inputs)];
    float step = to_shorts(x, layer->inputs, levels);
    const int16_t *w = layer->shorts;
    for (count at = 0; at < layer->outputs; at += PANEL) {
        ivec sum[PANEL_VECS] = {0};
        for (count i = 0; i < layer->inputs; i += 2, w += 2 * PANEL)
#pragma GCC unroll 8
            for (int v = 0; v < PANEL_VECS; v++) sum[v] = dot2(sum[v], levels + i, iload(w + 2 * v * LANES));
#pragma GCC unroll 8
        for (int v = 0; v < PANEL_VECS; v++) {
            vec total = __builtin_convertvector(sum[v], vec) * load(layer->scales + at + v * LANES);
            store(y + at + v * LANES, load(start + at + v * LANES) + step * total);
        }
    }
}
#endif

/* y = start + W x. Two sets of sums hide the latency of the multiply-add. */
static inline void dense_from(const Dense *layer, const float *x, const float *start, float *y) {
#ifdef SHORTS
    if (layer->shorts) return short_dense_from(layer, x, start, y);
#endif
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
