/* The rules of closed semi-rings.
 *
 *   1 + e * closure(e)  ~>  closure(e)        1 + closure(e) * e  ~>  closure(e)
 *
 * The addition may be either way round. */
#include "opt/rules.h"

static const Expr *closure_in(const Expr *product) {
    for (int side = 0; side < 2 && is_op(product, OP_MUL); side++) {
        const Expr *star = product->args[side];
        if (is_op(star, OP_CLOSURE) && same_expr(star->args[0], product->args[!side]))
            return star;
    }
    return NULL;
}

static const Expr *fold_closure(Rewriter *rw, const Expr *e) {
    (void)rw;
    if (!is_op(e, OP_ADD))
        return NULL;
    return is_one(e->args[0]) ? closure_in(e->args[1]) : is_one(e->args[1]) ? closure_in(e->args[0]) : NULL;
}

const Rewrite closure = {"closure", 1, "fold one unrolled step back into a closure", fold_closure};
