/* A long loop that adds up reals, but jumps too much for vector instructions, takes its steps in groups. Each
 * group is unrolled and has a subtotal, so that it need not wait for the last one. */
#include "plan/ir.h"

#include <string.h>

enum { GROUP = 8, FEWEST_STEPS = 4 * GROUP, LONGEST_BODY = 8 };

static bool adds_to_real(const Statement *statement) {
    return statement->kind == STATEMENT_ASSIGN && strcmp(statement->text, "+=") == 0 &&
           statement->target->kind == CODE_VARIABLE && statement->target->type == &C_DOUBLE &&
           !statement->value->has_effect;
}

static bool is_plain_total(const Statement *loop) {
    const Block *body = loop->body;
    int last = body->statements.count - 1;
    if (last < 0 || last >= LONGEST_BODY || !adds_to_real(body->statements.items[last]))
        return false;
    for (int i = 0; i < last; i++) {
        const Statement *statement = body->statements.items[i];
        if (statement->kind != STATEMENT_DECLARE || statement->variable->is_mutable ||
            statement->value->has_effect)
            return false;
    }
    return true;
}

/* Writes a loop over the whole groups, and leaves the rest to the loop itself. They share variables. */
static void take_groups(Ir *ir, Statement *loop, double steps) {
    const Block *body = loop->body;
    const Statement *addition = body->statements.items[body->statements.count - 1];
    ir_note(ir, "unrolled");
    const Code *begin = ir_let(ir, "begin", loop->value);
    const Code *groups = code_with_int(code_binary(loop->limit, "-", begin), "/", GROUP);
    loop->value = ir_let(ir, "rest", code_binary(begin, "+", code_with_int(groups, "*", GROUP)));

    Block *outer = ir->block;
    const Code *first = ir_for(ir, "group", begin, loop->value, steps / GROUP);
    Block *group = ir->block;
    group->owner->step = GROUP;
    const Code *subtotal = ir_mutable(ir, "subtotal", &C_DOUBLE, NULL);
    ir_for(ir, "i", first, code_with_int(first, "+", GROUP), GROUP);
    Statement *unrolled = ir->block->owner;
    unrolled->variable = loop->variable;
    unrolled->is_unrolled = true;
    unrolled->swept_row = loop->swept_row > 0 ? GROUP : 0;
    for (int i = 0; i < body->statements.count - 1; i++)
        PUSH(ir->arena, ir->block->statements, body->statements.items[i]);
    ir_update(ir, subtotal, "+=", addition->value);
    ir_close(ir, group);
    ir_update(ir, addition->target, "+=", subtotal);
    ir_close(ir, outer);
    loop->swept_row = 0;
    loop->body->times *= GROUP / 2.0 / steps;
}

void ir_unroll(Ir *ir, Statement *loop) {
    double steps = loop->body->times / ir->block->times;
    if (!loop->is_simd && loop->step == 1 && steps >= FEWEST_STEPS && is_plain_total(loop))
        take_groups(ir, loop, steps);
}
