/* The order of loops and conditions.
 *
 *   sum(x in a) sum(y in b) if p(x) == q(y) && c(y) then f   ~>   sum(y in b) if c(y) then
 *                                                                 sum(x in a) if p(x) == q(y) then f
 *
 * The first loop is scanned, and memoization makes tables of the others: so this picks the build sides.
 * Each loop is tried as the first, and followed greedily by the one that leaves the fewest rows. Each
 * condition goes where it pays best, and equal values are read from the earliest loop that has one.
 * A step that can fail stays behind all that came before it. */
#include "opt/rules.h"

#include "opt/join.h"

#include <math.h>

/* How often a loop around the nest is taken to run, sharing the cost of the tables that stay the same. */
static const double REPEATS = 100;
static const double COST_OF_STABBING = 20 * COST_OF_LOOKUP;

/* The next loop; or two, if only the inner one of a nested dictionary is joined. */
typedef struct {
    StepSet loops;
    bool is_tied;    /* it is not a plain product */
    double fan;      /* rows out for each row in */
    StepSet hanging; /* the loops that are joined only through it, to one entry at most */
    double beyond;   /* the share of the rows that those keep */
    double probe, build;
} Move;

typedef struct {
    Move moves[MOST_STEPS];
    int count;
    double cost;
} Order;

static bool is_ready(const Join *join, int loop, StepSet placed) {
    return !(join->steps[loop].needs & join->loops & ~placed);
}

static bool is_joined_by_key(const Join *join, int loop, StepSet placed) {
    for (int i = 0; i < join->members.count; i++) {
        const Member *member = &join->members.items[i];
        if (is_var(without_integer_cast(member->e), join->steps[loop].step.var) &&
            member_in(join, member->class, placed))
            return true;
    }
    return false;
}

/* A table holds only the entries that find partners in the tables hanging on it. */
static void look_beyond(const Join *join, Move *move, StepSet placed) {
    for (StepSet branch = move->loops, before = 0; before != branch;) {
        before = branch;
        EACH_STEP (i, join->loops & ~placed & ~before) {
            if (!is_joined(join, i, branch) || join->steps[i].loops || is_joined(join, i, placed))
                continue;
            double fan = fan_out(join, i, branch);
            if (fan < 1.5) {
                move->beyond *= fmin(fan, 1);
                move->hanging |= ONLY(i);
                branch |= ONLY(i);
            }
        }
    }
}

static double share_of_build(const Join *join, int loop) {
    return depth_of(join->rw, join->steps[loop].step.e) < join->rw->depth ? 1 / REPEATS : 1;
}

/* A loop that only counts leaves a table of counts; another, rows to go back to, one or many for each key. */
static double cost_of_entry(const Join *join, int loop) {
    const Step *step = &join->steps[loop].step;
    bool is_read = uses(join->head, step->var), has_unique_key = false;
    EACH_STEP (i, join->conditions | join->lets)
        is_read |= join->steps[i].loops & ONLY(loop) && !is_single(join->steps[i].loops);
    for (int i = 0; i < join->members.count; i++)
        has_unique_key |=
            join->members.items[i].loop == loop && facts_in(&join->est, join->members.items[i].e)->unique;
    if (!is_read && !(type_is_array(step->e->type) && uses(join->head, step->value_var)))
        return COST_OF_LOOKUP;
    return has_unique_key ? COST_OF_UPDATE : 4 * COST_OF_UPDATE;
}

static Move move_to(const Join *join, int loop, StepSet placed) {
    const JoinStep *step = &join->steps[loop];
    Move move = {.loops = ONLY(loop),
                 .is_tied = true,
                 .fan = fan_out(join, loop, placed),
                 .beyond = 1,
                 .probe = COST_OF_LOOKUP};
    look_beyond(join, &move, placed);
    double entry = (move.hanging ? COST_OF_LOOKUP : 0) + cost_of_entry(join, loop) * move.beyond;
    double table = step->size * (1 + step->kept * entry) * share_of_build(join, loop);
    int sides = bounded_sides(join, loop, placed);
    if (is_joined_by_key(join, loop, placed))
        return move;
    if (step->loops) {
        move.probe = step->size;
    } else if (is_joined(join, loop, placed) || sides) {
        move.build = table;
        move.probe =
            is_joined(join, loop, placed) ? COST_OF_LOOKUP : COST_OF_STABBING * (sides == 2 ? 1 : 100);
    } else {
        move.is_tied = false;
        move.probe = step->size;
        EACH_STEP (inner, join->loops & ~placed)
            if (join->steps[inner].loops == ONLY(loop) && is_atom(join->steps[inner].step.e) &&
                is_ready(join, inner, placed | ONLY(loop)) && is_joined(join, inner, placed))
                return (Move){.loops = ONLY(loop) | ONLY(inner),
                              .is_tied = true,
                              .fan = move.fan * fan_out(join, inner, placed | ONLY(loop)),
                              .beyond = 1,
                              .probe = COST_OF_LOOKUP,
                              .build = table * join->steps[inner].size};
    }
    return move;
}

static Move best_move(const Join *join, StepSet placed) {
    Move best = {0};
    EACH_STEP (i, join->loops & ~placed) {
        if (!is_ready(join, i, placed))
            continue;
        Move move = move_to(join, i, placed);
        if (!best.loops || move.is_tied > best.is_tied ||
            (move.is_tied == best.is_tied && move.fan * move.beyond < 0.99 * best.fan * best.beyond))
            best = move;
    }
    return best;
}

/* Whether an equality ties the loop to one around the nest, so that only some of its entries are visited. */
static bool is_correlated(const Join *join, int loop) {
    EACH_STEP (i, join->conditions) {
        const Expr *e = join->steps[i].step.e;
        for (int side = 0; side < 2 && is_op(e, OP_EQ) && join->steps[i].loops == ONLY(loop); side++)
            if (!loops_in(join, e->args[side]) &&
                depth_of(join->rw, e->args[side]) > depth_of(join->rw, join->steps[loop].step.e))
                return true;
    }
    return false;
}

/* Updates are cheaper when the first part of their key comes from the scan. */
static bool leads_key(const Join *join, int loop) {
    const Expr *key = join->head->kind == EXPR_DICT ? join->head->args[0] : NULL;
    while (key && key->kind == EXPR_RECORD && key->count > 0)
        key = key->args[0];
    return !key || !(loops_in(join, key) & ~ONLY(loop));
}

static Order order_from(const Join *join, int first) {
    const JoinStep *scan = &join->steps[first];
    double rows = scan->size * scan->kept;
    Order order = {{{.loops = ONLY(first)}}, 1, is_correlated(join, first) ? rows : scan->size};
    StepSet counted = 0; /* loops whose filters the tables before them have applied */
    for (StepSet placed = ONLY(first); placed != join->loops;) {
        Move move = best_move(join, placed);
        order.moves[order.count++] = move;
        order.cost += rows * move.probe + move.build;
        rows *= move.loops & counted ? fmax(move.fan, 1) : move.fan * move.beyond;
        order.cost += rows;
        counted |= move.hanging;
        placed |= move.loops;
    }
    order.cost += leads_key(join, first) ? 0 : rows;
    return order;
}

static Order best_order(const Join *join) {
    Order best = {.count = 0};
    EACH_STEP (i, join->loops) {
        if (!is_ready(join, i, 0))
            continue;
        Order order = order_from(join, i);
        if (best.count == 0 || order.cost < 0.99 * best.cost)
            best = order;
    }
    return best;
}

typedef struct {
    const Join *join;
    Steps steps;
    StepSet done;
    LIST(const Member *) placed; /* the members so far: the first of a class stands for the rest */
} Writer;

static const Member *first_of_class(const Writer *w, int class) {
    for (int i = 0; i < w->placed.count; i++)
        if (w->placed.items[i]->class == class)
            return w->placed.items[i];
    return NULL;
}

/* `e`, with the members in `loops` read from the first of their classes. */
static const Expr *read_early(const Writer *w, const Expr *e, StepSet loops) {
    for (int i = 0; i < w->placed.count; i++) {
        const Member *member = w->placed.items[i], *first = first_of_class(w, member->class);
        if (member != first && loops & ONLY(member->loop) && is_exact(member->e->type))
            e = replace_same(w->join->rw->b, e, member->e, first->e);
    }
    return e;
}

/* Whether the step only helps to filter one loop, and so can go into that loop's table. */
static bool is_own(const Join *join, int index) {
    const JoinStep *step = &join->steps[index];
    bool own = is_single(step->loops) && !uses_step(join->head, &step->step);
    EACH_STEP (i, join->lets | join->conditions)
        own = own && (!(join->steps[i].needs & ONLY(index)) || join->steps[i].loops == step->loops);
    return own;
}

static void write_step(Writer *w, int index) {
    const Join *join = w->join;
    Builder *b = join->rw->b;
    EACH_STEP (i, join->steps[index].needs & ~w->done)
        write_step(w, i);
    Step step = join->steps[index].step;
    if (step.kind != STEP_LOOP && !is_own(join, index))
        step.e = read_early(w, step.e, join->loops);
    PUSH(b->arena, w->steps, step);
    w->done |= ONLY(index);
    for (int i = 0; i < join->members.count; i++) {
        const Member *member = &join->members.items[i], *first = first_of_class(w, member->class);
        if (member->loop != index)
            continue;
        if (first)
            add_condition(b, &w->steps, copy_expr(b, make_binary(b, OP_EQ, member->e, first->e)));
        PUSH(b->arena, w->placed, member);
    }
}

/* The cost of a test for each row that it removes. */
static double rank(double cost, double chance) {
    return chance < 1 ? cost / (1 - chance) : INFINITY;
}

static double rank_of_condition(const Writer *w, int index) {
    const Join *join = w->join;
    const Expr *e = join->steps[index].step.e;
    double cost = estimate_cost(&join->est, e), chance = chance_of_one(&join->est, e);
    EACH_STEP (i, join->steps[index].needs & ~w->done)
        cost += estimate_cost(&join->est, join->steps[i].step.e);
    return rank(cost, chance);
}

/* Writes the conditions that can be tested by now and rank no worse than `limit`, or belong to `table`. */
static void write_conditions(Writer *w, double limit, StepSet table) {
    for (;;) {
        int best = -1;
        double least = INFINITY;
        EACH_STEP (i, w->join->conditions & ~w->done) {
            if (!is_ready(w->join, i, w->done))
                continue;
            double own = rank_of_condition(w, i);
            if ((own <= limit || !(w->join->steps[i].loops & ~table)) && (best < 0 || own < least)) {
                best = i;
                least = own;
            }
        }
        if (best < 0)
            return;
        write_step(w, best);
    }
}

/* A loop that the head no longer names can be factored out. One that it names anyway is left whole. */
static const Expr *freed_head(const Writer *w) {
    const Expr *head = w->join->head;
    EACH_STEP (i, w->join->loops) {
        const Expr *freed = read_early(w, head, ONLY(i));
        const Expr *key = is_singleton(freed) ? freed->args[0] : NULL;
        if (!key || !uses(key, w->join->steps[i].step.var))
            head = freed;
    }
    return head;
}

static const Expr *reorder(Rewriter *rw, const Expr *e) {
    const Join *join = read_join(rw, e);
    if (!join)
        return NULL;
    Order order = best_order(join);
    Writer w = {.join = join};
    for (int n = 0; n < order.count; n++) {
        EACH_STEP (i, order.moves[n].loops)
            write_step(&w, i);
        const Move *next = n + 1 < order.count ? &order.moves[n + 1] : NULL;
        write_conditions(&w, next ? rank(next->probe, next->fan * next->beyond) : INFINITY,
                         n ? order.moves[n].loops : 0);
    }
    EACH_STEP (i, join->lets)
        if (!(w.done & ONLY(i)))
            write_step(&w, i);
    const Expr *result = make_nest(rw->b, &w.steps, freed_head(&w));
    return same_expr(result, e) ? NULL : result;
}

const Rewrite join_order = {"join-order", 2, "order loops and conditions by cost", reorder};
