#include "opt/rewrite.h"

int depth_of(const Rewriter *rw, const Expr *e) {
    if (e->kind == EXPR_VAR) {
        const Binder *binder = map_get(&rw->binders, e->var);
        return binder ? binder->depth : 0;
    }
    int depth = 0;
    for (int i = 0; i < e->count && depth < rw->depth; i++) {
        int part = depth_of(rw, e->args[i]);
        depth = part > depth ? part : depth;
    }
    return depth;
}

const Expr *binder_of(const Rewriter *rw, const Expr *e) {
    const Binder *binder = e->kind == EXPR_VAR ? map_get(&rw->binders, e->var) : NULL;
    return binder ? binder->node : NULL;
}

const Expr *entry_loop(const Rewriter *rw, const Expr *e) {
    const Expr *loop = binder_of(rw, e);
    return loop && loop->value_var == e->var && !type_is_array(loop->args[0]->type) ? loop : NULL;
}
