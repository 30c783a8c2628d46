/* Normalisation: lets and conditions come to the front of a term, where the rules for loops look for them.
 *
 *   f(let x = e in a)    ~>  let x = e in f(a)          f evaluates that operand
 *   { k -> if c then v } ~>  if c then { k -> v }
 *   <a = if c then x, b = if c then y>  ~>  if c then <a = x, b = y>        in the head of a sum
 *   (if c then a) * e    ~>  if c then a * e            and the same for a bool factor c
 *   { k -> v } * e       ~>  { k -> v * e }             and s * { k -> v } for a scalar s
 *   <a = x, ...> * s     ~>  <a = x * s, ...>
 *
 * None but the first is for arrays, whose zeros count. */
#include "opt/rules.h"

#include "lang/expand.h"

static const Expr *float_let(Builder *b, const Expr *e) {
    for (int i = 0; i < e->count; i++) {
        const Path at = {e, i, NULL};
        const Expr *let = e->args[i];
        if (let->kind == EXPR_LET && !in_binder(&at) && !in_branch(&at))
            return make_let(b, let->var, let->args[0], with_arg(b, e, i, let->args[1]));
    }
    return NULL;
}

static const Expr *float_condition(Builder *b, const Expr *e, int side) {
    const Expr *operand = e->args[side];
    if (is_when(operand))
        return make_when(b, operand->args[0], with_arg(b, e, side, operand->args[1]));
    const Expr *flag = operand->kind == EXPR_CAST ? operand->args[0] : operand;
    if (!is_op(e, OP_MUL) || flag->type->kind != TYPE_BOOL || flag->kind == EXPR_CONST)
        return NULL;
    if (e->type->kind == TYPE_BOOL)
        return make_binary(b, OP_AND, e->args[0], e->args[1]);
    return make_when(b, flag, with_arg(b, e, side, make_one(b, operand->type)));
}

/* Elsewhere a record is best left as one, for its fields to be read. */
static bool is_summed(const Path *path) {
    while (path && path->index == 1 && is_singleton(path->node))
        path = path->outer;
    return continues_nest(path);
}

static const Expr *float_shared_condition(Builder *b, const Expr *record) {
    const Expr *condition = NULL, **fields = NEW_ARRAY(b->arena, const Expr *, record->count);
    for (int i = 0; i < record->count; i++) {
        const Expr *field = fields[i] = record->args[i];
        if (is_zero(field))
            continue;
        if (!is_when(field) || (condition && !same_expr(condition, field->args[0])))
            return NULL;
        condition = field->args[0];
        fields[i] = field->args[1];
    }
    return condition ? make_when(b, condition, make_node(b, record, fields, record->count)) : NULL;
}

static const Expr *multiply_in(Builder *b, const Expr *e) {
    const Expr *left = e->args[0], *right = e->args[1];
    if (is_singleton(left))
        return make_singleton(b, left->args[0], make_binary(b, OP_MUL, left->args[1], right));
    if (is_singleton(right) && left->type->depth == 0)
        return make_singleton(b, right->args[0], make_binary(b, OP_MUL, left, right->args[1]));
    if (left->kind == EXPR_RECORD ? right->type->depth == 0
                                  : right->kind == EXPR_RECORD && left->type->depth == 0)
        return expand_container_op(b, e);
    return NULL;
}

static const Expr *normalise(Rewriter *rw, const Expr *e) {
    Builder *b = rw->b;
    const Expr *result = float_let(b, e);
    if (result || e->type->has_array || e->type->has_unknown || !e->type->additive)
        return result;
    if (e->kind == EXPR_RECORD)
        return is_summed(rw->path) ? float_shared_condition(b, e) : NULL;
    if (is_singleton(e))
        return float_condition(b, e, 1);
    if (e->kind == EXPR_CAST && (e->type->kind == TYPE_REAL || e->type->kind == TYPE_COV))
        return type_is_number(e->args[0]->type) ? float_condition(b, e, 0) : NULL;
    if (!is_op(e, OP_MUL))
        return NULL;
    for (int side = 0; side < 2 && !result; side++)
        result = float_condition(b, e, side);
    return result ? result : multiply_in(b, e);
}

const Rewrite normalization = {"normalization", 1, "bring lets and conditions to the front of a term",
                               normalise};
