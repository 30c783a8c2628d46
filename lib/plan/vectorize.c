/* Marks a loop for vector instructions, if it reads and writes memory in order, and its steps meet only in
 * totals. What a sum adds into is never what it reads, so one store cannot disturb a load. */
#include "plan/planner.h"

typedef enum { FIXED, IN_ORDER, VARYING, SCATTERED } Access;

typedef struct {
    const Statement *loop;
    Map accesses; /* Variable declared in the loop -> Access */
} Loop;

static Access access_of(const Loop *loop, const Code *code) {
    if (code->kind == CODE_VARIABLE) {
        const Access *known = map_get(&loop->accesses, code->variable);
        return code->variable == loop->loop->variable ? IN_ORDER : known ? *known : FIXED;
    }
    Access worst = FIXED, first = FIXED;
    int moving = 0;
    for (int i = 0; i < code->count; i++) {
        Access access = access_of(loop, code->args[i]);
        first = i == 0 ? access : first;
        worst = access > worst ? access : worst;
        moving += access != FIXED;
    }
    if (code->has_effect || (worst == VARYING && code->kind == CODE_INDEX))
        return SCATTERED;
    if (worst == FIXED || worst == SCATTERED)
        return worst;
    if (code->kind == CODE_CALL && strcmp(code->name, "sdql_within") != 0 &&
        strcmp(code->name, "fabs") != 0 && strcmp(code->name, "sdql_lower") != 0 &&
        strcmp(code->name, "sdql_higher") != 0)
        return SCATTERED;
    bool shifts = code->kind == CODE_BINARY && moving == 1 &&
                  (code->name[0] == '+' || (code->name[0] == '-' && first != FIXED));
    return shifts || (code->kind == CODE_CAST && code->type == &C_INT64) ? worst : VARYING;
}

/* A variable from outside the loop, or a member of one. */
static bool is_total(const Statement *statement) {
    const Code *target = statement->target;
    while (target->kind == CODE_MEMBER)
        target = target->args[0];
    return target->kind == CODE_VARIABLE && strcmp(statement->text, "+=") == 0;
}

static bool is_store_in_order(const Loop *loop, const Code *target) {
    return target->kind == CODE_INDEX && access_of(loop, target->args[0]) == FIXED &&
           access_of(loop, target->args[1]) == IN_ORDER;
}

static bool can_vectorize(Planner *p, const Block *body) {
    Loop loop = {.loop = body->owner};
    int stores = 0;
    for (int i = 0; i < body->statements.count; i++) {
        const Statement *statement = body->statements.items[i];
        bool declares = statement->kind == STATEMENT_DECLARE && !statement->variable->is_mutable;
        if (!declares && statement->kind != STATEMENT_ASSIGN)
            return false;
        Access access = access_of(&loop, statement->value);
        if (declares && !statement->value->has_effect)
            map_put(p->arena, &loop.accesses, statement->variable,
                    arena_copy(p->arena, &access, sizeof access));
        else if (access == SCATTERED)
            return false;
        else if (!is_total(statement) && (!is_store_in_order(&loop, statement->target) || stores++))
            return false;
    }
    return true;
}

void close_vectorized(Planner *p, Block *body) {
    Statement *loop = body->owner;
    loop->is_simd = p->ir->block == body && can_vectorize(p, body);
    ir_close(p->ir, body);
    p->ir->block = body->parent;
    /* OpenMP reduces plain variables only. */
    LIST(Statement) totals = {0};
    for (int i = 0; loop->is_simd && i < body->statements.count; i++) {
        Statement *statement = body->statements.items[i];
        if (statement->kind != STATEMENT_ASSIGN || !is_total(statement))
            continue;
        const Code *lanes =
            ir_mutable(p->ir, "lanes", statement->target->type == &C_DOUBLE ? &C_DOUBLE : &C_INT64, NULL);
        PUSH(p->arena, totals, (Statement){.target = statement->target, .value = lanes});
        PUSH(p->arena, loop->totals, lanes->variable);
        statement->target = lanes;
    }
    p->ir->block = body;
    ir_close(p->ir, body->parent);
    for (int i = 0; i < totals.count; i++)
        ir_update(p->ir, totals.items[i].target, "+=", totals.items[i].value);
}
