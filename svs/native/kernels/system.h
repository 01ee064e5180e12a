/* What differs between Linux, macOS and Windows: exporting a function, and aligned memory. */
#pragma once
#include <stdio.h>
#include <stdlib.h>

#if defined(_WIN32)
#include <malloc.h>
#define EXPORT __declspec(dllexport)
static inline void *on_cache_line(size_t bytes) { return _aligned_malloc(bytes, 64); }
static inline void release(void *memory) { _aligned_free(memory); }
#else
#define EXPORT __attribute__((visibility("default")))
static inline void *on_cache_line(size_t bytes) {
    void *memory;
    return posix_memalign(&memory, 64, bytes) ? NULL : memory;
}
static inline void release(void *memory) { free(memory); }
#endif

/* A kernel asks for a few kilobytes. Where even those are refused, Python could not go on either,
 * so the process ends as it does for bad input, and not by a write through a null pointer. */
static inline void *granted(void *memory) {
    if (memory) return memory;
    fputs("error: There is not enough memory. Close other programs, and try again.\n", stderr);
    _Exit(2);
}
