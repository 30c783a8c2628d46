#include "opt/estimate.h"

#include <math.h>

static const double CHANCE_OF_ORDER = 0.4, CHANCE_OF_MATCH = 0.1, CHANCE_UNKNOWN = 0.5, LEAST_CHANCE = 1e-9;
static const double COST_OF_LOOKUP = 4, COST_OF_TEXT = 20, COST_OF_LOOP = 100;

static const Expr *then_give(Builder *b, const Expr *first, const Expr *result) {
    return make_let(b, new_var(b, "_", first->type), first, result);
}

Analysis analyse_here(const Rewriter *rw, const Expr *e) {
    Builder *b = rw->b;
    for (const Path *at = rw->path; at; at = at->outer) {
        const Expr *node = at->node;
        if (!in_binder(at) || !(uses(e, node->var) || (node->value_var && uses(e, node->value_var))))
            continue;
        if (node->kind == EXPR_LET)
            e = make_let(b, node->var, node->args[0], e);
        else if (node->kind == EXPR_REC)
            e = with_arg(b, node, at->index, then_give(b, e, body_of(node)));
        else
            e = make_sum(b, node->var, node->value_var, node->args[0], then_give(b, e, make_bool(b, false)));
    }
    Program context = *rw->program;
    context.body = e;
    Analysis analysis = {.arena = b->arena};
    analyse_program(&analysis, &context);
    return analysis;
}

double estimate_size(const Analysis *analysis, const Expr *dict) {
    return fmax(facts_of(analysis, dict)->count, 1);
}

double estimate_distinct(const Analysis *analysis, const Expr *e, double rows) {
    return fmax(fmin(facts_of(analysis, e)->distinct, rows), 1);
}

typedef struct {
    double low, high;
} Span;

/* The least and greatest value; infinite if unknown. */
static Span span_of(const Analysis *analysis, const Expr *e) {
    const Facts *facts = facts_of(analysis, e);
    if (e->kind == EXPR_CONST && type_holds_real(e->type))
        return (Span){e->real, e->real};
    if (e->kind == EXPR_CAST && type_is_number(e->args[0]->type))
        return span_of(analysis, e->args[0]);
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

static bool read_bound(const Analysis *analysis, const Expr *e, Bound *bound) {
    if (e->kind != EXPR_OP || e->op < OP_LT || e->op > OP_GE)
        return false;
    for (int side = 0; side < 2; side++) {
        Span span = span_of(analysis, e->args[side]), fixed = span_of(analysis, e->args[!side]);
        if (fixed.low != fixed.high || !(span.high > span.low) || !isfinite(span.high - span.low))
            continue;
        bool below = (e->op == OP_LT || e->op == OP_LE) != side, is_strict = e->op == OP_LT || e->op == OP_GT;
        double step = (span.high - span.low) / fmax(estimate_distinct(analysis, e->args[side], 1e9) - 1, 1);
        double cut = (fixed.low - span.low + (below != is_strict ? step : 0)) / (span.high - span.low + step);
        cut = fmin(fmax(cut, 0), 1);
        *bound = (Bound){e->args[side], below ? (Span){0, cut} : (Span){cut, 1}};
        return true;
    }
    return false;
}

double estimate_chance(const Analysis *analysis, const Exprs *conditions) {
    LIST(Bound) bounds = {0};
    double chance = 1;
    for (int i = 0; i < conditions->count; i++) {
        Bound bound;
        if (!read_bound(analysis, conditions->items[i], &bound)) {
            chance *= chance_of_one(analysis, conditions->items[i]);
            continue;
        }
        int n = 0;
        while (n < bounds.count && !same_expr(bounds.items[n].value, bound.value))
            n++;
        if (n == bounds.count)
            PUSH(analysis->arena, bounds, bound);
        Span *passes = &bounds.items[n].passes;
        *passes = (Span){fmax(passes->low, bound.passes.low), fmin(passes->high, bound.passes.high)};
    }
    for (int n = 0; n < bounds.count; n++)
        chance *= fmax(bounds.items[n].passes.high - bounds.items[n].passes.low, 1e-4);
    return fmax(chance, LEAST_CHANCE);
}

static double chance_of_equality(const Analysis *analysis, const Expr *e) {
    double distinct =
        fmax(facts_of(analysis, e->args[0])->distinct, facts_of(analysis, e->args[1])->distinct);
    /* A function of a text, such as its first letters, has far fewer values than the text. */
    if (isinf(distinct) || is_op(e->args[0], OP_SUBSTR) || is_op(e->args[1], OP_SUBSTR))
        return CHANCE_OF_MATCH / 2;
    return 1 / fmax(distinct, 1);
}

double chance_of_one(const Analysis *analysis, const Expr *condition) {
    const Expr *const *args = condition->args;
    const Expr *tested = tested_nonzero(condition);
    Bound bound;
    if (condition->kind == EXPR_CONST)
        return (double)condition->integer;
    if (tested && facts_nonzero(facts_of(analysis, tested)))
        return 1;
    if (condition->kind != EXPR_OP || tested)
        return CHANCE_UNKNOWN;
    if (read_bound(analysis, condition, &bound))
        return bound.passes.high - bound.passes.low;
    switch (condition->op) {
    case OP_NOT: return 1 - chance_of_one(analysis, args[0]);
    case OP_AND: {
        Exprs conjuncts = {0};
        list_operands(analysis->arena, condition, OP_AND, &conjuncts);
        return estimate_chance(analysis, &conjuncts);
    }
    case OP_OR: return 1 - (1 - chance_of_one(analysis, args[0])) * (1 - chance_of_one(analysis, args[1]));
    case OP_EQ: return chance_of_equality(analysis, condition);
    case OP_NE: return 1 - chance_of_equality(analysis, condition);
    case OP_HAS: return facts_of(analysis, condition)->chance;
    default: return op_is_comparison(condition->op) ? CHANCE_OF_ORDER : CHANCE_OF_MATCH;
    }
}

double estimate_cost(const Analysis *analysis, const Expr *e) {
    if (is_trivial(e))
        return e->type->kind == TYPE_STRING && e->kind != EXPR_CONST && !facts_of(analysis, e)->table
                   ? COST_OF_TEXT
                   : 0;
    double cost = e->var && e->kind != EXPR_LET                ? COST_OF_LOOP
                  : e->kind == EXPR_LOOKUP || is_op(e, OP_HAS) ? COST_OF_LOOKUP
                  : e->type->kind == TYPE_COV                  ? cov_size(e->type->features)
                  : is_op(e, OP_AND) || is_op(e, OP_OR)        ? 0
                                                               : 1;
    for (int i = 0; i < e->count; i++)
        cost += estimate_cost(analysis, e->args[i]);
    return cost;
}
