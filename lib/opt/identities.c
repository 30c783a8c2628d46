/* The identities of semi-rings and of logic.
 *
 *   e + 0  ~>  e        e * 1  ~>  e        e * 0  ~>  0        not not c  ~>  c
 *   true && c  ~>  c    false && c  ~>  false                   if c then true else false  ~>  c
 *
 * A product with an array in it keeps its length, so it is not zero. */
#include "opt/rules.h"

static bool is_unit(const Expr *e) {
    return is_one(e) || (e->kind == EXPR_CAST && e->type->kind == TYPE_COV && is_one(e->args[0]));
}

static const Expr *with_constant(Builder *b, const Expr *e, const Expr *constant, const Expr *other) {
    switch (e->op) {
    case OP_ADD: return is_zero(constant) ? other : NULL;
    case OP_MUL:
        if (is_zero(constant) && !e->type->has_array)
            return make_zero(b, e->type);
        return is_unit(constant) && type_equal(other->type, e->type) ? other : NULL;
    case OP_AND:
    case OP_OR:
        if (constant->kind != EXPR_CONST)
            return NULL;
        return constant->integer == (e->op == OP_AND) ? other : constant;
    default: return NULL;
    }
}

static const Expr *simplify(Rewriter *rw, const Expr *e) {
    if (e->kind == EXPR_IF && e->type->kind == TYPE_BOOL && is_one(e->args[1]) && is_zero(e->args[2]))
        return e->args[0];
    if (e->kind == EXPR_IF && is_zero(e->args[1]) && e->type->additive)
        return is_zero(e->args[2]) ? e->args[1]
                                   : make_when(rw->b, make_unary(rw->b, OP_NOT, e->args[0]), e->args[2]);
    if (is_op(e, OP_NOT)) {
        const Expr *opposite = opposite_of(rw->b, e->args[0]);
        return is_op(opposite, OP_NOT) && opposite->args[0] == e->args[0] ? NULL : opposite;
    }
    if (e->kind != EXPR_OP || e->count != 2)
        return NULL;
    const Expr *result = with_constant(rw->b, e, e->args[0], e->args[1]);
    return result ? result : with_constant(rw->b, e, e->args[1], e->args[0]);
}

const Rewrite identities = {"identities", 1, "drop zeros, ones and double negations", simplify};
