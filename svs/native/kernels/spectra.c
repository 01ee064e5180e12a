/* The steps on either side of an FFT filter, each in one pass. svs/dsp/grains.py calls them. */
#include "layers.h"

/* spectra = e^(log_gain + 2 pi i turns), as pairs of real and imaginary. Strides count floats. */
KERNEL(polar)(const float *log_gain, count gain_stride, const float *turns, count turn_stride,
              count rows, count bins, float *spectra, count stride) {
    for (count row = 0; row < rows; row++, log_gain += gain_stride, turns += turn_stride, spectra += stride)
        for (count at = 0; at < bins; at += LANES) {
            count size = bins - at < LANES ? bins - at : LANES;
            vec level = splat(0), angle = splat(0);
            if (size == LANES) level = load(log_gain + at), angle = load(turns + at);
            else for (count i = 0; i < size; i++) level[i] = log_gain[at + i], angle[i] = turns[at + i];
            vec gain = vexp(vmin(level, splat(20))), re = gain * vcos(angle), im = gain * vsin(angle);
            float pairs[2 * LANES];
            for (int i = 0; i < LANES; i++) pairs[2 * i] = re[i], pairs[2 * i + 1] = im[i];
            if (size == LANES) memcpy(spectra + 2 * at, pairs, sizeof pairs);
            else memcpy(spectra + 2 * at, pairs, 2 * size * sizeof(float));
        }
}

/* Adds the first `length` samples of each grain to `audio`, each `hop` later than the last. */
KERNEL(overlap_add)(const float *restrict grains, count stride, count rows,
                    const float *restrict window, count length, count hop, float *restrict audio) {
    for (count row = 0; row < rows; row++, grains += stride, audio += hop)
        for (count i = 0; i < length; i++) audio[i] += grains[i] * window[i];
}

/* Each frame's power, from its log envelope at `hz`: harmonic by harmonic for the first `lines`
 * of a voiced frame, and above them by the `widths` of the points, which fill whole vectors. */
KERNEL(frame_power)(const float *log_gain, count stride, const float *hz, const float *widths,
                    count points, const float *f0_hz, const uint8_t *voiced, count rows,
                    count lines, float *power) {
    for (count row = 0; row < rows; row++, log_gain += stride) {
        float f0 = f0_hz[row], summed_hz = voiced[row] ? f0 * (lines + 0.5f) : 0;
        vec sum = splat(0);
        for (count at = 0; at < points; at += LANES) {
            vec share = vexp(2 * load(log_gain + at)) * load(widths + at);
            sum += pick(load(hz + at) >= summed_hz, share, splat(0));
        }
        for (count first = 0, at = 0; voiced[row] && first < lines; first += LANES) {
            vec level = splat(-40);
            for (count i = 0; i < LANES && first + i < lines; i++) {
                float line = f0 * (first + i + 1);
                if (!(line < hz[points - 1])) break;
                while (hz[at + 1] < line) at++;
                float part = (line - hz[at]) / (hz[at + 1] - hz[at]);
                level[i] = log_gain[at] + part * (log_gain[at + 1] - log_gain[at]);
            }
            sum += f0 * vexp(2 * level);
        }
        power[row] = vsum(sum);
    }
}
