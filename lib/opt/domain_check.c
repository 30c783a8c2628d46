/* The check that promote makes is taken out of a join, so that the rest can be factored and memoised.
 *
 *   sum(x in d) ... promote[S](e(x)) ...
 *     ~>   if not (some e(x) is outside S && the sum of promote[S](e(x)) over just those steps is not zero)
 *          then sum(x in d) ... promote[S](e(x), moved into S) ...
 *
 * The inner sum fails if the join meets such a value, and is zero if not. So a value that finds no partner
 * is still no error, although a table now holds its stand-in. Every step must evaluate the promote. */
#include "opt/rules.h"

#include "opt/nest.h"
#include "opt/pairs.h"
#include "type/semiring.h"

typedef struct {
    Rewriter *rw;
    Nest nest;
    Exprs faults; /* conditions that fail, or are false */
} Checks;

/* The loops that lead to `e` from a whole collection, through its own inner dictionaries; none if other
 * steps are needed too. */
static Steps loops_behind(const Checks *c, const Expr *e) {
    const Steps *steps = &c->nest.steps;
    Steps none = {0};
    for (int i = steps->count - 1; i >= 0; i--) {
        const Step *loop = &steps->items[i];
        if (!uses_step(e, loop))
            continue;
        if (loop->kind != STEP_LOOP || !is_atom(loop->e))
            return none;
        Steps chain = loops_behind(c, loop->e);
        Map bound = binders_of(c->rw->b->arena, steps);
        if (chain.count == 0 && uses_any(loop->e, &bound))
            return none;
        PUSH(c->rw->b->arena, chain, *loop);
        for (int n = 0; n < chain.count; n++) {
            map_put(c->rw->b->arena, &bound, chain.items[n].var, NULL);
            map_put(c->rw->b->arena, &bound, chain.items[n].value_var, NULL);
        }
        return uses_any(e, &bound) ? none : chain;
    }
    return none;
}

static const Expr *take_check(void *context, const Expr *part, const Path *path) {
    Checks *c = context;
    Builder *b = c->rw->b;
    if (part->kind != EXPR_CAST || !type_is_tropical(part->type) || !is_certain(path) ||
        path_binds(path, part) || part->has_loop || !can_fail(part) || can_fail(part->args[0]))
        return NULL;
    Steps loops = loops_behind(c, part);
    if (loops.count == 0)
        return NULL;
    const Semiring *semiring = semiring_of(part->type);
    const Expr *number = make_cast(b, part->args[0], type_scalar(TYPE_REAL));
    const Expr *inside = make_clamped(b, number, semiring->low, semiring->high);
    const Expr *is_outside = make_binary(b, OP_NE, number, inside);
    const Expr *some = copy_expr(b, make_nest(b, &loops, is_outside));
    const Expr *met = copy_expr(b, make_nest(b, &c->nest.steps, make_when(b, is_outside, part)));
    PUSH(b->arena, c->faults, make_binary(b, OP_AND, some, make_nonzero(b, met)));
    return plug(b, path, with_arg(b, part, 0, inside));
}

/* Whether a table could stand for the nest, or for part of it. */
static bool may_be_tabulated(const Rewriter *rw, const Nest *nest) {
    int equalities = 0;
    for (int i = 0; i < nest->steps.count; i++) {
        const Step *step = &nest->steps.items[i];
        bool is_equality = step->kind == STEP_IF && is_op(step->e, OP_EQ);
        if (can_fail(step->e) || (!is_equality && depth_of(rw, step->e) > 0))
            return false;
        equalities += is_equality && depth_of(rw, step->e) > 0;
    }
    return equalities > 0 || count_loops(&nest->steps) > 1;
}

static const Expr *check_first(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || continues_nest(rw->path) || !can_fail(e))
        return NULL;
    Builder *b = rw->b;
    Checks c = {.rw = rw, .nest = nest_of(b, e)};
    if (!may_be_tabulated(rw, &c.nest))
        return NULL;
    for (const Expr *head; (head = search(c.nest.head, NULL, take_check, &c));)
        c.nest.head = head;
    if (c.faults.count == 0 || can_fail(c.nest.head))
        return NULL;
    return make_when(b, make_unary(b, OP_NOT, make_chain(b, OP_OR, &c.faults)), nest_from(b, &c.nest, 0));
}

const Rewrite domain_check = {"domain-check", 1, "check promoted values apart from the join that uses them",
                              check_first};
