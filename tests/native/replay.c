/* Runs one kernel on an image of memory, from standard input to standard output. The image is
 * 64-bit words: eight arguments, a count, that many places of pointers, and then the data. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

typedef void Kernel(int64_t, int64_t, int64_t, int64_t, int64_t, int64_t, int64_t, int64_t);
Kernel svs_dense_neon, svs_gru_neon, svs_wavernn_neon, svs_samplernn_neon;

static int64_t image[1 << 21] __attribute__((aligned(64)));

int main(int argc, char **argv) {
    Kernel *kernel = !strcmp(argv[1], "dense")     ? svs_dense_neon
                     : !strcmp(argv[1], "gru")     ? svs_gru_neon
                     : !strcmp(argv[1], "wavernn") ? svs_wavernn_neon
                                                   : svs_samplernn_neon;
    size_t size = fread(image, 1, sizeof image, stdin);
    for (int64_t i = 0; i < image[8]; i++) image[image[9 + i]] += (int64_t)image;
    kernel(image[0], image[1], image[2], image[3], image[4], image[5], image[6], image[7]);
    return fwrite(image, 1, size, stdout) != size;
}
