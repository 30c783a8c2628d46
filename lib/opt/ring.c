/* The rules of rings.
 *
 *   -(-e)  ~>  e        e + (-e)  ~>  0        e - e  ~>  0
 *
 * The last two are for integers only, and not for arrays: NaN and infinity do not cancel, nor do lengths. */
#include "opt/rules.h"

static bool negates(const Expr *a, const Expr *b) {
    return is_op(a, OP_NEG) && same_expr(a->args[0], b);
}

static const Expr *cancel(Rewriter *rw, const Expr *e) {
    if (is_op(e, OP_NEG))
        return is_op(e->args[0], OP_NEG) ? e->args[0]->args[0] : NULL;
    if ((!is_op(e, OP_ADD) && !is_op(e, OP_SUB)) || e->type->has_array || has_real_leaf(e->type))
        return NULL;
    const Expr *a = e->args[0], *b = e->args[1];
    bool cancels = e->op == OP_SUB ? same_expr(a, b) : negates(a, b) || negates(b, a);
    return cancels ? make_zero(rw->b, e->type) : NULL;
}

const Rewrite ring = {"ring", 1, "cancel negations", cancel};
