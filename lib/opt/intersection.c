/* Intersection from the smaller side, which makes a cyclic join such as triangles worst-case optimal.
 *
 *   sum(x in a) if p(x) == e then sum(y in b) if q(y) == f && r(x) == s(y) then g
 *     ~>   if (sum(x in a) if p(x) == e then 1) <= (sum(y in b) if q(y) == f then 1) then the same
 *          else the same with the two loops exchanged
 *
 *   sum(<k,v> in a) g(b(k))   ~>   if size(a) <= size(b) then the same
 *                                  else sum(<k,w> in b) let v = a(k) in if v != 0 then g(w)
 *
 * e and f, or a and b, change with the enclosing loops. In the second, g must be free of arrays, and zero
 * where b has no entry. The row that changes less often is the quicker to search, and so is walked through
 * only if it is much the smaller. What is moved must be unable to fail. */
#include "opt/rules.h"

#include "opt/absence.h"
#include "opt/estimate.h"

/* The equalities that tie one loop of a nest to the loops around the nest. */
static Steps ties_outward(const Rewriter *rw, const Nest *nest, int loop, const Estimator *est) {
    Arena *arena = rw->b->arena;
    const Step *own = &nest->steps.items[loop];
    Map all = binders_of(arena, &nest->steps), others = binders_of(arena, &nest->steps);
    map_put(arena, &others, own->var, NULL);
    map_put(arena, &others, own->value_var, NULL);
    Steps ties = {0};
    PUSH(arena, ties, *own);
    for (int i = loop + 1; i < nest->steps.count; i++) {
        const Step *step = &nest->steps.items[i];
        for (int side = 0; side < 2 && step->kind == STEP_IF && is_op(step->e, OP_EQ); side++) {
            const Expr *inner = step->e->args[side], *outer = step->e->args[!side];
            if (!uses_step(inner, own) || uses_any(inner, &others) || uses_any(outer, &all) ||
                depth_of(rw, outer) == 0 || step->e->has_loop)
                continue;
            /* One entry at most: there is no smaller side. */
            if (est && facts_in(est, inner)->unique)
                return (Steps){0};
            PUSH(arena, ties, *step);
        }
    }
    return ties;
}

static bool are_joined(const Nest *nest, int second) {
    for (int i = second + 1; i < nest->steps.count; i++) {
        const Step *step = &nest->steps.items[i];
        if (step->kind == STEP_IF && is_op(step->e, OP_EQ) && uses_step(step->e, &nest->steps.items[0]) &&
            uses_step(step->e, &nest->steps.items[second]))
            return true;
    }
    return false;
}

static const Expr *count_of(Builder *b, const Steps *steps) {
    return copy_expr(b, make_nest(b, steps, make_int(b, 1)));
}

static const Expr *exchange_loops(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || rw->depth == 0 || can_fail(e))
        return NULL;
    Builder *b = rw->b;
    Nest nest = nest_of(b, e);
    int second = 1;
    while (second < nest.steps.count && nest.steps.items[second].kind != STEP_LOOP)
        second++;
    Map bound = binders_of(b->arena, &nest.steps);
    if (second == nest.steps.count || !are_joined(&nest, second) ||
        ties_outward(rw, &nest, second, NULL).count < 2)
        return NULL;
    const Expr *source = nest.steps.items[second].e;
    if (!is_atom(e->args[0]) || !is_atom(source) || uses_any(source, &bound) ||
        depth_of(rw, source) == rw->depth || depth_of(rw, e->args[0]) == rw->depth)
        return NULL;
    Estimator est = estimate_here(rw, e);
    Steps left = ties_outward(rw, &nest, 0, &est), right = ties_outward(rw, &nest, second, &est);
    if (left.count < 2 || right.count < 2)
        return NULL;
    const Expr *rest = make_nest(b, &(Steps){nest.steps.items, second}, nest_from(b, &nest, second + 1));
    const Expr *exchanged = make_nest(b, &(Steps){&nest.steps.items[second], 1}, rest);
    return make_if(b, make_binary(b, OP_LE, count_of(b, &left), count_of(b, &right)), e,
                   copy_expr(b, exchanged));
}

/* An inner dictionary that is there already, and changes with the enclosing loops. */
static bool is_row(const Rewriter *rw, const Expr *e) {
    const Expr *binder = binder_of(rw, e);
    if (binder && binder->kind == EXPR_LET)
        return is_row(rw, binder->args[0]);
    return !type_is_array(e->type) && !e->has_loop && !can_fail(e) && depth_of(rw, e) > 0 &&
           (e->kind == EXPR_LOOKUP || (binder && binder->kind != EXPR_REC));
}

typedef struct {
    Rewriter *rw;
    const Expr *loop;
} Rows;

static const Expr *weighted_size(const Rewriter *rw, const Expr *name, const Expr *row, const Expr *rival) {
    enum { SEARCH_STEPS = 16 };
    const Expr *size = make_unary(rw->b, OP_SIZE, name);
    return depth_of(rw, row) < depth_of(rw, rival)
               ? make_binary(rw->b, OP_MUL, make_int(rw->b, SEARCH_STEPS), size)
               : size;
}

static const Expr *try_other_row(void *context, const Expr *part, const Path *path) {
    const Rows *rows = context;
    Builder *b = rows->rw->b;
    const Expr *loop = rows->loop;
    if (!is_search(part) || !is_var(part->args[1], loop->var) || path_binds(path, part->args[0]) ||
        !is_row(rows->rw, part->args[0]) || !type_equal(part->args[0]->type->key, loop->var->type))
        return NULL;
    const Var *found = new_var(b, "w", part->args[0]->type->value);
    const Expr *body = body_on_finding(b, loop->args[1], part, found);
    if (!body)
        return NULL;
    Lets lets = {0};
    const Expr *own = bind_once(b, &lets, "row", loop->args[0]),
               *other = bind_once(b, &lets, "row", part->args[0]);
    const Expr *from_other =
        make_sum(b, loop->var, found, other, with_entry(b, own, part->args[1], loop->value_var, body));
    const Expr *is_smaller = make_binary(b, OP_LE, weighted_size(rows->rw, own, loop->args[0], part->args[0]),
                                         weighted_size(rows->rw, other, part->args[0], loop->args[0]));
    const Expr *from_own = with_arg(b, replace_same(b, loop, part->args[0], other), 0, own);
    return wrap(b, &lets, make_if(b, is_smaller, from_own, copy_expr(b, from_other)));
}

static const Expr *exchange_rows(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || e->type->has_array || !is_exact(e->var->type) || !is_row(rw, e->args[0]))
        return NULL;
    return search(e->args[1], &(Path){e, 1, NULL}, try_other_row, &(Rows){rw, e});
}

static const char purpose[] = "intersect from the smaller side, as in counting triangles";
const Rewrite intersection = {"intersection", 2, purpose, exchange_loops};
const Rewrite intersection_of_rows = {"intersection", 2, purpose, exchange_rows};
