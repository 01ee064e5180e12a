/* A matrix times one vector, in 8 bits or 32. autoregressive/sampler.py packs it. */
#pragma once
#include "layers.h"

enum { MOST_INPUTS = 4096 };

typedef struct {
    Dense dense;            /* in 8 bits, all but its weights */
    const int8_t *bytes;    /* [panel][input / 4][PANEL][4], or null */
    const float *scales;    /* of each output */
    const int32_t *offsets; /* -128 times each row's sum, for inputs that are stored unsigned */
} Matrix;

/* Each path has its own form of the inputs, and its own dot4: every lane of `sum` gains the
 * product of its four weights with the same four inputs. All give the same integers. */
#if defined(SVS_AVX512)
typedef uint8_t level; /* VNNI multiplies unsigned bytes by signed ones */
enum { ZERO = 128 };
INLINE ivec dot4(ivec sum, const level *x, const int8_t *w) {
    int32_t four;
    memcpy(&four, x, 4);
    return (ivec)_mm512_dpbusd_epi32((__m512i)sum, _mm512_set1_epi32(four), (__m512i)iload(w));
}
#elif defined(SVS_AVX2)
typedef int8_t level;
enum { ZERO = 0 };
INLINE ivec dot4(ivec sum, const level *x, const int8_t *w) {
    int32_t four;
    memcpy(&four, x, 4);
    /* With the sign moved to the weights, a pair of products cannot saturate 16 bits. */
    __m256i all = _mm256_set1_epi32(four), signed_w = _mm256_sign_epi8((__m256i)iload(w), all);
    __m256i pairs = _mm256_maddubs_epi16(_mm256_abs_epi8(all), signed_w);
    return sum + (ivec)_mm256_madd_epi16(pairs, _mm256_set1_epi16(1));
}
#elif defined(SVS_NEON)
typedef int8_t level;
enum { ZERO = 0 };
INLINE ivec dot4(ivec sum, const level *x, const int8_t *w) {
    int32_t four;
    memcpy(&four, x, 4);
    int8x16_t all = vreinterpretq_s8_s32(vdupq_n_s32(four)), weights = vld1q_s8(w);
    int16x8_t low = vmull_s8(vget_low_s8(weights), vget_low_s8(all));
    return (ivec)vpadalq_s16((int32x4_t)sum, vpaddq_s16(low, vmull_high_s8(weights, all)));
}
#else
typedef int8_t level;
enum { ZERO = 0 };
INLINE ivec dot4(ivec sum, const level *x, const int8_t *w) {
    typedef int16_t shorts __attribute__((vector_size(4 * LANES)));
    typedef uint16_t ushorts __attribute__((vector_size(4 * LANES)));
    typedef uint32_t uvec __attribute__((vector_size(4 * LANES)));
    int32_t four;
    memcpy(&four, x, 4);
    /* Shifts widen the even and the odd bytes where they lie, which any vector unit can do. */
    shorts all = (shorts)(four - (ivec){0}), weights = (shorts)iload(w);
    shorts even = ((shorts)((ushorts)all << 8) >> 8) * ((shorts)((ushorts)weights << 8) >> 8);
    ivec pairs = (ivec)(even + (all >> 8) * (weights >> 8));
    return sum + (pairs >> 16) + ((ivec)((uvec)pairs << 16) >> 16);
}
#endif

/* Rounds x to 255 levels about zero, and returns the size of a level. */
INLINE float to_levels(const float *x, count size, level *levels) {
    typedef level narrow __attribute__((vector_size(LANES)));
    vec most = splat(1e-12f);
    for (count i = 0; i < size; i += LANES) most = vmax(most, vmax(load(x + i), -load(x + i)));
    float largest = vlargest(most), scale = 127 / largest;
    for (count i = 0; i < size; i += LANES) {
        ivec whole = __builtin_convertvector(vround(load(x + i) * scale), ivec) + (int)ZERO;
        narrow bytes = __builtin_convertvector(whole, narrow);
        memcpy(levels + i, &bytes, LANES);
    }
    return largest * (1.f / 127);
}

/* y = W x + b. y has room for padded(outputs), but what lies past the outputs is not to be read. */
static inline void multiply(const Matrix *matrix, const float *x, float *y) {
    if (!matrix->bytes) return dense(&matrix->dense, x, y);
    enum { WIDE = LANES == 16 ? 4 : 8, SETS = LANES == 16 ? 2 : 1 };
    count inputs = matrix->dense.inputs;
    level levels[MOST_INPUTS] __attribute__((aligned(64)));
    float step = to_levels(x, inputs, levels);
    for (count at = 0; at < matrix->dense.outputs; at += WIDE * LANES) {
        const int8_t *w = matrix->bytes + at / PANEL * PANEL * inputs + at % PANEL * 4;
        ivec sum[2][WIDE];
        for (int v = 0; v < WIDE; v++) {
            sum[1][v] = (ivec){0};
            sum[0][v] = ZERO ? iload(matrix->offsets + at + v * LANES) : sum[1][v];
        }
        for (count i = 0; i < inputs; i += 4 * SETS)
#pragma GCC unroll 2
            for (int set = 0; set < SETS; set++, w += 4 * PANEL)
#pragma GCC unroll 8
                for (int v = 0; v < WIDE; v++)
                    sum[set][v] = dot4(sum[set][v], levels + i + 4 * set, w + 4 * v * LANES);
#pragma GCC unroll 8
        for (int v = 0; v < WIDE; v++) {
            count to = at + v * LANES;
            vec total = __builtin_convertvector(sum[0][v] + sum[1][v], vec);
            store(y + to, load(matrix->dense.bias + to) + total * (step * load(matrix->scales + to)));
        }
    }
}
