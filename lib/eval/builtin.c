/* The operators and built-in functions. None shares code with the runtime, so each checks the other. */
#include "base/date.h"
#include "eval/machine.h"

#include <math.h>

static Value integer(int64_t value) {
    return (Value){.integer = value};
}

static Value real(double value) {
    return (Value){.real = value};
}

static bool compare(Op op, const Type *type, Value a, Value b) {
    int order = value_compare(type, a, b);
    if (op == OP_EQ || op == OP_NE)
        return (order == 0) == (op == OP_EQ);
    if (type->kind == TYPE_REAL && (isnan(a.real) || isnan(b.real)))
        return false;
    return op == OP_LT ? order < 0 : op == OP_LE ? order <= 0 : op == OP_GT ? order > 0 : order >= 0;
}

static Value subtract(Machine *m, const Type *type, Value a, Value b) {
    if (type->kind != TYPE_INT)
        return add_values(m, type, a, negate_value(m, type, b));
    if (__builtin_sub_overflow(a.integer, b.integer, &a.integer))
        machine_fault(m, SDQL_OVERFLOW);
    return a;
}

static Value divide(Machine *m, const Expr *e, Value a, Value b) {
    if (b.integer == 0)
        machine_fault(m, SDQL_DIVISION_BY_ZERO);
    if (b.integer == -1)
        return e->op == OP_MOD ? integer(0) : negate_value(m, e->type, a);
    return integer(e->op == OP_MOD ? a.integer % b.integer : a.integer / b.integer);
}

/* NaN stands for a missing value, and is not passed over. */
static Value extreme(const Expr *e, Value a, Value b) {
    if (e->type->kind == TYPE_REAL && isnan(b.real))
        return b;
    return compare(e->op == OP_MIN ? OP_LT : OP_GT, e->type, b, a) ? b : a;
}

static Value range(Machine *m, const Type *type, int64_t count) {
    count = count < 0 ? 0 : count;
    Pair *pairs = machine_array(m, count, sizeof *pairs);
    for (int64_t i = 0; i < count; i++)
        pairs[i] = (Pair){integer(i), integer(1)};
    return dict_of_pairs(m, type, pairs, count);
}

/* The part of the range that lies inside the string. */
static Text substring(Text text, int64_t from, int64_t count) {
    __int128 start = from < 0 ? 0 : from, end = (__int128)from + count;
    end = end > text.length ? text.length : end;
    return start < end ? (Text){text.data + start, (int64_t)(end - start)} : text_of("");
}

static bool occurs_at(Text text, Text part, int64_t at) {
    return at >= 0 && text_equal(substring(text, at, part.length), part);
}

static int64_t index_of(Text text, Text part) {
    for (int64_t at = 0; at + part.length <= text.length; at++)
        if (occurs_at(text, part, at))
            return at;
    return -1;
}

/* matches[n] says whether the pattern so far matches the first n bytes. */
static bool like(Machine *m, Text text, Text pattern) {
    bool *matches = machine_array(m, text.length + 1, sizeof *matches);
    matches[0] = true;
    for (int64_t p = 0; p < pattern.length; p++) {
        char c = pattern.data[p];
        for (int64_t n = 1; c == '%' && n <= text.length; n++)
            matches[n] |= matches[n - 1];
        for (int64_t n = text.length; c != '%' && n >= 0; n--)
            matches[n] = n > 0 && matches[n - 1] && (c == '_' || c == text.data[n - 1]);
    }
    return matches[text.length];
}

Value apply_op(Machine *m, const Expr *e, const Value *operands) {
    const Type *type = e->args[0]->type;
    Value a = operands[0], b = operands[1];
    switch (e->op) {
    case OP_NOT: return integer(!a.integer);
    case OP_ADD: return add_values(m, type, a, b);
    case OP_SUB: return subtract(m, type, a, b);
    case OP_MUL: return multiply_values(m, e->type, type, a, e->args[1]->type, b);
    case OP_DIVIDE: return real(a.real / b.real);
    case OP_MOD:
    case OP_DIV: return divide(m, e, a, b);
    case OP_NEG: return negate_value(m, type, a);
    case OP_SIZE: return integer(a.dict->count);
    case OP_HAS: return integer(value_find(type, a.dict, b) != NULL);
    case OP_RANGE: return range(m, e->type, a.integer);
    case OP_CLOSURE: return closure_of(m, type, a);
    case OP_ABS:
        return type->kind == TYPE_REAL ? real(fabs(a.real)) : a.integer < 0 ? negate_value(m, type, a) : a;
    case OP_MIN:
    case OP_MAX: return extreme(e, a, b);
    case OP_SQRT: return real(sqrt(a.real));
    case OP_EXP: return real(exp(a.real));
    case OP_LOG: return real(log(a.real));
    case OP_POW: return real(pow(a.real, b.real));
    case OP_SIN: return real(sin(a.real));
    case OP_COS: return real(cos(a.real));
    case OP_TAN: return real(tan(a.real));
    case OP_FLOOR: return real(floor(a.real));
    case OP_CEIL: return real(ceil(a.real));
    case OP_ISNAN: return integer(isnan(a.real) != 0);
    case OP_LENGTH: return integer(a.text.length);
    case OP_SUBSTR: return (Value){.text = substring(a.text, b.integer, operands[2].integer)};
    case OP_INDEX_OF: return integer(index_of(a.text, b.text));
    case OP_STARTS_WITH: return integer(occurs_at(a.text, b.text, 0));
    case OP_ENDS_WITH: return integer(occurs_at(a.text, b.text, a.text.length - b.text.length));
    case OP_CONTAINS: return integer(index_of(a.text, b.text) >= 0);
    case OP_LIKE: return integer(like(m, a.text, b.text));
    case OP_YEAR: return integer(date_to_civil(a.integer).year);
    case OP_MONTH: return integer(date_to_civil(a.integer).month);
    case OP_DAY: return integer(date_to_civil(a.integer).day);
    default: return integer(compare(e->op, type, a, b));
    }
}
