/* Isolation: a comparison of integers is solved for the innermost loop, which is how joins look for it.
 *
 *   x - a <= c         ~>   x <= c + a                       and the same for ==, +, and unary -
 *   abs(x - a) <= c    ~>   x <= c + a && a - c <= x
 *   max(a, x) <= c     ~>   a <= c && x <= c                 and c <= min(a, x)
 *
 * x and a change with two different loops, and must be unable to fail. A side may be a let's name for such a
 * term. It is done only where the bounds of the values show that the new sums do not overflow. */
#include "opt/rules.h"

#include "opt/estimate.h"

/* Each abs, min and max doubles the comparisons. */
enum { LARGEST_COMPARISON = 40, MOST_SPLITS = 3 };

/* A comparison is a sum of terms on its lesser side, 0, and one on its greater side, 1. */
typedef struct Term {
    const Expr *e;
    int side;
    const struct Term *next;
} Term;

typedef struct {
    Rewriter *rw;
    Op op; /* <, <= or == */
} Solver;

static bool is_arithmetic(const Expr *e) {
    return e->type->kind == TYPE_INT && (is_op(e, OP_ADD) || is_op(e, OP_SUB) || is_op(e, OP_NEG) ||
                                         is_op(e, OP_ABS) || is_op(e, OP_MIN) || is_op(e, OP_MAX));
}

static bool mixes_loops(const Rewriter *rw, const Expr *e) {
    if (!is_arithmetic(e))
        return false;
    for (int i = 0; i < e->count; i++) {
        int depth = depth_of(rw, e->args[i]);
        if ((depth > 0 && depth < depth_of(rw, e)) || mixes_loops(rw, e->args[i]))
            return true;
    }
    return false;
}

/* The terms of one depth, or of all others, as they would stand on `side`. */
static const Expr *gather(const Solver *s, const Term *terms, int depth, bool of_depth, int side) {
    Builder *b = s->rw->b;
    const Expr *sum = NULL;
    for (int negated = 0; negated < 2; negated++) {
        for (const Term *term = terms; term; term = term->next) {
            if ((depth_of(s->rw, term->e) == depth) != of_depth || (term->side != side) != negated)
                continue;
            const Expr *e = copy_expr(b, term->e);
            sum = sum       ? make_binary(b, negated ? OP_SUB : OP_ADD, sum, e)
                  : negated ? make_unary(b, OP_NEG, e)
                            : e;
        }
    }
    return sum ? sum : make_int(b, 0);
}

/* NULL for three loops: which of them is innermost is for join-order to say. */
static const Expr *compare_sides(const Solver *s, const Term *terms) {
    const Term *inner = terms;
    for (const Term *term = terms; term; term = term->next)
        inner = depth_of(s->rw, term->e) > depth_of(s->rw, inner->e) ? term : inner;
    int depth = depth_of(s->rw, inner->e), outer = 0;
    for (const Term *term = terms; term; term = term->next) {
        int own = depth_of(s->rw, term->e);
        if (own == 0 || own == depth)
            continue;
        if (outer > 0 && own != outer)
            return NULL;
        outer = own;
    }
    return make_binary(s->rw->b, s->op, gather(s, terms, depth, inner->side == 0, 0),
                       gather(s, terms, depth, inner->side == 1, 1));
}

/* Takes the `open` terms apart, until each is of one loop; NULL if one cannot be. */
static const Expr *solve(const Solver *s, const Term *open, const Term *done, int splits) {
    if (!open)
        return compare_sides(s, done);
    const Expr *e = open->e;
    int side = open->side;
    if (!mixes_loops(s->rw, e))
        return solve(s, open->next, &(Term){e, side, done}, splits);
    bool flips = e->op == OP_SUB || e->op == OP_NEG || e->op == OP_ABS;
    const Term last = {body_of(e), flips ? !side : side, open->next};
    if (e->op == OP_NEG)
        return solve(s, &last, done, splits);
    if (e->op == OP_ADD || e->op == OP_SUB)
        return solve(s, &(Term){e->args[0], side, &last}, done, splits);
    if (s->op == OP_EQ || side != (e->op == OP_MIN) || splits == MOST_SPLITS)
        return NULL;
    const Expr *first = solve(s, &(Term){e->args[0], side, open->next}, done, splits + 1),
               *second = solve(s, &last, done, splits + 1);
    return first && second ? make_binary(s->rw->b, OP_AND, first, second) : NULL;
}

static const Expr *spelt_out(const Rewriter *rw, const Expr *e) {
    const Expr *binder = binder_of(rw, e);
    return binder && binder->kind == EXPR_LET && mixes_loops(rw, binder->args[0]) ? binder->args[0] : e;
}

static const Expr *unbounded_sum(void *est, const Expr *part, const Path *path) {
    (void)path;
    return is_arithmetic(part) && facts_unbounded(facts_in(est, part)) ? part : NULL;
}

static const Expr *isolate(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_OP || !op_is_comparison(e->op) || e->op == OP_NE ||
        e->args[0]->type->kind != TYPE_INT)
        return NULL;
    const Expr *sides[] = {e->args[0], e->args[1]};
    read_order(e, &sides[0], &sides[1]);
    for (int i = 0; i < 2; i++) {
        sides[i] = spelt_out(rw, sides[i]);
        if (sides[i]->size > LARGEST_COMPARISON || sides[i]->has_loop || can_fail(sides[i]))
            return NULL;
    }
    if (!mixes_loops(rw, sides[0]) && !mixes_loops(rw, sides[1]))
        return NULL;
    Solver s = {rw, e->op == OP_GT ? OP_LT : e->op == OP_GE ? OP_LE : e->op};
    const Expr *solved = solve(&s, &(Term){sides[0], 0, &(Term){sides[1], 1, NULL}}, NULL, 0);
    if (!solved)
        return NULL;
    Estimator est = estimate_here(rw, solved);
    return search(solved, NULL, unbounded_sum, &est) ? NULL : solved;
}

const Rewrite isolation = {"isolation", 2, "solve a comparison of integers for the innermost loop", isolate};
