/* The passes that find a column's statistics. Sealing records what they find, and opening compares it with
 * what the file says, so the two cannot disagree. */
#pragma once

#include "store/column.h"

/* The statistics of no cells, to add to. */
Stats scan_start(void);
/* Adds the bounds, has_nan and sorted of cells [from, to), with the step from the cell before them. */
void scan_cells(const Cells *cells, bool real, int64_t from, int64_t to, Stats *stats);
/* The same, and adds to `stalls`, if given, how many of the cells are not above the one before. */
void scan_steps(const Cells *cells, bool real, int64_t from, int64_t to, Stats *stats, int64_t *stalls);
void scan_merge(Stats *stats, const Stats *more);
/* Makes zero of the bounds that no cell has set. */
void scan_finish(Stats *stats);

/* The largest step in `count` + 1 offsets; or -1, unless they go from 0 to `end` and never decrease. */
int64_t scan_offsets(const int64_t *offsets, int64_t count, int64_t end);

/* An integer that is ordered, and equal, as the double with these bits is. */
static inline int64_t real_rank(int64_t bits) {
    int64_t magnitude = bits & INT64_MAX, sign = -(bits < 0), nan = -(magnitude > 0x7ff0000000000000);
    return (((magnitude ^ sign) - sign) & ~nan) |
           (INT64_MAX & nan); /* without a branch, so that it vectorises */
}

/* Such integers for a column that has cells. */
static inline int64_t cell_rank(const Column *column, int64_t cell) {
    int64_t value = cells_int(&column->cells, cell);
    return type_holds_real(column->type) || column->type->kind == TYPE_COV ? real_rank(value) : value;
}

void scan_ranks(const Column *column, int64_t from, int64_t count, int64_t *ranks);

/* The column that a comparison looks at first. */
Column *scan_leader(Column *column);

typedef enum { ORDER_UNKNOWN, ORDER_WITH_TIES, ORDER_STRICT } Order;

/* How the values of `column` ascend: throughout, or within each dictionary of `owner` if that is given.
 * A tie that only a dictionary or a cov could break gives ORDER_UNKNOWN. Opens just the columns that it
 * needs, and gives ORDER_UNKNOWN if one is damaged. */
Order scan_order(Column *column, const Column *owner, Error *error);
