/* What the readers of tables share: from a grid of cells to a record of columns. */
#pragma once

#include "formats/collector.h"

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
/* Drops the cells from this one on. */
void grid_truncate(Grid *grid, int64_t cell_count);

static inline int64_t grid_cell_count(const Grid *grid) {
    return (int64_t)(grid->ends->length / sizeof(uint32_t)) - 1;
}

static inline Text grid_cell(const Grid *grid, int64_t index) {
    const uint32_t *ends = (const uint32_t *)grid->ends->data + index;
    return (Text){grid->text + (uint32_t)(ends[0] + 1), (uint32_t)(ends[1] - ends[0] - 1)};
}

typedef struct {
    Collector collector;
    int cell;         /* its place in a row of the grid */
    bool is_optional; /* left out if all its cells are empty */
} SheetColumn;

typedef struct {
    Source *source;
    CellStyle style;
    int width; /* of a row of the grid */
    LIST(SheetColumn) columns;
    bool trims;
} Sheet;

/* Adds a column for the next cell of each row. */
SheetColumn *sheet_declare(Sheet *sheet, const char *name, const Type *type);
/* Applies --types and --columns. */
bool sheet_choose(Sheet *sheet);
/* The position of the column with this name; or -1, and an error that names the flag. */
int sheet_find(const Sheet *sheet, const char *name, const char *flag);
/* Adds the grid's rows, taking the chunk's next turns: one for each column. */
void sheet_add(Sheet *sheet, Chunk *chunk, Grid *grid);
/* The record of all the rows, or NULL if the source has failed. */
Column *sheet_finish(Sheet *sheet);
void sheet_free(Sheet *sheet);

typedef LIST(const char *) Names;
typedef LIST(Field) Fields;

/* Splits an option's a,b at its commas. A name in backticks may hold commas. NULL gives no names. */
Names split_names(Arena *arena, const char *list);
/* Reads a:int,b:string. A name alone has a NULL type. */
bool parse_fields(const Source *source, const char *list, const char *flag, Fields *fields);
