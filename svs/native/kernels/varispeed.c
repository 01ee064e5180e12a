/* Reads a signal at a changing speed, through a Blackman-windowed sinc that follows the speed. */
#include "simd.h"

/* out[n] is `signal` at position[n], low-passed at cutoff[n] turns a sample of `signal`. The sinc
 * has `lobes` zeros on each side, and the caller keeps that reach, plus 16, inside `signal`. */
KERNEL(varispeed)(const float *signal, const double *position, const float *cutoff, count size,
                  count lobes, float *out) {
    vec lane;
    for (int i = 0; i < LANES; i++) lane[i] = i;
    for (count n = 0; n < size; n++) {
        float reach = lobes / (2 * cutoff[n]), per_window = 0.5f / reach;
        count first = position[n] - reach + 1, last = position[n] + reach;
        float start = first - position[n];
        vec sum = splat(0);
        for (count at = first; at <= last; at += LANES) {
            vec t = start + ((float)(at - first) + lane);
            t = vmax(vmax(t, -t), splat(1e-2f)); /* the sinc is even, and flat at zero */
            vec c = vcos(vmin(t * per_window, splat(0.5f)));
            sum += load(signal + at) * (0.34f + c * (0.5f + 0.16f * c)) * vsin(t * cutoff[n]) / t;
        }
        out[n] = vsum(sum) * 0.318309886f;
    }
}
