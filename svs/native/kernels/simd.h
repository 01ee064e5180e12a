/* Vectors of floats, as wide as the CPU path allows. Every file here is compiled once for each
 * path; KERNEL(name) exports it as svs_<name>_<path>, and native.call holds its arguments to the
 * parameters that follow: counts, floats, doubles and pointers. */
#pragma once
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "system.h"

#define JOIN_(name, path) svs_##name##_##path
#define JOIN(name, path) JOIN_(name, path)
#define KERNEL(name) EXPORT void JOIN(name, SVS_PATH)
#define INLINE static inline __attribute__((always_inline))

#if defined(SVS_AVX512)
#include <immintrin.h>
#define LANES 16
#elif defined(SVS_AVX2)
#include <immintrin.h>
#define LANES 8
#elif defined(SVS_NEON)
#include <arm_neon.h>
#define LANES 4
#else
#define LANES 4
#endif

typedef int64_t count;
typedef float vec __attribute__((vector_size(4 * LANES)));
typedef int32_t ivec __attribute__((vector_size(4 * LANES)));

INLINE vec load(const float *from) { vec v; memcpy(&v, from, sizeof v); return v; }
INLINE void store(float *to, vec v) { memcpy(to, &v, sizeof v); }
INLINE vec splat(float x) { return x - (vec){0}; }
INLINE vec pick(ivec mask, vec yes, vec no) { return (vec)((mask & (ivec)yes) | (~mask & (ivec)no)); }

/* On every path, a NaN in `a` gives `b`. */
#if defined(SVS_AVX512)
INLINE vec vmax(vec a, vec b) { return _mm512_max_ps(a, b); }
INLINE vec vmin(vec a, vec b) { return _mm512_min_ps(a, b); }
#elif defined(SVS_AVX2)
INLINE vec vmax(vec a, vec b) { return _mm256_max_ps(a, b); }
INLINE vec vmin(vec a, vec b) { return _mm256_min_ps(a, b); }
#elif defined(SVS_NEON)
INLINE vec vmax(vec a, vec b) { return (vec)vmaxnmq_f32((float32x4_t)a, (float32x4_t)b); }
INLINE vec vmin(vec a, vec b) { return (vec)vminnmq_f32((float32x4_t)a, (float32x4_t)b); }
#else
INLINE vec vmax(vec a, vec b) { return pick(a > b, a, b); }
INLINE vec vmin(vec a, vec b) { return pick(a < b, a, b); }
#endif

INLINE float vsum(vec v) {
#if defined(SVS_AVX512)
    return _mm512_reduce_add_ps(v);
#elif defined(SVS_NEON)
    return vaddvq_f32((float32x4_t)v);
#else
    for (int width = LANES / 2; width; width /= 2)
        for (int i = 0; i < width; i++) v[i] += v[i + width];
    return v[0];
#endif
}

INLINE float vlargest(vec v) {
#if defined(SVS_AVX512)
    return _mm512_reduce_max_ps(v);
#elif defined(SVS_NEON)
    return vmaxvq_f32((float32x4_t)v);
#else
    float largest = v[0];
    for (int i = 1; i < LANES; i++) largest = v[i] > largest ? v[i] : largest;
    return largest;
#endif
}

INLINE ivec iload(const void *from) { ivec v; memcpy(&v, from, sizeof v); return v; }

/* Adding 1.5 * 2^23 pushes the fraction out of the mantissa. */
INLINE vec vround(vec x) { return (x + 12582912.0f) - 12582912.0f; }

/* 2^whole by the exponent bits, times a Taylor series of the rest: relative error 3e-6. */
INLINE vec vexp(vec x) {
    x = vmin(vmax(x, splat(-80)), splat(80));
    vec whole = vround(x * 1.44269504f), r = x - whole * 0.69314718f;
    vec series = 1 + r * (1 + r * (0.5f + r * (1.f / 6 + r * (1.f / 24 + r * (1.f / 120)))));
    return series * (vec)((__builtin_convertvector(whole, ivec) + 127) << 23);
}

INLINE vec vsigmoid(vec x) { return 1 / (1 + vexp(-x)); }
INLINE vec vtanh(vec x) { return 2 * vsigmoid(2 * x) - 1; }

/* sin(2 pi turns), folded into a quarter turn: absolute error 1e-7. */
INLINE vec vsin(vec turns) {
    vec t = turns - vround(turns);
    t = vmax(vmin(t, 0.5f - t), -0.5f - t);
    vec x = t * 6.28318531f, s = x * x;
    return x * (1 - s * (1.f / 6 - s * (1.f / 120 - s * (1.f / 5040 -
                s * (1.f / 362880 - s * (1.f / 39916800))))));
}

INLINE vec vcos(vec turns) { return vsin(turns + 0.25f); }
