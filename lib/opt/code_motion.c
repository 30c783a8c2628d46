/* Loop-invariant code motion, out of a sum, prod or rec.
 *
 *   sum(x in d) f(e)             ~>   let y = e in sum(x in d) f(y)
 *   sum(x in d) if c then f      ~>   if c then sum(x in d) f
 *
 * e and c must not use x. The loop might never get to them, so c must be unable to fail, and an e that can
 * fail, or might cost more than it saves, is evaluated only if the loop does get there:
 *
 *   let y = if (sum(x in d) the conditions on the way) then e
 */
#include "opt/rules.h"

#include "opt/estimate.h"
#include "opt/pairs.h"

typedef struct {
    Rewriter *rw;
    const Expr *loop;
    bool only_outright; /* leave what a join may yet put behind a test */
} Motion;

/* Whether each step of the loop evaluates the place, the last of the path being the loop itself. */
static bool in_every_step(const Path *path) {
    for (; path->outer; path = path->outer)
        if (in_loop(path) || in_branch(path))
            return false;
    return true;
}

static const Expr *open_range(void *context, const Expr *part, const Path *path) {
    (void)context, (void)path;
    return is_op(part, OP_RANGE) && can_be_large(part->args[0]) ? part : NULL;
}

static bool is_let_value(const Path *path) {
    return path->node->kind == EXPR_LET && path->index == 0;
}

static bool is_worth_moving(const Motion *m, const Expr *part, const Path *path) {
    bool is_named = is_let_value(path);
    if (is_named && in_every_step(path))
        return true;
    int depth = is_named || part->has_loop ? depth_of(m->rw, part) : -1;
    if (depth == 0 || (depth > 0 && depth < m->rw->depth && is_named))
        return true;
    return !m->only_outright && is_costly(part) &&
           (part->has_loop || in_every_step(path) || part->type->kind == TYPE_DICT);
}

static bool needs_guard(const Motion *m, const Expr *part, const Path *path) {
    if (can_fail(part))
        return true;
    return part->has_loop && !in_every_step(path) &&
           (search(part, NULL, open_range, NULL) ||
            (m->rw->depth > 0 && depth_of(m->rw, part) == m->rw->depth));
}

/* Whether the loop gets to the place; NULL if only running it can tell. */
static const Expr *gets_there(const Motion *m, const Path *path) {
    Builder *b = m->rw->b;
    if (m->loop->kind != EXPR_REC)
        return is_trivial(m->loop->args[0]) || !m->loop->args[0]->has_loop
                   ? on_reaching(b, path, make_bool(b, true))
                   : NULL;
    if (!in_every_step(path))
        return NULL;
    if (m->loop->index == REC_FIXPOINT)
        return make_bool(b, true);
    return make_binary(b, OP_GT, copy_expr(b, m->loop->args[1]), make_int(b, 0));
}

static const Expr *try_hoist(void *context, const Expr *part, const Path *path) {
    const Motion *m = context;
    Builder *b = m->rw->b;
    if (!is_worth_moving(m, part, path) || path_binds(path, part))
        return NULL;
    const Expr *value = part;
    if (needs_guard(m, part, path)) {
        const Expr *guard = part->has_loop ? gets_there(m, path) : NULL;
        if (!guard)
            return NULL;
        value = make_if(b, guard, part, make_zero(b, part->type));
    }
    if (is_let_value(path))
        return make_let(b, path->node->var, value, plug(b, path->outer, path->node->args[1]));
    const Var *var = new_var(b, "t", part->type);
    return make_let(b, var, value, plug(b, path, make_var(b, var)));
}

static const Expr *hoist(Rewriter *rw, const Expr *e, bool only_outright) {
    Path body = {e, e->count - 1, NULL};
    if (e->count == 0 || !in_loop(&body))
        return NULL;
    return search(body_of(e), &body, try_hoist, &(Motion){rw, e, only_outright});
}

static const Expr *hoist_condition(Builder *b, const Expr *e) {
    Nest nest = nest_of(b, e);
    Map bound = binders_of(b->arena, &nest.steps);
    for (int i = 1; i < nest.steps.count; i++) {
        const Step *step = &nest.steps.items[i];
        if (step->kind != STEP_IF || uses_any(step->e, &bound) || can_fail(step->e))
            continue;
        Steps before = {nest.steps.items, i};
        return make_when(b, step->e, make_nest(b, &before, nest_from(b, &nest, i + 1)));
    }
    return NULL;
}

static const Expr *hoist_lets(Rewriter *rw, const Expr *e) {
    return hoist(rw, e, true);
}

/* A loop over the one row that a key finds repeats nothing. */
static bool repeats(const Rewriter *rw, const Expr *loop) {
    if (rw->level < 2 || loop->args[0]->kind != EXPR_LOOKUP || loop->kind == EXPR_REC)
        return true;
    Estimator est = estimate_here(rw, loop->args[0]);
    const Facts *facts = facts_in(&est, loop->args[0]);
    return facts->most > 1;
}

static const Expr *hoist_anything(Rewriter *rw, const Expr *e) {
    const Expr *result = hoist(rw, e, false);
    result = result || e->kind != EXPR_SUM ? result : hoist_condition(rw->b, e);
    return result && repeats(rw, e) ? result : NULL;
}

static const char purpose[] = "move what does not change out of a loop";
const Rewrite code_motion_of_lets = {"code-motion", 1, purpose, hoist_lets};
const Rewrite code_motion = {"code-motion", 1, purpose, hoist_anything};
