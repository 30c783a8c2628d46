/* Small questions about expressions and types, and small edits, that many rewrites share. */
#pragma once

#include "lang/build.h"

typedef LIST(const Expr *) Exprs;

/* `if` with one branch. */
bool is_when(const Expr *e);
/* { k -> v }, and not an array. */
bool is_singleton(const Expr *e);
bool is_var(const Expr *e, const Var *var);
/* d(k) or has(d, k). */
bool is_search(const Expr *e);
/* As cheap to repeat as to name. */
bool is_trivial(const Expr *e);
/* Worth a name, if that saves evaluating it again. */
bool is_costly(const Expr *e);
/* `e` without a cast between integer types that cannot fail. */
const Expr *without_integer_cast(const Expr *e);

/* Whether `e` is less < more or less <= more, written either way round. */
bool read_order(const Expr *e, const Expr **less, const Expr **more);

/* Equal but for the names of bound variables. */
bool same_expr(const Expr *a, const Expr *b);
/* The position of an expression that is the same as `e`, or -1. */
int find_same(const Exprs *list, const Expr *e);
int count_uses(const Expr *e, const Var *var);
/* `vars` is a set. */
bool uses_any(const Expr *e, const Map *vars);
/* Appends the operands of a chain of one operator, from left to right. */
void list_operands(Arena *arena, const Expr *e, Op op, Exprs *operands);

/* Whether evaluating it may be a run-time error. Overflow is left out: rewrites may move that. */
bool can_fail(const Expr *e);
/* Whether a number may be more than a loop can count to in a moment, for all that its text says. */
bool can_be_large(const Expr *e);

/* Of additive types. Whether a + a = a; whether a + b = 0 only if both are. */
bool is_idempotent(const Type *type);
bool never_cancels(const Type *type);
/* Whether one of the values in it, keys apart, is a bool; is a double. */
bool has_bool_leaf(const Type *type);
bool has_real_leaf(const Type *type);
/* Whether equal values cannot be told apart, as 0.0 and -0.0 can. */
bool is_exact(const Type *type);

const Expr *with_arg(Builder *b, const Expr *e, int index, const Expr *arg);
/* `e` with `value` wherever it has the same as `part`. */
const Expr *replace_same(Builder *b, const Expr *e, const Expr *part, const Expr *value);
/* `e` with `value` for a loop's key variable. For a nat or dense_int key it may be an int, not below 0. */
const Expr *substitute_key(Builder *b, const Expr *e, const Var *key, const Expr *value);
/* `body` with `var` bound to dict(key), if that is an entry; else zero. `dict` and `key` are repeated. */
const Expr *with_entry(Builder *b, const Expr *dict, const Expr *key, const Var *var, const Expr *body);
/* The operands joined by one operator; there is at least one. */
const Expr *make_chain(Builder *b, Op op, const Exprs *operands);
/* The condition that is true where this one is false, with `not` only where it is needed. */
const Expr *opposite_of(Builder *b, const Expr *c);
const Expr *make_nonzero(Builder *b, const Expr *e);
/* What a condition made by make_nonzero tests, or NULL. */
const Expr *tested_nonzero(const Expr *condition);
/* A real, moved to the nearest value from `low` to `high`; 1 for NaN. can_fail sees these bounds. */
const Expr *make_clamped(Builder *b, const Expr *real, double low, double high);
/* An integer, or 1 for 0. can_fail sees that this is safe to divide by. */
const Expr *make_safe_divisor(Builder *b, const Expr *e);
/* One expression as it is; several as a record. `tuple_part` takes them out again. */
const Expr *make_tuple(Builder *b, const Exprs *parts);
const Expr *tuple_part(Builder *b, const Expr *tuple, int count, int index);
/* A word for it, to name a variable by. */
const char *name_for(const Expr *e);
