/* The product of two matrices that are held whole: total(i, j) = the sum over k of left(k, i) * right(k, j).
 */
#ifndef SDQL_MATRIX_H
#define SDQL_MATRIX_H

#include "runtime/product.h"

enum { SDQL_STRIP = 16, SDQL_BLOCK_DEPTH = 256 };

/* In strips of 16 columns, each with all its `depth` rows. */
typedef struct {
    double *cells;
    int64_t depth, width;
    double mass; /* the sum of the magnitudes of all that was added */
} SdqlMatrix;

SDQL_APART SdqlMatrix sdql_matrix(SdqlWorker *w, int64_t pool, int64_t depth, int64_t width) {
    width = (width + SDQL_STRIP - 1) / SDQL_STRIP * SDQL_STRIP;
    return (SdqlMatrix){sdql_aligned_zeros(w, pool, depth * width), depth, width, 0};
}

SDQL_INLINE double *sdql_matrix_at(SdqlMatrix matrix, int64_t k, int64_t i) {
    return matrix.cells + (i & -SDQL_STRIP) * matrix.depth + k * SDQL_STRIP + (i & (SDQL_STRIP - 1));
}

SDQL_INLINE void sdql_matrix_add(SdqlMatrix *matrix, int64_t k, int64_t i, double value) {
    *sdql_matrix_at(*matrix, k, i) += value;
    matrix->mass += __builtin_fabs(value);
}

typedef struct {
    double largest, entries;
} SdqlSurvey;

SDQL_APART SdqlSurvey sdql_survey(SdqlMatrix matrix) {
    double largest = 0;
    int64_t entries = 0;
    SDQL_SIMD(reduction(max : largest) reduction(+ : entries))
    for (int64_t i = 0; i < matrix.depth * matrix.width; i++) {
        double size = __builtin_fabs(matrix.cells[i]);
        largest = size > largest ? size : largest;
        entries += size != 0;
    }
    return (SdqlSurvey){largest, (double)entries};
}

/* Whether multiplying every pair of cells gives the right answer, and sooner than visiting the entries.
 * Integers must stay where reals hold them exactly. */
SDQL_APART bool sdql_product_suits(SdqlMatrix left, SdqlMatrix right, bool of_integers,
                                   double least_density) {
    double limit = of_integers ? 0x1p52 : 1e300, depth = (double)left.depth;
    if (!(left.mass < limit && right.mass < limit))
        return false;
    SdqlSurvey a = sdql_survey(left), b = sdql_survey(right);
    return a.largest * b.largest * depth < limit &&
           a.entries * b.entries >= least_density * depth * depth * (double)left.width * (double)right.width;
}

typedef struct {
    SdqlMatrix left, right;
    double *total;
    bool is_square;
} SdqlMultiplication;

/* Of a square, only the tiles that reach the diagonal or lie below it. */
SDQL_APART void sdql_multiply_strips(SdqlWorker *w, const void *shared) {
    const SdqlMultiplication *m = shared;
    int64_t width = m->right.width;
    for (int64_t k = 0; k < m->left.depth; k += SDQL_BLOCK_DEPTH) {
        int64_t rows = m->left.depth - k < SDQL_BLOCK_DEPTH ? m->left.depth - k : SDQL_BLOCK_DEPTH;
        for (int64_t strip = w->index * SDQL_STRIP; strip < width; strip += w->count * SDQL_STRIP)
            for (int64_t i = m->is_square ? strip : 0; i < m->left.width; i += SDQL_TILE_HEIGHT)
                for (int64_t j = strip; j < strip + SDQL_STRIP; j += SDQL_TILE_WIDTH)
                    sdql_multiply_tile((SdqlRows){sdql_matrix_at(m->left, k, i), SDQL_STRIP},
                                       (SdqlRows){sdql_matrix_at(m->right, k, j), SDQL_STRIP}, rows,
                                       (SdqlRows){m->total + i * width + j, width});
    }
}

SDQL_INLINE void sdql_mirror(double *square, int64_t width) {
    for (int64_t top = 0; top < width; top += SDQL_STRIP)
        for (int64_t j = top + SDQL_STRIP; j < width; j++)
            for (int64_t i = top; i < top + SDQL_STRIP; i++)
                square[i * width + j] = square[j * width + i];
}

/* Gives rows of `right.width` reals or 64-bit integers. */
SDQL_APART void *sdql_multiply_matrices(SdqlWorker *w, int64_t pool, SdqlMatrix left, SdqlMatrix right,
                                        bool of_integers) {
    int64_t count = left.width * right.width;
    SdqlMultiplication m = {left, right, sdql_aligned_zeros(w, pool, count), left.width == right.width};
    m.is_square = m.is_square && !memcmp(left.cells, right.cells, (size_t)(left.depth * left.width) * 8);
    sdql_parallel(w, sdql_multiply_strips, &m);
    if (m.is_square)
        sdql_mirror(m.total, left.width);
    for (int64_t i = 0; of_integers && i < count; i++) {
        int64_t whole = (int64_t)m.total[i];
        memcpy(m.total + i, &whole, sizeof whole);
    }
    return m.total;
}

#endif
