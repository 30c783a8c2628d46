/* Fusion of products.
 *
 *   (prod(x in d) f1) * (prod(x in d) f2)   ~>   prod(x in d) f1 * f2
 *
 * Over bools `*` is &&, whose right side must then be unable to fail. */
#include "opt/rules.h"

static const Expr *fuse_products(Rewriter *rw, const Expr *e) {
    if (!is_op(e, OP_MUL) && !is_op(e, OP_AND))
        return NULL;
    Builder *b = rw->b;
    const Expr *left = e->args[0], *right = e->args[1];
    if (left->kind != EXPR_PROD || right->kind != EXPR_PROD || !same_expr(left->args[0], right->args[0]) ||
        (e->op == OP_AND && can_fail(right)))
        return NULL;
    const Expr *second = substitute(b, right->args[1], right->var, make_var(b, left->var));
    second = substitute(b, second, right->value_var, make_var(b, left->value_var));
    return with_arg(b, left, 1, make_binary(b, e->op, left->args[1], second));
}

const Rewrite product_fusion = {"product-fusion", 1, "multiply two prods over one dictionary in one loop",
                                fuse_products};
