/* What the sample loops of WaveRNN and SampleRNN share. The constants are those of
 * plugins/vocoders/autoregressive/options.py. */
#pragma once
#include "matrix.h"

enum { AHEAD = 3, LEVELS = 256 };
#define GUIDE_SCALE 0.25f
#define PEAK 8.0f
#define LIMIT 24.0f

/* The arguments of one call. `guide` and `residual` can be read before their start. */
typedef struct {
    const float *drive;       /* (frames, padded): the conditioning, as the network adds it */
    const float *path;        /* (frames, padded(taps + 1)): the linear path, then its log scale */
    const float *temperature; /* (frames) */
    const float *random_numbers; /* for every step */
    const float *guide;
    float *residual; /* the result: each sample minus the guide */
    float *state;     /* carried from block to block */
    count frames, hop, history;
} Block;

/* Written so that a NaN comes out as `low`. */
INLINE float clamp(float x, float low, float high) { return x > low ? (x < high ? x : high) : low; }
INLINE float scale_from(float log_scale) { return vexp(splat(clamp(log_scale, -5, 2)))[0]; }
INLINE count tap_count(const Block *block) { return 2 * block->history + 1 + AHEAD; }

/* Zeroed, and on a cache line, so that no vector straddles two. `release` frees it. */
INLINE float *workspace(count size) {
    size_t bytes = padded(size) * sizeof(float);
    return memset(granted(on_cache_line(bytes)), 0, bytes);
}

/* Fills `taps` for step `t`, and returns the linear path's prediction. */
INLINE float read_taps(const Block *block, count t, const float *path, float *taps) {
    count history = block->history;
    float sum = 0;
    for (count i = 0; i <= history + AHEAD; i++)
        sum += path[history + i] * (taps[history + i] = GUIDE_SCALE * block->guide[t - history + i]);
    for (count i = 0; i < history; i++)
        sum += path[i] * (taps[i] = block->residual[t - history + i]);
    return sum;
}

INLINE float value_of(count level, count levels) { return (level + 0.5f) * (2 * PEAK / levels) - PEAK; }

/* Units `first` to `last` of torch.nn.GRU's step. Both sums hold reset, update and new. */
INLINE void gru_update(const float *incoming, const float *recurrent, count units, count first,
                       count last, float *state) {
    for (count i = first; i < last; i += LANES) {
        vec reset = vsigmoid(load(incoming + i) + load(recurrent + i));
        vec update = vsigmoid(load(incoming + units + i) + load(recurrent + units + i));
        vec candidate = vtanh(load(incoming + 2 * units + i) + reset * load(recurrent + 2 * units + i));
        store(state + i, candidate + update * (load(state + i) - candidate));
    }
}

/* The level at which the softmax's cumulative sum passes `variate`. Overwrites the logits. */
static inline count sample_level(float *logits, float temperature, float variate) {
    enum { GROUP = 16 };
    vec most = load(logits);
    for (int i = LANES; i < LEVELS; i += LANES) most = vmax(most, load(logits + i));
    float top = vlargest(most), sharpness = 1 / (temperature * temperature);
    float before[LEVELS / GROUP + 1] = {0};
    for (int group = 0; group < LEVELS / GROUP; group++) {
        vec sum = splat(0);
        for (float *at = logits + group * GROUP; at < logits + (group + 1) * GROUP; at += LANES) {
            vec weight = vexp((load(at) - top) * sharpness);
            store(at, weight), sum += weight;
        }
        before[group + 1] = before[group] + vsum(sum);
    }
    /* Counting, not searching: a branch here would be mispredicted every time. */
    float wanted = variate * before[LEVELS / GROUP];
    int group = 0, within = 0;
    for (int i = 1; i < LEVELS / GROUP; i++) group += before[i] < wanted;
    float sum = before[group];
    for (int i = 0; i < GROUP - 1; i++) within += (sum += logits[group * GROUP + i]) < wanted;
    return group * GROUP + within;
}
