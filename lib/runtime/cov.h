/* The covariance ring on packed values: s, then v, then the lower triangle of m row by row. Small rings use
 * this only for their rarer operations; their arithmetic is written out in the generated code. */
#ifndef SDQL_COV_H
#define SDQL_COV_H

#include "runtime/scalar.h"
#include "runtime/table.h"

SDQL_INLINE double *sdql_cov_clear(double *cov, int64_t size) {
    return memset(cov, 0, (size_t)size * sizeof *cov);
}

SDQL_APART void sdql_cov_add(double *total, const double *term, double factor, int64_t size) {
    for (int64_t i = 0; i < size; i++)
        total[i] += factor * term[i];
}

/* In place: each part of `a` is written after the last that needs it. */
SDQL_APART void sdql_cov_multiply(double *a, const double *b, int64_t n) {
    for (int64_t i = 1, at = n + 1; i <= n; i++)
        for (int64_t j = 1; j <= i; j++, at++)
            a[at] = b[0] * a[at] + a[0] * b[at] + a[i] * b[j] + b[i] * a[j];
    for (int64_t i = 1; i <= n; i++)
        a[i] = a[0] * b[i] + a[i] * b[0];
    a[0] *= b[0];
}

SDQL_INLINE int64_t sdql_cov_index(int64_t n, int64_t i, int64_t j) {
    int64_t row = sdql_greatest(i, j);
    return 1 + n + row * (row + 1) / 2 + sdql_least(i, j);
}

SDQL_APART bool sdql_same_cov(const double *a, const double *b, int64_t size) {
    int64_t i = 0;
    while (i < size && sdql_same_real(a[i], b[i]))
        i++;
    return i == size;
}

SDQL_APART uint64_t sdql_hash_cov(const double *cov, int64_t size) {
    uint64_t hash = 0;
    for (int64_t i = 0; i < size; i++)
        hash = sdql_mix(hash, sdql_real_bits(cov[i]));
    return hash;
}

#endif
