#include "type/semiring.h"

#include <float.h>
#include <math.h>

static const Semiring semirings[TYPE_KIND_COUNT] = {
    [TYPE_BOOL] = {COMBINE_MAX, COMBINE_MIN, 0, 1, 0, 1, "{false, true}", false},
    [TYPE_NAT] = {COMBINE_PLUS, COMBINE_TIMES, 0, 1, 0, INFINITY, "0, 1, 2, ...", false},
    [TYPE_INT] = {COMBINE_PLUS, COMBINE_TIMES, 0, 1, -INFINITY, INFINITY, "64-bit integers", true},
    [TYPE_REAL] = {COMBINE_PLUS, COMBINE_TIMES, 0, 1, -INFINITY, INFINITY, "[-inf, inf]", true},
    [TYPE_MNPR] = {COMBINE_MIN, COMBINE_TIMES, INFINITY, 1, DBL_TRUE_MIN, INFINITY, "(0, inf]", false},
    [TYPE_MXPR] = {COMBINE_MAX, COMBINE_TIMES, 0, 1, 0, DBL_MAX, "[0, inf)", false},
    [TYPE_MNSM] = {COMBINE_MIN, COMBINE_PLUS, INFINITY, 0, -DBL_MAX, INFINITY, "(-inf, inf]", false},
    [TYPE_MXSM] = {COMBINE_MAX, COMBINE_PLUS, -INFINITY, 0, -INFINITY, DBL_MAX, "[-inf, inf)", false},
    [TYPE_MXMN] = {COMBINE_MAX, COMBINE_MIN, -INFINITY, INFINITY, -INFINITY, INFINITY, "[-inf, inf]", false},
};

const Semiring *semiring_of(const Type *type) {
    return semirings[type->kind].domain ? &semirings[type->kind] : NULL;
}

bool semiring_is_idempotent(const Semiring *semiring) {
    return semiring->add != COMBINE_PLUS;
}

double real_zero(const Type *type) {
    return semirings[type->kind].zero;
}

double combine_reals(Combine how, double a, double b) {
    switch (how) {
    case COMBINE_PLUS: return a + b;
    case COMBINE_TIMES: return a * b;
    case COMBINE_MIN: return b < a ? b : a;
    default: return b > a ? b : a;
    }
}

bool combine_ints(Combine how, int64_t a, int64_t b, int64_t *result) {
    switch (how) {
    case COMBINE_PLUS: return !__builtin_add_overflow(a, b, result);
    case COMBINE_TIMES: return !__builtin_mul_overflow(a, b, result);
    case COMBINE_MIN: *result = b < a ? b : a; return true;
    default: *result = b > a ? b : a; return true;
    }
}

bool real_equal(double a, double b) {
    return a == b || (isnan(a) && isnan(b));
}

int real_compare(double a, double b) {
    if (isnan(a) || isnan(b))
        return (isnan(a) != 0) - (isnan(b) != 0);
    return (a > b) - (a < b);
}
