/* The facts of operators and casts on scalars and cov: interval arithmetic, and the chance of a condition. */
#include "opt/facts.h"

#include "base/date.h"

#include <math.h>

typedef __int128 Wide;

/* A guess at how many a column spans, and so at the values of its rounded logarithm. */
enum { ORDERS_OF_MAGNITUDE = 4 };

static Wide least(Wide a, Wide b) {
    return a < b ? a : b;
}

static Wide greatest(Wide a, Wide b) {
    return a > b ? a : b;
}

static Wide magnitude(const Facts *facts) {
    return greatest(-(Wide)facts->low, facts->high);
}

static Facts *product_range(Arena *arena, const Type *type, const Facts *a, const Facts *b) {
    Wide w = (Wide)a->low * b->low, x = (Wide)a->low * b->high, y = (Wide)a->high * b->low,
         z = (Wide)a->high * b->high;
    return facts_range(arena, type, least(least(w, x), least(y, z)),
                       greatest(greatest(w, x), greatest(y, z)));
}

static Facts *quotient_range(Arena *arena, const Type *type, const Facts *a, const Facts *b) {
    if (b->low <= 0)
        return facts_range(arena, type, -magnitude(a), magnitude(a));
    return facts_range(arena, type, a->low / (a->low < 0 ? b->low : b->high),
                       a->high / (a->high > 0 ? b->low : b->high));
}

static Facts *integer_op(Arena *arena, const Expr *e, const Facts *a, const Facts *b) {
    const Type *type = e->type;
    switch (e->op) {
    case OP_ADD: return facts_range(arena, type, (Wide)a->low + b->low, (Wide)a->high + b->high);
    case OP_SUB: return facts_range(arena, type, (Wide)a->low - b->high, (Wide)a->high - b->low);
    case OP_MUL: return product_range(arena, type, a, b);
    case OP_NEG: return facts_range(arena, type, -(Wide)a->high, -(Wide)a->low);
    case OP_ABS: return facts_range(arena, type, greatest(a->low, 0), magnitude(a));
    case OP_MIN: return facts_range(arena, type, least(a->low, b->low), least(a->high, b->high));
    case OP_MAX: return facts_range(arena, type, greatest(a->low, b->low), greatest(a->high, b->high));
    case OP_DIV: return quotient_range(arena, type, a, b);
    case OP_MOD: {
        Wide bound = greatest(magnitude(b) - 1, 0);
        return facts_range(arena, type, greatest(least(a->low, 0), -bound),
                           least(greatest(a->high, 0), bound));
    }
    case OP_YEAR: return facts_range(arena, type, date_to_civil(a->low).year, date_to_civil(a->high).year);
    case OP_MONTH: return facts_range(arena, type, 1, 12);
    case OP_DAY: return facts_range(arena, type, 1, 31);
    case OP_SIZE: return facts_range(arena, type, 0, a->most < 0x1p62 ? (int64_t)a->most : INT64_MAX);
    case OP_LENGTH:
    case OP_INDEX_OF: return facts_range(arena, type, -(e->op == OP_INDEX_OF), (Wide)1 << 48);
    default: return facts_any(arena, type);
    }
}

/* That a < b, taking values as spread evenly between their bounds. */
static double chance_below(const Facts *a, const Facts *b) {
    if (!type_holds_int(a->type) || facts_unbounded(a) || facts_unbounded(b))
        return 0.5;
    double gap = ((double)b->low + (double)b->high - (double)a->low - (double)a->high) / 2;
    return fmin(fmax(0.5 + gap / fmax(facts_span(a), facts_span(b)), 0.01), 0.99);
}

static double chance_of(const Expr *e, const Facts *a, const Facts *b) {
    switch (e->op) {
    case OP_NOT: return 1 - a->chance;
    case OP_AND:
    case OP_MUL: return a->chance * b->chance;
    case OP_OR:
    case OP_ADD: return 1 - (1 - a->chance) * (1 - b->chance);
    case OP_EQ:
    case OP_NE: {
        double distinct = fmax(a->distinct, b->distinct),
               equal = distinct < 1e12 ? 1 / fmax(distinct, 1) : 0.1;
        if (is_zero(e->args[1]) && a->missing > 0)
            equal = a->missing;
        return e->op == OP_EQ ? equal : 1 - equal;
    }
    case OP_LT:
    case OP_LE: return chance_below(a, b);
    case OP_GT:
    case OP_GE: return chance_below(b, a);
    case OP_HAS: return facts_too_loose(b) ? 0.5 : fmin(1, a->count / fmax(b->distinct, 1));
    default: return 0.2;
    }
}

static Facts *cov_op(Arena *arena, const Expr *e, const Facts *a, const Facts *b) {
    int n = e->type->features;
    Facts *facts = facts_zero(arena, e->type);
    bool *present = NEW_ARRAY(arena, bool, cov_size(n));
    facts->present = present;
    if (e->kind != EXPR_OP) {
        present[0] = true;
        if (e->kind == EXPR_COV)
            present[1 + e->index] = present[cov_m_index(n, e->index, e->index)] = true;
        return facts;
    }
    const bool *x = a->present, *y = b->present;
    for (int i = 0; i < cov_size(n); i++)
        present[i] = x[i] || y[i];
    for (int i = 0; i < n && e->op == OP_MUL; i++)
        for (int j = 0; j < n && x[1 + i]; j++)
            present[cov_m_index(n, i, j)] |= y[1 + j];
    return facts;
}

static Facts *cast_facts(Arena *arena, const Type *type, const Facts *from) {
    if (type_is_integer(type) && type_holds_int(from->type)) {
        Facts *facts = facts_range(arena, type, from->low, from->high);
        facts->nonzero = from->nonzero;
        facts->same_as = from->same_as;
        return facts;
    }
    Facts *facts = facts_any(arena, type);
    if (type->kind == TYPE_BOOL || from->type->kind == TYPE_BOOL ||
        (type->kind == TYPE_REAL && type_holds_int(from->type)))
        facts->nonzero = facts_nonzero(from);
    return facts;
}

/* Whether it is a logarithm, scaled and shifted by constants. */
static bool is_logarithm(const Expr *e) {
    if ((is_op(e, OP_ADD) || is_op(e, OP_MUL)) && e->args[1]->kind == EXPR_CONST)
        return is_logarithm(e->args[0]);
    return is_op(e, OP_LOG);
}

Facts *facts_of_scalar(Arena *arena, const Expr *e, const Facts *const *operands) {
    const Facts *a = operands[0], *b = e->count > 1 ? operands[1] : a;
    if (e->type->kind == TYPE_COV)
        return cov_op(arena, e, a, b);
    Facts *facts = e->kind == EXPR_CAST       ? cast_facts(arena, e->type, a)
                   : type_is_integer(e->type) ? integer_op(arena, e, a, b)
                                              : facts_any(arena, e->type);
    if (e->kind == EXPR_OP && e->type->kind == TYPE_BOOL)
        facts->chance = chance_of(e, a, b);
    /* Shifting by a constant keeps different keys different. */
    if (type_is_integer(e->type) && (is_op(e, OP_ADD) || is_op(e, OP_SUB)) && b->low == b->high)
        facts->same_as = a->same_as;
    facts->distinct = fmin(facts->distinct, e->count > 1 ? a->distinct * b->distinct : a->distinct);
    if ((is_op(e, OP_FLOOR) || is_op(e, OP_CEIL)) && is_logarithm(e->args[0]))
        facts->distinct = fmin(facts->distinct, ORDERS_OF_MAGNITUDE);
    return facts;
}
