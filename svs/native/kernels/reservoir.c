/* A leaky reservoir under a mix of conceptors (Kiefer 2019, equations 10, 11 and 17).
 *
 * A conceptor is held as a few orthonormal rows u, each beside W u. The filtered state is a sum
 * of those rows, so W times it is the same sum of their partners, and no N x N product is left. */
#include "layers.h"

typedef struct {
    const float *rows;  /* (rank, 2, width): u, then W u. The rank is a multiple of GROUP. */
    const float *gains; /* (rank): each row's eigenvalue, less `rest` */
    count rank;
    float rest; /* the eigenvalue of every other direction */
} Conceptor;

enum { GROUP = 4 };

/* x += weight C r and z += weight W C r, for the low-rank part of C. */
INLINE void filter(const Conceptor *c, float weight, const float *r, count width, float *x, float *z) {
    for (count first = 0; first < c->rank; first += GROUP) {
        const float *rows = c->rows + first * 2 * width;
        vec sum[GROUP] = {0};
        for (count i = 0; i < width; i += LANES)
            for (int g = 0; g < GROUP; g++) sum[g] += load(r + i) * load(rows + g * 2 * width + i);
        float share[GROUP];
        for (int g = 0; g < GROUP; g++) share[g] = weight * c->gains[first + g] * vsum(sum[g]);
        for (count i = 0; i < width; i += LANES) {
            vec xs = load(x + i), zs = load(z + i);
            for (int g = 0; g < GROUP; g++) {
                xs += share[g] * load(rows + g * 2 * width + i);
                zs += share[g] * load(rows + (g * 2 + 1) * width + i);
            }
            store(x + i, xs), store(z + i, zs);
        }
    }
}

/* drive: (period, width), the bias and the clock at each step of a cycle, read from `phase` on.
 * mix: (steps, size). state: (3, width), which holds x, W x and the state before the filter.
 * states: (steps, width) takes each x, and energy: (steps, 2) the terms of the attenuation. */
KERNEL(reservoir)(const Dense *recurrent, float leak, const float *drive, count period, count phase,
                  const Conceptor *conceptors, count size, const float *mix, count steps,
                  float *state, float *states, float *energy) {
    count width = padded(recurrent->outputs);
    float *x = state, *z = state + width, *r = state + 2 * width;
    for (count step = 0; step < steps; step++, mix += size) {
        const float *input = drive + (phase + step) % period * width;
        float rest = 0;
        for (count k = 0; k < size; k++) rest += mix[k] * conceptors[k].rest;
        for (count i = 0; i < width; i += LANES) {
            vec next = (1 - leak) * load(x + i) + leak * vtanh(load(z + i) + load(input + i));
            /* An extrapolated mix has a gain above one, which the leak would compound. */
            next = vmin(vmax(next, splat(-2)), splat(2));
            store(r + i, next), store(x + i, rest * next), store(z + i, splat(0));
        }
        if (rest != 0) dense(recurrent, x, z);
        for (count k = 0; k < size; k++)
            if (mix[k] != 0) filter(conceptors + k, mix[k], r, width, x, z);
        memcpy(states + step * width, x, width * sizeof(float));
        if (!energy) continue;
        vec removed = splat(0), whole = splat(0);
        for (count i = 0; i < width; i += LANES) {
            vec before = load(r + i), lost = before - load(x + i);
            removed += lost * lost, whole += before * before;
        }
        energy[2 * step] = vsum(removed), energy[2 * step + 1] = vsum(whole);
    }
}
