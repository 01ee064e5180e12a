/* Runs one kernel on an image of memory, from standard input to standard output. The image is
 * 64-bit words: 32 integer arguments, 8 real ones, a count, that many places of pointers, and then
 * the data. AArch64 passes the two kinds apart, so one call fits every kernel.
 * KERNELS is given to the compiler, as EACH(dense) EACH(gru) and so on. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define EIGHT(of, at) of(at), of(at + 1), of(at + 2), of(at + 3), of(at + 4), of(at + 5), of(at + 6), of(at + 7)
#define ALL(whole, real) EIGHT(whole, 0), EIGHT(whole, 8), EIGHT(whole, 16), EIGHT(whole, 24), EIGHT(real, 32)
#define WHOLE_TYPE(at) int64_t
#define REAL_TYPE(at) double /* a float is the low half of the same register */
#define WHOLE(at) image[at].whole
#define REAL(at) image[at].real

typedef void Kernel(ALL(WHOLE_TYPE, REAL_TYPE));
#define EACH(name) Kernel svs_##name##_neon;
KERNELS
#undef EACH

static union { int64_t whole; double real; } image[1 << 23] __attribute__((aligned(64)));

int main(int argc, char **argv) {
    Kernel *kernel = NULL;
#define EACH(name) if (!strcmp(argv[1], #name)) kernel = svs_##name##_neon;
    KERNELS
    size_t size = fread(image, 1, sizeof image, stdin);
    if (!kernel || size == sizeof image) return 1;
    for (int64_t i = 0; i < WHOLE(40); i++) WHOLE(WHOLE(41 + i)) += (int64_t)image;
    kernel(ALL(WHOLE, REAL));
    return fwrite(image, 1, size, stdout) != size;
}
