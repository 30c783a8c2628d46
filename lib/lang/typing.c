#include "lang/typing.h"

#include <string.h>

bool type_is_void(const Type *type) {
    if (type->kind != TYPE_DICT || !type->has_unknown)
        return type->kind == TYPE_UNKNOWN;
    return type->key->kind == TYPE_UNKNOWN ||
           (type_is_array(type) ? type->value->kind == TYPE_UNKNOWN : type_is_void(type->value));
}

const Type *type_decay(const Type *type) {
    return type->kind == TYPE_DENSE_INT ? type_scalar(TYPE_INT) : type;
}

/* The record with each field's type put through `rule`, together with `other`'s field or `other` itself. */
typedef const Type *Rule(Arena *arena, const Type *a, const Type *b);

static const Type *map_fields(Arena *arena, const Type *record, const Type *other, bool paired, Rule *rule) {
    if (paired && record->field_count != other->field_count)
        return NULL;
    Field *fields = NEW_ARRAY(arena, Field, record->field_count);
    for (int i = 0; i < record->field_count; i++) {
        fields[i] = record->fields[i];
        if (paired && strcmp(fields[i].name, other->fields[i].name) != 0)
            return NULL;
        fields[i].type = rule(arena, fields[i].type, paired ? other->fields[i].type : other);
        if (!fields[i].type)
            return NULL;
    }
    return type_record(arena, fields, record->field_count);
}

static const Type *dict_of(Arena *arena, const Type *key, const Type *value) {
    return key && value ? type_dict(arena, key, value) : NULL;
}

static const Type *fill_unknown(Arena *arena, const Type *type, const Type *filling) {
    if (!type->has_unknown)
        return type;
    if (type->kind == TYPE_RECORD)
        return map_fields(arena, type, filling, false, fill_unknown);
    if (type->kind == TYPE_DICT)
        return dict_of(arena, fill_unknown(arena, type->key, filling),
                       fill_unknown(arena, type->value, filling));
    return filling;
}

const Type *type_settle(Arena *arena, const Type *type) {
    return fill_unknown(arena, type, type_scalar(TYPE_INT));
}

/* What both joins share; `rule` is the join for the parts. */
static const Type *join_structure(Arena *arena, const Type *a, const Type *b, Rule *rule) {
    if (b->kind == TYPE_UNKNOWN || type_equal(a, b))
        return a;
    if (a->kind == TYPE_UNKNOWN)
        return b;
    if (a->kind == TYPE_RECORD && b->kind == TYPE_RECORD)
        return map_fields(arena, a, b, true, rule);
    if (a->kind == TYPE_DICT && b->kind == TYPE_DICT)
        return dict_of(arena, type_join_keys(arena, a->key, b->key), rule(arena, a->value, b->value));
    return NULL;
}

const Type *type_join_keys(Arena *arena, const Type *a, const Type *b) {
    return join_structure(arena, a, b, type_join_keys);
}

const Type *type_join(Arena *arena, const Type *a, const Type *b) {
    if (a->kind == b->kind || !type_is_number(a) || !type_is_number(b))
        return join_structure(arena, a, b, type_join);
    a = type_decay(a);
    b = type_decay(b);
    return a->kind > b->kind ? a : b;
}

bool type_widens_to(Arena *arena, const Type *from, const Type *to) {
    const Type *joined = type_join(arena, from, to);
    return joined && type_equal(joined, to);
}

bool type_looks_up(const Type *key, const Type *given) {
    if (key->kind != TYPE_RECORD || given->kind != TYPE_RECORD || key->field_count != given->field_count)
        return type_equal(key, given) || (type_is_integer(key) && type_is_integer(given));
    for (int i = 0; i < key->field_count; i++)
        if (strcmp(key->fields[i].name, given->fields[i].name) != 0 ||
            !type_looks_up(key->fields[i].type, given->fields[i].type))
            return false;
    return true;
}

static const Type *product_flipped(Arena *arena, const Type *b, const Type *a) {
    return type_product(arena, a, b);
}

static bool scales(const Type *factor, const Type *leaf) {
    return factor->kind == TYPE_BOOL || (type_is_number(factor) && leaf->kind == TYPE_COV);
}

const Type *type_product(Arena *arena, const Type *a, const Type *b) {
    a = type_decay(a);
    b = type_decay(b);
    if (!a->additive || !b->additive)
        return NULL;
    if (a->kind == TYPE_UNKNOWN || b->kind == TYPE_UNKNOWN)
        return type_scalar(TYPE_UNKNOWN);
    if (a->kind == TYPE_DICT)
        return dict_of(arena, a->key, type_product(arena, a->value, b));
    if (a->kind == TYPE_RECORD)
        return map_fields(arena, a, b, false, type_product);
    if (b->kind == TYPE_DICT)
        return dict_of(arena, b->key, type_product(arena, a, b->value));
    if (b->kind == TYPE_RECORD)
        return map_fields(arena, b, a, false, product_flipped);
    return scales(a, b) ? b : scales(b, a) ? a : type_join(arena, a, b);
}

bool type_is_ring(const Type *type) {
    if (type->kind == TYPE_DICT)
        return type_is_ring(type->value);
    if (type->kind != TYPE_RECORD)
        return type->kind == TYPE_INT || type->kind == TYPE_REAL || type->kind == TYPE_COV ||
               type->has_unknown;
    for (int i = 0; i < type->field_count; i++)
        if (!type_is_ring(type->fields[i].type))
            return false;
    return true;
}

static bool has_number(const Type *type) {
    return type_is_number(type) || type_is_tropical(type);
}

bool type_promotes_to(const Type *from, const Type *to) {
    if (from->kind == TYPE_COV)
        return to->kind == TYPE_BOOL || type_equal(from, to);
    return (has_number(from) || from->kind == TYPE_UNKNOWN) && (has_number(to) || to->kind == TYPE_COV);
}

const Type *type_cov_fields(Arena *arena) {
    const Type *real = type_scalar(TYPE_REAL), *vector = type_array(arena, real);
    return type_record(arena, (Field[]){{"s", real}, {"v", vector}, {"m", type_array(arena, vector)}}, 3);
}

/* Widens all the operands to one type. */
static const Type *unify(Arena *arena, const Type **operands, int count) {
    const Type *common = type_decay(operands[0]);
    for (int i = 1; i < count && common; i++)
        common = type_join(arena, common, type_decay(operands[i]));
    for (int i = 0; i < count && common; i++)
        operands[i] = common;
    return common;
}

static const Type *type_of_fixed(Arena *arena, Op op, const Type **operands) {
    int arity = op_info(op)->arity;
    for (int i = 0; i < arity; i++) {
        if (!type_widens_to(arena, operands[i], op_signature_type(op, i)))
            return NULL;
        operands[i] = op_signature_type(op, i);
    }
    return op_signature_type(op, arity);
}

static const Type *type_of_comparison(Arena *arena, Op op, const Type **operands) {
    for (int i = 0; i < 2; i++)
        if (type_is_tropical(operands[i]))
            operands[i] = type_scalar(TYPE_REAL);
    const Type *common = unify(arena, operands, 2);
    return common && (op == OP_EQ || op == OP_NE || type_is_scalar(common)) ? type_scalar(TYPE_BOOL) : NULL;
}

static const Type *type_of_product(Arena *arena, const Type **operands) {
    const Type *product = type_product(arena, operands[0], operands[1]);
    for (int i = 0; i < 2 && product; i++)
        operands[i] = product->depth == 0 && !product->has_unknown ? product : type_decay(operands[i]);
    return product;
}

/* abs, min, max, div and %. */
static const Type *type_of_numeric(Arena *arena, Op op, const Type **operands) {
    const Type *common = unify(arena, operands, op_info(op)->arity);
    if (common && common->kind == TYPE_BOOL)
        common = operands[0] = operands[1] = type_scalar(TYPE_INT);
    if (!common || common->kind == TYPE_UNKNOWN)
        return common;
    return type_is_integer(common) || (common->kind == TYPE_REAL && op != OP_DIV && op != OP_MOD) ? common
                                                                                                  : NULL;
}

static const Type *type_of_closure(Arena *arena, const Type **operand) {
    const Type *type = *operand;
    if (type_is_integer(type))
        return *operand = type_scalar(TYPE_REAL);
    if (has_number(type) || type_is_void(type))
        return type;
    if (type->kind != TYPE_DICT || type->value->kind != TYPE_DICT)
        return NULL;
    const Type *key = type_join_keys(arena, type->key, type->value->key), *weight = type->value->value;
    if (!key || (weight->kind != TYPE_BOOL && !type_is_tropical(weight)))
        return NULL;
    return *operand = type_dict(arena, key, type_dict(arena, key, weight));
}

static const Type *type_of_has(const Type **operands) {
    return operands[0]->kind == TYPE_DICT && type_looks_up(operands[0]->key, operands[1])
               ? type_scalar(TYPE_BOOL)
               : NULL;
}

const Type *type_of_op(Arena *arena, Op op, const Type **operands) {
    if (op_info(op)->signature)
        return type_of_fixed(arena, op, operands);
    if (op_is_comparison(op))
        return type_of_comparison(arena, op, operands);
    const Type *type;
    switch (op) {
    case OP_ADD: type = unify(arena, operands, 2); return type && type->additive ? type : NULL;
    case OP_SUB:
    case OP_NEG:
        type = unify(arena, operands, op_info(op)->arity);
        return type && type_is_ring(type) ? type : NULL;
    case OP_MUL: return type_of_product(arena, operands);
    case OP_SIZE: return operands[0]->kind == TYPE_DICT ? type_scalar(TYPE_INT) : NULL;
    case OP_HAS: return type_of_has(operands);
    case OP_RANGE:
        type = operands[0];
        return type_is_integer(type) || type->kind == TYPE_UNKNOWN
                   ? dict_of(arena, type, type_scalar(TYPE_BOOL))
                   : NULL;
    case OP_CLOSURE: return type_of_closure(arena, operands);
    case OP_DOM:
    case OP_CONCAT: return NULL;
    default: return type_of_numeric(arena, op, operands);
    }
}
