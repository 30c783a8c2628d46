#include "tests/random/generate.h"

#include "type/semiring.h"

#include <math.h>

const Limits random_limits = {.max_iterations = 200, .memory_bytes = (int64_t)1 << 30};

Outcome interpret_outcome(Arena *arena, const Program *program) {
    Outcome outcome = {0};
    interpret(arena, program, &random_limits, &outcome.value, &outcome.error);
    return outcome;
}

static bool reals_agree(double a, double b, Buffer *why) {
    if (real_equal(a, b) || (isfinite(a) && fabs(a - b) <= 1e-9 * fabs(a)))
        return true;
    buffer_format(why, "expected %.17g, got %.17g", a, b);
    return false;
}

static bool values_agree(const Type *type, Value a, Value b, Buffer *why);

static bool dicts_agree(const Type *type, const Dict *a, const Dict *b, Buffer *why) {
    if (a->count != b->count) {
        buffer_format(why, "expected %lld entries, got %lld", (long long)a->count, (long long)b->count);
        return false;
    }
    for (int64_t i = 0; i < a->count; i++) {
        bool keys_agree = values_agree(type->key, a->pairs[i].key, b->pairs[i].key, why);
        if (!keys_agree || !values_agree(type->value, a->pairs[i].value, b->pairs[i].value, why)) {
            buffer_format(why, ", in the %s of entry %lld", keys_agree ? "value" : "key", (long long)i);
            return false;
        }
    }
    return true;
}

static bool values_agree(const Type *type, Value a, Value b, Buffer *why) {
    bool agree = true;
    switch (type->kind) {
    case TYPE_DICT: return dicts_agree(type, a.dict, b.dict, why);
    case TYPE_RECORD:
        for (int i = 0; i < type->field_count && agree; i++)
            if (!(agree = values_agree(type->fields[i].type, a.fields[i], b.fields[i], why)))
                buffer_format(why, ", in the field %s", type->fields[i].name);
        return agree;
    case TYPE_COV:
        for (int i = 0; i < cov_size(type->features) && agree; i++)
            agree = reals_agree(a.cov[i], b.cov[i], why);
        return agree;
    case TYPE_STRING:
        if (!(agree = text_equal(a.text, b.text)))
            buffer_format(why, "expected \"%.*s\", got \"%.*s\"", (int)a.text.length, a.text.data,
                          (int)b.text.length, b.text.data);
        return agree;
    default:
        if (type_holds_real(type))
            return reals_agree(a.real, b.real, why);
        if (a.integer != b.integer)
            buffer_format(why, "expected %lld, got %lld", (long long)a.integer, (long long)b.integer);
        return a.integer == b.integer;
    }
}

static bool overflowed(const Outcome *outcome) {
    return strstr(outcome->error.message, "integer overflow") != NULL;
}

bool outcomes_agree(const Type *type, const Outcome *expected, const Outcome *actual, bool optimised,
                    Buffer *why) {
    bool should_fail = expected->error.status != STATUS_OK, failed = actual->error.status != STATUS_OK;
    if (!should_fail && !failed)
        return values_agree(type, expected->value, actual->value, why);
    /* Even the order of a sum's terms decides whether it overflows on the way. */
    if (should_fail == failed || (optimised && should_fail) || overflowed(expected) || overflowed(actual))
        return true;
    buffer_format(why, "%s: %s", failed ? "a new error" : "a missed error",
                  (failed ? actual : expected)->error.message);
    return false;
}
