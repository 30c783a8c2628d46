/* Sealing: the scalars first, each on any thread, then the records and dictionaries above them. */
#include "store/column.h"

#include "base/bulk.h"
#include "store/gather.h"
#include "store/group.h"
#include "store/scan.h"
#include "store/simd.h"

#include <omp.h>
#include <stdlib.h>

enum {
    FEW_STRINGS = 1 << 16,   /* are coded even if none repeats: codes make the cheapest keys */
    WORTH_THREADS = 1 << 17, /* cells */
    CHEAP_TO_HASH = 1 << 24, /* rows */
};

static void find_bounds(Column *column) {
    column->cells.count = column->count;
    column->stats = scan_start();
    scan_cells(&column->cells, type_holds_real(column->type), 0, column->count, &column->stats);
    scan_finish(&column->stats);
}

/* Hashing proves uniqueness only where the estimate leaves it possible. */
static void estimate_distinct(Column *column) {
    Stats *stats = &column->stats;
    stats->distinct = column_estimate_distinct(column);
    stats->unique = stats->distinct >= column->count - column->count / 10 && !type_holds_real(column->type) &&
                    column_is_unique(column);
    if (stats->unique)
        stats->distinct = column->count;
}

static void mark_batch(const Cells *cells, int64_t from, int64_t count, int64_t min, bool *restrict seen) {
#define MARK(T)                                                                                              \
    for (int64_t i = 0; i < count; i++)                                                                      \
        seen[*(const T *)(data + i * stride) - min] = true;
    const char *data = cells->data + from * cells->stride;
    int64_t stride = cells->stride;
    SWITCH_WIDTH(cells->width, MARK)
}

/* Marks each integer that occurs, from the minimum on, and counts them. The caller frees the marks. */
static bool *mark_values(Column *column) {
    Stats *stats = &column->stats;
    const Cells *cells = &column->cells;
    int64_t range = stats->max - stats->min + 1, first_gap = 0;
    bool *seen = bulk_zeroed((size_t)range, sizeof *seen);
    for (int64_t from = 0; from < column->count && first_gap < range; from += CELL_BATCH) {
        int64_t count = smaller(CELL_BATCH, column->count - from), first = cells_int(cells, from);
        if (stats->sorted && first == cells_int(cells, from + count - 1))
            seen[first - stats->min] = true;
        else
            mark_batch(cells, from, count, stats->min, seen);
        while (first_gap < range && seen[first_gap])
            first_gap++;
    }
    int64_t found = 0;
    for (int64_t i = 0; i < range; i++)
        found += seen[i];
    stats->distinct = found;
    stats->unique = found == column->count;
    return seen;
}

static void count_runs(Column *column) {
    int64_t stalls = 0;
    Stats unused = {0};
    scan_steps(&column->cells, type_holds_real(column->type), 0, column->count, &unused, &stalls);
    column->stats.distinct = column->count - stalls;
    column->stats.unique = stalls == 0;
}

static bool has_one_value(const Column *column) {
    if (!type_holds_real(column->type))
        return column->stats.min == column->stats.max;
    /* By bits, since 0.0 and -0.0 are equal but print differently. */
    for (int64_t i = 1; i < column->count && column->cells.width; i++)
        if (cells_int(&column->cells, i) != cells_int(&column->cells, 0))
            return false;
    return true;
}

static void narrow(Arena *arena, Column *column) {
    Cells *cells = &column->cells;
    int width = type_holds_real(column->type) ? 8 : cells_width_for(column->stats.min, column->stats.max);
    if (has_one_value(column))
        *cells = (Cells){.count = column->count, .constant = column->count ? cells_int(cells, 0) : 0};
    else if (cells->width != width || cells->stride != width)
        *cells = cells_repack(arena, cells, width);
}

static void seal_number(Arena *arena, Column *column, bool known_unique) {
    find_bounds(column);
    narrow(arena, column);
    if (known_unique)
        return;
    uint64_t range = (uint64_t)column->stats.max - (uint64_t)column->stats.min;
    if (column->stats.sorted)
        count_runs(column);
    else if (!type_holds_real(column->type) && range / 8 < (uint64_t)column->count)
        free(mark_values(column));
    else
        estimate_distinct(column);
}

/* Drops the strings that no code refers to. */
static void prune_table(Arena *arena, Column *column, const bool *used) {
    const Stats *stats = &column->stats;
    int64_t *new_codes = heap_zeroed((size_t)stats->max + 1, sizeof(int64_t));
    int64_t *kept = heap_zeroed((size_t)stats->distinct, sizeof(int64_t)), count = 0;
    for (int64_t code = stats->min; code <= stats->max; code++)
        if (used[code - stats->min]) {
            new_codes[code] = count;
            kept[count++] = code;
        }
    Column table = {.type = column->type, .count = column->strings.count, .strings = column->strings};
    column->strings = column_gather(arena, &table, kept, count)->strings;
    column->cells = cells_translate(arena, &column->cells, new_codes, count);
    column->stats.min = 0;
    column->stats.max = larger(count - 1, 0);
    free(new_codes);
    free(kept);
}

static void seal_codes(Arena *arena, Column *column) {
    find_bounds(column);
    bool *used = mark_values(column);
    if (column->stats.distinct < column->strings.count || !column->count)
        prune_table(arena, column, used);
    free(used);
    narrow(arena, column);
}

static void code_strings(Arena *arena, Column *column) {
    Groups groups = column_group(column);
    if (!groups.of_row) {
        groups.of_row = heap_zeroed((size_t)column->count, sizeof(int64_t));
        for (int64_t i = 0; i < column->count; i++)
            groups.of_row[i] = i;
    }
    Column *table = groups.first_row ? column_gather(arena, column, groups.first_row, groups.count) : column;
    Cells codes = cells_packed(groups.of_row, column->count, 8);
    *column = *column_of_codes(arena, table, &codes);
    groups_free(&groups);
}

static void seal_strings(Arena *arena, Column *column) {
    if (!column->coded) {
        column->stats = (Stats){0};
        column->cells = (Cells){0};
        column->strings.count = column->count;
        estimate_distinct(column);
        if (column->stats.distinct <= larger(FEW_STRINGS, column->count / 2))
            code_strings(arena, column);
    }
    if (column->coded)
        seal_codes(arena, column);
    else
        column->stats.sorted = scan_order(column, NULL, NULL) != ORDER_UNKNOWN;
}

/* For a cov or a dictionary, of whose values nothing is known. */
static void seal_wide_cells(Arena *arena, Column *column, int64_t cell_count) {
    column->cells.count = cell_count;
    if (column->cells.width != 8 || column->cells.stride != 8 || !column->cells.data)
        column->cells = cells_repack(arena, &column->cells, 8);
    column->stats = (Stats){.unique = column->count <= 1, .distinct = column->count};
}

static void seal_dict(Arena *arena, Column *dict) {
    if (!dict->count)
        dict->cells = (Cells){0};
    seal_wide_cells(arena, dict, dict->count + 1);
    dict->stats.longest = scan_offsets((const int64_t *)dict->cells.data, dict->count, dict->values->count);
    if (dict->stats.longest < 0)
        BUG("a dictionary's offsets do not run from 0 to its %lld entries", (long long)dict->values->count);
    dict->stats.keys_sorted = !dict->keys || (dict->keys->stats.sorted && dict->count == 1) ||
                              scan_order(dict->keys, dict, NULL) == ORDER_STRICT;
}

static void seal_record(Column *record, bool known_unique) {
    Order order = scan_order(record, NULL, NULL);
    Stats *stats = &record->stats;
    *stats = (Stats){.sorted = order != ORDER_UNKNOWN, .unique = known_unique || order == ORDER_STRICT};
    double combinations = 1;
    for (int i = 0; i < record->type->field_count; i++) {
        stats->unique |= record->fields[i]->stats.unique;
        combinations *= (double)record->fields[i]->stats.distinct;
    }
    bool few = combinations < (double)record->count;
    stats->distinct = few && !stats->unique ? (int64_t)combinations : record->count;
    if (!stats->unique && !few && !record->type->has_dict && record->count <= CHEAP_TO_HASH)
        estimate_distinct(record);
}

/* The keys of a single dictionary are known to be unique. */
static bool holds_sole_keys(const Column *column, int child) {
    return column->count == 1 && column_child(column, child) == column->keys;
}

static void seal_containers(Arena *arena, Column *column, bool known_unique) {
    for (int c = 0; c < column_child_count(column); c++)
        seal_containers(arena, column_child(column, c), holds_sole_keys(column, c));
    if (column->type->kind == TYPE_RECORD)
        seal_record(column, known_unique);
    else if (column->type->kind == TYPE_DICT)
        seal_dict(arena, column);
    else if (column->type->kind == TYPE_COV)
        seal_wide_cells(arena, column, column->count * cov_size(column->type->features));
    if (known_unique) {
        column->stats.unique = true;
        column->stats.distinct = column->count;
    }
}

typedef struct {
    Column *column;
    bool known_unique;
} Scalar;

typedef struct {
    LIST(Scalar) columns;
    int64_t cells;
} Scalars;

static void list_scalars(Arena *arena, Column *column, bool known_unique, Scalars *scalars) {
    column->source = NULL;
    if (type_is_scalar(column->type)) {
        PUSH(arena, scalars->columns, (Scalar){column, known_unique});
        scalars->cells += column->count;
    }
    for (int c = 0; c < column_child_count(column); c++)
        list_scalars(arena, column_child(column, c), holds_sole_keys(column, c), scalars);
}

void column_seal(Arena *arena, Column *column, int threads) {
    Scalars scalars = {0};
    list_scalars(arena, column, false, &scalars);
    threads = scalars.cells < WORTH_THREADS ? 1 : (int)larger(1, smaller(threads, scalars.columns.count));
    Arena **arenas = NEW_ARRAY(arena, Arena *, threads);
    for (int t = 0; t < threads; t++)
        arenas[t] = t ? arena_child(arena) : arena;
        /* Backwards, because a table's long strings tend to come last and take longest. */
#pragma omp parallel for num_threads(threads) schedule(dynamic)
    for (int i = scalars.columns.count - 1; i >= 0; i--) {
        Scalar scalar = scalars.columns.items[i];
        if (scalar.column->type->kind == TYPE_STRING)
            seal_strings(arenas[omp_get_thread_num()], scalar.column);
        else
            seal_number(arenas[omp_get_thread_num()], scalar.column, scalar.known_unique);
    }
    seal_containers(arena, column, false);
}
