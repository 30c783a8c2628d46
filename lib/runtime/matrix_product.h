/* The product of two whole matrices: total(i, j) = the sum over k of left(k, i) * right(k, j). */
#ifndef SDQL_MATRIX_PRODUCT_H
#define SDQL_MATRIX_PRODUCT_H

#include "runtime/matrix.h"
#include "runtime/scalar.h"

/* The rows that are multiplied at a time. */
enum { SDQL_WIDE_BLOCK = 256, SDQL_LEAST_NARROW_BLOCK = 64, SDQL_NARROW_BLOCK = 4096 };

/* Of a square, only the tiles that reach the diagonal or lie below it are worked out. */
typedef struct {
    SdqlMatrix left, right;
    void *total;
    int64_t block;
    bool is_square, of_integers;
} SdqlMultiplication;

SDQL_APART void sdql_multiply_wide(SdqlWorker *w, const void *shared) {
    const SdqlMultiplication *m = shared;
    int64_t width = m->right.width;
    for (int64_t k = 0; k < m->left.depth; k += m->block) {
        int64_t rows = sdql_least(m->left.depth - k, m->block);
        for (int64_t strip = w->index * SDQL_STRIP; strip < width; strip += w->count * SDQL_STRIP)
            for (int64_t i = m->is_square ? strip : 0; i < m->left.width; i += SDQL_TILE_HEIGHT)
                for (int64_t j = strip; j < strip + SDQL_STRIP; j += SDQL_TILE_WIDTH)
                    sdql_multiply_tile((SdqlRows){sdql_wide_at(m->left, k, i), SDQL_STRIP},
                                       (SdqlRows){sdql_wide_at(m->right, k, j), SDQL_STRIP}, rows,
                                       (SdqlRows){(double *)m->total + i * width + j, width});
    }
}

typedef int32_t SdqlPair __attribute__((may_alias));
typedef int32_t SdqlPairs __attribute__((vector_size(8 * SDQL_LANES), may_alias));
enum { SDQL_PAIR_LANES = 2 * SDQL_LANES };

/* Adds x0 * y0 + x1 * y1 in each lane. The compiler's header for such instructions takes longer to compile
 * than most programs do. */
SDQL_INLINE SdqlPairs sdql_add_products(SdqlPairs sum, SdqlPairs x, SdqlPairs y) {
#if defined(__AVX512VNNI__)
    __asm__("vpdpwssd %2, %1, %0" : "+v"(sum) : "v"(x), "v"(y));
#elif defined(__AVX512BW__) || (defined(__AVX2__) && !defined(__AVX512F__))
    __asm__("vpmaddwd %2, %1, %0" : "=v"(x) : "v"(x), "v"(y));
    sum += x;
#else
    for (int i = 0; i < SDQL_PAIR_LANES; i++)
        sum[i] += (int16_t)x[i] * (int16_t)y[i] + (x[i] >> 16) * (y[i] >> 16);
#endif
    return sum;
}

SDQL_INLINE void sdql_add_lanes(const SdqlMultiplication *m, int64_t at, SdqlPairs lanes) {
    if (m->of_integers)
        for (int i = 0; i < SDQL_PAIR_LANES; i++)
            ((int64_t *)m->total)[at + i] += lanes[i];
    else
        for (int i = 0; i < SDQL_PAIR_LANES; i++)
            ((double *)m->total)[at + i] += lanes[i];
}

SDQL_INLINE void sdql_multiply_narrow_tile(const SdqlMultiplication *m, int64_t k, int64_t i, int64_t j) {
    const SdqlPair *x = (const SdqlPair *)sdql_narrow_at(m->left, k, i);
    const int16_t *first = sdql_narrow_at(m->right, k, j),
                  *second = sdql_narrow_at(m->right, k, j + SDQL_PAIR_LANES);
    SdqlPairs tile[SDQL_TILE_HEIGHT][2] = {0};
    for (int64_t at = 0, end = sdql_least(m->left.depth - k, m->block) / 2 * SDQL_STRIP; at < end;
         at += SDQL_STRIP) {
        SdqlPairs y[] = {*(const SdqlPairs *)(first + 2 * at), *(const SdqlPairs *)(second + 2 * at)};
#pragma GCC unroll 8
        for (int row = 0; row < SDQL_TILE_HEIGHT; row++) {
            SdqlPairs spread = (SdqlPairs){0} + x[at + row];
            tile[row][0] = sdql_add_products(tile[row][0], spread, y[0]);
            tile[row][1] = sdql_add_products(tile[row][1], spread, y[1]);
        }
    }
#pragma GCC unroll 8
    for (int row = 0; row < SDQL_TILE_HEIGHT; row++) {
        sdql_add_lanes(m, (i + row) * m->right.width + j, tile[row][0]);
        sdql_add_lanes(m, (i + row) * m->right.width + j + SDQL_PAIR_LANES, tile[row][1]);
    }
}

SDQL_APART void sdql_multiply_narrow(SdqlWorker *w, const void *shared) {
    enum { COLUMNS = 2 * SDQL_PAIR_LANES };
    const SdqlMultiplication *m = shared;
    for (int64_t k = 0; k < m->left.depth; k += m->block)
        for (int64_t j = w->index * COLUMNS; j < m->right.width; j += w->count * COLUMNS)
            for (int64_t i = m->is_square ? j & -SDQL_STRIP : 0; i < m->left.width; i += SDQL_TILE_HEIGHT)
                sdql_multiply_narrow_tile(m, k, i, j);
}

SDQL_APART void sdql_mirror(SdqlWorker *w, const void *shared) {
    const SdqlMultiplication *m = shared;
    char *square = m->total;
    int64_t width = m->left.width;
    for (int64_t top = w->index * SDQL_STRIP; top < width; top += w->count * SDQL_STRIP)
        for (int64_t j = top + SDQL_STRIP; j < width; j++)
            for (int64_t i = top; i < top + SDQL_STRIP; i++)
                memcpy(square + 8 * (i * width + j), square + 8 * (j * width + i), 8);
}

SDQL_INLINE bool sdql_same_matrix(SdqlMatrix a, SdqlMatrix b) {
    size_t count = (size_t)(a.depth * a.width);
    return a.width == b.width &&
           (a.narrow ? !memcmp(a.narrow, b.narrow, 2 * count) : !memcmp(a.wide, b.wide, 8 * count));
}

/* Gives rows of `right.width` reals or 64-bit integers; or NULL, unless multiplying every pair of cells gives
 * the right answer, and sooner than visiting the entries. Integers must stay where reals hold them exactly,
 * and the sums in a narrow block within 32 bits. */
SDQL_APART void *sdql_multiply_matrices(SdqlWorker *w, int64_t pool, SdqlMatrix left, SdqlMatrix right,
                                        bool of_integers, double least_density) {
    double limit = of_integers ? 0x1p52 : 1e300, depth = (double)left.depth;
    if (!(left.mass < limit && right.mass < limit))
        return NULL;
    SdqlSurvey a = sdql_survey(left), b = sdql_survey(right);
    int64_t count = left.width * right.width;
    double largest = a.largest * b.largest;
    if (largest * depth >= limit || a.entries * b.entries < least_density * depth * depth * (double)count)
        return NULL;

    SdqlMultiplication m = {left, right, sdql_aligned_zeros(w, pool, count), SDQL_WIDE_BLOCK,
                            .of_integers = of_integers};
    bool is_narrow = left.narrow && right.narrow && largest * SDQL_LEAST_NARROW_BLOCK <= INT32_MAX;
    if (is_narrow) {
        m.block = sdql_least((int64_t)(INT32_MAX / (largest + 1e-3)), SDQL_NARROW_BLOCK) & -2;
    } else {
        m.left = sdql_widen(w, left);
        m.right = sdql_widen(w, right);
    }
    m.is_square = sdql_same_matrix(m.left, m.right);
    sdql_parallel(w, is_narrow ? sdql_multiply_narrow : sdql_multiply_wide, &m);
    if (m.is_square)
        sdql_parallel(w, sdql_mirror, &m);
    for (int64_t i = 0; of_integers && !is_narrow && i < count; i++) {
        int64_t whole = (int64_t)((double *)m.total)[i];
        memcpy((double *)m.total + i, &whole, sizeof whole);
    }
    return m.total;
}

#endif
