#include "store/gather.h"

#include "base/bulk.h"
#include "store/order.h"
#include "type/semiring.h"

#include <stdlib.h>

static Column *like(Arena *arena, const Column *column, int64_t count) {
    Column *result = column_of_constant(arena, column->type, 0, count);
    if (column->type->kind == TYPE_RECORD)
        result->fields = NEW_ARRAY(arena, Column *, column->type->field_count);
    return result;
}

static void set_child(Column *column, int index, Column *child) {
    if (column->type->kind == TYPE_RECORD)
        column->fields[index] = child;
    else if (index == 0 && !type_is_array(column->type))
        column->keys = child;
    else
        column->values = child;
}

static bool has_gaps(const int64_t *rows, int64_t count) {
    int64_t signs = 0;
    for (int64_t i = 0; i < count; i++)
        signs |= rows[i];
    return signs < 0;
}

static Cells gather_cells(Arena *arena, const Column *column, const int64_t *rows, int64_t count) {
    const Cells *cells = &column->cells;
    if (!cells->width && !has_gaps(rows, count))
        return (Cells){.count = count, .constant = cells->constant};
    int64_t zero = 0, values[CELL_BATCH];
    if (type_holds_real(column->type))
        memcpy(&zero, &(double){real_zero(column->type)}, sizeof zero);
    int width = cells->width ? cells->width : 8;
    char *data = arena_bulk(arena, (size_t)count, (size_t)width);
    for (int64_t from = 0; from < count; from += CELL_BATCH) {
        int64_t batch = smaller(CELL_BATCH, count - from);
        for (int64_t i = 0; i < batch; i++)
            values[i] = rows[from + i] < 0 ? zero : cells_int(cells, rows[from + i]);
        cells_write(data + from * width, width, values, batch);
    }
    return cells_packed(data, count, width);
}

static Cells gather_covs(Arena *arena, const Column *column, const int64_t *rows, int64_t count) {
    int64_t size = cov_size(column->type->features);
    int64_t *cells = arena_array(arena, (size_t)count, (size_t)size * sizeof *cells);
    for (int64_t i = 0; i < count; i++)
        if (rows[i] >= 0)
            cells_read(&column->cells, rows[i] * size, size, cells + i * size);
    return cells_packed(cells, count * size, 8);
}

static Strings gather_strings(Arena *arena, const Column *column, const int64_t *rows, int64_t count) {
    int64_t *offsets = NEW_BULK(arena, int64_t, count + 1);
    offsets[0] = 0;
    for (int64_t i = 0; i < count; i++)
        offsets[i + 1] = offsets[i] + (rows[i] < 0 ? 0 : column_string(column, rows[i]).length);
    char *bytes = NEW_BULK(arena, char, offsets[count]);
    for (int64_t i = 0; i < count; i++)
        if (offsets[i + 1] > offsets[i])
            memcpy(bytes + offsets[i], column_string(column, rows[i]).data,
                   (size_t)(offsets[i + 1] - offsets[i]));
    return (Strings){count, offsets, bytes};
}

static void gather_dicts(Arena *arena, const Column *dict, const int64_t *rows, Column *result) {
    int64_t count = result->count, *offsets = NEW_BULK(arena, int64_t, count + 1);
    offsets[0] = 0;
    for (int64_t i = 0; i < count; i++)
        offsets[i + 1] = offsets[i] + (rows[i] < 0 ? 0 : column_entries(dict, rows[i], false).count);
    int64_t *entries = bulk_resize(NULL, (size_t)offsets[count], sizeof *entries);
    for (int64_t i = 0; i < count; i++)
        for (int64_t e = offsets[i]; e < offsets[i + 1]; e++)
            entries[e] = column_start(dict, rows[i]) + e - offsets[i];
    result->cells = cells_packed(offsets, count + 1, 8);
    for (int c = 0; c < column_child_count(dict); c++)
        set_child(result, c, column_gather(arena, column_child(dict, c), entries, offsets[count]));
    free(entries);
}

Column *column_gather(Arena *arena, const Column *column, const int64_t *rows, int64_t count) {
    Column *result = like(arena, column, count);
    switch (column->type->kind) {
    case TYPE_RECORD:
        for (int i = 0; i < column->type->field_count; i++)
            result->fields[i] = column_gather(arena, column->fields[i], rows, count);
        break;
    case TYPE_DICT: gather_dicts(arena, column, rows, result); break;
    case TYPE_COV: result->cells = gather_covs(arena, column, rows, count); break;
    case TYPE_STRING:
        result->coded = column->coded && !has_gaps(rows, count);
        result->strings = result->coded ? column->strings : gather_strings(arena, column, rows, count);
        if (result->coded)
            result->cells = gather_cells(arena, column, rows, count);
        break;
    default: result->cells = gather_cells(arena, column, rows, count);
    }
    return result;
}

static Strings concat_strings(Arena *arena, Column *const *parts, int count, int64_t total) {
    int64_t *offsets = NEW_BULK(arena, int64_t, total + 1), done = 0;
    Buffer bytes = {0};
    offsets[0] = 0;
    for (int p = 0; p < count; p++)
        for (int64_t row = 0; row < parts[p]->count; row++) {
            Text text = column_string(parts[p], row);
            buffer_add(&bytes, text.data, (size_t)text.length);
            offsets[++done] = (int64_t)bytes.length;
        }
    return (Strings){total, offsets, buffer_finish(&bytes, arena)};
}

static Cells concat_offsets(Arena *arena, Column *const *parts, int count, int64_t total) {
    int64_t *offsets = NEW_BULK(arena, int64_t, total + 1), done = 0;
    offsets[0] = 0;
    for (int p = 0; p < count; p++)
        for (int64_t row = 0; row < parts[p]->count; row++, done++)
            offsets[done + 1] = offsets[done] + column_entries(parts[p], row, false).count;
    return cells_packed(offsets, total + 1, 8);
}

static Cells concat_cells(Arena *arena, Column *const *parts, int count, int64_t total) {
    int64_t size = parts[0]->type->kind == TYPE_COV ? cov_size(parts[0]->type->features) : 1;
    int64_t *cells = NEW_BULK(arena, int64_t, total * size), *next = cells;
    for (int p = 0; p < count; next += parts[p++]->count * size)
        cells_read(&parts[p]->cells, 0, parts[p]->count * size, next);
    return cells_packed(cells, total * size, 8);
}

Column *column_concat(Arena *arena, Column *const *parts, int count) {
    int64_t total = 0;
    for (int p = 0; p < count; p++)
        total += parts[p]->count;
    Column *result = like(arena, parts[0], total);
    if (result->type->kind == TYPE_STRING)
        result->strings = concat_strings(arena, parts, count, total);
    else if (result->type->kind == TYPE_DICT)
        result->cells = concat_offsets(arena, parts, count, total);
    else if (result->type->kind != TYPE_RECORD)
        result->cells = concat_cells(arena, parts, count, total);
    for (int c = 0; c < column_child_count(parts[0]); c++) {
        Column **children = NEW_ARRAY(arena, Column *, count);
        for (int p = 0; p < count; p++)
            children[p] = column_child(parts[p], c);
        set_child(result, c, column_concat(arena, children, count));
    }
    return result;
}

Column *column_of_codes(Arena *arena, const Column *table, const Cells *codes) {
    int64_t *order = column_sort(table, 0, table->count), distinct = 0;
    int64_t *ranks = heap_zeroed((size_t)table->count, sizeof *ranks);
    for (int64_t i = 0; i < table->count; i++) {
        int64_t row = order[i];
        if (!distinct || column_compare(table, order[distinct - 1], row))
            order[distinct++] = row;
        ranks[row] = distinct - 1;
    }
    Column *result = like(arena, table, codes->count);
    result->coded = true;
    result->cells = cells_translate(arena, codes, ranks, distinct);
    result->strings = gather_strings(arena, table, order, distinct);
    free(order);
    free(ranks);
    return result;
}
