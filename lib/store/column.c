#include "store/column.h"

#include "type/semiring.h"

static Column *bare(Arena *arena, const Type *type, int64_t count) {
    Column *column = NEW(arena, Column);
    column->type = type;
    column->count = count;
    return column;
}

Column *column_new(Arena *arena, const Type *type) {
    Column *column = bare(arena, type, 0);
    if (type->kind == TYPE_RECORD)
        column->fields = NEW_ARRAY(arena, Column *, type->field_count);
    for (int i = 0; i < type->field_count; i++)
        column->fields[i] = column_new(arena, type->fields[i].type);
    if (type->kind == TYPE_DICT) {
        column->keys = type_is_array(type) ? NULL : column_new(arena, type->key);
        column->values = column_new(arena, type->value);
    }
    return column;
}

Column *column_of_cells(Arena *arena, const Type *type, const void *cells, int64_t count) {
    Column *column = bare(arena, type, count);
    column->cells = cells_packed(cells, type->kind == TYPE_COV ? count * cov_size(type->features) : count, 8);
    return column;
}

Column *column_of_constant(Arena *arena, const Type *type, int64_t constant, int64_t count) {
    Column *column = bare(arena, type, count);
    column->cells = (Cells){.count = count, .constant = constant};
    return column;
}

Column *column_of_fields(Arena *arena, const Type *record, Column *const *fields, int64_t count) {
    Column *column = bare(arena, record, count);
    column->fields = arena_copy(arena, fields, (size_t)record->field_count * sizeof *fields);
    return column;
}

Column *column_of_entries(Arena *arena, Column *keys, Column *values, const int64_t *offsets, int64_t count) {
    const Type *key = keys ? keys->type : type_scalar(TYPE_DENSE_INT);
    Column *column = bare(arena, type_dict(arena, key, values->type), count);
    int64_t whole[] = {0, values->count};
    column->cells = cells_packed(offsets ? offsets : arena_copy(arena, whole, sizeof whole), count + 1, 8);
    column->keys = keys;
    column->values = values;
    return column;
}

int column_child_count(const Column *column) {
    return column->type->kind == TYPE_DICT ? 1 + (column->keys != NULL) : column->type->field_count;
}

Column *column_child(const Column *column, int index) {
    if (column->type->kind == TYPE_RECORD)
        return column->fields[index];
    return index == 0 && column->keys ? column->keys : column->values;
}

bool column_has_cells(const Column *column) {
    return column->type->kind == TYPE_STRING ? column->coded : type_is_scalar(column->type);
}

bool column_is_zero(const Column *column, int64_t row) {
    const Type *type = column->type;
    switch (type->kind) {
    case TYPE_STRING: return column_string(column, row).length == 0;
    case TYPE_DICT: return column_start(column, row) == column_start(column, row + 1);
    case TYPE_RECORD:
        for (int i = 0; i < type->field_count; i++)
            if (!column_is_zero(column->fields[i], row))
                return false;
        return true;
    case TYPE_COV:
        for (int64_t size = cov_size(type->features), i = 0; i < size; i++)
            if (cells_real(&column->cells, row * size + i) != 0)
                return false;
        return true;
    default:
        return type_holds_real(type) ? cells_real(&column->cells, row) == real_zero(type)
                                     : cells_int(&column->cells, row) == 0;
    }
}
