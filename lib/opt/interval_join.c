/* Interval join: an inner loop that picks the intervals [lo, hi] that meet [a, b] reads a few bins of them.
 *
 *   sum(x in d) if lo(x) <= b && a <= hi(x) then f
 *     ~>   sum(<w,_> in sum(x in d) { width(x) }) sum(n in the bins from a / w - 1 to b / w)
 *          sum(x in d) if width(x) == w && floor(lo(x) / w) == n && lo(x) <= b && a <= hi(x) then f
 *
 * and memoization then makes the index. width(x) is a power of 4 above the interval's length, so each class
 * of lengths has bins of its own, and one long interval does no harm. Either interval may be a point.
 * Bins are worked out in reals, which cannot overflow, and only by steps that keep order; the conditions
 * stay, so rounding can add candidates but never lose a match. The bounds must be unable to fail. */
#include "opt/rules.h"

#include "opt/estimate.h"

#include <math.h>

/* Trying this many entries is as quick as finding the bins. */
static const double FEW_ENTRIES = 24;
static const double LARGEST = 1e300;
/* No bin is narrower than this share of its position, so that bin numbers count up exactly. */
static const double FINEST = 0x1p-40;

typedef struct {
    Builder *b;
    const Expr *loop;
    const Expr *low, *high; /* of an entry */
    const Expr *from, *to;  /* of the enclosing loops' interval */
} Overlap;

static const Expr *real(Builder *b, double value) {
    return make_real(b, type_scalar(TYPE_REAL), value);
}

/* A finite real that never falls as `e` rises. */
static const Expr *position(Builder *b, const Expr *e) {
    e = copy_expr(b, e);
    if (e->type->kind == TYPE_REAL)
        return make_clamped(b, e, -LARGEST, LARGEST);
    if (e->type->kind == TYPE_DATE) {
        const Expr *years = make_binary(b, OP_MUL, make_unary(b, OP_YEAR, e), make_int(b, 12));
        const Expr *months = make_binary(b, OP_ADD, years, make_unary(b, OP_MONTH, copy_expr(b, e)));
        e = make_binary(b, OP_ADD, make_binary(b, OP_MUL, months, make_int(b, 31)),
                        make_unary(b, OP_DAY, copy_expr(b, e)));
    }
    return make_cast(b, e, type_scalar(TYPE_REAL));
}

static const Expr *bin_of(Builder *b, const Expr *place, const Expr *width) {
    return make_unary(b, OP_FLOOR, make_binary(b, OP_DIVIDE, place, width));
}

static const Expr *width_of(const Overlap *o, const Expr *least) {
    Builder *b = o->b;
    const Expr *length = make_binary(b, OP_SUB, position(b, o->high), position(b, o->low));
    const Expr *finest = make_binary(b, OP_MUL, make_unary(b, OP_ABS, position(b, o->low)), real(b, FINEST));
    length = make_binary(b, OP_MAX, make_binary(b, OP_MAX, length, finest), least);
    /* The little extra is for the logarithm's rounding. */
    const Expr *power = make_binary(b, OP_MUL, make_unary(b, OP_LOG, length), real(b, 1 / log(4)));
    return make_binary(b, OP_POW, real(b, 4),
                       make_unary(b, OP_CEIL, make_binary(b, OP_ADD, power, real(b, 0.01))));
}

static const Expr *over_entries(const Overlap *o, const Expr *term) {
    return copy_expr(o->b, make_sum(o->b, o->loop->var, o->loop->value_var, o->loop->args[0], term));
}

static const Expr *extreme_start(const Overlap *o, Lets *lets, const char *name, TypeKind semiring) {
    const Expr *extreme = over_entries(o, make_cast(o->b, position(o->b, o->low), type_scalar(semiring)));
    return make_cast(o->b, bind_once(o->b, lets, name, extreme), type_scalar(TYPE_REAL));
}

/* A point has two bins in each class. An interval may have many: so no bin is narrower than the mean gap
 * between starts, and none beyond the first and last start is visited. */
static const Expr *visit_bins(const Overlap *o) {
    Builder *b = o->b;
    Lets tables = {0};
    const Expr *least = real(b, o->low->type->kind == TYPE_REAL ? 1e-30 : 1), *count = make_int(b, 2);
    const Expr *width = make_var(b, new_var(b, "width", least->type)),
               *first = make_var(b, new_var(b, "first", least->type));
    const Expr *start = make_binary(b, OP_SUB, bin_of(b, position(b, o->from), width), real(b, 1));
    if (!same_expr(o->from, o->to)) {
        const Expr *lowest = extreme_start(o, &tables, "lowest", TYPE_MNSM),
                   *highest = extreme_start(o, &tables, "highest", TYPE_MXSM);
        const Expr *gap = make_binary(b, OP_DIVIDE, make_binary(b, OP_SUB, highest, lowest),
                                      make_unary(b, OP_SIZE, o->loop->args[0]));
        least = bind_once(b, &tables, "gap", make_binary(b, OP_MAX, gap, least));
        start = make_binary(b, OP_MAX, start, bin_of(b, lowest, width));
        const Expr *last = bin_of(b, make_binary(b, OP_MIN, position(b, o->to), highest), width);
        count = make_binary(b, OP_ADD, make_binary(b, OP_SUB, last, first), real(b, 1));
        count = make_cast(b, make_clamped(b, count, 0, 0x1p60), type_scalar(TYPE_INT));
    }
    const Type *flag = type_scalar(TYPE_BOOL);
    const Var *step = new_var(b, "step", count->type);
    Steps steps = {0};
    const Expr *widths = over_entries(o, make_singleton(b, width_of(o, least), make_bool(b, true)));
    add_loop(b, &steps, width->var, new_var(b, "_", flag), bind_once(b, &tables, "widths", widths));
    add_let(b, &steps, first->var, start);
    add_loop(b, &steps, step, new_var(b, "_", flag), make_unary(b, OP_RANGE, count));
    add_loop(b, &steps, o->loop->var, o->loop->value_var, o->loop->args[0]);
    add_condition(b, &steps, make_binary(b, OP_EQ, width_of(o, least), width));
    add_condition(b, &steps,
                  make_binary(b, OP_EQ, bin_of(b, position(b, o->low), width_of(o, least)),
                              make_binary(b, OP_ADD, first, make_var(b, step))));
    return wrap(b, &tables, make_nest(b, &steps, o->loop->args[1]));
}

typedef struct {
    Rewriter *rw;
    const Nest *nest;
    Map all, later; /* the variables of the nest, and of its steps after the first */
} Scope;

/* Whether `own` is of the loop's entry alone, and `other` of the loops around it. */
static bool faces_outward(const Scope *s, const Expr *own, const Expr *other) {
    int depth = depth_of(s->rw, s->nest->steps.items[0].e);
    return uses_any(own, &s->all) && !uses_any(own, &s->later) && depth_of(s->rw, own) <= depth &&
           !uses_any(other, &s->all) && depth_of(s->rw, other) > depth && !own->has_loop &&
           !other->has_loop && !can_fail(own) && !can_fail(other);
}

static bool has_many_candidates(const Scope *s, const Expr *e) {
    Estimator est = estimate_here(s->rw, e);
    double entries = estimate_size(&est, e->args[0]), candidates = entries;
    for (int i = 1; i < s->nest->steps.count; i++) {
        const Step *step = &s->nest->steps.items[i];
        for (int side = 0; side < 2 && step->kind == STEP_IF && is_op(step->e, OP_EQ); side++)
            if (faces_outward(s, step->e->args[side], step->e->args[!side]))
                candidates /= estimate_distinct(&est, step->e->args[side], entries);
    }
    return candidates > FEW_ENTRIES;
}

static const Expr *bin_intervals(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || !is_atom(e->args[0]) || depth_of(rw, e->args[0]) == rw->depth)
        return NULL;
    Nest nest = nest_of(rw->b, e);
    Scope s = {rw, &nest, binders_of(rw->b->arena, &nest.steps),
               binders_of(rw->b->arena, &(Steps){nest.steps.items + 1, nest.steps.count - 1})};
    Overlap o = {.b = rw->b, .loop = e};
    for (int i = 1; i < nest.steps.count; i++) {
        const Expr *less, *more;
        if (nest.steps.items[i].kind != STEP_IF || !read_order(nest.steps.items[i].e, &less, &more) ||
            less->type->kind == TYPE_STRING)
            continue;
        if (!o.low && faces_outward(&s, less, more)) {
            o.low = less;
            o.to = more;
        } else if (!o.high && faces_outward(&s, more, less)) {
            o.high = more;
            o.from = less;
        }
    }
    if (!o.low || !o.high || (o.low->type->kind == TYPE_DATE) != (o.high->type->kind == TYPE_DATE))
        return NULL;
    return has_many_candidates(&s, e) ? visit_bins(&o) : NULL;
}

const Rewrite interval_join = {"interval-join", 2, "join on ranges through bins of intervals", bin_intervals};
