/* An operand of a dense product. It holds 16-bit integers for as long as all its cells are such, as counts
 * and genotypes are, if the processor multiplies those faster than reals. */
#ifndef SDQL_MATRIX_H
#define SDQL_MATRIX_H

#include "runtime/product.h"

enum { SDQL_STRIP = 16 };
#ifdef __AVX2__
enum { SDQL_STARTS_NARROW = true };
#else
enum { SDQL_STARTS_NARROW = false };
#endif

/* In strips of 16 columns, each with all its `depth` rows. Both it and the number of strips are even. One of
 * the arrays is NULL; in `narrow`, the cells of each two rows are interleaved. */
typedef struct {
    double *wide;
    int16_t *narrow;
    int64_t depth, width, pool;
    double mass; /* the sum of the magnitudes of all that was added to `wide` */
} SdqlMatrix;

SDQL_APART SdqlMatrix sdql_matrix(SdqlWorker *w, int64_t pool, int64_t depth, int64_t width) {
    SdqlMatrix matrix = {
        .depth = (depth + 1) & -2, .width = (width + 2 * SDQL_STRIP - 1) & -2 * SDQL_STRIP, .pool = pool};
    if (SDQL_STARTS_NARROW)
        matrix.narrow = (int16_t *)sdql_aligned_zeros(w, pool, matrix.depth * matrix.width / 4);
    else
        matrix.wide = sdql_aligned_zeros(w, pool, matrix.depth * matrix.width);
    return matrix;
}

SDQL_INLINE double *sdql_wide_at(SdqlMatrix matrix, int64_t k, int64_t i) {
    return matrix.wide + (i & -SDQL_STRIP) * matrix.depth + k * SDQL_STRIP + (i & (SDQL_STRIP - 1));
}

SDQL_INLINE int16_t *sdql_narrow_at(SdqlMatrix matrix, int64_t k, int64_t i) {
    return matrix.narrow + (i & -SDQL_STRIP) * matrix.depth + (k & -2) * SDQL_STRIP +
           2 * (i & (SDQL_STRIP - 1)) + (k & 1);
}

SDQL_APART SdqlMatrix sdql_widen(SdqlWorker *w, SdqlMatrix matrix) {
    if (matrix.wide)
        return matrix;
    matrix.wide = sdql_aligned_zeros(w, matrix.pool, matrix.depth * matrix.width);
    for (int64_t strip = 0; strip < matrix.width; strip += SDQL_STRIP)
        for (int64_t k = 0; k < matrix.depth; k++)
            for (int64_t i = strip; i < strip + SDQL_STRIP; i++)
                *sdql_wide_at(matrix, k, i) = *sdql_narrow_at(matrix, k, i);
    matrix.narrow = NULL;
    matrix.mass = INT16_MAX;
    return matrix;
}

SDQL_INLINE void sdql_matrix_add(SdqlWorker *w, SdqlMatrix *matrix, int64_t k, int64_t i, double value) {
    if (matrix->narrow) {
        int16_t *cell = sdql_narrow_at(*matrix, k, i);
        if (__builtin_fabs(value) <= INT16_MAX && (int32_t)value == value &&
            abs(*cell + (int32_t)value) <= INT16_MAX) {
            *cell = (int16_t)(*cell + (int32_t)value);
            return;
        }
        *matrix = sdql_widen(w, *matrix);
    }
    *sdql_wide_at(*matrix, k, i) += value;
    matrix->mass += __builtin_fabs(value);
}

typedef struct {
    double largest, entries;
} SdqlSurvey;

SDQL_APART SdqlSurvey sdql_survey_wide(const double *cells, int64_t count) {
    double largest = 0;
    int64_t entries = 0;
    SDQL_SIMD(reduction(max : largest) reduction(+ : entries))
    for (int64_t i = 0; i < count; i++) {
        double size = __builtin_fabs(cells[i]);
        largest = size > largest ? size : largest;
        entries += size != 0;
    }
    return (SdqlSurvey){largest, (double)entries};
}

SDQL_APART SdqlSurvey sdql_survey_narrow(const int16_t *cells, int64_t count) {
    int largest = 0;
    int64_t entries = 0;
    SDQL_SIMD(reduction(max : largest) reduction(+ : entries))
    for (int64_t i = 0; i < count; i++) {
        int size = abs(cells[i]);
        largest = size > largest ? size : largest;
        entries += size != 0;
    }
    return (SdqlSurvey){largest, (double)entries};
}

SDQL_INLINE SdqlSurvey sdql_survey(SdqlMatrix matrix) {
    int64_t count = matrix.depth * matrix.width;
    return matrix.narrow ? sdql_survey_narrow(matrix.narrow, count) : sdql_survey_wide(matrix.wide, count);
}

#endif
