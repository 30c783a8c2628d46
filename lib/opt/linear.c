#include "opt/linear.h"

/* true + true is true, so a bool keeps its addition only on its way into another idempotent type. */
bool keeps_addition(const Expr *e, int side) {
    const Type *from = e->args[side]->type;
    if (has_bool_leaf(from))
        return is_idempotent(e->type);
    if (e->kind != EXPR_CAST || from->depth > 0)
        return true;
    if (e->type->kind == TYPE_COV || e->type->kind == TYPE_REAL)
        return type_is_number(from);
    return from->kind == TYPE_NAT && e->type->kind == TYPE_INT;
}

/* Fields and lookups are left out: a part of one term may be zero where that of the total is not, and
 * would turn an infinite factor into NaN. */
static bool passes(const Expr *e, const Var *var, bool may_ignore) {
    if (!uses(e, var))
        return is_zero(e) || (may_ignore && e->type->additive && is_idempotent(e->type));
    const Expr *const *args = e->args;
    switch (e->kind) {
    case EXPR_VAR: return true;
    case EXPR_IF:
        return !uses(args[0], var) && passes(args[1], var, may_ignore) && passes(args[2], var, may_ignore);
    case EXPR_LET:
    case EXPR_SUM:
        if (!uses(args[0], var))
            return passes(args[1], var, may_ignore);
        if (uses(args[1], var) || !passes(args[0], var, may_ignore))
            return false;
        return e->kind == EXPR_LET ? passes(args[1], e->var, may_ignore)
                                   : passes(args[1], e->value_var, never_cancels(e->value_var->type));
    case EXPR_DICT:
    case EXPR_RECORD:
        for (int i = 0; i < e->count; i++)
            if (e->kind == EXPR_DICT && i % 2 == 0 ? uses(args[i], var) : !passes(args[i], var, may_ignore))
                return false;
        return true;
    case EXPR_CAST: return keeps_addition(e, 0) && passes(args[0], var, may_ignore);
    default: break;
    }
    if (is_op(e, OP_MUL) || is_op(e, OP_AND)) {
        int side = !uses(args[0], var);
        return !uses(args[!side], var) && keeps_addition(e, side) && passes(args[side], var, may_ignore);
    }
    return (is_op(e, OP_ADD) || is_op(e, OP_SUB) || is_op(e, OP_NEG)) && passes(args[0], var, may_ignore) &&
           passes(body_of(e), var, may_ignore);
}

bool is_linear(const Expr *e, const Var *var) {
    return var->type->additive && passes(e, var, false);
}

bool is_additive(const Expr *e, const Var *var) {
    return var->type->additive && passes(e, var, true);
}
