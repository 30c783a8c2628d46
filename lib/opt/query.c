#include "opt/query.h"

#include "lang/typing.h"
#include "type/semiring.h"

#include <string.h>

bool is_when(const Expr *e) {
    return e->kind == EXPR_IF && e->type->additive && is_zero(e->args[2]);
}

bool is_singleton(const Expr *e) {
    return e->kind == EXPR_DICT && e->count == 2 && !type_is_array(e->type);
}

bool is_var(const Expr *e, const Var *var) {
    return e->kind == EXPR_VAR && e->var == var;
}

bool is_search(const Expr *e) {
    return e->kind == EXPR_LOOKUP || is_op(e, OP_HAS);
}

bool is_trivial(const Expr *e) {
    switch (e->kind) {
    case EXPR_FIELD: return e->args[0]->type->kind == TYPE_RECORD && is_trivial(e->args[0]);
    case EXPR_CAST: return type_is_scalar(e->type) && is_trivial(e->args[0]) && !can_fail(e);
    case EXPR_LOOKUP:
        return type_is_array(e->args[0]->type) && e->type->kind != TYPE_DICT && is_atom(e->args[0]) &&
               without_integer_cast(e->args[1])->kind == EXPR_VAR;
    default: return is_atom(e);
    }
}

bool is_costly(const Expr *e) {
    if (e->has_loop)
        return true;
    switch (e->kind) {
    case EXPR_LOOKUP: return !is_trivial(e);
    case EXPR_FIELD: return e->args[0]->type->kind == TYPE_COV && e->type->depth > 0;
    case EXPR_DICT: return e->count > 2;
    case EXPR_ARRAY: return true;
    case EXPR_OP:
        if (e->op == OP_RANGE)
            return false;
        return !type_is_scalar(e->type) || e->op == OP_SIZE || e->op == OP_HAS ||
               (op_info(e->op)->signature && op_info(e->op)->precedence == PRECEDENCE_ATOM);
    default: return false;
    }
}

const Expr *without_integer_cast(const Expr *e) {
    bool widens = e->kind == EXPR_CAST && e->type->kind == TYPE_INT && type_is_integer(e->args[0]->type);
    return widens ? e->args[0] : e;
}

bool read_order(const Expr *e, const Expr **less, const Expr **more) {
    if (e->kind != EXPR_OP || e->op < OP_LT || e->op > OP_GE)
        return false;
    bool flipped = e->op == OP_GT || e->op == OP_GE;
    *less = e->args[flipped];
    *more = e->args[!flipped];
    return true;
}

/* The binders that two expressions have been entered by. */
typedef struct Pairing {
    const Expr *a, *b;
    const struct Pairing *outer;
} Pairing;

static bool same_var(const Var *a, const Var *b, const Pairing *pairing) {
    for (; pairing; pairing = pairing->outer) {
        if (a == pairing->a->var)
            return b == pairing->b->var;
        if (a == pairing->a->value_var)
            return b == pairing->b->value_var;
    }
    return a == b;
}

static bool same_under(const Expr *a, const Expr *b, const Pairing *pairing) {
    if (a->kind != b->kind || a->size != b->size || a->op != b->op || a->index != b->index ||
        a->count != b->count)
        return false;
    if (a->kind == EXPR_VAR)
        return same_var(a->var, b->var, pairing);
    Pairing inner = {a, b, pairing};
    for (int i = 0; i < a->count; i++)
        if (!same_under(a->args[i], b->args[i], a->var ? &inner : pairing))
            return false;
    if (!type_equal(a->type, b->type))
        return false;
    return a->kind != EXPR_CONST ||
           (a->type->kind == TYPE_STRING ? text_equal(a->text, b->text) : a->integer == b->integer);
}

bool same_expr(const Expr *a, const Expr *b) {
    return a == b || same_under(a, b, NULL);
}

int find_same(const Exprs *list, const Expr *e) {
    for (int i = 0; i < list->count; i++)
        if (same_expr(list->items[i], e))
            return i;
    return -1;
}

int count_uses(const Expr *e, const Var *var) {
    int count = is_var(e, var);
    for (int i = 0; i < e->count; i++)
        count += count_uses(e->args[i], var);
    return count;
}

bool uses_any(const Expr *e, const Map *vars) {
    if (e->kind == EXPR_VAR)
        return map_get(vars, e->var) != NULL;
    for (int i = 0; i < e->count; i++)
        if (uses_any(e->args[i], vars))
            return true;
    return false;
}

void list_operands(Arena *arena, const Expr *e, Op op, Exprs *operands) {
    if (!is_op(e, op)) {
        PUSH(arena, *operands, e);
        return;
    }
    list_operands(arena, e->args[0], op, operands);
    list_operands(arena, e->args[1], op, operands);
}

static bool any_leaf(const Type *type, bool (*test)(const Type *leaf)) {
    if (type->kind == TYPE_DICT)
        return any_leaf(type->value, test);
    for (int i = 0; i < type->field_count; i++)
        if (any_leaf(type->fields[i].type, test))
            return true;
    return type->kind != TYPE_RECORD && test(type);
}

static bool counts_repeats(const Type *leaf) {
    return !semiring_of(leaf) || !semiring_is_idempotent(semiring_of(leaf));
}

static bool has_inverse(const Type *leaf) {
    return !semiring_of(leaf) || semiring_of(leaf)->is_ring;
}

static bool is_bool(const Type *leaf) {
    return leaf->kind == TYPE_BOOL;
}

static bool is_double(const Type *leaf) {
    return type_holds_real(leaf) || leaf->kind == TYPE_COV;
}

bool is_idempotent(const Type *type) {
    return !any_leaf(type, counts_repeats);
}

bool never_cancels(const Type *type) {
    return !any_leaf(type, has_inverse);
}

bool has_bool_leaf(const Type *type) {
    return any_leaf(type, is_bool);
}

bool has_real_leaf(const Type *type) {
    return any_leaf(type, is_double);
}

bool is_exact(const Type *type) {
    return !type->has_dict && !has_real_leaf(type);
}

const Expr *with_arg(Builder *b, const Expr *e, int index, const Expr *arg) {
    const Expr **args = arena_copy(b->arena, e->args, (size_t)e->count * sizeof *args);
    args[index] = arg;
    return make_node(b, e, args, e->count);
}

typedef struct {
    Builder *builder;
    const Expr *part, *value;
} Replacement;

static const Expr *replace_part(void *context, const Expr *e) {
    const Replacement *r = context;
    if (e->size < r->part->size)
        return e;
    return same_expr(e, r->part) ? copy_expr(r->builder, r->value)
                                 : map_args(r->builder, e, replace_part, context);
}

const Expr *replace_same(Builder *b, const Expr *e, const Expr *part, const Expr *value) {
    return replace_part(&(Replacement){b, part, value}, e);
}

static const Expr *replace_index(void *context, const Expr *e) {
    const Replacement *r = context;
    Builder *b = r->builder;
    if (is_var(e, r->part->var))
        return make_cast(b, make_unary(b, OP_ABS, copy_expr(b, r->value)), e->type);
    if (is_var(without_integer_cast(e), r->part->var))
        return copy_expr(b, r->value);
    if (is_search(e) && is_var(e->args[1], r->part->var))
        e = with_arg(b, e, 1, copy_expr(b, r->value));
    return map_args(b, e, replace_index, context);
}

const Expr *substitute_key(Builder *b, const Expr *e, const Var *key, const Expr *value) {
    if (type_equal(key->type, value->type))
        return substitute(b, e, key, value);
    return replace_index(&(Replacement){b, make_var(b, key), value}, e);
}

const Expr *with_entry(Builder *b, const Expr *dict, const Expr *key, const Var *var, const Expr *body) {
    const Expr *value = make_lookup(b, dict, key);
    if (type_is_array(dict->type) || var->type->depth > 0 || !uses(body, var))
        return make_when(b, make_binary(b, OP_HAS, dict, key), make_let(b, var, value, body));
    return make_let(b, var, value, make_when(b, make_nonzero(b, make_var(b, var)), body));
}

const Expr *make_chain(Builder *b, Op op, const Exprs *operands) {
    const Expr *chain = NULL;
    for (int i = 0; i < operands->count; i++)
        chain = chain ? make_binary(b, op, chain, operands->items[i]) : operands->items[i];
    return chain;
}

/* != is the exact opposite of ==, but the order comparisons of reals have none: all are false of NaN. */
const Expr *opposite_of(Builder *b, const Expr *c) {
    if (is_op(c, OP_NOT))
        return c->args[0];
    if (is_op(c, OP_EQ) || is_op(c, OP_NE))
        return make_binary(b, c->op == OP_EQ ? OP_NE : OP_EQ, c->args[0], c->args[1]);
    const Expr *less, *more;
    if (read_order(c, &less, &more) && is_exact(less->type))
        return make_binary(b, c->op == OP_LT || c->op == OP_GT ? OP_GE : OP_GT, less, more);
    if (is_op(c, OP_OR))
        return make_binary(b, OP_AND, opposite_of(b, c->args[0]), opposite_of(b, c->args[1]));
    return make_unary(b, OP_NOT, c);
}

const Expr *make_nonzero(Builder *b, const Expr *e) {
    const Type *type = e->type;
    if (type->kind == TYPE_DICT)
        return make_binary(b, OP_NE, make_unary(b, OP_SIZE, e), make_int(b, 0));
    if (type->kind == TYPE_BOOL || type->kind == TYPE_COV || type_is_tropical(type))
        return make_cast(b, e, type_scalar(TYPE_BOOL));
    return make_binary(b, OP_NE, e, make_zero(b, type_decay(type)));
}

const Expr *tested_nonzero(const Expr *condition) {
    if (condition->kind == EXPR_CAST)
        return condition->type->kind == TYPE_BOOL ? condition->args[0] : NULL;
    if (!is_op(condition, OP_NE) || !is_zero(condition->args[1]))
        return NULL;
    const Expr *tested = condition->args[0];
    return is_op(tested, OP_SIZE) ? tested->args[0] : tested;
}

const char *name_for(const Expr *e) {
    if (e->kind == EXPR_VAR)
        return e->var->name;
    if (e->kind == EXPR_FIELD && e->args[0]->type->kind == TYPE_RECORD)
        return e->args[0]->type->fields[e->index].name;
    return e->count > 0 ? name_for(e->args[0]) : "t";
}

const Expr *make_tuple(Builder *b, const Exprs *parts) {
    if (parts->count == 1)
        return parts->items[0];
    const char **names = NEW_ARRAY(b->arena, const char *, parts->count);
    Map taken = {0};
    for (int i = 0; i < parts->count; i++) {
        names[i] = name_for(parts->items[i]);
        while (map_get_name(&taken, names[i]))
            names[i] = arena_format(b->arena, "%s_%d", names[i], i);
        map_put_name(b->arena, &taken, names[i], names[i]);
    }
    return make_record(b, names, parts->items, parts->count);
}

const Expr *tuple_part(Builder *b, const Expr *tuple, int count, int index) {
    return count == 1 ? tuple : make_field(b, tuple, index);
}
