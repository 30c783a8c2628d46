#include "opt/join.h"

#include <math.h>

enum { LARGEST_INLINED = 40 };
/* Intervals are taken to overlap little. */
static const double INTERVALS_PER_POINT = 2;

static const Expr *costly_part(void *context, const Expr *part, const Path *path) {
    (void)context, (void)path;
    return is_costly(part) ? part : NULL;
}

static Nest with_cheap_lets_inlined(Builder *b, const Expr *e) {
    Nest nest = nest_of(b, e);
    for (int i = 0; i < nest.steps.count; i++) {
        const Step *let = &nest.steps.items[i];
        if (let->kind != STEP_LET || let->e->size > LARGEST_INLINED || can_fail(let->e) ||
            search(let->e, NULL, costly_part, NULL))
            continue;
        const Expr *rest = substitute(b, nest_from(b, &nest, i + 1), let->var, let->e);
        nest = nest_of(b, make_nest(b, &(Steps){nest.steps.items, i--}, rest));
    }
    return nest;
}

StepSet loops_in(const Join *join, const Expr *e) {
    StepSet loops = 0;
    EACH_STEP (i, join->loops | join->lets)
        if (uses_step(e, &join->steps[i].step))
            loops |= join->loops & ONLY(i) ? ONLY(i) : join->steps[i].loops;
    return loops;
}

static bool uses_let(const Join *join, const Expr *e) {
    EACH_STEP (i, join->lets)
        if (uses_step(e, &join->steps[i].step))
            return true;
    return false;
}

static int add_member(Join *join, const Expr *e) {
    for (int i = 0; i < join->members.count; i++)
        if (same_expr(join->members.items[i].e, e))
            return join->members.items[i].class;
    int loop = next_step(loops_in(join, e), 0);
    double rows = join->steps[loop].size;
    EACH_STEP (i, join->steps[loop].needs & join->loops)
        rows *= join->steps[i].size;
    Member member = {e, loop, join->members.count, estimate_distinct(&join->est, e, rows)};
    PUSH(join->rw->b->arena, join->members, member);
    return member.class;
}

static bool add_equality(Join *join, const Expr *e) {
    if (!is_op(e, OP_EQ) || e->has_loop || can_fail(e) || uses_let(join, e))
        return false;
    StepSet left = loops_in(join, e->args[0]), right = loops_in(join, e->args[1]);
    if (!is_single(left) || !is_single(right) || left == right)
        return false;
    int kept = add_member(join, e->args[0]), merged = add_member(join, e->args[1]);
    for (int i = 0; i < join->members.count; i++)
        if (join->members.items[i].class == merged)
            join->members.items[i].class = kept;
    return true;
}

static void add_step(Join *join, const Step *step) {
    int index = join->count++;
    JoinStep *added = &join->steps[index];
    *added = (JoinStep){.step = *step, .loops = loops_in(join, step->e)};
    EACH_STEP (i, join->loops | join->lets)
        if (uses_step(step->e, &join->steps[i].step))
            added->needs |= ONLY(i) | join->steps[i].needs;
    if (can_fail(step->e))
        added->needs = join->loops | join->lets | join->conditions;
    if (step->kind == STEP_LOOP) {
        added->size = estimate_size(&join->est, step->e);
        join->loops |= ONLY(index);
    } else if (step->kind == STEP_LET) {
        join->lets |= ONLY(index);
    } else if (!add_equality(join, step->e)) {
        join->conditions |= ONLY(index);
    }
}

/* That the conditions hold which `loop` is the last of its set to make testable. */
static double chance_with(const Join *join, int loop, StepSet others, bool are_own) {
    Exprs conditions = {0};
    EACH_STEP (i, join->conditions) {
        StepSet loops = join->steps[i].loops;
        if (loops & ONLY(loop) && !(loops & ~others & ~ONLY(loop)) && is_single(loops) == are_own)
            PUSH(join->rw->b->arena, conditions, join->steps[i].step.e);
    }
    return estimate_chance(&join->est, &conditions);
}

Join *read_join(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || continues_nest(rw->path) || nest_of(rw->b, e).steps.count > MOST_STEPS)
        return NULL;
    Nest nest = with_cheap_lets_inlined(rw->b, e);
    if (nest.steps.count > MOST_STEPS)
        return NULL;
    Join *join = NEW(rw->b->arena, Join);
    join->rw = rw;
    join->head = nest.head;
    join->est = estimate_here(rw, make_nest(rw->b, &nest.steps, nest.head));
    for (int i = 0; i < nest.steps.count; i++)
        add_step(join, &nest.steps.items[i]);
    EACH_STEP (i, join->loops)
        join->steps[i].kept = chance_with(join, i, 0, true);
    return join;
}

const Member *member_in(const Join *join, int class, StepSet loops) {
    for (int i = 0; i < join->members.count; i++)
        if (join->members.items[i].class == class && loops & ONLY(join->members.items[i].loop))
            return &join->members.items[i];
    return NULL;
}

bool is_joined(const Join *join, int loop, StepSet others) {
    for (int i = 0; i < join->members.count; i++)
        if (join->members.items[i].loop == loop && member_in(join, join->members.items[i].class, others))
            return true;
    return false;
}

int bounded_sides(const Join *join, int loop, StepSet others) {
    const Expr *bounded[2] = {0};
    EACH_STEP (i, join->conditions) {
        const Expr *less, *more;
        if (!read_order(join->steps[i].step.e, &less, &more))
            continue;
        StepSet sides[] = {loops_in(join, less), loops_in(join, more)};
        for (int side = 0; side < 2; side++)
            if (sides[side] == ONLY(loop) && sides[!side] && !(sides[!side] & ~others))
                bounded[side] = side ? more : less;
    }
    return !bounded[0] || !bounded[1] ? 0 : same_expr(bounded[0], bounded[1]) ? 1 : 2;
}

double fan_out(const Join *join, int loop, StepSet others) {
    const JoinStep *step = &join->steps[loop];
    double keys = 1, widest = step->size;
    for (int i = 0; i < join->members.count; i++) {
        const Member *own = &join->members.items[i];
        const Member *other = own->loop == loop ? member_in(join, own->class, others) : NULL;
        if (other) {
            keys *= fmax(own->distinct, other->distinct);
            widest = fmax(widest, fmax(own->distinct, other->distinct));
        }
    }
    /* The parts of a key are seldom independent, so a row is taken to find its partner. */
    double matches = step->size / fmin(keys, widest),
           passing = matches * chance_with(join, loop, others, false);
    return step->kept * (bounded_sides(join, loop, others) ? fmin(passing, INTERVALS_PER_POINT) : passing);
}
