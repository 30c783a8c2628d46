/* Finding the equal values of an open column, by hashing. */
#pragma once

#include "store/column.h"

/* Sets of equal values, numbered in the order in which they first appear. */
typedef struct {
    int64_t count;
    int64_t *of_row;    /* each row's group */
    int64_t *first_row; /* each group's first row */
} Groups;

/* When every value is distinct both arrays are NULL. */
Groups column_group(const Column *column);
void groups_free(Groups *groups);

bool column_is_unique(const Column *column);
/* About 2% off. */
int64_t column_estimate_distinct(const Column *column);
