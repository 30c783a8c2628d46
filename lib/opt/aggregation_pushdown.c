/* Aggregation pushdown: part of a join is summed first, by just the values that the rest needs.
 *
 *   sum(x in a) sum(y in b) sum(z in c) if p(x, y) && q(y) == r(z) then { k(x, z) -> f(x, y) * g(z) }
 *     ~>   let t = sum(x in a) sum(y in b) if p(x, y) then { <what k and q need> -> f(x, y) } in
 *          sum(<u,v> in t) sum(z in c) if u.q == r(z) then { k(u, z) -> v * g(z) }
 *
 * Nothing in the nest may be able to fail. The parts are chosen by cost over all the ways to bracket the
 * join, which orders a chain of matrix products. */
#include "opt/rules.h"

#include "opt/join.h"
#include "opt/separate.h"

#include <math.h>

enum { MOST_LOOPS = 9 };
static const double LEAST_GAIN = 1.5, LEAST_SHRINKING = 2;

/* A value of one loop that is needed until all of `until` have been joined. */
typedef struct {
    const Expr *e;
    StepSet loop, until;
    double distinct;
} Need;

/* The best way to join a subset of the loops. */
typedef struct {
    double rows;   /* of the plain join */
    double groups; /* that summing it first would leave */
    double out;    /* rows, given the parts that are summed first */
    double cost;
    StepSet summed; /* one of the outermost such parts */
} Plan;

typedef struct {
    const Join *join;
    int loops[MOST_LOOPS], count;
    LIST(Need) needs;
    double head_cost;
} Search;

static void note_needs(Search *s, const Expr *e, StepSet until) {
    StepSet loops = loops_in(s->join, e);
    if (is_single(loops)) {
        double distinct = estimate_distinct(&s->join->est, e, s->join->steps[next_step(loops, 0)].size);
        PUSH(s->join->rw->b->arena, s->needs,
             (Need){e, loops, until, has_real_leaf(e->type) ? INFINITY : distinct});
    }
    for (int i = 0; i < e->count && loops && !is_single(loops); i++)
        note_needs(s, e->args[i], until);
}

static void note_head(Search *s, const Expr *e) {
    if (is_singleton(e)) {
        note_needs(s, e->args[0], ~(StepSet)0);
        note_head(s, e->args[1]);
    } else if (e->kind == EXPR_RECORD || e->kind == EXPR_CAST || is_op(e, OP_MUL)) {
        for (int i = 0; i < e->count; i++)
            note_head(s, e->args[i]);
    } else {
        note_needs(s, e, loops_in(s->join, e));
    }
}

static double count_groups(const Search *s, StepSet part) {
    const Join *join = s->join;
    double groups = 1;
    const Expr *items[2 * MOST_STEPS];
    Exprs counted = {items, 0};
    for (int i = 0; i < join->members.count; i++) {
        const Member *member = &join->members.items[i];
        if (!(part & ONLY(member->loop)) || !member_in(join, member->class, join->loops & ~part))
            continue;
        items[counted.count++] = member->e;
        groups *= member == member_in(join, member->class, part) ? member->distinct : 1;
    }
    for (int i = 0; i < s->needs.count; i++) {
        const Need *need = &s->needs.items[i];
        if (need->loop & part && need->until & ~part && find_same(&counted, need->e) < 0)
            groups *= need->distinct;
    }
    return groups;
}

static StepSet steps_of(const Search *s, unsigned subset) {
    StepSet part = 0;
    EACH_STEP (i, subset)
        part |= ONLY(s->loops[i]);
    return part;
}

static double count_rows(const Search *s, const Plan *plans, unsigned subset) {
    double rows = INFINITY;
    EACH_STEP (i, subset) {
        unsigned rest = subset & ~(1U << i);
        if (!rest || is_joined(s->join, s->loops[i], steps_of(s, rest)))
            rows =
                fmin(rows, (rest ? plans[rest].rows : 1) * fan_out(s->join, s->loops[i], steps_of(s, rest)));
    }
    return rows;
}

static Plan summed_first(const Search *s, Plan plan, unsigned subset) {
    plan.cost += plan.groups * LEAST_SHRINKING <= plan.out ? COST_OF_UPDATE * plan.out : INFINITY;
    plan.out = plan.groups;
    plan.summed = steps_of(s, subset);
    return plan;
}

static void try_split(const Search *s, Plan *plans, unsigned subset, unsigned left, bool may_sum) {
    unsigned right = subset & ~left, all = (1U << s->count) - 1;
    double weight = subset == all ? s->head_cost : COST_OF_UPDATE;
    Plan *best = &plans[subset];
    for (int how = 0; how < (may_sum ? 4 : 1); how++) {
        Plan a = how & 1 ? summed_first(s, plans[left], left) : plans[left];
        Plan b = how & 2 ? summed_first(s, plans[right], right) : plans[right];
        double out = best->rows * (a.out / a.rows) * (b.out / b.rows);
        double cost = a.cost + b.cost + COST_OF_LOOKUP * (a.out + b.out) + out;
        if (cost + weight * out < best->cost + weight * best->out)
            *best = (Plan){best->rows, best->groups, out, cost, a.summed ? a.summed : b.summed};
    }
}

/* Subsets that no equalities hold together keep an infinite cost. */
static Plan best_plan(const Search *s, bool may_sum) {
    unsigned all = (1U << s->count) - 1;
    Plan plans[1 << MOST_LOOPS] = {0};
    for (unsigned subset = 1; subset <= all; subset++) {
        Plan *plan = &plans[subset];
        plan->out = plan->rows = count_rows(s, plans, subset);
        plan->cost = is_single(subset) ? s->join->steps[next_step(steps_of(s, subset), 0)].size : INFINITY;
        plan->groups = fmin(plan->rows, count_groups(s, steps_of(s, subset)));
        for (unsigned left = (subset - 1) & subset; left > subset / 2 && isfinite(plan->rows);
             left = (left - 1) & subset)
            if (isfinite(plans[left].cost) && isfinite(plans[subset & ~left].cost))
                try_split(s, plans, subset, left, may_sum);
    }
    plans[all].cost += s->head_cost * plans[all].out;
    return plans[all];
}

static Steps steps_within(const Join *join, StepSet part, bool is_inside) {
    Builder *b = join->rw->b;
    Steps steps = {0};
    EACH_STEP (i, join->loops | join->conditions) {
        StepSet loops = join->loops & ONLY(i) ? ONLY(i) : join->steps[i].loops;
        if (!(loops & ~part) == is_inside)
            PUSH(b->arena, steps, join->steps[i].step);
    }
    for (int i = 0; i < join->members.count; i++) {
        const Member *member = &join->members.items[i], *first = member_in(join, member->class, part);
        first = first ? first : member_in(join, member->class, join->loops);
        if (member != first && ((part & ONLY(member->loop)) != 0) == is_inside)
            add_condition(b, &steps, make_binary(b, OP_EQ, member->e, first->e));
    }
    return steps;
}

static const Expr *sum_part_first(const Join *join, StepSet part) {
    Steps inside = steps_within(join, part, true), outside = steps_within(join, part, false);
    Map outer = binders_of(join->rw->b->arena, &outside);
    Exprs keys = {0};
    const Expr *result = sum_first(join->rw, &inside, &(Nest){outside, join->head}, &outer, &keys);
    /* Whatever the estimates say, one loop is summed only to a narrower key: so this rule comes to an end. */
    bool is_idle = is_single(part) && keys.count >= inside.items[0].var->type->field_count &&
                   keys.count > 0 && resolve(&join->est, inside.items[0].e)->has_loop;
    return is_idle ? NULL : result;
}

static const Expr *push_down(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || !e->args[1]->has_loop || can_fail(e))
        return NULL;
    const Join *join = read_join(rw, e);
    if (!join || join->lets || is_single(join->loops) || __builtin_popcountll(join->loops) > MOST_LOOPS)
        return NULL;
    Search s = {.join = join, .head_cost = estimate_cost(&join->est, join->head)};
    s.head_cost += join->head->type->has_dict ? COST_OF_UPDATE : 1;
    EACH_STEP (i, join->loops) {
        if (join->steps[i].loops)
            return NULL;
        s.loops[s.count++] = i;
    }
    EACH_STEP (i, join->conditions)
        note_needs(&s, join->steps[i].step.e, join->steps[i].loops);
    note_head(&s, join->head);
    Plan plan = best_plan(&s, true);
    return plan.summed && plan.cost * LEAST_GAIN < best_plan(&s, false).cost
               ? sum_part_first(join, plan.summed)
               : NULL;
}

const Rewrite aggregation_pushdown = {"aggregation-pushdown", 2,
                                      "sum part of a join first; order chains of products", push_down};
