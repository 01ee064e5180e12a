/* Which CPU paths this machine can run. It asks the CPU itself, since the compilers' own test
 * needs a runtime library that not every toolchain links. */
#include "kernels/system.h"

#if defined(__x86_64__)
#include <cpuid.h>

static int has(unsigned found, unsigned wanted) { return (found & wanted) == wanted; }

/* Fastest first, with spaces between. */
EXPORT const char *svs_paths(void) {
    enum { YMM = 0x06, ZMM = 0xe6 }; /* the registers that the system saves for each thread */
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !has(c, bit_OSXSAVE | bit_AVX | bit_FMA | bit_F16C))
        return "portable";
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!has(saved, YMM) || !__get_cpuid_count(7, 0, &a, &b, &c, &d) || !has(b, bit_AVX2))
        return "portable";
    if (has(saved, ZMM) && has(b, bit_AVX512F | bit_AVX512BW | bit_AVX512VL | bit_AVX512DQ) &&
        has(c, bit_AVX512VNNI))
        return "avx512 avx2 portable";
    return "avx2 portable";
}
#elif defined(__aarch64__)
EXPORT const char *svs_paths(void) { return "neon portable"; }
#else
EXPORT const char *svs_paths(void) { return "portable"; }
#endif
