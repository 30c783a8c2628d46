/* A test that a loop makes anyway.
 *
 *   if has(d, k) then sum(x in d(k)) f   ~>   sum(x in d(k)) f
 *
 * Until the end the test is kept, for what is moved out of the loop to stay behind. */
#include "opt/rules.h"

static const Expr *drop_test(Rewriter *rw, const Expr *e) {
    if (!is_when(e) || e->args[1]->kind != EXPR_SUM)
        return NULL;
    const Expr *condition = e->args[0], *loop = e->args[1], *source = loop->args[0];
    const Expr *test = is_op(condition, OP_AND) ? condition->args[1] : condition;
    if (!is_op(test, OP_HAS) || source->kind != EXPR_LOOKUP || !same_expr(test->args[0], source->args[0]) ||
        !same_expr(test->args[1], source->args[1]))
        return NULL;
    return test == condition ? loop : make_when(rw->b, condition->args[0], loop);
}

const Rewrite idle_test = {"idle-test", 1, "drop the test for an entry before a loop over it", drop_test};
