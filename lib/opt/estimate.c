#include "opt/estimate.h"

#include <math.h>

static const double CHANCE_OF_ORDER = 0.4, CHANCE_OF_MATCH = 0.1, CHANCE_UNKNOWN = 0.5, LEAST_CHANCE = 1e-9;

/* Tables that are built from tables are followed only so far: each may name the one before it twice. */
enum { DEEPEST_TABLE = 6 };

static const Expr *then_give(Builder *b, const Expr *first, const Expr *result) {
    return make_let(b, new_var(b, "_", first->type), first, result);
}

static const Expr *note_value(void *context, const Expr *part, const Path *path) {
    Estimator *est = context;
    (void)path;
    if (part->kind == EXPR_LET)
        map_put(est->b->arena, &est->values, part->var, part->args[0]);
    return NULL;
}

Estimator estimate_here(const Rewriter *rw, const Expr *e) {
    Builder *b = rw->b;
    /* Of variables that are further back than this, nothing is known. */
    enum { MOST_BINDERS = 48 };
    int binders = 0;
    for (const Path *at = rw->path; at && binders < MOST_BINDERS; at = at->outer) {
        const Expr *node = at->node;
        if (!in_binder(at) || !(uses(e, node->var) || (node->value_var && uses(e, node->value_var))))
            continue;
        binders++;
        if (node->kind == EXPR_LET)
            e = make_let(b, node->var, node->args[0], e);
        else if (node->kind == EXPR_REC)
            e = with_arg(b, node, at->index, then_give(b, e, body_of(node)));
        else
            e = make_sum(b, node->var, node->value_var, node->args[0], then_give(b, e, make_bool(b, false)));
    }
    Program context = *rw->program;
    context.body = e;
    Estimator est = {.b = b, .analysis = {.arena = rw->scratch}};
    analyse_program(&est.analysis, &context);
    search(e, NULL, note_value, &est);
    return est;
}

const Facts *facts_in(const Estimator *est, const Expr *e) {
    const Facts *facts = facts_of(&est->analysis, e);
    return facts ? facts : facts_any(est->b->arena, e->type);
}

const Expr *resolve(const Estimator *est, const Expr *e) {
    const Expr *value = e->kind == EXPR_VAR ? map_get(&est->values, e->var) : NULL;
    return value ? value : e;
}

/* A dictionary that the program builds, one key at a time. */
typedef struct {
    double rows, keys;
    double domain; /* the keys that it would have without its conditions */
} Table;

static bool read_table(const Estimator *est, const Expr *dict, Table *table) {
    const Expr *value = resolve(est, dict);
    if (value->kind != EXPR_SUM)
        return false;
    Estimator inner = *est;
    Nest nest = nest_of(est->b, value);
    if (!is_singleton(nest.head) || ++inner.nesting > DEEPEST_TABLE)
        return false;
    Flow flow = estimate_flow(&inner, &nest.steps);
    double domain = estimate_distinct(est, nest.head->args[0], fmax(flow.scanned, flow.rows));
    double passing = fmin(flow.rows / flow.scanned, 1), per_key = fmax(flow.scanned, flow.rows) / domain;
    *table = (Table){flow.rows, domain * (1 - pow(1 - passing, per_key)), domain};
    return true;
}

double estimate_size(const Estimator *est, const Expr *dict) {
    Table table;
    if (read_table(est, dict, &table))
        return fmax(table.keys, 1);
    if (dict->kind == EXPR_LOOKUP && read_table(est, dict->args[0], &table))
        return fmax(table.rows / fmax(table.keys, 1), 1);
    return fmax(facts_in(est, dict)->count, 1);
}

double estimate_distinct(const Estimator *est, const Expr *e, double rows) {
    return fmax(fmin(facts_in(est, e)->distinct, rows), 1);
}

const Expr *required_lookup(const Estimator *est, const Expr *condition) {
    const Expr *tested = tested_nonzero(condition);
    const Expr *e = resolve(est, tested ? tested : condition);
    return is_search(e) ? e : NULL;
}

static double chance_of_finding(const Estimator *est, const Expr *lookup) {
    const Expr *dict = lookup->args[0], *key = lookup->args[1];
    Table table;
    if (!read_table(est, dict, &table))
        table.keys = table.domain = estimate_size(est, dict);
    /* The fields of a key are seldom independent: most of their combinations never occur. */
    double asked = facts_in(est, key)->distinct;
    return table.keys /
           (isinf(asked) || key->type->kind == TYPE_RECORD ? table.domain : fmax(asked, table.domain));
}

typedef struct {
    double low, high;
} Span;

/* The least and greatest value; infinite if unknown. */
static Span span_of(const Estimator *est, const Expr *e) {
    const Facts *facts = facts_in(est, e);
    if (e->kind == EXPR_CONST && type_holds_real(e->type))
        return (Span){e->real, e->real};
    if (e->kind == EXPR_CAST && type_is_number(e->args[0]->type))
        return span_of(est, e->args[0]);
    if (type_holds_int(e->type) && !facts_unbounded(facts))
        return (Span){(double)facts->low, (double)facts->high};
    if (type_holds_real(e->type) && facts->origin && facts->origin->stats.distinct >= 0)
        return (Span){facts->origin->stats.real_min, facts->origin->stats.real_max};
    return (Span){-INFINITY, INFINITY};
}

/* A comparison of a value with something fixed: the part of its span that passes, from 0 to 1. */
typedef struct {
    const Expr *value;
    Span passes;
} Bound;

static bool read_bound(const Estimator *est, const Expr *e, Bound *bound) {
    if (e->kind != EXPR_OP || e->op < OP_LT || e->op > OP_GE)
        return false;
    for (int side = 0; side < 2; side++) {
        Span span = span_of(est, e->args[side]), fixed = span_of(est, e->args[!side]);
        if (fixed.low != fixed.high || !(span.high > span.low) || !isfinite(span.high - span.low))
            continue;
        bool below = (e->op == OP_LT || e->op == OP_LE) != side, is_strict = e->op == OP_LT || e->op == OP_GT;
        double step = (span.high - span.low) / fmax(estimate_distinct(est, e->args[side], 1e9) - 1, 1);
        double cut = (fixed.low - span.low + (below != is_strict ? step : 0)) / (span.high - span.low + step);
        cut = fmin(fmax(cut, 0), 1);
        *bound = (Bound){e->args[side], below ? (Span){0, cut} : (Span){cut, 1}};
        return true;
    }
    return false;
}

double estimate_chance(const Estimator *est, const Exprs *conditions) {
    LIST(Bound) bounds = {0};
    double chance = 1;
    for (int i = 0; i < conditions->count; i++) {
        Bound bound;
        if (!read_bound(est, conditions->items[i], &bound)) {
            chance *= chance_of_one(est, conditions->items[i]);
            continue;
        }
        int n = 0;
        while (n < bounds.count && !same_expr(bounds.items[n].value, bound.value))
            n++;
        if (n == bounds.count)
            PUSH(est->b->arena, bounds, bound);
        Span *passes = &bounds.items[n].passes;
        *passes = (Span){fmax(passes->low, bound.passes.low), fmin(passes->high, bound.passes.high)};
    }
    for (int n = 0; n < bounds.count; n++)
        chance *= fmax(bounds.items[n].passes.high - bounds.items[n].passes.low, 1e-4);
    return fmax(chance, LEAST_CHANCE);
}

static double chance_of_equality(const Estimator *est, const Expr *e) {
    double distinct = fmax(facts_in(est, e->args[0])->distinct, facts_in(est, e->args[1])->distinct);
    /* A function of a text, such as its first letters, has far fewer values than the text. */
    if (isinf(distinct) || is_op(e->args[0], OP_SUBSTR) || is_op(e->args[1], OP_SUBSTR))
        return CHANCE_OF_MATCH / 2;
    return 1 / fmax(distinct, 1);
}

double chance_of_one(const Estimator *est, const Expr *condition) {
    const Expr *const *args = condition->args;
    const Expr *tested = tested_nonzero(condition);
    Bound bound;
    if (condition->kind == EXPR_CONST)
        return (double)condition->integer;
    if (tested && facts_nonzero(facts_in(est, tested)))
        return 1;
    if (required_lookup(est, condition))
        return chance_of_finding(est, required_lookup(est, condition));
    if (condition->kind == EXPR_SUM) {
        Nest nest = nest_of(est->b, condition);
        return 1 - exp(-estimate_flow(est, &nest.steps).rows);
    }
    if (condition->kind != EXPR_OP || tested)
        return CHANCE_UNKNOWN;
    if (read_bound(est, condition, &bound))
        return bound.passes.high - bound.passes.low;
    switch (condition->op) {
    case OP_NOT: return 1 - chance_of_one(est, args[0]);
    case OP_AND: {
        Exprs conjuncts = {0};
        list_operands(est->b->arena, condition, OP_AND, &conjuncts);
        return estimate_chance(est, &conjuncts);
    }
    case OP_OR: return 1 - (1 - chance_of_one(est, args[0])) * (1 - chance_of_one(est, args[1]));
    case OP_EQ: return chance_of_equality(est, condition);
    case OP_NE: return 1 - chance_of_equality(est, condition);
    default: return op_is_comparison(condition->op) ? CHANCE_OF_ORDER : CHANCE_OF_MATCH;
    }
}

double estimate_cost(const Estimator *est, const Expr *e) {
    if (is_trivial(e))
        return e->type->kind == TYPE_STRING && e->kind != EXPR_CONST && !facts_in(est, e)->table
                   ? COST_OF_TEXT
                   : 0;
    if (e->var && e->kind != EXPR_LET)
        return COST_OF_LOOP;
    double cost = is_search(e)                          ? COST_OF_LOOKUP
                  : e->type->kind == TYPE_COV           ? cov_size(e->type->features)
                  : is_op(e, OP_AND) || is_op(e, OP_OR) ? 0
                                                        : 1;
    for (int i = 0; i < e->count; i++)
        cost += estimate_cost(est, e->args[i]);
    return cost;
}

Flow estimate_flow(const Estimator *est, const Steps *steps) {
    Flow flow = {.rows = 1};
    Exprs conditions = {0};
    double unfiltered = 1;
    for (int i = 0; i < steps->count; i++) {
        const Step *step = &steps->items[i];
        flow.cost += flow.rows * estimate_cost(est, step->e);
        if (step->kind == STEP_LOOP) {
            unfiltered = flow.rows *= estimate_size(est, step->e);
            flow.scanned = flow.scanned > 0 ? flow.scanned : flow.rows;
            conditions = (Exprs){0};
        } else if (step->kind == STEP_IF && required_lookup(est, step->e)) {
            double chance = chance_of_one(est, step->e);
            flow.rows *= chance;
            unfiltered *= chance;
        } else if (step->kind == STEP_IF) {
            PUSH(est->b->arena, conditions, step->e);
            flow.rows = unfiltered * estimate_chance(est, &conditions);
        }
    }
    flow.scanned = fmax(flow.scanned, 1);
    return flow;
}
