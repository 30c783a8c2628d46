/* Addition, negation, the tensor product and promotion, by induction on the type. */
#include "eval/machine.h"
#include "type/semiring.h"

#include <string.h>

static Value combine(Machine *m, const Type *type, Combine how, Value a, Value b) {
    if (type_holds_real(type))
        return (Value){.real = combine_reals(how, a.real, b.real)};
    Value result;
    if (!combine_ints(how, a.integer, b.integer, &result.integer))
        machine_fault(m, SDQL_OVERFLOW);
    return result;
}

static double *new_cov(Machine *m, const Type *type) {
    return machine_array(m, cov_size(type->features), sizeof(double));
}

static Value new_dict(Machine *m, const Pair *pairs, int64_t count) {
    Dict *dict = machine_array(m, 1, sizeof *dict);
    *dict = (Dict){count, pairs};
    return (Value){.dict = dict};
}

static Pair *copy_pairs(Machine *m, const Dict *dict) {
    Pair *pairs = machine_array(m, dict->count, sizeof *pairs);
    for (int64_t i = 0; i < dict->count; i++)
        pairs[i] = dict->pairs[i];
    return pairs;
}

static Value fill_holes(Machine *m, const Type *type, const Pair *pairs, int64_t count) {
    int64_t last = count ? pairs[count - 1].key.integer : -1;
    int64_t length = last < INT64_MAX ? last + 1 : last;
    Pair *all = machine_array(m, length, sizeof *all);
    Value zero = machine_zero(m, type->value);
    for (int64_t i = 0; i < length; i++)
        all[i] = (Pair){{.integer = i}, zero};
    for (int64_t i = 0; i < count; i++)
        all[pairs[i].key.integer] = pairs[i];
    return new_dict(m, all, length);
}

Value dict_of_pairs(Machine *m, const Type *type, Pair *pairs, int64_t count) {
    pairs_sort(type->key, pairs, count);
    int64_t kept = 0;
    for (int64_t i = 0; i < count;) {
        Pair pair = pairs[i];
        while (++i < count && value_compare(type->key, pair.key, pairs[i].key) == 0) {
            if (!type->additive)
                machine_fault(m, SDQL_REPEATED_KEY);
            pair.value = add_values(m, type->value, pair.value, pairs[i].value);
        }
        if (type_is_array(type) || !value_is_zero(type->value, pair.value))
            pairs[kept++] = pair;
    }
    return type_is_array(type) ? fill_holes(m, type, pairs, kept) : new_dict(m, pairs, kept);
}

static Value add_dicts(Machine *m, const Type *type, const Dict *a, const Dict *b) {
    if (a->count == 0 || b->count == 0)
        return (Value){.dict = a->count ? a : b};
    Pair *pairs = machine_array(m, a->count + b->count, sizeof *pairs);
    memcpy(pairs, a->pairs, (size_t)a->count * sizeof *pairs);
    memcpy(pairs + a->count, b->pairs, (size_t)b->count * sizeof *pairs);
    return dict_of_pairs(m, type, pairs, a->count + b->count);
}

Value add_values(Machine *m, const Type *type, Value a, Value b) {
    if (type->kind == TYPE_DICT)
        return add_dicts(m, type, a.dict, b.dict);
    if (type->kind == TYPE_RECORD) {
        Value *fields = machine_array(m, type->field_count, sizeof *fields);
        for (int i = 0; i < type->field_count; i++)
            fields[i] = add_values(m, type->fields[i].type, a.fields[i], b.fields[i]);
        return (Value){.fields = fields};
    }
    if (type->kind == TYPE_COV) {
        double *sum = new_cov(m, type);
        for (int i = 0; i < cov_size(type->features); i++)
            sum[i] = a.cov[i] + b.cov[i];
        return (Value){.cov = sum};
    }
    return type->kind == TYPE_UNKNOWN ? a : combine(m, type, semiring_of(type)->add, a, b);
}

Value negate_value(Machine *m, const Type *type, Value value) {
    return multiply_values(m, type, type, value, type_scalar(TYPE_INT), (Value){.integer = -1});
}

static Value multiply_covs(Machine *m, const Type *type, const double *a, const double *b) {
    int n = type->features;
    double *product = new_cov(m, type);
    product[0] = a[0] * b[0];
    for (int i = 0; i < n; i++) {
        product[1 + i] = a[0] * b[1 + i] + a[1 + i] * b[0];
        for (int j = 0; j <= i; j++) {
            int at = cov_m_index(n, i, j);
            product[at] = b[0] * a[at] + a[0] * b[at] + a[1 + i] * b[1 + j] + b[1 + i] * a[1 + j];
        }
    }
    return (Value){.cov = product};
}

Value multiply_values(Machine *m, const Type *result, const Type *a_type, Value a, const Type *b_type,
                      Value b) {
    bool left = a_type->depth > 0;
    if (result->kind == TYPE_DICT) {
        const Dict *dict = left ? a.dict : b.dict;
        Pair *pairs = copy_pairs(m, dict);
        for (int64_t i = 0; i < dict->count; i++)
            pairs[i].value =
                left ? multiply_values(m, result->value, a_type->value, pairs[i].value, b_type, b)
                     : multiply_values(m, result->value, a_type, a, b_type->value, pairs[i].value);
        return dict_of_pairs(m, result, pairs, dict->count);
    }
    if (result->kind == TYPE_RECORD) {
        Value *fields = machine_array(m, result->field_count, sizeof *fields);
        for (int i = 0; i < result->field_count; i++) {
            const Type *type = result->fields[i].type;
            fields[i] = left ? multiply_values(m, type, a_type->fields[i].type, a.fields[i], b_type, b)
                             : multiply_values(m, type, a_type, a, b_type->fields[i].type, b.fields[i]);
        }
        return (Value){.fields = fields};
    }
    if (result->kind == TYPE_UNKNOWN)
        return machine_zero(m, result);
    a = cast_value(m, a_type, a, result);
    b = cast_value(m, b_type, b, result);
    if (result->kind == TYPE_COV)
        return multiply_covs(m, result, a.cov, b.cov);
    return combine(m, result, semiring_of(result)->multiply, a, b);
}

Value one_value(Machine *m, const Type *type) {
    return cast_value(m, type_scalar(TYPE_BOOL), (Value){.integer = 1}, type);
}

static Value promote(Machine *m, const Type *from, Value value, const Type *to) {
    if (to->kind == TYPE_BOOL)
        return (Value){.integer = !value_is_zero(from, value)};
    double number = type_holds_real(from) ? value.real : (double)value.integer;
    if (to->kind == TYPE_COV) {
        double *cov = new_cov(m, to);
        cov[0] = number;
        return (Value){.cov = cov};
    }
    if (type_holds_real(to)) {
        const Semiring *semiring = semiring_of(to);
        if (from->kind == TYPE_BOOL)
            return (Value){.real = value.integer ? semiring->one : semiring->zero};
        if (to->kind != TYPE_REAL && !(number >= semiring->low && number <= semiring->high))
            machine_fault(m, SDQL_OUT_OF_DOMAIN);
        return (Value){.real = number};
    }
    if (type_holds_real(from) && !(number >= -0x1p63 && number < 0x1p63))
        machine_fault(m, SDQL_OUT_OF_DOMAIN);
    int64_t integer = type_holds_real(from) ? (int64_t)number : value.integer;
    if (integer < 0 && to->kind != TYPE_INT)
        machine_fault(m, SDQL_OUT_OF_DOMAIN);
    return (Value){.integer = integer};
}

Value cast_value(Machine *m, const Type *from, Value value, const Type *to) {
    if (type_equal(from, to))
        return value;
    if (from->kind == TYPE_UNKNOWN)
        return machine_zero(m, to);
    if (to->kind == TYPE_DICT) {
        Pair *pairs = copy_pairs(m, value.dict);
        for (int64_t i = 0; i < value.dict->count; i++)
            pairs[i] = (Pair){cast_value(m, from->key, pairs[i].key, to->key),
                              cast_value(m, from->value, pairs[i].value, to->value)};
        return dict_of_pairs(m, to, pairs, value.dict->count);
    }
    if (to->kind == TYPE_RECORD) {
        Value *fields = machine_array(m, to->field_count, sizeof *fields);
        for (int i = 0; i < to->field_count; i++)
            fields[i] = cast_value(m, from->fields[i].type, value.fields[i], to->fields[i].type);
        return (Value){.fields = fields};
    }
    return promote(m, from, value, to);
}

Value lift_cov(Machine *m, const Type *type, int feature, double x) {
    double *cov = new_cov(m, type);
    cov[0] = 1;
    cov[1 + feature] = x;
    cov[cov_m_index(type->features, feature, feature)] = x * x;
    return (Value){.cov = cov};
}

/* Row `row` of m, or v if that is -1. */
static Value cov_vector(Machine *m, int n, const double *cov, int row) {
    Pair *pairs = machine_array(m, n, sizeof *pairs);
    for (int i = 0; i < n; i++)
        pairs[i] = (Pair){{.integer = i}, {.real = cov[row < 0 ? 1 + i : cov_m_index(n, row, i)]}};
    return new_dict(m, pairs, n);
}

Value cov_field(Machine *m, const Type *type, const double *cov, int field) {
    int n = type->features;
    if (field < 2)
        return field == 0 ? (Value){.real = cov[0]} : cov_vector(m, n, cov, -1);
    Pair *rows = machine_array(m, n, sizeof *rows);
    for (int i = 0; i < n; i++)
        rows[i] = (Pair){{.integer = i}, cov_vector(m, n, cov, i)};
    return new_dict(m, rows, n);
}
