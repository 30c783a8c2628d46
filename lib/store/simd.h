/* What the loops over cells have in common. */
#pragma once

#include <stdint.h>

/* Compiles a function for the wider vector units too; the loader picks what the CPU has. Its loops are left
 * to the compiler: with `omp simd`, GCC keeps a reduction's lanes in memory, which is five times slower. */
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
#else
#define VECTORISED
#endif

/* Expands CASE(type) as the arms of a switch on a cell's width. */
#define SWITCH_WIDTH(width, CASE)                                                                            \
    switch (width) {                                                                                         \
    case 1: CASE(int8_t) break;                                                                              \
    case 2: CASE(int16_t) break;                                                                             \
    case 4: CASE(int32_t) break;                                                                             \
    default: CASE(int64_t) break;                                                                            \
    }
