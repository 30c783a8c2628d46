/* The outline of a plan: its loops and the planner's notes, without the arithmetic. */
#include "emit/emit.h"
#include "emit/print_code.h"

static void outline(Buffer *out, const Block *block, int depth) {
    for (int i = 0; block && i < block->statements.count; i++) {
        const Statement *statement = block->statements.items[i];
        size_t line = out->length;
        buffer_format(out, "%*s", 2 * depth, "");
        if (statement->kind == STATEMENT_NOTE) {
            buffer_format(out, "%s\n", statement->text);
        } else if (statement->kind == STATEMENT_PARALLEL) {
            buffer_string(out, "on each thread\n");
        } else if (statement->kind == STATEMENT_FOR) {
            buffer_format(out, "loop%s, about %.3g steps in all\n",
                          statement->is_simd ? " with vector instructions" : "", statement->body->times);
        } else {
            out->length = line;
        }
        outline(out, statement->body, depth + (out->length > line));
        outline(out, statement->otherwise, depth);
    }
}

void emit_plan(Buffer *out, const Plan *plan) {
    outline(out, plan->ir.root, 0);
}
