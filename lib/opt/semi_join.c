/* Semi-join: a table is built only for the keys that it will be asked for.
 *
 *   let t = sum(x in d) { p(x) -> f(x) } in sum(y in e) if c(y) then ... t(k(y)) ...
 *     ~>   let wanted = sum(y in e) if c(y) then { k(y) } in
 *          let t = sum(x in d) if wanted(p(x)) then { p(x) -> f(x) } in ...
 *
 * Where c itself asks another table u for k(y), or for a field of it, has(u, p(x)) does without the extra
 * loop. t must be used only by lookups of that one key, and what is moved must be unable to fail. */
#include "opt/rules.h"

#include "lang/typing.h"
#include "opt/estimate.h"

#include <math.h>

/* A table whose keys have more room than this is taken to be hashed. */
static const double WIDEST_ARRAY = 5e7;

typedef struct {
    Builder *b;
    const Var *name;
    const Expr *key;
    Steps before; /* the steps that lead to every use, from the first loop on */
} Demand;

static const Expr *other_use(void *context, const Expr *part, const Path *path) {
    Demand *d = context;
    if (!is_var(part, d->name))
        return NULL;
    if (!path || path->index != 0 || !is_search(path->node))
        return part;
    d->key = d->key ? d->key : path->node->args[1];
    return same_expr(d->key, path->node->args[1]) ? NULL : part;
}

/* The one operand that uses the table, or -1. */
static int only_user(const Demand *d, const Expr *e) {
    int user = -1;
    for (int i = 0; i < e->count; i++) {
        if (uses(e->args[i], d->name) && user >= 0)
            return -1;
        user = uses(e->args[i], d->name) ? i : user;
    }
    return user;
}

static void follow(Demand *d, const Expr *e) {
    int user = only_user(d, e);
    if (user < 0 && (is_when(e) || is_op(e, OP_AND))) {
        /* The uses after the first are reached only if it is. */
        Steps parts = {0};
        add_condition(d->b, &parts, e->args[0]);
        for (int i = 0; i < parts.count && !uses(parts.items[i].e, d->name); i++)
            PUSH(d->b->arena, d->before, parts.items[i]);
    }
    if (user < 0 || (e->kind == EXPR_REC && user == 2))
        return;
    if (user == 1 && e->value_var)
        add_loop(d->b, &d->before, e->var, e->value_var, e->args[0]);
    else if (user == 1 && e->kind == EXPR_LET)
        add_let(d->b, &d->before, e->var, e->args[0]);
    else if (user == 1 && (e->kind == EXPR_IF || is_op(e, OP_AND)))
        add_condition(d->b, &d->before, e->args[0]);
    follow(d, e->args[user]);
}

typedef struct {
    Rewriter *rw;
    Demand demand;
    Estimator est;
    Nest table;
    const Expr *loop;   /* the outermost around the uses: the table is built just before it */
    double rows, entry; /* how many entries it is given, and the cost of each */
} Candidate;

static const Expr *find_binder(void *var, const Expr *part, const Path *path) {
    (void)path;
    return part->kind != EXPR_VAR && (part->var == var || part->value_var == var) ? part : NULL;
}

/* Whether `e` uses a variable of the loop that is not one of `known`. */
static bool is_open(const Candidate *c, const Expr *e, const Map *known) {
    if (e->kind == EXPR_VAR)
        return !map_get(known, e->var) && search(c->loop, NULL, find_binder, (void *)e->var);
    for (int i = 0; i < e->count; i++)
        if (is_open(c, e->args[i], known))
            return true;
    return false;
}

/* The part of the table's own key that stands where the lookups have `asked`. */
static const Expr *own_part(const Expr *own, const Expr *key, const Expr *asked) {
    if (same_expr(key, asked))
        return own;
    for (int i = 0; own->kind == EXPR_RECORD && key->kind == EXPR_RECORD && i < key->count; i++)
        if (same_expr(key->args[i], asked))
            return own->args[i];
    return NULL;
}

typedef struct {
    const Expr *dict, *key; /* the filter is has(dict, key) */
    double gain;
} Filter;

/* Tries a condition that holds at every use. If `row` is given, it is about that, in place of `var`. */
static void try_other_table(const Candidate *c, const Step *step, const Expr *row, const Var *var,
                            Filter *best) {
    Builder *b = c->rw->b;
    const Expr *lookup = step->kind == STEP_IF ? required_lookup(&c->est, step->e) : NULL;
    if (!lookup || !is_atom(lookup->args[0]) || is_open(c, lookup->args[0], &(Map){0}))
        return;
    const Expr *asked = row ? replace_same(b, lookup->args[1], row, make_var(b, var)) : lookup->args[1];
    const Expr *own = own_part(c->table.head->args[0], c->demand.key, asked);
    double gain = c->rows * ((1 - chance_of_one(&c->est, step->e)) * c->entry - COST_OF_LOOKUP / 2.0);
    if (own && gain > best->gain)
        *best = (Filter){lookup->args[0], own, gain};
}

/* The conditions on the way hold, and so do those that the rows of an index were chosen by. */
static Filter by_other_table(const Candidate *c) {
    Filter best = {0};
    for (int i = 0; i < c->demand.before.count; i++) {
        const Step *step = &c->demand.before.items[i];
        try_other_table(c, step, NULL, NULL, &best);
        const Expr *source = resolve(&c->est, step->e);
        if (step->kind != STEP_LOOP || source->kind != EXPR_LOOKUP)
            continue;
        Nest index = nest_of(c->rw->b, resolve(&c->est, source->args[0]));
        const Expr *row = is_singleton(index.head) && is_singleton(index.head->args[1])
                              ? index.head->args[1]->args[0]
                              : NULL;
        for (int n = 0; row && n < index.steps.count; n++)
            try_other_table(c, &index.steps.items[n], row, step->var, &best);
    }
    return best;
}

/* Conditions that are dear or that remove little are left out, which only asks for more keys. */
static Filter by_wanted_keys(const Candidate *c, double scanned) {
    Builder *b = c->rw->b;
    const Expr *own = c->table.head->args[0], *key = c->demand.key;
    const Expr *wanted = make_singleton(b, make_cast(b, key, type_decay(key->type)), make_bool(b, true));
    for (int i = c->demand.before.count - 1; i >= 0; i--) {
        Step *step = &c->demand.before.items[i];
        if (step->kind == STEP_IF ? !step->e->has_loop && chance_of_one(&c->est, step->e) < 0.9
                                  : step->kind == STEP_LOOP || uses(wanted, step->var))
            wanted = make_nest(b, &(Steps){step, 1}, wanted);
    }
    Steps steps = nest_of(b, wanted).steps;
    Map known = binders_of(b->arena, &steps);
    if (is_open(c, key, &known) || can_fail(wanted))
        return (Filter){0};
    Flow flow = estimate_flow(&c->est, &steps);
    double kept = fmin(1, flow.rows / estimate_distinct(&c->est, own, scanned));
    double probe =
        facts_span(facts_in(&c->est, own)) > WIDEST_ARRAY ? 4 * COST_OF_LOOKUP : COST_OF_LOOKUP / 2.0;
    return (Filter){copy_expr(b, wanted), own,
                    c->rows * ((1 - kept) * c->entry - probe) - flow.cost - flow.rows * probe};
}

static double cost_of_entry(const Candidate *c) {
    const Expr *head = c->table.head;
    double cost =
        estimate_cost(&c->est, head->args[1]) + (head->args[1]->type->has_dict ? 2 * COST_OF_UPDATE : 0);
    if (facts_span(facts_in(&c->est, head->args[0])) > WIDEST_ARRAY)
        return cost + 5 * COST_OF_UPDATE;
    return cost + (head->args[1]->type->kind == TYPE_BOOL ? 2 : COST_OF_UPDATE);
}

/* The filter goes first of the conditions that it is cheaper than. */
static const Expr *filtered_table(const Candidate *c, const Expr *test) {
    Builder *b = c->rw->b;
    const Steps *steps = &c->table.steps;
    int at = steps->count;
    while (at > 1 && !uses_step(test, &steps->items[at - 1]) &&
           (steps->items[at - 1].kind != STEP_IF ||
            estimate_cost(&c->est, steps->items[at - 1].e) >= COST_OF_LOOKUP ||
            chance_of_one(&c->est, steps->items[at - 1].e) > 0.5))
        at--;
    return make_nest(b, &(Steps){steps->items, at}, make_when(b, test, nest_from(b, &c->table, at)));
}

static const Expr *try_at_loop(void *context, const Expr *part, const Path *path) {
    Candidate *c = context;
    Builder *b = c->rw->b;
    if (part != c->loop)
        return NULL;
    follow(&c->demand, part);
    Flow flow = estimate_flow(&c->est, &c->table.steps);
    c->rows = flow.rows;
    c->entry = cost_of_entry(c);
    Filter near = by_other_table(c), exact = by_wanted_keys(c, flow.scanned),
           best = exact.gain > near.gain ? exact : near;
    if (best.gain <= 0 || can_fail(best.key))
        return NULL;
    Lets lets = {0};
    const Expr *test =
        make_binary(b, OP_HAS, bind_once(b, &lets, "wanted", best.dict), copy_expr(b, best.key));
    PUSH(b->arena, lets, (Binding){c->demand.name, filtered_table(c, test)});
    return plug(b, path, wrap(b, &lets, part));
}

static const Expr *reduce_table(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_LET || e->args[0]->kind != EXPR_SUM)
        return NULL;
    Candidate c = {.rw = rw, .demand = {.b = rw->b, .name = e->var}, .table = nest_of(rw->b, e->args[0])};
    if (!is_singleton(c.table.head) || search(e->args[1], NULL, other_use, &c.demand) || !c.demand.key)
        return NULL;
    c.loop = e->args[1];
    for (int user; (user = only_user(&c.demand, c.loop)) >= 0 && !in_loop(&(Path){c.loop, user, NULL});)
        c.loop = c.loop->args[user];
    if (!c.loop->value_var || uses(c.loop->args[0], e->var))
        return NULL;
    c.est = estimate_here(rw, e);
    return search(e->args[1], NULL, try_at_loop, &c);
}

const Rewrite semi_join = {"semi-join", 2, "build a table only for the keys that will be looked up",
                           reduce_table};
