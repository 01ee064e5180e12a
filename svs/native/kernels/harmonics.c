/* The periodic half of WORLD's synthesis, as a sum of harmonics. A train of minimum-phase
 * pulses is the same signal, but costs an FFT for each pulse. */
#include "simd.h"

enum { HOP = 240, MOST = 1024, GROUP = 48 };

typedef struct { float re[MOST], im[MOST]; count size; } Partials;

/* The complex amplitude of each harmonic of one frame. `pitch` is in turns a sample.
 * `low` has what the first `lows` harmonics gain: in nepers, and then in radians. */
static void partials(const float *cepstrum, count order, float alpha, const float *bands_db,
                     const float *low, count lows, float pitch, float top, Partials *out) {
    const float knots[] = {-60, bands_db[0], bands_db[1], bands_db[2], bands_db[3], bands_db[4],
                           bands_db[4] * 2 / 3, bands_db[4] / 3, 0};  /* every 3 kHz */
    count size = top / pitch < MOST ? top / pitch : MOST;
    enum { SOME = LANES == 16 ? 2 : 4 };  /* vectors at once, or each step would wait for the last */
    for (count first = 0; first < size; first += SOME * LANES) {
        vec turns[SOME], cosine[SOME], sine[SOME], last[SOME], before[SOME];
        for (int v = 0; v < SOME; v++) {
            for (int i = 0; i < LANES; i++) turns[v][i] = i;
            turns[v] = vmin((turns[v] + (float)(first + v * LANES + 1)) * pitch, splat(0.5f));
            /* Of the warped frequency, whose unit delay is (e^-jw - alpha) / (1 - alpha e^-jw). */
            vec c = vcos(turns[v]), norm = 1 / (1 + alpha * alpha - 2 * alpha * c);
            cosine[v] = ((1 + alpha * alpha) * c - 2 * alpha) * norm;
            sine[v] = (1 - alpha * alpha) * vsin(turns[v]) * norm;
            last[v] = before[v] = splat(0);
        }
        /* Clenshaw's recurrence sums the cosines and the sines together. */
        for (count m = order - 1; m > 0; m--)
            for (int v = 0; v < SOME; v++) {
                vec next = (cepstrum[m] - before[v]) + (2 * cosine[v]) * last[v];
                before[v] = last[v], last[v] = next;
            }
        for (count v = 0, at = first; v < SOME && at < size; v++, at += LANES) {
            vec re = cepstrum[0] + cosine[v] * last[v] - before[v], im = -sine[v] * last[v];
            if (at + LANES <= lows) re += load(low + at), im += load(low + lows + at);
            else for (count k = at; k < lows; k++) re[k - at] += low[k], im[k - at] += low[lows + k];
            vec noise_db = splat(knots[0]);
            for (int band = 0; band < 8; band++) {
                vec within = vmin(vmax(turns[v] * 16 - (float)band, splat(0)), splat(1));
                noise_db += within * (knots[band + 1] - knots[band]);
            }
            vec share = vmax(1 - vexp(noise_db * 0.230258509f), splat(0));
            for (int i = 0; i < LANES; i++) share[i] = sqrtf(share[i]);
            vec size_of = 2 * sqrtf(pitch) * share * vexp(re);
            store(out->re + at, size_of * vcos(im * 0.159154943f));
            store(out->im + at, size_of * vsin(im * 0.159154943f));
        }
    }
    out->size = size;
}

/* Adds the harmonics to `audio`, frames * HOP samples. Amplitudes cross-fade between frames. */
KERNEL(harmonics)(const float *pitch, const uint8_t *voiced, const float *cepstra, count order,
                  float alpha, const float *bands_db, const float *low, count lows, count frames,
                  float top, float *audio) {
    Partials both[2], *from = both, *to = both + 1;
    double phase = 0;
    to->size = 0;
    if (frames && voiced[0]) partials(cepstra, order, alpha, bands_db, low, lows, pitch[0], top, to);
    for (count frame = 0; frame < frames; frame++) {
        count next = frame + 1 < frames ? frame + 1 : frame;
        Partials *spare = from;
        from = to, to = spare, to->size = 0;
        if (voiced[next])
            partials(cepstra + next * order, order, alpha, bands_db + next * 5,
                     lows ? low + next * 2 * lows : 0, lows, pitch[next], top, to);
        count size = from->size > to->size ? from->size : to->size;
        for (count k = from->size; k < size; k++) from->re[k] = from->im[k] = 0;
        for (count k = to->size; k < size; k++) to->re[k] = to->im[k] = 0;
        float start = pitch[frame], bend = (pitch[next] - pitch[frame]) / (2 * HOP);
        for (int at = 0; at < HOP && size; at += GROUP) {
            /* Horner's rule in e^(j phase), for several vectors of samples at once. */
            enum { N = GROUP / LANES, SOME = 3 };
            for (int v0 = 0; v0 < N; v0 += SOME) {
                vec c[SOME], s[SOME], mix[SOME], re[SOME], im[SOME];
                for (int v = 0; v < SOME; v++) {
                    vec n;
                    for (int i = 0; i < LANES; i++) n[i] = at + (v0 + v) * LANES + i;
                    vec turns = (float)phase + n * (start + n * bend);
                    c[v] = vcos(turns), s[v] = vsin(turns), mix[v] = n * (1.0f / HOP);
                    re[v] = im[v] = splat(0);
                }
                for (count k = size - 1; k >= 0; k--) {
                    float a_re = from->re[k], d_re = to->re[k] - a_re;
                    float a_im = from->im[k], d_im = to->im[k] - a_im;
                    for (int v = 0; v < SOME; v++) {
                        vec sum = (a_re + mix[v] * d_re) + re[v] * c[v] - im[v] * s[v];
                        im[v] = (a_im + mix[v] * d_im) + re[v] * s[v] + im[v] * c[v], re[v] = sum;
                    }
                }
                for (int v = 0; v < SOME; v++) {
                    float *out = audio + frame * HOP + at + (v0 + v) * LANES;
                    store(out, load(out) + re[v] * c[v] - im[v] * s[v]);
                }
            }
        }
        phase += HOP * (start + HOP * (double)bend);
        phase -= floor(phase);
    }
}
