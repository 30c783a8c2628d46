/* New columns from the rows of open ones. The results are not sealed, and may share a table of strings. */
#pragma once

#include "store/column.h"

/* A row of -1 gives the type's zero. */
Column *column_gather(Arena *arena, const Column *column, const int64_t *rows, int64_t count);
/* The rows of all the parts, which have one type. */
Column *column_concat(Arena *arena, Column *const *parts, int count);
/* The coded column whose string i is row codes[i] of `table`, a column of strings in any order. */
Column *column_of_codes(Arena *arena, const Column *table, const Cells *codes);
