/* Regrouping: a flat matrix or tensor whose keys are in order is read row by row.
 *
 *   let rows = sum(<k,v> in A) { k.row -> { k.col -> v } } in ...
 *
 *   sum(<k,v> in A) f   ~>   sum(<i,row> in rows) sum(<j,v> in row) let k = <row = i, col = j> in f
 *   A(k)                ~>   rows(k.row)(k.col)
 *
 * The levels are the key's fields, in the order in which the data has them. */
#include "opt/regrouping.h"

#include "opt/nest.h"
#include "opt/rules.h"
#include "store/levels.h"

/* With fewer entries than this in the average row, a level is more work than it saves. */
static const double SHORTEST_ROW = 1.25;

static const Levels *levels_of(Arena *arena, Input *input) {
    const Type *type = input->var->type;
    if (!input->column || type->kind != TYPE_DICT || !type->additive || !type_is_scalar(type->value))
        return NULL;
    if (!input->levels || input->levels->flat != input->column)
        input->levels = find_levels(arena, input->column);
    return input->levels;
}

static const Expr *definition_of(Builder *b, const Input *input) {
    const Type *type = input->var->type;
    const Var *key = new_var(b, "k", type->key), *value = new_var(b, "v", type->value);
    const Expr *entry = make_var(b, value);
    for (int level = input->levels->count - 1; level >= 0; level--)
        entry = make_singleton(b, make_field(b, make_var(b, key), input->levels->fields[level]), entry);
    return make_sum(b, key, value, make_var(b, input->var), entry);
}

static void own_inputs(Arena *arena, Program *program) {
    program->inputs = arena_copy(arena, program->inputs, (size_t)program->input_count * sizeof(Input));
}

static Input *input_named(const Program *program, const Expr *e) {
    for (int i = 0; e->kind == EXPR_VAR && i < program->input_count; i++)
        if (program->inputs[i].var == e->var)
            return &program->inputs[i];
    return NULL;
}

static bool adopt(Builder *b, Program *program, const Expr *let) {
    const Expr *value = let->args[0];
    Input *input = value->kind == EXPR_SUM && value->type->kind == TYPE_DICT &&
                           is_singleton(value->args[1]) && is_singleton(value->args[1]->args[1])
                       ? input_named(program, value->args[0])
                       : NULL;
    if (!input || input->curried || !levels_of(b->arena, input) || !same_expr(value, definition_of(b, input)))
        return false;
    input->curried = let->var;
    return true;
}

bool adopt_curried_inputs(Arena *arena, Program *program) {
    own_inputs(arena, program);
    Builder b = {arena, program->body->position};
    Exprs kept = {0};
    const Expr *body = program->body;
    int count = 0;
    for (; body->kind == EXPR_LET; body = body->args[1], count++)
        if (!adopt(&b, program, body))
            PUSH(arena, kept, body);
    if (kept.count == count)
        return false;
    for (int i = kept.count - 1; i >= 0; i--)
        body = with_arg(&b, kept.items[i], 1, body);
    program->body = body;
    return true;
}

static bool is_arithmetic(const Expr *e) {
    return is_op(e, OP_ADD) || is_op(e, OP_SUB);
}

static const Expr *joined_use(void *var, const Expr *part, const Path *path) {
    if (!is_var(part, var) || !path)
        return NULL;
    const Expr *user = path->node;
    return path_has(path, in_loop) || is_arithmetic(user) ||
                   (user->kind == EXPR_SUM && user->args[1]->has_loop)
               ? part
               : NULL;
}

static bool has_long_rows(const Column *dict) {
    const Column *rows = dict->values;
    return rows->type->kind != TYPE_DICT ||
           ((double)rows->values->count >= SHORTEST_ROW * (double)rows->count && has_long_rows(rows));
}

bool offer_curried_inputs(Arena *arena, Program *program) {
    own_inputs(arena, program);
    bool any = false;
    for (Input *input = program->inputs; input < program->inputs + program->input_count; input++) {
        if (input->curried || !search(program->body, NULL, joined_use, (void *)input->var) ||
            !levels_of(arena, input) || !has_long_rows(input->levels->curried))
            continue;
        input->curried = new_var(&(Builder){arena, 0}, arena_format(arena, "%s_rows", input->var->name),
                                 input->levels->curried->type);
        any = true;
    }
    return any;
}

void define_curried_inputs(Arena *arena, Program *program) {
    own_inputs(arena, program);
    Builder b = {arena, program->body->position};
    for (int i = program->input_count - 1; i >= 0; i--) {
        Input *input = &program->inputs[i];
        if (input->curried && uses(program->body, input->curried))
            program->body = make_let(&b, input->curried, definition_of(&b, input), program->body);
        input->curried = NULL;
    }
}

static const Expr *loop_over_levels(Builder *b, const Input *input, const Var *key, const Var *value,
                                    const Expr *body) {
    const Levels *levels = input->levels;
    const Expr *fields[MOST_LEVELS], *source = make_var(b, input->curried);
    Steps steps = {0};
    for (int level = 0; level < levels->count; level++) {
        const Var *own = new_var(b, key->type->fields[levels->fields[level]].name, source->type->key);
        const Var *inner = level < levels->count - 1 ? new_var(b, "inner", source->type->value) : value;
        add_loop(b, &steps, own, inner, source);
        fields[levels->fields[level]] = make_var(b, own);
        source = make_var(b, inner);
    }
    add_let(b, &steps, key, make_record_like(b, key->type, fields));
    return make_nest(b, &steps, body);
}

static const Expr *look_up_levels(Builder *b, const Input *input, const Expr *e) {
    Lets lets = {0};
    const Expr *key = bind_once(b, &lets, "key", e->args[1]), *found = make_var(b, input->curried);
    for (int level = 0; level < input->levels->count; level++) {
        const Expr *field = make_field(b, key, input->levels->fields[level]);
        bool is_last = level == input->levels->count - 1;
        found =
            is_last && is_op(e, OP_HAS) ? make_binary(b, OP_HAS, found, field) : make_lookup(b, found, field);
    }
    return wrap(b, &lets, found);
}

static const Input *curried_input(const Rewriter *rw, const Expr *e) {
    const Input *input = input_named(rw->program, e);
    return input && input->curried ? input : NULL;
}

static const Expr *regroup_operands(Rewriter *rw, const Expr *e) {
    Builder *b = rw->b;
    const Expr *result = e;
    for (int side = 0; side < 2; side++) {
        const Input *input = curried_input(rw, e->args[side]);
        if (!input)
            continue;
        const Var *key = new_var(b, "k", input->var->type->key),
                  *value = new_var(b, "v", input->var->type->value);
        const Expr *entry = make_singleton(b, make_var(b, key), make_var(b, value));
        result = with_arg(b, result, side, loop_over_levels(b, input, key, value, entry));
    }
    return result == e ? NULL : result;
}

static const Expr *regroup(Rewriter *rw, const Expr *e) {
    if (is_arithmetic(e))
        return regroup_operands(rw, e);
    const Input *input = e->count == 2 ? curried_input(rw, e->args[0]) : NULL;
    if (input && e->kind == EXPR_SUM && e->type->additive)
        return loop_over_levels(rw->b, input, e->var, e->value_var, e->args[1]);
    if (input && is_search(e) && type_equal(e->args[1]->type, input->var->type->key))
        return look_up_levels(rw->b, input, e);
    return NULL;
}

const Rewrite regrouping = {"regrouping", 2, "read a flat matrix or tensor that is in order row by row",
                            regroup};
