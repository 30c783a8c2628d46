/* Constructors of core expressions. They work out the type and insert the widenings, as the checker
 * would; operands that do not fit are a bug in the caller. */
#pragma once

#include "lang/expr.h"

const Var *new_var(Builder *b, const char *name, const Type *type);
const Expr *make_var(Builder *b, const Var *var);

/* A constant of a type that holds an integer, or a real. */
const Expr *make_integer(Builder *b, const Type *type, int64_t value);
const Expr *make_real(Builder *b, const Type *type, double value);
const Expr *make_int(Builder *b, int64_t value);
const Expr *make_bool(Builder *b, bool value);
const Expr *make_string(Builder *b, Text text);
const Expr *make_zero(Builder *b, const Type *type);
/* Of a scalar semi-ring or cov. */
const Expr *make_one(Builder *b, const Type *type);

const Expr *make_let(Builder *b, const Var *var, const Expr *value, const Expr *body);
const Expr *make_if(Builder *b, const Expr *condition, const Expr *then, const Expr *otherwise);
/* `if` with one branch. */
const Expr *make_when(Builder *b, const Expr *condition, const Expr *then);
/* `kind` is EXPR_SUM or EXPR_PROD. */
const Expr *make_loop(Builder *b, ExprKind kind, const Var *key, const Var *value, const Expr *source,
                      const Expr *body);
const Expr *make_sum(Builder *b, const Var *key, const Var *value, const Expr *source, const Expr *body);
/* `limit` may be NULL for REC_FIXPOINT. */
const Expr *make_rec(Builder *b, RecKind kind, const Var *var, const Expr *start, const Expr *limit,
                     const Expr *body);

const Expr *make_record(Builder *b, const char *const *names, const Expr *const *fields, int count);
/* With the field names of `model`, a record type. */
const Expr *make_record_like(Builder *b, const Type *model, const Expr *const *fields);
const Expr *make_field(Builder *b, const Expr *record, int index);
/* `pairs` is key, value, key, value, ... with keys of one type and values of one type. */
const Expr *make_dict(Builder *b, const Expr *const *pairs, int pair_count);
const Expr *make_singleton(Builder *b, const Expr *key, const Expr *value);
/* Of elements of one type. */
const Expr *make_array(Builder *b, const Expr *const *elements, int count);
const Expr *make_lookup(Builder *b, const Expr *dict, const Expr *key);
/* Gives `e` itself if it has that type. */
const Expr *make_cast(Builder *b, const Expr *e, const Type *type);
const Expr *make_cov(Builder *b, const Type *type, int feature, const Expr *value);

const Expr *make_op(Builder *b, Op op, const Expr *const *operands);
const Expr *make_unary(Builder *b, Op op, const Expr *operand);
const Expr *make_binary(Builder *b, Op op, const Expr *left, const Expr *right);

/* Names for values that new code uses twice: `Lets lets = {0}; x = bind_once(b, &lets, "x", e); ...
 * return wrap(b, &lets, body);`. A variable, a field of one or a constant is given back as it is. */
typedef struct {
    const Var *var;
    const Expr *value;
} Binding;
typedef LIST(Binding) Lets;
const Expr *bind_once(Builder *b, Lets *lets, const char *name, const Expr *value);
const Expr *wrap(Builder *b, const Lets *lets, const Expr *body);
bool is_atom(const Expr *e);
