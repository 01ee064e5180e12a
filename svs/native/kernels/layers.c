/* Dense and GRU layers over a whole sequence. */
#include "layers.h"

enum { LINEAR, RELU, TANH };
/* A tile of ROWS x WIDE vectors of sums fills the registers. */
enum { ROWS = 6, WIDE = LANES == 16 ? 4 : 2, BLOCK = 16 * ROWS };

INLINE void activate(float *y, count y_stride, int rows, count activation) {
    for (int r = 0; r < rows && activation != LINEAR; r++)
        for (float *at = y + r * y_stride; at < y + r * y_stride + WIDE * LANES; at += LANES)
            store(at, activation == RELU ? vmax(load(at), splat(0)) : vtanh(load(at)));
}

INLINE void tile(const float *w, const float *bias, count inputs, const float *x, count x_stride,
                 float *y, count y_stride, count activation, const int rows) {
    vec sum[ROWS][WIDE];
    for (int r = 0; r < rows; r++)
        for (int v = 0; v < WIDE; v++) sum[r][v] = load(bias + v * LANES);
    for (count i = 0; i < inputs; i++, w += PANEL)
#pragma GCC unroll 6
        for (int r = 0; r < rows; r++)
#pragma GCC unroll 4
            for (int v = 0; v < WIDE; v++) sum[r][v] += x[r * x_stride + i] * load(w + v * LANES);
    for (int r = 0; r < rows; r++)
        for (int v = 0; v < WIDE; v++) store(y + r * y_stride + v * LANES, sum[r][v]);
    activate(y, y_stride, rows, activation);
}

#ifdef SHORTS
INLINE void short_tile(const Dense *layer, count at, const int16_t *x, const float *steps, float *y,
                       count activation, const int rows) {
    count inputs = layer->inputs, x_stride = short_row(inputs), y_stride = padded(layer->outputs);
    const int16_t *w = layer->shorts + at / PANEL * PANEL * ((inputs + 1) / 2 * 2) + at % PANEL * 2;
    ivec sum[ROWS][WIDE] = {0};
    for (count i = 0; i < inputs; i += 2, w += 2 * PANEL)
#pragma GCC unroll 6
        for (int r = 0; r < rows; r++)
#pragma GCC unroll 4
            for (int v = 0; v < WIDE; v++)
                sum[r][v] = dot2(sum[r][v], x + r * x_stride + i, iload(w + 2 * v * LANES));
#pragma GCC unroll 6
    for (int r = 0; r < rows; r++)
#pragma GCC unroll 4
        for (int v = 0; v < WIDE; v++) {
            count to = at + v * LANES;
            vec total = __builtin_convertvector(sum[r][v], vec) * load(layer->scales + to);
            store(y + r * y_stride + to, load(layer->bias + to) + steps[r] * total);
        }
    activate(y + at, y_stride, rows, activation);
}

static void short_rows(const Dense *layer, const float *x, count rows, count x_stride,
                       count activation, float *y) {
    count size = short_row(layer->inputs), y_stride = padded(layer->outputs);
    int16_t *levels = granted(malloc(BLOCK * size * sizeof(int16_t)));
    float steps[BLOCK];
    for (; rows > 0; rows -= BLOCK, x += BLOCK * x_stride, y += BLOCK * y_stride) {
        count last = rows < BLOCK ? rows : BLOCK;
        for (count row = 0; row < last; row++)
            steps[row] = to_shorts(x + row * x_stride, layer->inputs, levels + row * size);
        for (count at = 0; at < layer->outputs; at += WIDE * LANES) {
            count row = 0;
            for (; row + ROWS <= last; row += ROWS)
                short_tile(layer, at, levels + row * size, steps + row, y + row * y_stride, activation, ROWS);
            for (; row < last; row++)
                short_tile(layer, at, levels + row * size, steps + row, y + row * y_stride, activation, 1);
        }
    }
    free(levels);
}
#endif

/* y[row] = activation(W x[row] + b). Rows of x may overlap, which makes this a convolution.
 * Rows of y are padded(outputs) long, and end in zeros: other kernels read whole panels. */
KERNEL(dense)(const Dense *layer, const float *x, count rows, count x_stride, count activation, float *y) {
    count inputs = layer->inputs, y_stride = padded(layer->outputs);
    /* On most paths a tile is narrower than a panel, so the tiles stop short of a row's end. */
    for (count row = 0; row < rows && layer->outputs < y_stride; row++)
        memset(y + row * y_stride + layer->outputs, 0, (y_stride - layer->outputs) * sizeof(float));
#ifdef SHORTS
    if (layer->shorts) return short_rows(layer, x, rows, x_stride, activation, y);
#endif
    for (count first = 0; first < rows; first += BLOCK) {
        count last = first + BLOCK < rows ? first + BLOCK : rows;
        for (count at = 0; at < layer->outputs; at += WIDE * LANES) {
            const float *w = layer->weight + at / PANEL * PANEL * inputs + at % PANEL;
            count row = first;
            for (; row + ROWS <= last; row += ROWS)
                tile(w, layer->bias + at, inputs, x + row * x_stride, x_stride,
                     y + row * y_stride + at, y_stride, activation, ROWS);
            for (; row < last; row++)
                tile(w, layer->bias + at, inputs, x + row * x_stride, x_stride,
                     y + row * y_stride + at, y_stride, activation, 1);
        }
    }
}

/* gates: (steps, padded(3 * units)); states: (steps, units). */
KERNEL(gru)(const Dense *recurrent, const float *gates, count steps, count backwards, float *states) {
    count units = recurrent->inputs;
    float *state = floats(units), *scratch = floats(3 * units);
    for (count i = 0; i < steps; i++) {
        count step = backwards ? steps - 1 - i : i;
        gru_step(recurrent, gates + step * padded(3 * units), state, scratch);
        memcpy(states + step * units, state, units * sizeof(float));
    }
    free(state), free(scratch);
}
