/* Text that has been split into cells, but not yet typed. */
#pragma once

#include "formats/chunks.h"

/* The cells of a chunk, row by row. Cell i lies between ends[i] + 1 and ends[i + 1]. */
typedef struct {
    const char *text;
    Buffer *ends;  /* of uint32_t; the first is -1 */
    Buffer *lines; /* of int64_t: the line of each row */
    Buffer *copy;  /* the text, if the cells are added one by one */
    Buffer *work;
    void *state; /* the reader's own */
} Grid;

Grid *grid_new(Arena *scratch) __attribute__((returns_nonnull));
void grid_clear(Grid *grid);
/* The thread's grid, emptied. */
Grid *grid_of_chunk(Chunk *chunk) __attribute__((returns_nonnull));
/* Ends the cell whose text has been added to `copy`. */
void grid_end_cell(Grid *grid);
void grid_add(Grid *grid, Text cell);
void grid_add_integer(Grid *grid, int64_t value);
void grid_end_row(Grid *grid, int64_t line);

static inline int64_t grid_cell_count(const Grid *grid) {
    return (int64_t)(grid->ends->length / sizeof(uint32_t)) - 1;
}

static inline Text grid_cell(const Grid *grid, int64_t index) {
    const uint32_t *ends = (const uint32_t *)grid->ends->data + index;
    return (Text){grid->text + (uint32_t)(ends[0] + 1), (uint32_t)(ends[1] - ends[0] - 1)};
}
