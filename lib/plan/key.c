/* Keys as numbers and as hashes. A record of integers and codes is numbered in mixed radix. */
#include "plan/planner.h"

void key_enumerate(Planner *p, Shape *key) {
    for (int i = 0; i < key->field_count; i++)
        key_enumerate(p, key->fields[i]);
    key->low_code = key->low ? statistic(p, "lowest key", key->low) : int_code(p, 0);
    key->span_code = statistic(p, "key span", (int64_t)key->span);
}

const Sym *key_translate(Planner *p, const Shape *shape, const Sym *key, const Code **valid) {
    if (shape->kind == SHAPE_CODE && key->table != shape->facts->table) {
        const Code *code = ir_let(p->ir, "code", code_in_table(p, shape->facts->table, key));
        *valid = code_and(*valid, code_with_int(code, ">=", 0));
        return stored_string(p, shape->facts->table, code);
    }
    if (shape->kind != SHAPE_RECORD || key->type->kind != TYPE_RECORD)
        return key;
    Sym *record = new_sym(p, key->type, NULL);
    record->fields = NEW_ARRAY(p->arena, const Sym *, shape->field_count);
    for (int i = 0; i < shape->field_count; i++)
        record->fields[i] = key_translate(p, shape->fields[i], sym_field(p, key, i), valid);
    return record;
}

static const Code *number_of(Planner *p, const Shape *shape, const Sym *key, const Code **valid) {
    if (shape->kind == SHAPE_CODE)
        return key->index;
    if (shape->kind == SHAPE_SCALAR) {
        if (valid && (key->low < shape->low || key->high > shape->facts->high))
            *valid =
                code_and(*valid, CALL(&C_BOOL, "sdql_within", key->code, shape->low_code, shape->span_code));
        return code_binary(code_cast(&C_INT64, key->code), "-", shape->low_code);
    }
    const Code *number = int_code(p, 0);
    for (int i = 0; i < shape->field_count; i++) {
        const Code *digit = number_of(p, shape->fields[i], sym_field(p, key, i), valid);
        number = code_binary(code_binary(number, "*", shape->fields[i]->span_code), "+", digit);
    }
    return number;
}

const Code *key_number(Planner *p, const Shape *shape, const Sym *key, const Code **valid) {
    return number_of(p, shape, valid ? key_translate(p, shape, key, valid) : key, valid);
}

const Code *own_number(Planner *p, const Shape *shape, const Sym *key) {
    return key_number(p, shape, key, NULL);
}

const Sym *key_of_number(Planner *p, const Shape *shape, const Code *number) {
    const Facts *facts = shape->facts;
    if (shape->kind == SHAPE_CODE)
        return stored_string(p, facts->table, number);
    if (shape->kind == SHAPE_SCALAR) {
        const Code *value = code_binary(number, "+", shape->low_code);
        return new_sym(p, facts->type,
                       facts->type->kind == TYPE_BOOL ? code_with_int(value, "!=", 0) : value);
    }
    Sym *record = new_sym(p, facts->type, NULL);
    record->fields = NEW_ARRAY(p->arena, const Sym *, shape->field_count);
    for (int i = shape->field_count - 1; i >= 0; i--) {
        const Code *span = shape->fields[i]->span_code;
        record->fields[i] = key_of_number(p, shape->fields[i], i ? code_binary(number, "%", span) : number);
        number = code_binary(number, "/", span);
    }
    return record;
}

/* A field that tells the stored rows apart is as good to hash as all of them. */
static int telling_field(const Shape *shape) {
    for (int i = 0; shape->kind == SHAPE_ROW && i < shape->facts->type->field_count; i++)
        if (shape->facts->origin->fields[i]->stats.unique)
            return i;
    return -1;
}

static const Code *hash_of(Planner *p, const Code *hash, const Shape *shape, const Sym *key) {
    if (shape->kind == SHAPE_CODE)
        return CALL(&C_UINT64, "sdql_mix", hash, key->index);
    if (telling_field(shape) >= 0)
        return sym_hash(p, hash, sym_field(p, key, telling_field(shape)));
    if (shape->kind != SHAPE_RECORD || key->type->kind != TYPE_RECORD)
        return sym_hash(p, hash, key);
    for (int i = 0; i < shape->field_count; i++)
        hash = ir_shallow(p->ir, hash_of(p, hash, shape->fields[i], sym_field(p, key, i)));
    return hash;
}

const Code *key_hash(Planner *p, const Shape *shape, const Sym *key) {
    return hash_of(p, int_code(p, 0), shape, key);
}
