/* Dead code.
 *
 *   let x = e in body   ~>   body
 *
 * body must not use x. */
#include "opt/rules.h"

static const Expr *drop_let(Rewriter *rw, const Expr *e) {
    (void)rw;
    return e->kind == EXPR_LET && !uses(e->args[1], e->var) ? e->args[1] : NULL;
}

const Rewrite dead_code = {"dead-code", 1, "drop a let that nothing uses", drop_let};
