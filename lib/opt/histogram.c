/* Histograms: an inner loop that only an inequality narrows goes over the different values, not the entries.
 *
 *   sum(x in d) if p(x) && k(x) < e then f(x)
 *     ~>   let t = sum(x in d) if p(x) then { k(x) -> f(x) } in sum(<k,v> in t) if k < e then v
 *
 * e changes with an enclosing loop that d does not, so code motion can take t out of it. Any condition but
 * an equality may stand for the <. k must have no reals in it, and nothing may be able to fail. */
#include "opt/rules.h"

#include "opt/estimate.h"
#include "opt/separate.h"

static const double LEAST_SHRINKING = 4;

/* The variables that change while `source` stays the same. */
static Map changing_around(const Rewriter *rw, const Expr *source) {
    Map vars = {0};
    int depth = depth_of(rw, source);
    for (const Path *at = rw->path; at; at = at->outer) {
        const Expr *node = at->node;
        if (in_binder(at) && depth_of(rw, make_var(rw->b, node->var)) > depth)
            note_binders(rw->b->arena, &vars,
                         &(Step){.e = node, .var = node->var, .value_var = node->value_var});
    }
    return vars;
}

static const Expr *group_entries(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || !is_atom(e->args[0]) || depth_of(rw, e->args[0]) == rw->depth ||
        e->args[1]->has_loop || can_fail(e))
        return NULL;
    Arena *arena = rw->b->arena;
    Nest nest = nest_of(rw->b, e), outside = {.head = nest.head};
    Map outer = changing_around(rw, e->args[0]);
    Steps inside = {0};
    bool has_inequality = false;
    for (int i = 0; i < nest.steps.count; i++) {
        const Step *step = &nest.steps.items[i];
        if (step->kind == STEP_LET)
            return NULL;
        Steps *side = uses_any(step->e, &outer) ? &outside.steps : &inside;
        PUSH(arena, *side, *step);
        has_inequality |= side != &inside && !is_op(step->e, OP_EQ);
    }
    Exprs keys = {0};
    const Expr *result = has_inequality ? sum_first(rw, &inside, &outside, &outer, &keys) : NULL;
    if (!result || keys.count == 0 || !is_exact(result->args[0]->type->key))
        return NULL;
    const Expr *table = result->args[0];
    Estimator est = estimate_here(rw, table);
    Steps steps = nest_of(rw->b, table).steps;
    return estimate_size(&est, table) * LEAST_SHRINKING <= estimate_flow(&est, &steps).rows ? result : NULL;
}

const Rewrite histogram = {"histogram", 2, "test an inequality once for each value, not for each entry",
                           group_entries};
