/* Partial evaluation: operations on what the text already gives.
 *
 *   2 * 3  ~>  6        <a = e, ...>.a  ~>  e        if true then a else b  ~>  a        { }(k)  ~>  0
 *
 *   has({1, 2}, k)  ~>  k == 1 || k == 2
 *
 *   sum(<k,v> in d) ... d(k) ...  ~>  sum(<k,v> in d) ... v ...        and there v != 0  ~>  true
 *
 * An operation that would fail is left to do so when it runs. */
#include "opt/rules.h"

#include "type/semiring.h"

#include <math.h>

enum { SHORT_SET = 12 };

static const Expr *fold_cast(Builder *b, const Expr *e) {
    const Expr *from = e->args[0];
    const Type *type = e->type;
    if (from->kind == EXPR_ZERO || (from->type->kind == TYPE_BOOL && is_zero(from)))
        return make_zero(b, type);
    if (from->kind != EXPR_CONST || !type_is_scalar(type) || can_fail(e))
        return NULL;
    if (type->kind == TYPE_BOOL)
        return make_bool(b, !is_zero(from));
    if (from->type->kind == TYPE_BOOL)
        return make_one(b, type);
    if (type_holds_real(from->type))
        return type_holds_real(type) ? make_real(b, type, from->real)
                                     : make_integer(b, type, (int64_t)from->real);
    return type_holds_real(type) ? make_real(b, type, (double)from->integer)
                                 : make_integer(b, type, from->integer);
}

static const Expr *fold_comparison(Builder *b, Op op, const Expr *x, const Expr *y) {
    bool is_real = type_holds_real(x->type);
    int order = x->type->kind == TYPE_STRING ? text_compare(x->text, y->text)
                : is_real                    ? real_compare(x->real, y->real)
                                             : (x->integer > y->integer) - (x->integer < y->integer);
    if (op == OP_EQ || op == OP_NE)
        return make_bool(b, (order == 0) == (op == OP_EQ));
    if (is_real && (isnan(x->real) || isnan(y->real)))
        return make_bool(b, false);
    return make_bool(b,
                     order == 0 ? op == OP_LE || op == OP_GE : (order < 0) == (op == OP_LT || op == OP_LE));
}

static const Expr *fold_reals(Builder *b, const Expr *e, double x, double y) {
    switch (e->op) {
    case OP_ADD: return make_real(b, e->type, combine_reals(semiring_of(e->type)->add, x, y));
    case OP_SUB: return make_real(b, e->type, x - y);
    case OP_NEG: return make_real(b, e->type, -x);
    case OP_DIVIDE: return make_real(b, e->type, x / y);
    /* A tropical product can leave the domain, and then has no literal. */
    case OP_MUL: return e->type->kind == TYPE_REAL ? make_real(b, e->type, x * y) : NULL;
    default: return NULL;
    }
}

static const Expr *fold_integers(Builder *b, const Expr *e, int64_t x, int64_t y) {
    int64_t result = 0;
    bool fits = true;
    switch (e->op) {
    case OP_NOT: result = !x; break;
    case OP_ADD: fits = combine_ints(semiring_of(e->type)->add, x, y, &result); break;
    case OP_MUL: fits = combine_ints(semiring_of(e->type)->multiply, x, y, &result); break;
    case OP_SUB: fits = !__builtin_sub_overflow(x, y, &result); break;
    case OP_NEG: fits = !__builtin_sub_overflow(0, x, &result); break;
    case OP_DIV:
    case OP_MOD:
        fits = y > 0;
        result = !fits ? 0 : e->op == OP_DIV ? x / y : x % y;
        break;
    default: return NULL;
    }
    return fits && result != INT64_MIN ? make_integer(b, e->type, result) : NULL;
}

static const Expr *fold_constants(Builder *b, const Expr *e) {
    for (int i = 0; i < e->count; i++)
        if (e->args[i]->kind != EXPR_CONST)
            return NULL;
    const Expr *x = e->args[0], *y = body_of(e);
    if (op_is_comparison(e->op))
        return fold_comparison(b, e->op, x, y);
    if (type_holds_real(x->type))
        return fold_reals(b, e, x->real, y->real);
    return type_holds_int(x->type) ? fold_integers(b, e, x->integer, y->integer) : NULL;
}

/* The value variable of the enclosing loop that d(k) or has(d, k) asks the current entry of. */
static const Var *own_entry(const Rewriter *rw, const Expr *e) {
    const Expr *key = without_integer_cast(e->args[1]), *loop = binder_of(rw, key);
    return loop && loop->var == key->var && same_expr(loop->args[0], e->args[0]) ? loop->value_var : NULL;
}

/* The literal that `e` is or names, if it is a short one, of constants that are all true. */
static const Expr *short_set(const Rewriter *rw, const Expr *e) {
    const Expr *binder = binder_of(rw, e);
    e = binder && binder->kind == EXPR_LET ? binder->args[0] : e;
    if (e->kind != EXPR_DICT || e->count > 2 * SHORT_SET || e->type->value->kind != TYPE_BOOL ||
        type_is_array(e->type))
        return NULL;
    for (int i = 0; i < e->count; i += 2)
        if (e->args[i]->kind != EXPR_CONST || !is_one(e->args[i + 1]))
            return NULL;
    return e;
}

/* has(d, k), or d(k) where that is the same. */
static const Expr *fold_membership(const Rewriter *rw, const Expr *e) {
    Builder *b = rw->b;
    const Expr *dict = e->args[0], *set = short_set(rw, dict);
    if (!set && !is_op(dict, OP_RANGE))
        return NULL;
    Lets lets = {0};
    Exprs tests = {0};
    const Expr *key = bind_once(b, &lets, "k", e->args[1]);
    for (int i = 0; set && i < set->count; i += 2)
        PUSH(b->arena, tests, make_binary(b, OP_EQ, key, set->args[i]));
    if (!set) {
        PUSH(b->arena, tests, make_binary(b, OP_GE, key, make_int(b, 0)));
        PUSH(b->arena, tests, make_binary(b, OP_LT, key, dict->args[0]));
    }
    return wrap(b, &lets, make_chain(b, set ? OP_OR : OP_AND, &tests));
}

static const Expr *fold_lookup(const Rewriter *rw, const Expr *e) {
    const Var *value = own_entry(rw, e);
    if (is_zero(e->args[0]))
        return make_zero(rw->b, e->type);
    if (value)
        return is_op(e, OP_HAS) ? make_bool(rw->b, true) : make_var(rw->b, value);
    return fold_membership(rw, e);
}

static const Expr *evaluate(Rewriter *rw, const Expr *e) {
    Builder *b = rw->b;
    const Expr *tested = tested_nonzero(e);
    if (tested && entry_loop(rw, tested))
        return make_bool(b, true);
    switch (e->kind) {
    case EXPR_VAR: {
        const Expr *loop = e->type->kind == TYPE_BOOL ? entry_loop(rw, e) : NULL;
        return loop ? make_bool(b, true) : NULL;
    }
    case EXPR_IF: return e->args[0]->kind == EXPR_CONST ? e->args[e->args[0]->integer ? 1 : 2] : NULL;
    case EXPR_SUM: return is_zero(e->args[0]) || is_zero(e->args[1]) ? make_zero(b, e->type) : NULL;
    case EXPR_PROD: return is_zero(e->args[0]) || is_one(e->args[1]) ? make_one(b, e->type) : NULL;
    case EXPR_FIELD: return e->args[0]->kind == EXPR_RECORD ? e->args[0]->args[e->index] : NULL;
    case EXPR_DICT: return is_singleton(e) && is_zero(e->args[1]) ? make_zero(b, e->type) : NULL;
    case EXPR_LOOKUP: return fold_lookup(rw, e);
    case EXPR_CAST: return fold_cast(b, e);
    case EXPR_OP:
        if (e->op == OP_SIZE)
            return is_zero(e->args[0]) ? make_int(b, 0) : NULL;
        return e->op == OP_HAS ? fold_lookup(rw, e) : fold_constants(b, e);
    default: return NULL;
    }
}

const Rewrite partial_evaluation = {"partial-evaluation", 1, "work out what the text already gives",
                                    evaluate};
