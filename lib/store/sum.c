#include "store/sum.h"

#include "base/bulk.h"
#include "store/gather.h"
#include "store/group.h"
#include "type/semiring.h"

#include <stdlib.h>

typedef struct {
    const int64_t *of_row;
    int64_t count;
} Grouping;

static int64_t group_of(Grouping groups, int64_t row) {
    return groups.of_row ? groups.of_row[row] : row;
}

static Column *sum_integers(Arena *arena, const Column *column, Grouping groups, Error *error) {
    Combine add = semiring_of(column->type)->add;
    int64_t *sums = NEW_ARRAY(arena, int64_t, groups.count);
    for (int64_t row = 0; row < column->count; row++) {
        int64_t *sum = &sums[groups.of_row[row]];
        if (!combine_ints(add, *sum, cells_int(&column->cells, row), sum)) {
            fail(error, "integer overflow: the sum of the values of one key does not fit 64 bits");
            return NULL;
        }
    }
    return column_of_cells(arena, column->type, sums, groups.count);
}

static Column *sum_reals(Arena *arena, const Column *column, Grouping groups) {
    const Type *type = column->type;
    bool is_cov = type->kind == TYPE_COV;
    int64_t size = is_cov ? cov_size(type->features) : 1;
    Combine add = is_cov ? COMBINE_PLUS : semiring_of(type)->add;
    double *sums = NEW_BULK(arena, double, groups.count *size), zero = is_cov ? 0 : real_zero(type);
    for (int64_t i = 0; i < groups.count * size; i++)
        sums[i] = zero;
    for (int64_t row = 0; row < column->count; row++)
        for (int64_t i = 0; i < size; i++) {
            double *sum = &sums[groups.of_row[row] * size + i];
            *sum = combine_reals(add, *sum, cells_real(&column->cells, row * size + i));
        }
    return column_of_cells(arena, type, sums, groups.count);
}

/* Strings and dates have no sum, so at most one row of a group may be other than zero. */
static Column *pick_single(Arena *arena, const Column *column, Grouping groups, Error *error) {
    int64_t *rows = NEW_BULK(arena, int64_t, groups.count);
    memset(rows, -1, (size_t)groups.count * sizeof *rows);
    for (int64_t row = 0; row < column->count; row++) {
        if (column_is_zero(column, row))
            continue;
        if (rows[groups.of_row[row]] >= 0) {
            fail(error, "a key occurs twice, and values of type %s cannot be added",
                 type_text(arena, column->type));
            return NULL;
        }
        rows[groups.of_row[row]] = row;
    }
    return column_gather(arena, column, rows, groups.count);
}

static Column *sum_records(Arena *arena, const Column *column, Grouping groups, Error *error) {
    Column *result = column_of_fields(arena, column->type, column->fields, groups.count);
    for (int i = 0; i < column->type->field_count; i++)
        if (!(result->fields[i] = column_sum(arena, column->fields[i], groups.of_row, groups.count, error)))
            return NULL;
    return result;
}

static void lengths_to_offsets(int64_t *offsets, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        offsets[i + 1] += offsets[i];
}

static Column *sum_arrays(Arena *arena, const Column *column, Grouping groups, Error *error) {
    int64_t *offsets = NEW_ARRAY(arena, int64_t, groups.count + 1);
    for (int64_t row = 0; row < column->count; row++) {
        int64_t *length = &offsets[group_of(groups, row) + 1];
        *length = larger(*length, column_start(column, row + 1) - column_start(column, row));
    }
    lengths_to_offsets(offsets, groups.count);
    int64_t *places = bulk_resize(NULL, (size_t)column->values->count, sizeof *places);
    for (int64_t row = 0, e = 0; row < column->count; row++)
        for (int64_t place = offsets[group_of(groups, row)]; e < column_start(column, row + 1); e++)
            places[e] = place++;
    Column *values = column_sum(arena, column->values, places, offsets[groups.count], error);
    free(places);
    return values ? column_of_entries(arena, NULL, values, offsets, groups.count) : NULL;
}

/* The dictionary that each entry goes to. */
static Column *owners_of_entries(Arena *arena, const Column *dict, Grouping groups) {
    const Type *type = type_scalar(TYPE_INT);
    if (groups.count == 1)
        return column_of_constant(arena, type, 0, dict->values->count);
    int64_t *owners = NEW_BULK(arena, int64_t, dict->values->count);
    for (int64_t row = 0, e = 0; row < dict->count; row++)
        for (; e < column_start(dict, row + 1); e++)
            owners[e] = group_of(groups, row);
    return column_of_cells(arena, type, owners, dict->values->count);
}

static bool has_zero(const Column *column) {
    bool is_constant = column_has_cells(column) && !column->cells.width;
    for (int64_t row = 0; row < (is_constant ? smaller(column->count, 1) : column->count); row++)
        if (column_is_zero(column, row))
            return true;
    return false;
}

/* Makes dictionaries of the sums that are not zero: a stable counting sort by owner. */
static Column *deal_entries(Arena *arena, const Column *owners, const Column *keys, const Groups *equal,
                            const Column *sums, int64_t count) {
    Grouping first = {equal->first_row, equal->count};
    int64_t *offsets = NEW_ARRAY(arena, int64_t, count + 2);
    for (int64_t i = 0; i < sums->count; i++)
        offsets[cells_int(&owners->cells, group_of(first, i)) + 2] += !column_is_zero(sums, i);
    lengths_to_offsets(offsets + 1, count);
    int64_t kept = offsets[count + 1], *rows = bulk_resize(NULL, (size_t)kept, sizeof *rows);
    for (int64_t i = 0; i < sums->count; i++)
        if (!column_is_zero(sums, i))
            rows[offsets[cells_int(&owners->cells, group_of(first, i)) + 1]++] = i;
    Column *values = column_gather(arena, sums, rows, kept);
    for (int64_t i = 0; i < kept; i++)
        rows[i] = group_of(first, rows[i]);
    Column *result = column_of_entries(arena, column_gather(arena, keys, rows, kept), values, offsets, count);
    free(rows);
    return result;
}

static Column *sum_dicts(Arena *arena, const Column *dict, Grouping groups, Error *error) {
    Arena scratch = {0};
    Column *keys = dict->keys, *owners = owners_of_entries(&scratch, dict, groups);
    const Type *pair = type_record(&scratch, (Field[]){{"owner", owners->type}, {"key", keys->type}}, 2);
    Column *owned = column_of_fields(&scratch, pair, (Column *[]){owners, keys}, keys->count);
    Groups equal = column_group(groups.count == 1 ? keys : owned);
    Column *sums = column_sum(arena, dict->values, equal.of_row, equal.count, error), *result = NULL;
    if (sums && !equal.of_row && !groups.of_row && !has_zero(sums)) {
        result = arena_copy(arena, dict, sizeof *dict);
        result->values = sums;
    } else if (sums) {
        result = deal_entries(arena, owners, keys, &equal, sums, groups.count);
    }
    groups_free(&equal);
    arena_free(&scratch);
    return result;
}

Column *column_sum(Arena *arena, Column *column, const int64_t *group_of_row, int64_t group_count,
                   Error *error) {
    const Type *type = column->type;
    Grouping groups = {group_of_row, group_count};
    if (type->kind == TYPE_DICT)
        return column->keys ? sum_dicts(arena, column, groups, error)
                            : sum_arrays(arena, column, groups, error);
    if (type->kind == TYPE_RECORD)
        return sum_records(arena, column, groups, error);
    if (!group_of_row)
        return column;
    if (!type->additive)
        return pick_single(arena, column, groups, error);
    return type_holds_int(type) ? sum_integers(arena, column, groups, error)
                                : sum_reals(arena, column, groups);
}

Column *column_of_pairs(Arena *arena, Column *keys, Column *values, Error *error) {
    return column_sum(arena, column_of_entries(arena, keys, values, NULL, 1), NULL, 1, error);
}
