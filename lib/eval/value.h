/* The interpreter's values: trees of plain data, immutable once made, read together with their type. */
#pragma once

#include "type/type.h"

typedef struct Dict Dict;

typedef union Value {
    int64_t integer; /* bools and dates too */
    double real;     /* tropical values too */
    Text text;
    const double *cov; /* laid out as cov_size says */
    const union Value *fields;
    const Dict *dict;
} Value;

typedef struct {
    Value key, value;
} Pair;

/* Keys ascend. No value is zero, except in an array, whose keys are 0 to count - 1. */
struct Dict {
    int64_t count;
    const Pair *pairs;
};

Value value_zero(Arena *arena, const Type *type);
bool value_is_zero(const Type *type, Value value);
/* A total order, in which equal means `==`. */
int value_compare(const Type *type, Value a, Value b);
void pairs_sort(const Type *key, Pair *pairs, int64_t count);
/* NULL if the dictionary has no such entry. */
const Value *value_find(const Type *type, const Dict *dict, Value key);
/* A copy that shares only strings with the original. */
Value value_copy(Arena *arena, const Type *type, Value value);
/* The room that such a copy takes. */
size_t value_bytes(const Type *type, Value value);
