#include "lang/verify.h"

#include "lang/print.h"
#include "lang/typing.h"

typedef struct {
    Arena arena;
    Map bound;    /* Var: has had its binder */
    Map in_scope; /* Var */
    Error *error;
} Verifier;

static bool has_kind(const Expr *e, TypeKind kind) {
    return e->type->kind == kind;
}

static bool op_is_typed(Arena *arena, const Expr *e) {
    const Type *types[3] = {0};
    if (e->count != op_info(e->op)->arity)
        return false;
    for (int i = 0; i < e->count; i++)
        types[i] = e->args[i]->type;
    const Type *type = type_of_op(arena, e->op, types);
    for (int i = 0; i < e->count && type; i++)
        if (!type_equal(types[i], e->args[i]->type))
            return false;
    return type && type_equal(type, e->type);
}

static bool loop_is_typed(const Expr *e) {
    const Type *source = e->args[0]->type;
    return source->kind == TYPE_DICT && e->var && e->value_var && type_equal(e->var->type, source->key) &&
           type_equal(e->value_var->type, source->value) && type_equal(e->type, e->args[1]->type) &&
           e->type->additive && (e->kind == EXPR_SUM || e->type->depth == 0);
}

static bool literal_is_typed(const Expr *e) {
    const Type *type = e->type;
    if (e->kind == EXPR_RECORD ? type->kind != TYPE_RECORD || type->field_count != e->count
                               : type->kind != TYPE_DICT || e->count == 0)
        return false;
    for (int i = 0; i < e->count; i++) {
        bool is_key = e->kind == EXPR_DICT && i % 2 == 0;
        const Type *part = e->kind == EXPR_RECORD ? type->fields[i].type : is_key ? type->key : type->value;
        if (!type_equal(part, e->args[i]->type) || (!is_key && part->kind == TYPE_DENSE_INT))
            return false;
    }
    return e->kind != EXPR_ARRAY || type_is_array(type);
}

static bool is_typed(Arena *arena, const Expr *e) {
    const Expr *const *args = e->args;
    switch (e->kind) {
    case EXPR_CONST: return type_is_scalar(e->type);
    case EXPR_ZERO: return has_kind(e, TYPE_DICT) || has_kind(e, TYPE_COV);
    case EXPR_VAR: return type_equal(e->type, e->var->type);
    case EXPR_LET:
        return e->var && type_equal(e->var->type, args[0]->type) && type_equal(e->type, args[1]->type);
    case EXPR_IF:
        return has_kind(args[0], TYPE_BOOL) && type_equal(e->type, args[1]->type) &&
               type_equal(e->type, args[2]->type);
    case EXPR_SUM:
    case EXPR_PROD: return loop_is_typed(e);
    case EXPR_REC:
        return e->var && type_equal(e->type, e->var->type) && type_equal(e->type, args[0]->type) &&
               has_kind(args[1], TYPE_INT) && type_equal(e->type, args[2]->type);
    case EXPR_FIELD: {
        const Type *owner = has_kind(args[0], TYPE_COV) ? type_cov_fields(arena) : args[0]->type;
        return e->index < owner->field_count && type_equal(e->type, owner->fields[e->index].type);
    }
    case EXPR_LOOKUP:
        return has_kind(args[0], TYPE_DICT) && type_looks_up(args[0]->type->key, args[1]->type) &&
               type_equal(e->type, args[0]->type->value);
    case EXPR_CAST:
        return type_promotes_to(args[0]->type, e->type) || type_widens_to(arena, args[0]->type, e->type);
    case EXPR_COV:
        return has_kind(e, TYPE_COV) && e->index < e->type->features && has_kind(args[0], TYPE_REAL);
    case EXPR_OP: return op_is_typed(arena, e);
    default: return literal_is_typed(e);
    }
}

static bool reject(Verifier *v, const Expr *e, const char *fault) {
    Buffer text = {0};
    print_expr(&text, e);
    return fail(v->error, "the core is malformed: %s in: %s", fault, buffer_finish(&text, &v->arena));
}

static bool verify(Verifier *v, const Expr *e) {
    if (e->kind == EXPR_VAR && !map_get(&v->in_scope, e->var))
        return reject(v, e, "a variable is out of scope");
    const Var *binders[] = {e->kind == EXPR_VAR ? NULL : e->var, e->value_var};
    for (int i = 0; i < e->count; i++) {
        for (int n = 0; n < 2 && binders[n] && i == e->count - 1; n++) {
            if (map_get(&v->bound, binders[n]))
                return reject(v, e, "a variable has two binders");
            map_put(&v->arena, &v->bound, binders[n], e);
            map_put(&v->arena, &v->in_scope, binders[n], e);
        }
        if (!verify(v, e->args[i]))
            return false;
    }
    for (int n = 0; n < 2 && binders[n]; n++)
        map_put(&v->arena, &v->in_scope, binders[n], NULL);
    return is_typed(&v->arena, e) || reject(v, e, "a type does not fit");
}

bool verify_program(const Program *program, Error *error) {
    Verifier v = {.error = error};
    for (int i = 0; i < program->input_count; i++)
        map_put(&v.arena, &v.in_scope, program->inputs[i].var, program);
    bool valid = verify(&v, program->body);
    arena_free(&v.arena);
    return valid;
}
