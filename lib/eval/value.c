#include "eval/value.h"

#include "type/semiring.h"

#include <stdlib.h>

Value value_zero(Arena *arena, const Type *type) {
    static const Dict empty = {0};
    switch (type->kind) {
    case TYPE_STRING: return (Value){.text = text_of("")};
    case TYPE_COV: return (Value){.cov = NEW_ARRAY(arena, double, cov_size(type->features))};
    case TYPE_DICT: return (Value){.dict = &empty};
    case TYPE_RECORD: {
        Value *fields = NEW_ARRAY(arena, Value, type->field_count);
        for (int i = 0; i < type->field_count; i++)
            fields[i] = value_zero(arena, type->fields[i].type);
        return (Value){.fields = fields};
    }
    default: return type_holds_real(type) ? (Value){.real = real_zero(type)} : (Value){.integer = 0};
    }
}

bool value_is_zero(const Type *type, Value value) {
    bool zero = true;
    switch (type->kind) {
    case TYPE_STRING: return value.text.length == 0;
    case TYPE_DICT: return value.dict->count == 0;
    case TYPE_COV:
        for (int i = 0; i < cov_size(type->features); i++)
            zero = zero && value.cov[i] == 0;
        return zero;
    case TYPE_RECORD:
        for (int i = 0; i < type->field_count; i++)
            zero = zero && value_is_zero(type->fields[i].type, value.fields[i]);
        return zero;
    default: return type_holds_real(type) ? value.real == real_zero(type) : value.integer == 0;
    }
}

static int compare_ints(int64_t a, int64_t b) {
    return (a > b) - (a < b);
}

int value_compare(const Type *type, Value a, Value b) {
    int order = 0;
    switch (type->kind) {
    case TYPE_STRING: return text_compare(a.text, b.text);
    case TYPE_COV:
        for (int i = 0; i < cov_size(type->features) && !order; i++)
            order = real_compare(a.cov[i], b.cov[i]);
        return order;
    case TYPE_RECORD:
        for (int i = 0; i < type->field_count && !order; i++)
            order = value_compare(type->fields[i].type, a.fields[i], b.fields[i]);
        return order;
    case TYPE_DICT:
        for (int64_t i = 0; i < a.dict->count && i < b.dict->count && !order; i++) {
            Pair x = a.dict->pairs[i], y = b.dict->pairs[i];
            order = value_compare(type->key, x.key, y.key);
            order = order ? order : value_compare(type->value, x.value, y.value);
        }
        return order ? order : compare_ints(a.dict->count, b.dict->count);
    default: return type_holds_real(type) ? real_compare(a.real, b.real) : compare_ints(a.integer, b.integer);
    }
}

static int compare_keys(const void *a, const void *b, void *type) {
    return value_compare(type, ((const Pair *)a)->key, ((const Pair *)b)->key);
}

void pairs_sort(const Type *key, Pair *pairs, int64_t count) {
    qsort_r(pairs, (size_t)count, sizeof *pairs, compare_keys, (void *)key);
}

const Value *value_find(const Type *type, const Dict *dict, Value key) {
    for (int64_t low = 0, high = dict->count; low < high;) {
        int64_t middle = low + (high - low) / 2;
        int order = value_compare(type->key, dict->pairs[middle].key, key);
        if (order == 0)
            return &dict->pairs[middle].value;
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

Value value_copy(Arena *arena, const Type *type, Value value) {
    if (type->kind == TYPE_COV)
        return (Value){.cov = arena_copy(arena, value.cov, cov_size(type->features) * sizeof(double))};
    if (type->kind == TYPE_RECORD) {
        Value *fields = NEW_ARRAY(arena, Value, type->field_count);
        for (int i = 0; i < type->field_count; i++)
            fields[i] = value_copy(arena, type->fields[i].type, value.fields[i]);
        return (Value){.fields = fields};
    }
    if (type->kind != TYPE_DICT)
        return value;
    Pair *pairs = NEW_ARRAY(arena, Pair, value.dict->count);
    for (int64_t i = 0; i < value.dict->count; i++) {
        pairs[i].key = value_copy(arena, type->key, value.dict->pairs[i].key);
        pairs[i].value = value_copy(arena, type->value, value.dict->pairs[i].value);
    }
    return (Value){.dict = arena_copy(arena, &(Dict){value.dict->count, pairs}, sizeof(Dict))};
}

size_t value_bytes(const Type *type, Value value) {
    size_t bytes = type->kind == TYPE_COV ? cov_size(type->features) * sizeof(double) : 0;
    for (int i = 0; i < type->field_count; i++)
        bytes += sizeof(Value) + value_bytes(type->fields[i].type, value.fields[i]);
    for (int64_t i = 0; type->kind == TYPE_DICT && i < value.dict->count; i++)
        bytes += sizeof(Pair) + value_bytes(type->key, value.dict->pairs[i].key) +
                 value_bytes(type->value, value.dict->pairs[i].value);
    return bytes;
}
