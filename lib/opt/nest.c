#include "opt/nest.h"

void add_loop(Builder *b, Steps *steps, const Var *key, const Var *value, const Expr *source) {
    PUSH(b->arena, *steps, (Step){STEP_LOOP, source, key, value, b->position});
}

void add_let(Builder *b, Steps *steps, const Var *var, const Expr *value) {
    PUSH(b->arena, *steps, (Step){STEP_LET, value, var, NULL, b->position});
}

void add_condition(Builder *b, Steps *steps, const Expr *condition) {
    if (is_op(condition, OP_AND) || is_when(condition)) {
        add_condition(b, steps, condition->args[0]);
        add_condition(b, steps, condition->args[1]);
    } else if (condition->kind == EXPR_LET) {
        add_let(b, steps, condition->var, condition->args[0]);
        add_condition(b, steps, condition->args[1]);
    } else if (!is_one(condition)) {
        PUSH(b->arena, *steps, (Step){.kind = STEP_IF, .e = condition, .position = b->position});
    }
}

Nest nest_of(Builder *b, const Expr *e) {
    Steps steps = {0};
    for (;; e = e->args[1]) {
        if (e->kind == EXPR_SUM)
            PUSH(b->arena, steps, (Step){STEP_LOOP, e->args[0], e->var, e->value_var, e->position});
        else if (e->kind == EXPR_LET)
            add_let(b, &steps, e->var, e->args[0]);
        else if (is_when(e))
            add_condition(b, &steps, e->args[0]);
        else
            break;
    }
    const Expr *flag = e->kind == EXPR_CAST && e->args[0]->type->kind == TYPE_BOOL ? e->args[0] : e;
    if (flag->type->kind != TYPE_BOOL || flag->kind == EXPR_CONST)
        return (Nest){steps, e};
    add_condition(b, &steps, flag);
    return (Nest){steps, make_one(b, e->type)};
}

Nest flat_nest_of(Builder *b, const Expr *e) {
    Nest nest = nest_of(b, e);
    if (!is_singleton(nest.head) || nest.head->args[0]->has_loop)
        return nest;
    Nest inner = flat_nest_of(b, nest.head->args[1]);
    for (int i = 0; i < inner.steps.count; i++)
        PUSH(b->arena, nest.steps, inner.steps.items[i]);
    nest.head = with_arg(b, nest.head, 1, inner.head);
    return nest;
}

const Expr *make_nest(Builder *b, const Steps *steps, const Expr *head) {
    for (int i = steps->count - 1; i >= 0; i--) {
        const Step *step = &steps->items[i];
        if (step->kind == STEP_LOOP) {
            head = make_sum(&(Builder){b->arena, step->position}, step->var, step->value_var, step->e, head);
        } else if (step->kind == STEP_LET) {
            head = make_let(b, step->var, step->e, head);
        } else {
            int last = i;
            while (i > 0 && steps->items[i - 1].kind == STEP_IF)
                i--;
            const Expr *condition = steps->items[i].e;
            for (int n = i + 1; n <= last; n++)
                condition = make_binary(b, OP_AND, condition, steps->items[n].e);
            head = make_when(b, condition, head);
        }
    }
    return head;
}

const Expr *nest_from(Builder *b, const Nest *nest, int first) {
    return make_nest(b, &(Steps){nest->steps.items + first, nest->steps.count - first}, nest->head);
}

int count_loops(const Steps *steps) {
    int count = 0;
    for (int i = 0; i < steps->count; i++)
        count += steps->items[i].kind == STEP_LOOP;
    return count;
}

void note_binders(Arena *arena, Map *vars, const Step *step) {
    if (step->var)
        map_put(arena, vars, step->var, step->e);
    if (step->value_var)
        map_put(arena, vars, step->value_var, step->e);
}

Map binders_of(Arena *arena, const Steps *steps) {
    Map vars = {0};
    for (int i = 0; i < steps->count; i++)
        note_binders(arena, &vars, &steps->items[i]);
    return vars;
}

bool uses_step(const Expr *e, const Step *step) {
    return (step->var && uses(e, step->var)) || (step->value_var && uses(e, step->value_var));
}
