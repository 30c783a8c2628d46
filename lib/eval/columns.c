/* Between the interpreter's values and columns. */
#include "eval/eval.h"

static Value dict_from_column(Arena *arena, const Column *column, int64_t row) {
    int64_t start = cells_int(&column->cells, row), count = cells_int(&column->cells, row + 1) - start;
    Pair *pairs = NEW_ARRAY(arena, Pair, count);
    for (int64_t i = 0; i < count; i++) {
        pairs[i].key =
            column->keys ? value_from_column(arena, column->keys, start + i) : (Value){.integer = i};
        pairs[i].value = value_from_column(arena, column->values, start + i);
    }
    pairs_sort(column->type->key, pairs, count);
    return (Value){.dict = arena_copy(arena, &(Dict){count, pairs}, sizeof(Dict))};
}

Value value_from_column(Arena *arena, const Column *column, int64_t row) {
    const Type *type = column->type;
    switch (type->kind) {
    case TYPE_STRING: return (Value){.text = column_string(column, row)};
    case TYPE_DICT: return dict_from_column(arena, column, row);
    case TYPE_COV: {
        int size = cov_size(type->features);
        double *cov = NEW_ARRAY(arena, double, size);
        for (int i = 0; i < size; i++)
            cov[i] = cells_real(&column->cells, row * size + i);
        return (Value){.cov = cov};
    }
    case TYPE_RECORD: {
        Value *fields = NEW_ARRAY(arena, Value, type->field_count);
        for (int i = 0; i < type->field_count; i++)
            fields[i] = value_from_column(arena, column->fields[i], row);
        return (Value){.fields = fields};
    }
    default:
        return type_holds_real(type) ? (Value){.real = cells_real(&column->cells, row)}
                                     : (Value){.integer = cells_int(&column->cells, row)};
    }
}

static void fill(Arena *arena, Column *column, const Value *values, int64_t count);

static void fill_strings(Arena *arena, Column *column, const Value *values, int64_t count) {
    int64_t *offsets = NEW_ARRAY(arena, int64_t, count + 1);
    Buffer bytes = {0};
    for (int64_t i = 0; i < count; i++) {
        buffer_add(&bytes, values[i].text.data, (size_t)values[i].text.length);
        offsets[i + 1] = (int64_t)bytes.length;
    }
    column->strings = (Strings){count, offsets, buffer_finish(&bytes, arena)};
}

static void fill_dicts(Arena *arena, Column *column, const Value *values, int64_t count) {
    int64_t *offsets = NEW_ARRAY(arena, int64_t, count + 1);
    for (int64_t i = 0; i < count; i++)
        offsets[i + 1] = offsets[i] + values[i].dict->count;
    column->cells = cells_packed(offsets, count + 1, 8);
    Value *keys = NEW_ARRAY(arena, Value, offsets[count]), *inner = NEW_ARRAY(arena, Value, offsets[count]);
    for (int64_t i = 0; i < count; i++) {
        for (int64_t j = 0; j < values[i].dict->count; j++) {
            keys[offsets[i] + j] = values[i].dict->pairs[j].key;
            inner[offsets[i] + j] = values[i].dict->pairs[j].value;
        }
    }
    if (column->keys)
        fill(arena, column->keys, keys, offsets[count]);
    fill(arena, column->values, inner, offsets[count]);
}

static void fill(Arena *arena, Column *column, const Value *values, int64_t count) {
    const Type *type = column->type;
    column->count = count;
    if (type->kind == TYPE_STRING) {
        fill_strings(arena, column, values, count);
    } else if (type->kind == TYPE_DICT) {
        fill_dicts(arena, column, values, count);
    } else if (type->kind == TYPE_RECORD) {
        Value *field = NEW_ARRAY(arena, Value, count);
        for (int f = 0; f < type->field_count; f++) {
            for (int64_t i = 0; i < count; i++)
                field[i] = values[i].fields[f];
            fill(arena, column->fields[f], field, count);
        }
    } else {
        int64_t size = type->kind == TYPE_COV ? cov_size(type->features) : 1;
        char *cells = arena_array(arena, (size_t)(count * size), 8);
        for (int64_t i = 0; i < count; i++)
            memcpy(cells + 8 * size * i, type->kind == TYPE_COV ? (const void *)values[i].cov : &values[i],
                   8 * size);
        column->cells = cells_packed(cells, count * size, 8);
    }
}

Column *value_to_column(Arena *arena, const Type *type, Value value) {
    Column *column = column_new(arena, type);
    fill(arena, column, &value, 1);
    return column;
}
