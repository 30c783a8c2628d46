/* Horizontal fusion: two sums over one dictionary share a loop.
 *
 *   g(sum(x in d) f1, sum(x in d) f2)   ~>   let t = sum(x in d) <a = f1, b = f2> in g(t.a, t.b)
 *
 * Both must be evaluated whenever g is. Further loops and conditions that the two begin with are shared too.
 */
#include "opt/rules.h"

#include "opt/nest.h"
#include "opt/pairs.h"

static bool is_sum(const Expr *e) {
    return e->kind == EXPR_SUM;
}

static bool same_source(const Expr *first, const Expr *second) {
    return is_sum(second) && same_expr(first->args[0], second->args[0]);
}

static const Expr *merge(Builder *b, const Expr *first, const Expr *second, const char *const *names) {
    Nest x = nest_of(b, first), y = nest_of(b, second);
    Map renamed = {0};
    int shared = 0;
    for (; shared < x.steps.count && shared < y.steps.count; shared++) {
        const Step *ours = &x.steps.items[shared], *theirs = &y.steps.items[shared];
        if (ours->kind != theirs->kind || !same_expr(ours->e, substitute_all(b, theirs->e, &renamed)))
            break;
        if (ours->var)
            map_put(b->arena, &renamed, theirs->var, make_var(b, ours->var));
        if (ours->value_var)
            map_put(b->arena, &renamed, theirs->value_var, make_var(b, ours->value_var));
    }
    const Expr *rests[] = {nest_from(b, &x, shared), substitute_all(b, nest_from(b, &y, shared), &renamed)};
    return make_nest(b, &(Steps){x.steps.items, shared}, make_record(b, names, rests, 2));
}

static const char *name_at(const Path *path, const char *otherwise) {
    if (path->node->kind == EXPR_RECORD)
        return path->node->type->fields[path->index].name;
    return path->node->kind == EXPR_LET && path->index == 0 ? path->node->var->name : otherwise;
}

static const Expr *fuse_twins(Rewriter *rw, const Expr *node, const Twins *twins) {
    Builder *b = rw->b;
    if (!is_certain(twins->second_path))
        return NULL;
    const char *names[] = {name_at(twins->first_path, "a"), name_at(twins->second_path, "b")};
    if (text_equal(text_of(names[0]), text_of(names[1])))
        names[1] = arena_format(b->arena, "%s_2", names[1]);
    const Expr *fused = merge(b, twins->first, twins->second, names);
    const Var *both = new_var(b, "both", fused->type);
    node = replace_same(b, node, twins->second, make_field(b, make_var(b, both), 1));
    return make_let(b, both, fused, replace_same(b, node, twins->first, make_field(b, make_var(b, both), 0)));
}

static const Expr *fuse_operands(Rewriter *rw, const Expr *e) {
    return e->has_loop ? combine_pair(rw, e, &(TwinRule){is_sum, same_source, fuse_twins}) : NULL;
}

const Rewrite horizontal_fusion = {"horizontal-fusion", 1, "run sums over one dictionary in one loop",
                                   fuse_operands};
