/* Sorting goes field by field: a radix sort on the first, then each run of ties on the next. */
#include "store/order.h"

#include "base/bulk.h"
#include "store/scan.h"

#include <stdlib.h>

enum { RADIX_BITS = 11, RADIX = 1 << RADIX_BITS, SHORT_RUN = 24, RADIX_RUN = 256, MAX_RADIX_FIELDS = 8 };

static int compare_ints(int64_t a, int64_t b) {
    return (a > b) - (a < b);
}

static int compare_dicts(const Column *column, int64_t a, int64_t b) {
    Entries left = column_entries(column, a, true), right = column_entries(column, b, true);
    int order = 0;
    for (int64_t i = 0; !order && i < smaller(left.count, right.count); i++)
        for (int c = 0; !order && c < column_child_count(column); c++)
            order = column_compare(column_child(column, c), entries_at(&left, i), entries_at(&right, i));
    free(left.order);
    free(right.order);
    return order ? order : compare_ints(left.count, right.count);
}

int column_compare(const Column *column, int64_t a, int64_t b) {
    int order = 0;
    switch (column->type->kind) {
    case TYPE_DICT: return compare_dicts(column, a, b);
    case TYPE_RECORD:
        for (int i = 0; !order && i < column->type->field_count; i++)
            order = column_compare(column->fields[i], a, b);
        return order;
    case TYPE_COV:
        for (int64_t size = cov_size(column->type->features), i = 0; !order && i < size; i++)
            order = compare_ints(cell_rank(column, a * size + i), cell_rank(column, b * size + i));
        return order;
    default:
        return column_has_cells(column) ? compare_ints(cell_rank(column, a), cell_rank(column, b))
                                        : text_compare(column_string(column, a), column_string(column, b));
    }
}

typedef struct {
    int64_t rank, row;
} Item;

typedef struct {
    const Column *column;
    /* The leading scalars of the value, as long as ranks order them. The last may be a string that is not
     * coded, which is ranked by its first eight bytes. */
    const Column *fields[MAX_RADIX_FIELDS];
    int field_count;
    Item *scratch;
} Sorter;

/* False when no later field may be added. */
static bool list_fields(Sorter *sorter, const Column *column) {
    if (column->type->kind == TYPE_RECORD) {
        for (int i = 0; i < column->type->field_count; i++)
            if (!list_fields(sorter, column->fields[i]))
                return false;
        return true;
    }
    if (!type_is_scalar(column->type) || sorter->field_count == MAX_RADIX_FIELDS)
        return false;
    sorter->fields[sorter->field_count++] = column;
    return column_has_cells(column);
}

static int64_t prefix_rank(Text text) {
    uint64_t prefix = 0;
    for (int i = 0; i < 8; i++)
        prefix = prefix << 8 | (i < text.length ? (uint8_t)text.data[i] : 0);
    return (int64_t)(prefix ^ (uint64_t)INT64_MIN);
}

static void insertion_sort(Item *items, int64_t count) {
    for (int64_t i = 1, j; i < count; i++) {
        Item item = items[i];
        for (j = i; j > 0 && items[j - 1].rank > item.rank; j--)
            items[j] = items[j - 1];
        items[j] = item;
    }
}

/* Least significant digit first. A short run takes narrower digits, whose counters are quicker to clear. */
static void radix_sort(Item *items, Item *scratch, int64_t count, uint64_t low, uint64_t range) {
    int bits = count < RADIX_RUN ? RADIX_BITS / 2 : RADIX_BITS;
    uint64_t mask = (1U << bits) - 1;
    Item *from = items, *to = scratch;
    for (int shift = 0; shift < 64 && range >> shift; shift += bits) {
        int64_t starts[RADIX + 1];
        memset(starts, 0, (mask + 2) * sizeof *starts);
        for (int64_t i = 0; i < count; i++)
            starts[(((uint64_t)from[i].rank - low) >> shift & mask) + 1]++;
        for (uint64_t digit = 0; digit < mask; digit++)
            starts[digit + 1] += starts[digit];
        for (int64_t i = 0; i < count; i++)
            to[starts[((uint64_t)from[i].rank - low) >> shift & mask]++] = from[i];
        Item *swap = from;
        from = to;
        to = swap;
    }
    if (from != items)
        memcpy(items, from, (size_t)count * sizeof *items);
}

static void sort_by_field(const Sorter *sorter, const Column *field, Item *items, int64_t count) {
    int64_t low = INT64_MAX, high = INT64_MIN;
    bool sorted = true, has_cells = column_has_cells(field), real = type_holds_real(field->type);
    for (int64_t i = 0; i < count; i++) {
        int64_t row = items[i].row;
        int64_t rank = has_cells ? cells_int(&field->cells, row) : prefix_rank(column_string(field, row));
        items[i].rank = rank = real ? real_rank(rank) : rank;
        sorted &= rank >= high;
        low = smaller(low, rank);
        high = larger(high, rank);
    }
    if (count <= SHORT_RUN)
        insertion_sort(items, count);
    else if (!sorted)
        radix_sort(items, sorter->scratch, count, (uint64_t)low, (uint64_t)high - (uint64_t)low);
}

static int compare_items(const void *a, const void *b, void *column) {
    return column_compare(column, ((const Item *)a)->row, ((const Item *)b)->row);
}

static void sort_from_field(const Sorter *sorter, int field, Item *items, int64_t count) {
    if (field == sorter->field_count) {
        qsort_r(items, (size_t)count, sizeof *items, compare_items, (void *)sorter->column);
        return;
    }
    sort_by_field(sorter, sorter->fields[field], items, count);
    for (int64_t start = 0, end; start < count; start = end) {
        for (end = start + 1; end < count && items[end].rank == items[start].rank;)
            end++;
        if (end - start > 1)
            sort_from_field(sorter, field + 1, items + start, end - start);
    }
}

int64_t *column_sort(const Column *column, int64_t from, int64_t count) {
    Item *items = bulk_resize(NULL, (size_t)count, sizeof *items);
    Sorter sorter = {.column = column, .scratch = bulk_resize(NULL, (size_t)count, sizeof *items)};
    list_fields(&sorter, column);
    for (int64_t i = 0; i < count; i++)
        items[i] = (Item){0, from + i};
    sort_from_field(&sorter, 0, items, count);
    free(sorter.scratch);
    int64_t *rows = bulk_resize(NULL, (size_t)count, sizeof *rows);
    for (int64_t i = 0; i < count; i++)
        rows[i] = items[i].row;
    free(items);
    return rows;
}

Entries column_entries(const Column *dict, int64_t row, bool sorted) {
    Entries entries = {.start = column_start(dict, row)};
    entries.count = column_start(dict, row + 1) - entries.start;
    if (sorted && dict->keys && !dict->stats.keys_sorted && entries.count > 1)
        entries.order = column_sort(dict->keys, entries.start, entries.count);
    return entries;
}
