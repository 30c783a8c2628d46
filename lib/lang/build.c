#include "lang/build.h"

#include "lang/typing.h"
#include "type/semiring.h"

static const Expr *build(Builder *b, Expr model, const Expr *const *args, int count) {
    model.position = b->position;
    return make_node(b, &model, args, count);
}

static const Expr *decayed(Builder *b, const Expr *e) {
    return make_cast(b, e, type_decay(e->type));
}

static const Expr **all_decayed(Builder *b, const Expr *const *exprs, int count) {
    const Expr **result = NEW_ARRAY(b->arena, const Expr *, count);
    for (int i = 0; i < count; i++)
        result[i] = decayed(b, exprs[i]);
    return result;
}

const Var *new_var(Builder *b, const char *name, const Type *type) {
    return arena_copy(b->arena, &(Var){name, type}, sizeof(Var));
}

const Expr *make_var(Builder *b, const Var *var) {
    return build(b, (Expr){.kind = EXPR_VAR, .type = var->type, .var = var}, NULL, 0);
}

const Expr *make_integer(Builder *b, const Type *type, int64_t value) {
    return build(b, (Expr){.kind = EXPR_CONST, .type = type, .integer = value}, NULL, 0);
}

const Expr *make_real(Builder *b, const Type *type, double value) {
    return build(b, (Expr){.kind = EXPR_CONST, .type = type, .real = value}, NULL, 0);
}

const Expr *make_int(Builder *b, int64_t value) {
    return make_integer(b, type_scalar(TYPE_INT), value);
}

const Expr *make_bool(Builder *b, bool value) {
    return make_integer(b, type_scalar(TYPE_BOOL), value);
}

const Expr *make_string(Builder *b, Text text) {
    return build(b, (Expr){.kind = EXPR_CONST, .type = type_scalar(TYPE_STRING), .text = text}, NULL, 0);
}

const Expr *make_zero(Builder *b, const Type *type) {
    if (type->kind == TYPE_RECORD) {
        const Expr **fields = NEW_ARRAY(b->arena, const Expr *, type->field_count);
        for (int i = 0; i < type->field_count; i++)
            fields[i] = make_zero(b, type->fields[i].type);
        return build(b, (Expr){.kind = EXPR_RECORD, .type = type}, fields, type->field_count);
    }
    if (!type_is_scalar(type))
        return build(b, (Expr){.kind = EXPR_ZERO, .type = type}, NULL, 0);
    if (type->kind == TYPE_STRING)
        return make_string(b, text_of(""));
    return type_holds_real(type) ? make_real(b, type, real_zero(type)) : make_integer(b, type, 0);
}

const Expr *make_one(Builder *b, const Type *type) {
    if (type->kind == TYPE_COV)
        return make_cast(b, make_one(b, type_scalar(TYPE_REAL)), type);
    return type_holds_real(type) ? make_real(b, type, semiring_of(type)->one) : make_integer(b, type, 1);
}

const Expr *make_let(Builder *b, const Var *var, const Expr *value, const Expr *body) {
    return build(b, (Expr){.kind = EXPR_LET, .type = body->type, .var = var}, (const Expr *[]){value, body},
                 2);
}

const Expr *make_if(Builder *b, const Expr *condition, const Expr *then, const Expr *otherwise) {
    const Type *type = type_join(b->arena, then->type, otherwise->type);
    if (!type)
        BUG("the branches of an if have no common type");
    const Expr *args[] = {condition, make_cast(b, then, type), make_cast(b, otherwise, type)};
    return build(b, (Expr){.kind = EXPR_IF, .type = type}, args, 3);
}

const Expr *make_when(Builder *b, const Expr *condition, const Expr *then) {
    return make_if(b, condition, then, make_zero(b, type_decay(then->type)));
}

const Expr *make_loop(Builder *b, ExprKind kind, const Var *key, const Var *value, const Expr *source,
                      const Expr *body) {
    body = decayed(b, body);
    Expr model = {.kind = kind, .type = body->type, .var = key, .value_var = value};
    return build(b, model, (const Expr *[]){source, body}, 2);
}

const Expr *make_sum(Builder *b, const Var *key, const Var *value, const Expr *source, const Expr *body) {
    return make_loop(b, EXPR_SUM, key, value, source, body);
}

const Expr *make_rec(Builder *b, RecKind kind, const Var *var, const Expr *start, const Expr *limit,
                     const Expr *body) {
    limit = limit ? make_cast(b, limit, type_scalar(TYPE_INT)) : make_int(b, 0);
    const Expr *args[] = {make_cast(b, start, var->type), limit, make_cast(b, body, var->type)};
    return build(b, (Expr){.kind = EXPR_REC, .type = var->type, .var = var, .index = kind}, args, 3);
}

const Expr *make_record(Builder *b, const char *const *names, const Expr *const *fields, int count) {
    fields = all_decayed(b, fields, count);
    Field *types = NEW_ARRAY(b->arena, Field, count);
    for (int i = 0; i < count; i++)
        types[i] = (Field){names[i], fields[i]->type};
    return build(b, (Expr){.kind = EXPR_RECORD, .type = type_record(b->arena, types, count)}, fields, count);
}

const Expr *make_record_like(Builder *b, const Type *model, const Expr *const *fields) {
    const char **names = NEW_ARRAY(b->arena, const char *, model->field_count);
    for (int i = 0; i < model->field_count; i++)
        names[i] = model->fields[i].name;
    return make_record(b, names, fields, model->field_count);
}

const Expr *make_field(Builder *b, const Expr *record, int index) {
    const Type *type = record->type->kind == TYPE_COV ? type_cov_fields(b->arena) : record->type;
    return build(b, (Expr){.kind = EXPR_FIELD, .type = type->fields[index].type, .index = index}, &record, 1);
}

const Expr *make_dict(Builder *b, const Expr *const *pairs, int pair_count) {
    const Expr **args = arena_copy(b->arena, pairs, 2 * (size_t)pair_count * sizeof *pairs);
    for (int i = 0; i < pair_count; i++)
        args[2 * i + 1] = decayed(b, args[2 * i + 1]);
    const Type *type = type_dict(b->arena, args[0]->type, args[1]->type);
    return build(b, (Expr){.kind = EXPR_DICT, .type = type}, args, 2 * pair_count);
}

const Expr *make_singleton(Builder *b, const Expr *key, const Expr *value) {
    return make_dict(b, (const Expr *[]){key, value}, 1);
}

const Expr *make_array(Builder *b, const Expr *const *elements, int count) {
    elements = all_decayed(b, elements, count);
    return build(b, (Expr){.kind = EXPR_ARRAY, .type = type_array(b->arena, elements[0]->type)}, elements,
                 count);
}

const Expr *make_lookup(Builder *b, const Expr *dict, const Expr *key) {
    return build(b, (Expr){.kind = EXPR_LOOKUP, .type = dict->type->value}, (const Expr *[]){dict, key}, 2);
}

const Expr *make_cast(Builder *b, const Expr *e, const Type *type) {
    if (type_equal(e->type, type))
        return e;
    if (type_is_void(e->type))
        return make_zero(b, type);
    return build(b, (Expr){.kind = EXPR_CAST, .type = type}, &e, 1);
}

const Expr *make_cov(Builder *b, const Type *type, int feature, const Expr *value) {
    value = make_cast(b, value, type_scalar(TYPE_REAL));
    return build(b, (Expr){.kind = EXPR_COV, .type = type, .index = feature}, &value, 1);
}

const Expr *make_op(Builder *b, Op op, const Expr *const *operands) {
    int arity = op_info(op)->arity;
    const Type *types[3] = {0};
    for (int i = 0; i < arity; i++)
        types[i] = operands[i]->type;
    const Type *type = type_of_op(b->arena, op, types);
    if (!type)
        BUG("the operands do not fit '%s'", op_info(op)->name);
    if (type_is_void(type))
        return make_zero(b, type);
    const Expr *args[3] = {0};
    for (int i = 0; i < arity; i++)
        args[i] = make_cast(b, operands[i], types[i]);
    return build(b, (Expr){.kind = EXPR_OP, .op = op, .type = type}, args, arity);
}

const Expr *make_unary(Builder *b, Op op, const Expr *operand) {
    return make_op(b, op, (const Expr *[3]){operand});
}

const Expr *make_binary(Builder *b, Op op, const Expr *left, const Expr *right) {
    return make_op(b, op, (const Expr *[3]){left, right});
}

bool is_atom(const Expr *e) {
    if (e->kind == EXPR_FIELD)
        return e->args[0]->type->kind == TYPE_RECORD && is_atom(e->args[0]);
    return e->kind == EXPR_VAR || e->kind == EXPR_CONST || e->kind == EXPR_ZERO;
}

const Expr *bind_once(Builder *b, Lets *lets, const char *name, const Expr *value) {
    if (is_atom(value))
        return value;
    const Var *var = new_var(b, name, value->type);
    PUSH(b->arena, *lets, (Binding){var, value});
    return make_var(b, var);
}

const Expr *wrap(Builder *b, const Lets *lets, const Expr *body) {
    for (int i = lets->count - 1; i >= 0; i--)
        body = make_let(b, lets->items[i].var, lets->items[i].value, body);
    return body;
}
