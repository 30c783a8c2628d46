/* What the readers of tables share: from a grid of cells to a record of columns. */
#pragma once

#include "formats/collector.h"
#include "formats/grid.h"
#include "formats/lists.h"

typedef struct {
    Collector collector;
    int cell;          /* its place in a row of the grid */
    bool is_optional;  /* left out if all its cells are empty */
    bool is_asked_for; /* by a name that may be misspelt, so to be empty draws a warning */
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
/* Adds the grid's rows, taking the chunk's next turns: one for each column. */
void sheet_add(Sheet *sheet, Chunk *chunk, Grid *grid);
/* The record of all the rows, or NULL if the source has failed. */
Column *sheet_finish(Sheet *sheet);
void sheet_free(Sheet *sheet);
