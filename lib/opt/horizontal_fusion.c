/* Horizontal fusion: two sums over one dictionary share a loop.
 *
 *   g(sum(x in d) f1, sum(x in d) f2)   ~>   let t = sum(x in d) <a = f1, b = f2> in g(t.a, t.b)
 *
 * Both must be evaluated whenever g is. Further loops and conditions that both begin with are shared too. */
#include "opt/rules.h"

#include "opt/nest.h"
#include "opt/pairs.h"

#include <string.h>

static bool is_sum(const Expr *e) {
    return e->kind == EXPR_SUM;
}

static bool same_source(const Expr *first, const Expr *second) {
    return is_sum(second) && same_expr(first->args[0], second->args[0]);
}

static bool are_same(Builder *b, const Step *ours, const Step *theirs, Map *renamed) {
    return ours->kind == theirs->kind && same_expr(ours->e, substitute_all(b, theirs->e, renamed));
}

static void bring_forward(Steps *steps, int from, int to) {
    Step step = steps->items[from];
    memmove(steps->items + to + 1, steps->items + to, (size_t)(from - to) * sizeof step);
    steps->items[to] = step;
}

static bool is_test(const Steps *steps, int at) {
    return at < steps->count && steps->items[at].kind == STEP_IF;
}

/* Whether the nests have the same step at `at`, if need be by taking a later condition first. */
static bool line_up(Builder *b, Steps *x, Steps *y, int at, Map *renamed) {
    if (at < x->count && at < y->count && are_same(b, &x->items[at], &y->items[at], renamed))
        return true;
    for (int i = at; is_test(x, i); i++) {
        for (int j = at; is_test(y, j) && !can_fail(x->items[i].e); j++) {
            if (are_same(b, &x->items[i], &y->items[j], renamed)) {
                bring_forward(x, i, at);
                bring_forward(y, j, at);
                return true;
            }
        }
    }
    return false;
}

static const Expr *merge(Rewriter *rw, const Expr *first, const Expr *second, const char *const *names) {
    Builder *b = rw->b;
    Nest x = nest_of(b, first), y = nest_of(b, second);
    Map renamed = {0};
    int shared = 0;
    for (; line_up(b, &x.steps, &y.steps, shared, &renamed); shared++) {
        const Step *ours = &x.steps.items[shared], *theirs = &y.steps.items[shared];
        if (ours->var)
            map_put(b->arena, &renamed, theirs->var, make_var(b, ours->var));
        if (ours->value_var)
            map_put(b->arena, &renamed, theirs->value_var, make_var(b, ours->value_var));
    }
    /* Tables with filters of their own are built faster apart, where each filter runs in batches. */
    bool builds_table = first->type->has_dict || second->type->has_dict;
    if (rw->level > 1 && builds_table && shared == 1 && x.steps.count + y.steps.count > 2)
        return NULL;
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
    const Expr *fused = merge(rw, twins->first, twins->second, names);
    if (!fused)
        return NULL;
    const Var *both = new_var(b, "both", fused->type);
    node = replace_same(b, node, twins->second, make_field(b, make_var(b, both), 1));
    return make_let(b, both, fused, replace_same(b, node, twins->first, make_field(b, make_var(b, both), 0)));
}

static const Expr *fuse_operands(Rewriter *rw, const Expr *e) {
    return e->has_loop ? combine_pair(rw, e, &(TwinRule){is_sum, same_source, fuse_twins}) : NULL;
}

const Rewrite horizontal_fusion = {"horizontal-fusion", 1, "run sums over one dictionary in one loop",
                                   fuse_operands};
