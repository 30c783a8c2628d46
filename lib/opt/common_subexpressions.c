/* Common subexpressions.
 *
 *   f(e, e)   ~>   let t = e in f(t, t)
 *
 * The first e must be evaluated whenever f is. */
#include "opt/rules.h"

#include "opt/pairs.h"

static const Expr *share(Rewriter *rw, const Expr *node, const Twins *twins) {
    Builder *b = rw->b;
    bool has_name = node->kind == EXPR_LET && twins->first == node->args[0];
    const Var *var = new_var(b, has_name ? node->var->name : "t", twins->first->type);
    return make_let(b, var, twins->first, replace_same(b, node, twins->first, make_var(b, var)));
}

static const Expr *share_operands(Rewriter *rw, const Expr *e) {
    return combine_pair(rw, e, &(TwinRule){is_costly, same_expr, share});
}

const Rewrite common_subexpressions = {"common-subexpressions", 1, "evaluate a repeated expression once",
                                       share_operands};
