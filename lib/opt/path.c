#include "opt/path.h"

#include "opt/query.h"

bool in_binder(const Path *at) {
    return at->node->var && at->index == at->node->count - 1;
}

bool in_loop(const Path *at) {
    return in_binder(at) && at->node->kind != EXPR_LET;
}

bool in_branch(const Path *at) {
    return at->index > 0 && (at->node->kind == EXPR_IF || is_op(at->node, OP_AND) || is_op(at->node, OP_OR));
}

bool path_has(const Path *path, bool (*test)(const Path *at)) {
    while (path && !test(path))
        path = path->outer;
    return path != NULL;
}

bool path_binds(const Path *path, const Expr *e) {
    for (const Path *at = path; at && e->kind == EXPR_VAR; at = at->outer)
        if (in_binder(at) && (at->node->var == e->var || at->node->value_var == e->var))
            return true;
    for (int i = 0; i < e->count; i++)
        if (path_binds(path, e->args[i]))
            return true;
    return false;
}

bool continues_nest(const Path *path) {
    while (path && path->index == 1 && (path->node->kind == EXPR_LET || is_when(path->node)))
        path = path->outer;
    return path && path->index == 1 && path->node->kind == EXPR_SUM;
}

const Expr *plug(Builder *b, const Path *path, const Expr *e) {
    for (; path; path = path->outer)
        e = with_arg(b, path->node, path->index, e);
    return e;
}

const Expr *on_reaching(Builder *b, const Path *path, const Expr *e) {
    for (; path; path = path->outer) {
        const Expr *node = path->node, *first = node->args[0];
        if (in_branch(path)) {
            bool negated = path->index == 2 || is_op(node, OP_OR);
            e = make_when(b, negated ? make_unary(b, OP_NOT, first) : first, e);
        } else if (in_loop(path)) {
            if (node->kind == EXPR_REC)
                return NULL;
            e = make_sum(b, node->var, node->value_var, first, e);
        } else if (in_binder(path) && uses(e, node->var)) {
            e = make_let(b, node->var, first, e);
        }
    }
    return copy_expr(b, e);
}

const Expr *search(const Expr *e, const Path *path, Attempt *attempt, void *context) {
    const Expr *result = attempt(context, e, path);
    for (int i = 0; i < e->count && !result; i++)
        result = search(e->args[i], &(Path){e, i, path}, attempt, context);
    return result;
}
