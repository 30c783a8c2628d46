/* Adding the values of open columns in their semi-ring. The results are not sealed, and may share columns
 * with the operands. On overflow, or a sum of values that cannot be added, they are NULL. */
#pragma once

#include "store/column.h"

/* Value g of the result is the sum of the rows whose group is g. Dictionaries may hold equal keys and zero
 * entries, and come out canonical, in order of first appearance. With no groups, each row is its own. */
Column *column_sum(Arena *arena, Column *column, const int64_t *group_of_row, int64_t group_count,
                   Error *error);
/* One canonical dictionary of these entries. Any dictionaries within the keys are canonical already. */
Column *column_of_pairs(Arena *arena, Column *keys, Column *values, Error *error);
