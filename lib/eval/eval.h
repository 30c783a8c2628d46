/* The reference interpreter: plain and obviously right, never tuned. All else is tested against it. */
#pragma once

#include "eval/value.h"
#include "lang/expr.h"
#include "lang/fault.h"
#include "store/column.h"

/* Runs a program whose inputs all have their columns. The result may point into their strings. */
bool interpret(Arena *arena, const Program *program, const Limits *limits, Value *result, Error *error);

/* The value at `row` of an open column. */
Value value_from_column(Arena *arena, const Column *column, int64_t row);
/* A column that holds the one value, not yet sealed. */
Column *value_to_column(Arena *arena, const Type *type, Value value);
