/* Addition, negation, the tensor product and promotion, by induction on the type. */
#include "eval/machine.h"
#include "type/semiring.h"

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

/* The values of `count` entries with one key, added. */
static Value add_namesakes(Machine *m, const Type *type, const Pair *pairs, int64_t count) {
    if (count == 1)
        return pairs[0].value;
    if (!type->additive)
        machine_fault(m, SDQL_REPEATED_KEY);
    Value *terms = machine_array(m, count, sizeof *terms);
    for (int64_t i = 0; i < count; i++)
        terms[i] = pairs[i].value;
    return add_all(m, type->value, terms, count);
}

Value dict_of_pairs(Machine *m, const Type *type, Pair *pairs, int64_t count) {
    pairs_sort(type->key, pairs, count);
    int64_t kept = 0;
    for (int64_t first = 0, end = 0; first < count; first = end) {
        while (++end < count && value_compare(type->key, pairs[first].key, pairs[end].key) == 0)
            continue;
        Pair pair = {pairs[first].key, add_namesakes(m, type, pairs + first, end - first)};
        if (type_is_array(type) || !value_is_zero(type->value, pair.value))
            pairs[kept++] = pair;
    }
    return type_is_array(type) ? fill_holes(m, type, pairs, kept) : new_dict(m, pairs, kept);
}

static Value add_dicts(Machine *m, const Type *type, const Value *terms, int64_t count) {
    int64_t total = 0;
    for (int64_t i = 0; i < count; i++)
        total += terms[i].dict->count;
    for (int64_t i = 0; i < count; i++)
        if (terms[i].dict->count == total)
            return terms[i];
    Pair *pairs = machine_array(m, total, sizeof *pairs), *next = pairs;
    for (int64_t i = 0; i < count; i++)
        for (int64_t j = 0; j < terms[i].dict->count; j++)
            *next++ = terms[i].dict->pairs[j];
    return dict_of_pairs(m, type, pairs, total);
}

static Value add_records(Machine *m, const Type *type, const Value *terms, int64_t count) {
    Value *fields = machine_array(m, type->field_count, sizeof *fields);
    Value *parts = machine_array(m, count, sizeof *parts);
    for (int f = 0; f < type->field_count; f++) {
        for (int64_t i = 0; i < count; i++)
            parts[i] = terms[i].fields[f];
        fields[f] = add_all(m, type->fields[f].type, parts, count);
    }
    return (Value){.fields = fields};
}

static Value add_covs(Machine *m, const Type *type, const Value *terms, int64_t count) {
    double *sum = new_cov(m, type);
    for (int64_t i = 0; i < count; i++)
        for (int c = 0; c < cov_size(type->features); c++)
            sum[c] = i ? sum[c] + terms[i].cov[c] : terms[i].cov[c];
    return (Value){.cov = sum};
}

Value add_all(Machine *m, const Type *type, const Value *terms, int64_t count) {
    switch (type->kind) {
    case TYPE_DICT: return add_dicts(m, type, terms, count);
    case TYPE_RECORD: return add_records(m, type, terms, count);
    case TYPE_COV: return add_covs(m, type, terms, count);
    case TYPE_UNKNOWN: return terms[0];
    default: break;
    }
    Value sum = terms[0];
    for (int64_t i = 1; i < count; i++)
        sum = combine(m, type, semiring_of(type)->add, sum, terms[i]);
    return sum;
}

Value add_values(Machine *m, const Type *type, Value a, Value b) {
    return add_all(m, type, (Value[]){a, b}, 2);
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
