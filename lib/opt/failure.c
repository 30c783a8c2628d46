/* Which expressions can fail. Only those that cannot may be evaluated where the program would not have. */
#include "opt/query.h"

#include "type/semiring.h"

#include <math.h>

typedef struct {
    double low, high;
    bool may_be_nan;
} Bounds;

const Expr *make_clamped(Builder *b, const Expr *real, double low, double high) {
    const Expr *raised = make_binary(b, OP_MAX, real, make_real(b, real->type, low));
    return make_if(b, make_unary(b, OP_ISNAN, copy_expr(b, real)), make_one(b, real->type),
                   make_binary(b, OP_MIN, raised, make_real(b, real->type, high)));
}

static bool has_bound(const Expr *e, Op op) {
    return is_op(e, op) && e->args[1]->kind == EXPR_CONST && !isnan(e->args[1]->real);
}

static bool is_clamped(const Expr *e) {
    const Expr *test = e->args[0], *number = e->args[2];
    return is_op(test, OP_ISNAN) && number->type->kind == TYPE_REAL && has_bound(number, OP_MIN) &&
           has_bound(number->args[0], OP_MAX) && same_expr(test->args[0], number->args[0]->args[0]);
}

const Expr *make_safe_divisor(Builder *b, const Expr *e) {
    return make_if(b, make_nonzero(b, e), e, make_one(b, e->type));
}

static bool is_safe_divisor(const Expr *e) {
    const Expr *tested = e->kind == EXPR_IF ? tested_nonzero(e->args[0]) : NULL;
    return tested && same_expr(tested, e->args[1]) && is_one(e->args[2]);
}

/* What the text alone says of a number, whatever the inputs are. */
static Bounds bounds_of(const Expr *e) {
    const Type *type = e->type;
    if (e->kind == EXPR_CONST) {
        double value = type_holds_real(type) ? e->real : (double)e->integer;
        return (Bounds){value, value, isnan(value)};
    }
    if (e->kind == EXPR_CAST && type->kind == TYPE_REAL && type_is_number(e->args[0]->type))
        return bounds_of(e->args[0]);
    if (is_op(e, OP_MIN) || is_op(e, OP_MAX)) {
        Bounds a = bounds_of(e->args[0]), b = bounds_of(e->args[1]);
        double (*pick)(double, double) = e->op == OP_MIN ? fmin : fmax;
        return (Bounds){pick(a.low, b.low), pick(a.high, b.high), a.may_be_nan || b.may_be_nan};
    }
    if (e->kind == EXPR_IF) {
        Bounds a = bounds_of(e->args[1]), b = bounds_of(e->args[2]);
        return (Bounds){fmin(a.low, b.low), fmax(a.high, b.high),
                        a.may_be_nan || (b.may_be_nan && !is_clamped(e))};
    }
    if (type_holds_real(type))
        return (Bounds){-INFINITY, INFINITY, true};
    bool has_sign = type->kind == TYPE_INT && !is_op(e, OP_ABS) && !is_op(e, OP_SIZE) && !is_op(e, OP_LENGTH);
    return (Bounds){has_sign && without_integer_cast(e) == e ? -0x1p63 : 0, 0x1p63, false};
}

static bool cast_can_fail(const Expr *e) {
    const Type *from = e->args[0]->type, *to = e->type;
    if (from->kind == TYPE_BOOL || (!type_is_tropical(to) && !type_is_integer(to)))
        return false;
    Bounds bounds = bounds_of(e->args[0]);
    if (bounds.may_be_nan)
        return true;
    if (type_is_tropical(to))
        return bounds.low < semiring_of(to)->low || bounds.high > semiring_of(to)->high;
    if (type_holds_real(from) && (bounds.low < -0x1p62 || bounds.high > 0x1p62))
        return true;
    return to->kind != TYPE_INT && bounds.low < 0;
}

static bool node_can_fail(const Expr *e) {
    switch (e->kind) {
    case EXPR_CAST: return cast_can_fail(e);
    case EXPR_REC: return e->index != REC_BOUNDED;
    case EXPR_DICT: return e->count > 2 && !e->type->additive;
    default: break;
    }
    if (is_op(e, OP_DIV) || is_op(e, OP_MOD)) {
        Bounds divisor = bounds_of(e->args[1]);
        return divisor.low <= 0 && divisor.high >= 0 && !is_safe_divisor(e->args[1]);
    }
    return is_op(e, OP_CLOSURE) && e->type->kind != TYPE_REAL && has_real_leaf(e->type);
}

bool can_fail(const Expr *e) {
    for (int i = 0; i < e->count; i++)
        if (can_fail(e->args[i]))
            return true;
    return node_can_fail(e);
}

bool can_be_large(const Expr *e) {
    return !is_op(e, OP_SIZE) && bounds_of(e).high > 1e7;
}
