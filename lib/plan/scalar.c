/* Operations on numbers, bools and dates. A check is left out where the facts prove it idle. */
#include "plan/planner.h"
#include "type/semiring.h"

#include <math.h>

static const Code *checked(Planner *p, const char *function, const Code *a, const Code *b) {
    return ir_let(p->ir, "t", CALL(&C_INT64, function, p->ir->worker, a, b, int_code(p, p->position)));
}

static const Code *combine(Planner *p, Combine how, const Facts *result, const Code *a, const Code *b) {
    const Type *type = result->type;
    if (type->kind == TYPE_BOOL)
        return code_binary(a, how == COMBINE_MAX ? "|" : "&", b);
    if (how == COMBINE_MIN || how == COMBINE_MAX)
        return CALL(&C_DOUBLE, how == COMBINE_MIN ? "sdql_lower" : "sdql_higher", a, b);
    bool is_idle = how == COMBINE_TIMES && (code_is_int(a, 1) || code_is_int(b, 1));
    if (type_is_integer(type) && facts_unbounded(result) && !is_idle)
        return checked(p, how == COMBINE_PLUS ? "sdql_add" : "sdql_multiply", a, b);
    return code_binary(a, how == COMBINE_PLUS ? "+" : "*", b);
}

const Code *add_codes(Planner *p, const Facts *result, const Code *a, const Code *b) {
    return combine(p, semiring_of(result->type)->add, result, a, b);
}

const Code *multiply_codes(Planner *p, const Facts *result, const Code *a, const Code *b) {
    return combine(p, semiring_of(result->type)->multiply, result, a, b);
}

static const Code *between(Planner *p, const Code *x, double low, double high) {
    return code_and(code_binary(x, ">=", code_real(p->arena, low)),
                    code_binary(x, "<=", code_real(p->arena, high)));
}

static const Code *promote_to_real(Planner *p, const Sym *from, const Type *to) {
    const Semiring *semiring = semiring_of(to);
    if (from->type->kind == TYPE_BOOL)
        return code_select(from->code, code_real(p->arena, semiring->one),
                           code_real(p->arena, semiring->zero));
    const Code *number = code_cast(&C_DOUBLE, from->code);
    bool fits = type_holds_int(from->type) && (double)from->low >= semiring->low &&
                (double)from->high <= semiring->high;
    if (to->kind == TYPE_REAL || fits)
        return number;
    number = ir_let(p->ir, "number", number);
    require(p, between(p, number, semiring->low, semiring->high), "SDQL_OUT_OF_DOMAIN");
    return number;
}

static const Code *promote(Planner *p, const Sym *from, const Type *to) {
    if (to->kind == TYPE_BOOL)
        return code_not(sym_is_zero(p, from));
    if (type_holds_real(to))
        return promote_to_real(p, from, to);
    const Code *integer = from->code;
    if (type_holds_real(from->type)) {
        const Code *number = ir_let(p->ir, "number", from->code);
        require(p, between(p, number, -0x1p63, nextafter(0x1p63, 0)), "SDQL_OUT_OF_DOMAIN");
        integer = number;
    }
    integer = code_cast(&C_INT64, integer);
    if (to->kind != TYPE_INT && from->type->kind != TYPE_BOOL && from->low < 0) {
        integer = ir_let(p->ir, "number", integer);
        require(p, code_with_int(integer, ">=", 0), "SDQL_OUT_OF_DOMAIN");
    }
    return integer;
}

static const Code *closure(Planner *p, const Facts *result, const Code *a) {
    const Semiring *semiring = semiring_of(result->type);
    if (result->type->kind == TYPE_BOOL)
        return code_bool(p->arena, true);
    const Code *one = code_real(p->arena, semiring->one);
    if (result->type->kind == TYPE_REAL)
        return code_binary(one, "/", code_binary(one, "-", a));
    require(p, code_binary(add_codes(p, result, one, a), "==", one), "SDQL_NO_CLOSURE");
    return one;
}

/* The operations that differ between integers and reals. */
static const Code *integer_op(Planner *p, Op op, const Facts *result, const Sym *a, const Sym *b) {
    bool may_overflow = facts_unbounded(result);
    switch (op) {
    case OP_SUB:
        return may_overflow ? checked(p, "sdql_subtract", a->code, b->code)
                            : code_binary(a->code, "-", b->code);
    case OP_NEG:
        return a->low == INT64_MIN ? checked(p, "sdql_subtract", int_code(p, 0), a->code)
                                   : code_negate(a->code);
    case OP_ABS: {
        a = sym_bind(p, "t", a);
        return CALL(&C_INT64, "sdql_greatest", a->code, integer_op(p, OP_NEG, result, a, a));
    }
    case OP_MIN:
    case OP_MAX: return CALL(&C_INT64, op == OP_MIN ? "sdql_least" : "sdql_greatest", a->code, b->code);
    default:
        if (b->low > 0)
            return code_binary(a->code, op == OP_DIV ? "/" : "%", b->code);
        return checked(p, op == OP_DIV ? "sdql_div" : "sdql_mod", a->code, b->code);
    }
}

static const Code *real_op(Op op, const Code *a, const Code *b) {
    switch (op) {
    case OP_SUB: return code_binary(a, "-", b);
    case OP_DIVIDE: return code_binary(a, "/", b);
    case OP_NEG: return code_negate(a);
    case OP_ABS: return CALL(&C_DOUBLE, "fabs", a);
    case OP_MIN:
    case OP_MAX: return CALL(&C_DOUBLE, op == OP_MIN ? "sdql_min" : "sdql_max", a, b);
    case OP_POW: return CALL(&C_DOUBLE, "pow", a, b);
    default: return CALL(&C_DOUBLE, op_info(op)->name, a);
    }
}

static const Code *operate(Planner *p, const Expr *e, const Sym *a, const Sym *b) {
    const Facts *facts = facts_of(p->analysis, e);
    const char *name = op_info(e->op)->name;
    if (op_is_comparison(e->op))
        return code_binary(a->code, name, b->code);
    switch (e->op) {
    case OP_NOT: return code_not(a->code);
    case OP_ADD: return add_codes(p, facts, a->code, b->code);
    case OP_MUL: return multiply_codes(p, facts, a->code, b->code);
    case OP_CLOSURE: return closure(p, facts, a->code);
    case OP_ISNAN:
    case OP_YEAR:
    case OP_MONTH:
    case OP_DAY: return CALL(scalar_ctype(e->type), arena_format(p->arena, "sdql_%s", name), a->code);
    default:
        return type_holds_real(e->type) ? real_op(e->op, a->code, b->code)
                                        : integer_op(p, e->op, facts, a, b);
    }
}

const Sym *apply_scalar(Planner *p, const Expr *e, const Sym *const *operands) {
    if (e->kind == EXPR_CAST)
        return new_sym(p, e->type, promote(p, operands[0], e->type));
    return new_sym(p, e->type, operate(p, e, operands[0], operands[e->count - 1]));
}
