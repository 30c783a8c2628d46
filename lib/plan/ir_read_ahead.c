/* A processor follows one long loop through memory by itself, but falls behind when the columns are read in
 * many short loops, a row at a time. This pass comes last, when it is known which columns a loop reads. */
#include "plan/ir.h"

#include <math.h>
#include <string.h>

enum { LINE = 64, BYTES_AHEAD = 4096, LONGEST_SHORT_ROW = 24, LONGEST_ROW = 1024 };

typedef LIST(const Code *) Columns;

static void list_in_code(Arena *arena, const Code *code, const Variable *counter, Columns *columns) {
    for (int i = 0; code && i < code->count; i++)
        list_in_code(arena, code->args[i], counter, columns);
    if (!code || code->kind != CODE_INDEX)
        return;
    const Code *array = code->args[0], *index = code->args[1];
    if (array->kind != CODE_VARIABLE || !array->type->read_only || array->variable->block->parent ||
        index->kind != CODE_VARIABLE || index->variable != counter)
        return;
    for (int i = 0; i < columns->count; i++)
        if (columns->items[i]->variable == array->variable)
            return;
    PUSH(arena, *columns, array);
}

/* The inputs' columns that every step reads at its counter. */
static Columns columns_read(Arena *arena, const Statement *loop) {
    Columns columns = {0};
    for (int i = 0; i < loop->body->statements.count; i++)
        list_in_code(arena, loop->body->statements.items[i]->value, loop->variable, &columns);
    return columns;
}

static void ask(Ir *ir, const Code *column, const Code *position, int64_t bytes_ahead) {
    const CType *cell = column->type->target;
    ir_perform(ir,
               CALL(&C_VOID, "sdql_prefetch", column, code_with_int(position, "+", bytes_ahead / cell->size),
                    code_sizeof(ir->arena, cell)));
}

/* A short row asks once for all its lines. In a longer one each step asks, unless it runs on vectors. */
void ir_read_ahead(Ir *ir, Statement *loop) {
    bool is_short = loop->swept_row <= LONGEST_SHORT_ROW;
    if (loop->swept_row == 0 || (!is_short && (loop->is_simd || loop->swept_row > LONGEST_ROW)))
        return;
    Block *outer = ir->block;
    Columns columns = columns_read(ir->arena, loop);
    if (columns.count > 0)
        ir_note(ir, "read ahead");
    for (int i = 0; i < columns.count; i++) {
        const Code *column = columns.items[i];
        if (is_short) {
            double bytes = loop->swept_row * (double)column->type->target->size;
            for (int64_t line = 0; line < lround(ceil(bytes / LINE)); line++)
                ask(ir, column, loop->value, BYTES_AHEAD + LINE * line);
        } else {
            ir->block = loop->body;
            ask(ir, column, code_variable(ir->arena, loop->variable), BYTES_AHEAD);
            ir->block = outer;
        }
    }
}
