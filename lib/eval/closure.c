/* closure: of a scalar, and of a matrix by the algorithm of Floyd, Warshall and Kleene. */
#include "eval/machine.h"

static Value scalar_closure(Machine *m, const Type *type, Value a) {
    if (type->kind == TYPE_REAL)
        return (Value){.real = 1 / (1 - a.real)};
    /* Addition picks the better of two, so c is one unless going round improves on that. */
    Value one = one_value(m, type);
    if (value_compare(type, add_values(m, type, one, a), one) != 0)
        machine_fault(m, SDQL_NO_CLOSURE);
    return one;
}

/* The keys at either level, as the keys of a set. */
static const Dict *nodes_of(Machine *m, const Type *type, const Dict *matrix) {
    int64_t count = matrix->count;
    for (int64_t i = 0; i < matrix->count; i++)
        count += matrix->pairs[i].value.dict->count;
    Pair *pairs = machine_array(m, count, sizeof *pairs), *next = pairs;
    for (int64_t i = 0; i < matrix->count; i++) {
        const Dict *row = matrix->pairs[i].value.dict;
        *next++ = (Pair){matrix->pairs[i].key, {.integer = 1}};
        for (int64_t j = 0; j < row->count; j++)
            *next++ = (Pair){row->pairs[j].key, {.integer = 1}};
    }
    return dict_of_pairs(m, type_dict(&m->region->arena, type->key, type_scalar(TYPE_BOOL)), pairs, count)
        .dict;
}

Value closure_of(Machine *m, const Type *type, Value value) {
    if (type->kind != TYPE_DICT)
        return scalar_closure(m, type, value);
    const Type *weight = type->value->value;
    const Dict *nodes = nodes_of(m, type, value.dict);
    int64_t n = nodes->count;
    Pair *best = machine_array(m, n * n, sizeof *best);
    for (int64_t i = 0; i < n; i++) {
        const Value *row = value_find(type, value.dict, nodes->pairs[i].key);
        for (int64_t j = 0; j < n; j++) {
            const Value *edge = row ? value_find(type->value, row->dict, nodes->pairs[j].key) : NULL;
            best[i * n + j] = (Pair){nodes->pairs[j].key, edge ? *edge : machine_zero(m, weight)};
        }
    }
    for (int64_t k = 0; k < n; k++) {
        best[k * n + k].value = scalar_closure(m, weight, best[k * n + k].value);
        for (int64_t i = 0; i < n; i++) {
            for (int64_t j = 0; j < n && !value_is_zero(weight, best[i * n + k].value); j++) {
                Value via =
                    multiply_values(m, weight, weight, best[i * n + k].value, weight, best[k * n + j].value);
                best[i * n + j].value = add_values(m, weight, best[i * n + j].value, via);
            }
        }
    }
    Pair *rows = machine_array(m, n, sizeof *rows);
    for (int64_t i = 0; i < n; i++)
        rows[i] = (Pair){nodes->pairs[i].key, dict_of_pairs(m, type->value, best + i * n, n)};
    return dict_of_pairs(m, type, rows, n);
}
