/* Comparing and sorting the values of an open column.
 *
 * Numbers ascend with NaN last, strings by bytes, records field by field, and dictionaries by their entries
 * in key order, a prefix first. */
#pragma once

#include "store/column.h"

int column_compare(const Column *column, int64_t a, int64_t b);
/* The rows [from, from + count) in ascending order of their values, on the heap. */
int64_t *column_sort(const Column *column, int64_t from, int64_t count) __attribute__((returns_nonnull));

/* The entries of one dictionary, as rows of its keys and values. */
typedef struct {
    int64_t start, count;
    int64_t *order; /* NULL for the stored order; the caller frees it */
} Entries;

Entries column_entries(const Column *dict, int64_t row, bool sorted);

static inline int64_t entries_at(const Entries *entries, int64_t i) {
    return entries->order ? entries->order[i] : entries->start + i;
}
