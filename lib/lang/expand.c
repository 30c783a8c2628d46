#include "lang/expand.h"

/* The operation `e` on one part of its container operand; `part_type` is that part's type in the result. */
static const Expr *apply_to_part(Builder *b, const Expr *e, const Expr **operands, const Type *part_type) {
    return e->kind == EXPR_CAST ? make_cast(b, operands[0], part_type) : make_op(b, e->op, operands);
}

static const Expr *over_entries(Builder *b, const Expr *e, const Expr **operands, int side) {
    const Expr *dict = operands[side];
    const Var *key = new_var(b, "k", dict->type->key), *value = new_var(b, "v", dict->type->value);
    operands[side] = make_var(b, value);
    const Expr *part = apply_to_part(b, e, operands, e->type->value);
    return make_sum(b, key, value, dict,
                    make_singleton(b, make_cast(b, make_var(b, key), e->type->key), part));
}

static const Expr *over_fields(Builder *b, const Expr *e, const Expr **operands, int side) {
    const Expr **fields = NEW_ARRAY(b->arena, const Expr *, e->type->field_count);
    for (int i = 0; i < e->type->field_count; i++) {
        const Expr *parts[3] = {0};
        for (int n = 0; n < e->count; n++)
            parts[n] = n == side || !is_op(e, OP_MUL) ? make_field(b, operands[n], i) : operands[n];
        fields[i] = apply_to_part(b, e, parts, e->type->fields[i].type);
    }
    return make_record_like(b, e->type, fields);
}

const Expr *expand_container_op(Builder *b, const Expr *e) {
    bool is_dict = e->type->kind == TYPE_DICT;
    bool expands = e->kind == EXPR_CAST || is_op(e, OP_MUL) || is_op(e, OP_NEG) || is_op(e, OP_SUB) ||
                   (is_op(e, OP_ADD) && !is_dict);
    if (e->type->depth == 0 || !expands)
        return NULL;
    b->position = e->position;
    if (is_dict && is_op(e, OP_SUB))
        return make_binary(b, OP_ADD, e->args[0], make_unary(b, OP_NEG, e->args[1]));
    int side = e->args[0]->type->depth == 0;
    Lets lets = {0};
    const Expr *operands[3] = {0};
    for (int i = 0; i < e->count; i++)
        operands[i] = is_dict && i == side ? e->args[i] : bind_once(b, &lets, "t", e->args[i]);
    return wrap(b, &lets, (is_dict ? over_entries : over_fields)(b, e, operands, side));
}
