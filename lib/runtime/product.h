/* A sum of outer products of dense rows. Rows are collected in panels, and multiplied a tile at a time, with
 * the tile in vector registers. */
#ifndef SDQL_PRODUCT_H
#define SDQL_PRODUCT_H

#include "runtime/pool.h"

#if defined(__AVX512F__)
enum { SDQL_LANES = 8, SDQL_TILE_HEIGHT = 8 };
#elif defined(__AVX__)
enum { SDQL_LANES = 4, SDQL_TILE_HEIGHT = 4 };
#else
enum { SDQL_LANES = 2, SDQL_TILE_HEIGHT = 4 };
#endif
enum { SDQL_TILE_WIDTH = 2 * SDQL_LANES, SDQL_PANEL_ROWS = 48 };

typedef double SdqlLanes __attribute__((vector_size(8 * SDQL_LANES), may_alias));

/* `total` is height by width; the rows of `left` are `height` long, and those of `right`, `width`. The two
 * are one panel if the factors are the same. */
typedef struct {
    double *left, *right, *total;
    int64_t height, width, rows;
} SdqlProduct;

SDQL_INLINE double *sdql_aligned_zeros(SdqlWorker *w, int64_t pool, int64_t count) {
    char *memory = sdql_zeroed(w, pool, count + 8, sizeof(double));
    return (double *)(memory + -(uintptr_t)memory % 64);
}

SDQL_APART SdqlProduct sdql_product(SdqlWorker *w, int64_t pool, int64_t height, int64_t width,
                                    bool is_square) {
    SdqlProduct product = {.height = (height + SDQL_TILE_WIDTH - 1) & -SDQL_TILE_WIDTH,
                           .width = (width + SDQL_TILE_WIDTH - 1) & -SDQL_TILE_WIDTH};
    sdql_reset(w, pool);
    product.total = sdql_aligned_zeros(w, pool, product.height * product.width);
    product.left = sdql_aligned_zeros(w, pool, SDQL_PANEL_ROWS * product.height);
    product.right = is_square ? product.left : sdql_aligned_zeros(w, pool, SDQL_PANEL_ROWS * product.width);
    return product;
}

typedef struct {
    double *first;
    int64_t stride;
} SdqlRows;

/* Into a register, where gcc would load them again for each use. */
SDQL_INLINE SdqlLanes sdql_load_lanes(const double *cells) {
    SdqlLanes lanes = *(const SdqlLanes *)cells;
#ifdef __AVX__
    __asm__("" : "+v"(lanes));
#endif
    return lanes;
}

SDQL_INLINE void sdql_multiply_tile(SdqlRows left, SdqlRows right, int64_t rows, SdqlRows total) {
    SdqlLanes tile[SDQL_TILE_HEIGHT][2] = {0};
    for (int64_t row = 0; row < rows; row++) {
        const double *x = left.first + row * left.stride;
        const double *cells = right.first + row * right.stride;
        SdqlLanes y[] = {sdql_load_lanes(cells), sdql_load_lanes(cells + SDQL_LANES)};
#pragma GCC unroll 8
        for (int k = 0; k < SDQL_TILE_HEIGHT; k++) {
            tile[k][0] += x[k] * y[0];
            tile[k][1] += x[k] * y[1];
        }
    }
#pragma GCC unroll 8
    for (int k = 0; k < SDQL_TILE_HEIGHT; k++) {
        SdqlLanes *sum = (SdqlLanes *)(total.first + k * total.stride);
        sum[0] += tile[k][0];
        sum[1] += tile[k][1];
    }
}

/* Of a square, only the tiles that reach the diagonal or lie above it. */
SDQL_APART void sdql_multiply_panels(SdqlProduct *product) {
    bool is_square = product->left == product->right;
    for (int64_t j = 0; j < product->width; j += SDQL_TILE_WIDTH)
        for (int64_t i = 0; i < (is_square ? j + SDQL_TILE_WIDTH : product->height); i += SDQL_TILE_HEIGHT)
            sdql_multiply_tile((SdqlRows){product->left + i, product->height},
                               (SdqlRows){product->right + j, product->width}, product->rows,
                               (SdqlRows){product->total + i * product->width + j, product->width});
    memset(product->left, 0, (size_t)(product->rows * product->height) * sizeof(double));
    if (!is_square)
        memset(product->right, 0, (size_t)(product->rows * product->width) * sizeof(double));
    product->rows = 0;
}

SDQL_INLINE void sdql_next_row(SdqlProduct *product) {
    if (++product->rows == SDQL_PANEL_ROWS)
        sdql_multiply_panels(product);
}

SDQL_INLINE double sdql_product_at(SdqlProduct product, int64_t i, int64_t j) {
    return product
        .total[product.left == product.right && i > j ? j * product.width + i : i * product.width + j];
}

SDQL_INLINE void sdql_add_scaled(double *total, double factor, const double *row, int64_t width) {
    SDQL_SIMD()
    for (int64_t i = 0; i < width; i++)
        total[i] += factor * row[i];
}

/* The processor follows a long row by itself, once it has started. */
SDQL_INLINE void sdql_prefetch_row(const double *row, int64_t width) {
    for (int64_t i = 0; i < width && i < 64; i += 8)
        __builtin_prefetch(row + i);
}

#endif
