#include "store/group.h"

#include "base/bulk.h"
#include "store/hash.h"
#include "store/order.h"
#include "store/scan.h"
#include "store/simd.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEAST_WINDOW = CELL_BATCH,
    ROW_BITS = 40,
    PREFETCH_DISTANCE = 16,
    SKETCH_BITS = 12,
    SKETCH_SIZE = 1 << SKETCH_BITS
};

VECTORISED static void mix(uint64_t *restrict hashes, const int64_t *words, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        uint64_t hash = (hashes[i] ^ (uint64_t)words[i]) * 0x9e3779b97f4a7c15U + 1;
        hash = (hash ^ hash >> 32) * 0xd6e8feb86659fd93U;
        hashes[i] = hash ^ hash >> 32;
    }
}

static void hash_rows(const Column *column, int64_t from, int64_t count, bool whole, uint64_t *hashes);

/* A sum over the entries, whose order means nothing. */
static uint64_t hash_dict(const Column *dict, int64_t row) {
    int64_t start = column_start(dict, row), end = column_start(dict, row + 1);
    uint64_t sum = 0, hashes[CELL_BATCH];
    for (int64_t from = start; from < end; from += CELL_BATCH) {
        int64_t count = smaller(CELL_BATCH, end - from);
        for (int64_t i = 0; i < count; i++)
            hashes[i] = !type_is_array(dict->type) ? 0 : hash_mix(1, (uint64_t)(from - start + i));
        for (int c = 0; c < column_child_count(dict); c++)
            hash_rows(column_child(dict, c), from, count, true, hashes);
        for (int64_t i = 0; i < count; i++)
            sum += hashes[i];
    }
    return sum;
}

static uint64_t hash_long_value(const Column *column, int64_t row) {
    if (column->type->kind == TYPE_DICT)
        return hash_dict(column, row);
    if (column->type->kind == TYPE_STRING) {
        Text text = column_string(column, row);
        return XXH3_64bits(text.data, (size_t)text.length);
    }
    uint64_t hash = 0;
    for (int64_t size = cov_size(column->type->features), i = 0; i < size; i++)
        hash = hash_mix(hash, (uint64_t)real_rank(cells_int(&column->cells, row * size + i)));
    return hash;
}

/* Mixes a batch of values into `hashes`. Unless `whole`, only their cells count, which is much cheaper. */
static void hash_rows(const Column *column, int64_t from, int64_t count, bool whole, uint64_t *hashes) {
    int64_t words[CELL_BATCH];
    if (column->type->kind == TYPE_RECORD) {
        for (int i = 0; i < column->type->field_count; i++)
            hash_rows(column->fields[i], from, count, whole, hashes);
    } else if (column_has_cells(column)) {
        scan_ranks(column, from, count, words);
        mix(hashes, words, count);
    } else if (whole) {
        for (int64_t i = 0; i < count; i++)
            words[i] = (int64_t)hash_long_value(column, from + i);
        mix(hashes, words, count);
    }
}

static int64_t hash_batch(const Column *column, int64_t from, int64_t end, bool whole, uint64_t *hashes) {
    int64_t count = smaller(CELL_BATCH, end - from);
    memset(hashes, 0, (size_t)count * sizeof *hashes);
    hash_rows(column, from, count, whole, hashes);
    return count;
}

typedef struct {
    const Column *column;
    bool whole;       /* as for hash_rows */
    int64_t patience; /* how many more unequal values may share a hash that is not whole */
    uint64_t *slots;  /* 0, or the low bits of a hash above a row + 1 */
    uint64_t capacity;
    bool stops_at_duplicate;
} RowTable;

static bool has_lost_patience(const RowTable *table) {
    return table->patience < 0 && !table->whole;
}

static uint64_t home_slot(const RowTable *table, uint64_t hash) {
    return (uint64_t)((unsigned __int128)hash * table->capacity >> 64);
}

/* The first row that equals `row`. */
static int64_t find_or_add(RowTable *table, uint64_t hash, int64_t row) {
    uint64_t tag = hash << ROW_BITS;
    for (uint64_t i = home_slot(table, hash);; i = i + 1 == table->capacity ? 0 : i + 1) {
        if (!table->slots[i]) {
            table->slots[i] = tag | (uint64_t)(row + 1);
            return row;
        }
        if ((table->slots[i] ^ tag) >> ROW_BITS)
            continue;
        int64_t other = (int64_t)(table->slots[i] ^ tag) - 1;
        if (column_compare(table->column, other, row) == 0)
            return other;
        table->patience--;
    }
}

/* The arrays are made at the first duplicate: most key columns have none. */
static void add_to_group(Groups *groups, int64_t row_count, int64_t row, int64_t first) {
    if (first != row && !groups->of_row) {
        groups->of_row = bulk_resize(NULL, (size_t)row_count, sizeof(int64_t));
        groups->first_row = bulk_resize(NULL, (size_t)row_count, sizeof(int64_t));
        for (int64_t i = 0; i < row; i++)
            groups->of_row[i] = groups->first_row[i] = i;
    }
    if (groups->of_row) {
        groups->of_row[row] = first == row ? groups->count : groups->of_row[first];
        groups->first_row[groups->of_row[row]] = first;
    }
    groups->count += first == row;
}

/* Groups the rows from `start` to `end`. False if the table ran out of patience, or was to stop at the
 * duplicate that it found. */
static bool fill(RowTable *table, int64_t start, int64_t end, Groups *groups) {
    uint64_t hashes[CELL_BATCH];
    for (int64_t from = start; from < end; from += CELL_BATCH) {
        int64_t count = hash_batch(table->column, from, end, table->whole, hashes);
        for (int64_t i = 0; i < count; i++) {
            if (i + PREFETCH_DISTANCE < count)
                __builtin_prefetch(&table->slots[home_slot(table, hashes[i + PREFETCH_DISTANCE])]);
            int64_t first = find_or_add(table, hashes[i], from + i);
            if ((first != from + i && table->stops_at_duplicate) || has_lost_patience(table))
                return false;
            add_to_group(groups, table->column->count, from + i, first);
        }
    }
    return true;
}

/* One of a record's first fields that never decreases and is not constant, or NULL. */
static const Column *sorted_field(const Column *column) {
    for (int i = 0; i < smaller(column->type->field_count, 2); i++) {
        Column *field = column->fields[i];
        if (column_has_cells(field) && column_compare(field, 0, column->count - 1) < 0 &&
            scan_order(field, NULL, NULL))
            return field;
    }
    return NULL;
}

/* Equal rows lie within one run of a sorted field. So a few runs at a time can be grouped by themselves, in a
 * table that stays in the cache. */
static bool fill_by_runs(RowTable *table, const Column *sorted, Groups *groups) {
    int64_t count = table->column->count;
    bool ok = true;
    for (int64_t start = 0, end; ok && start < count; start = end) {
        end = sorted ? smaller(start + LEAST_WINDOW, count) : count;
        while (end < count && !column_compare(sorted, end - 1, end))
            end++;
        int64_t rows = end - start;
        table->capacity = (uint64_t)(rows < 4 * LEAST_WINDOW ? 8 * rows : rows + rows / 2);
        table->slots = bulk_zeroed(table->capacity, sizeof *table->slots);
        ok = fill(table, start, end, groups);
        free(table->slots);
    }
    return ok;
}

/* Cells alone nearly always tell records apart, so long strings and dictionaries are hashed only if not. */
static Groups group(const Column *column, bool stops_at_duplicate) {
    if (column->count >> ROW_BITS)
        out_of_memory();
    if (scan_order((Column *)column, NULL, NULL) == ORDER_STRICT) /* it is open, so nothing is written */
        return (Groups){.count = column->count};
    RowTable table = {.column = column,
                      .whole = column->type->kind != TYPE_RECORD,
                      .patience = column->count / 16,
                      .stops_at_duplicate = stops_at_duplicate};
    for (const Column *sorted = sorted_field(column);; table.whole = true) {
        Groups groups = {0};
        if (fill_by_runs(&table, sorted, &groups) || !has_lost_patience(&table))
            return groups;
        groups_free(&groups);
    }
}

Groups column_group(const Column *column) {
    return group(column, false);
}

void groups_free(Groups *groups) {
    free(groups->of_row);
    free(groups->first_row);
    *groups = (Groups){0};
}

bool column_is_unique(const Column *column) {
    return group(column, true).count == column->count;
}

/* HyperLogLog (Flajolet and others, 2007), with linear counting for small numbers. */
int64_t column_estimate_distinct(const Column *column) {
    if (column->count < SKETCH_SIZE) {
        Groups groups = column_group(column);
        int64_t exact = groups.count;
        groups_free(&groups);
        return exact;
    }
    uint8_t sketch[SKETCH_SIZE] = {0};
    uint64_t hashes[CELL_BATCH];
    for (int64_t from = 0; from < column->count; from += CELL_BATCH)
        for (int64_t count = hash_batch(column, from, column->count, true, hashes), i = 0; i < count; i++) {
            uint8_t zeros = (uint8_t)(__builtin_clzll(hashes[i] | SKETCH_SIZE) + 1);
            if (zeros > sketch[hashes[i] % SKETCH_SIZE])
                sketch[hashes[i] % SKETCH_SIZE] = zeros;
        }
    double sum = 0, empty = 0;
    for (int i = 0; i < SKETCH_SIZE; i++) {
        sum += 1 / (double)(UINT64_C(1) << sketch[i]);
        empty += !sketch[i];
    }
    double estimate = 0.7211 * SKETCH_SIZE * SKETCH_SIZE / sum;
    if (estimate < 2.5 * SKETCH_SIZE && empty > 0)
        estimate = SKETCH_SIZE * log(SKETCH_SIZE / empty);
    return smaller(llround(estimate), column->count);
}
