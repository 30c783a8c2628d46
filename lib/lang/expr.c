#include "lang/expr.h"

#include "type/semiring.h"

#include <string.h>

bool is_zero(const Expr *e) {
    if (e->kind == EXPR_RECORD) {
        for (int i = 0; i < e->count; i++)
            if (!is_zero(e->args[i]))
                return false;
        return true;
    }
    if (e->kind != EXPR_CONST)
        return e->kind == EXPR_ZERO;
    if (e->type->kind == TYPE_STRING)
        return e->text.length == 0;
    return type_holds_real(e->type) ? e->real == real_zero(e->type) : e->integer == 0;
}

bool is_one(const Expr *e) {
    const Semiring *semiring = semiring_of(e->type);
    return e->kind == EXPR_CONST && semiring &&
           (type_holds_real(e->type) ? e->real == semiring->one : e->integer == 1);
}

bool uses(const Expr *e, const Var *var) {
    if (e->kind == EXPR_VAR)
        return e->var == var;
    for (int i = 0; i < e->count; i++)
        if (uses(e->args[i], var))
            return true;
    return false;
}

const Expr *make_node(Builder *b, const Expr *model, const Expr *const *args, int count) {
    Expr *e = arena_array(b->arena, 1, sizeof(Expr) + (size_t)count * sizeof *args);
    memcpy(e, model, sizeof *e);
    e->count = count;
    e->size = 1;
    e->has_loop = e->kind == EXPR_SUM || e->kind == EXPR_PROD || e->kind == EXPR_REC;
    for (int i = 0; i < count; i++) {
        e->args[i] = args[i];
        e->has_loop |= args[i]->has_loop;
        e->size = e->size + args[i]->size > INT64_MAX / 4 ? INT64_MAX / 4 : e->size + args[i]->size;
    }
    return e;
}

const Expr *map_args(Builder *b, const Expr *e, Visit *visit, void *context) {
    const Expr **args = NULL;
    for (int i = 0; i < e->count; i++) {
        const Expr *arg = visit(context, e->args[i]);
        if (arg != e->args[i] && !args)
            args = arena_copy(b->arena, e->args, (size_t)e->count * sizeof *args);
        if (args)
            args[i] = arg;
    }
    return args ? make_node(b, e, args, e->count) : e;
}

typedef struct {
    Builder *builder;
    Map *replacements;
} Copier;

static const Var *refresh(Copier *copier, const Var *var) {
    if (!var)
        return NULL;
    Arena *arena = copier->builder->arena;
    Expr use = {.kind = EXPR_VAR, .type = var->type, .var = arena_copy(arena, var, sizeof *var)};
    use.position = copier->builder->position;
    map_put(arena, copier->replacements, var, make_node(copier->builder, &use, NULL, 0));
    return use.var;
}

static const Expr *copy_with_replacements(void *context, const Expr *e) {
    Copier *copier = context;
    if (e->kind == EXPR_VAR) {
        const Expr *replacement = map_get(copier->replacements, e->var);
        return replacement ? replacement : e;
    }
    if (!e->var)
        return map_args(copier->builder, e, copy_with_replacements, copier);
    Expr binder = *e;
    binder.var = refresh(copier, e->var);
    binder.value_var = refresh(copier, e->value_var);
    e = map_args(copier->builder, e, copy_with_replacements, copier);
    return make_node(copier->builder, &binder, e->args, e->count);
}

const Expr *substitute_all(Builder *b, const Expr *e, Map *replacements) {
    return copy_with_replacements(&(Copier){b, replacements}, e);
}

const Expr *copy_expr(Builder *b, const Expr *e) {
    return substitute_all(b, e, &(Map){0});
}

typedef struct {
    Builder *builder;
    const Var *var;
    const Expr *value;
    bool placed;
} Substitution;

static const Expr *replace_uses(void *context, const Expr *e) {
    Substitution *s = context;
    if (e->kind != EXPR_VAR || e->var != s->var)
        return map_args(s->builder, e, replace_uses, s);
    const Expr *value = s->placed ? copy_expr(s->builder, s->value) : s->value;
    s->placed = true;
    return value;
}

const Expr *substitute(Builder *b, const Expr *e, const Var *var, const Expr *value) {
    return replace_uses(&(Substitution){b, var, value, false}, e);
}
