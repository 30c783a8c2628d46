/* The keys and offsets that make a flat input curried, found in one pass over its keys. */
#include "plan/planner.h"
#include "store/levels.h"

typedef struct {
    const Column *dict, *field;
    const Code *keys, *starts;
    const Code *count, *last; /* the runs so far, and the key of the latest */
} Pending;

static const Code *new_cells(Planner *p, const char *name, const CType *cell, const Code *count) {
    return ir_let(p->ir, name,
                  CALL(ctype_pointer(p->arena, cell), "sdql_uncleared", p->ir->worker,
                       int_code(p, new_pool(p)), code_with_int(count, "+", 1), code_sizeof(p->arena, cell)));
}

static const Code *cell_of(Planner *p, const Column *field, const Code *row) {
    const Sym *sym = stored_at(p, field, row);
    return sym->table ? sym->index : sym->code;
}

/* At first `last` is anything but the first key. */
static Pending start_level(Planner *p, const Column *dict, const Column *field) {
    const Code *runs = stored_count(p, dict->values);
    return (Pending){
        dict,
        field,
        new_cells(p, "keys", ctype_of_width(field->cells.width), runs),
        new_cells(p, "starts", &C_INT64, runs),
        ir_mutable(p->ir, "runs", &C_INT64, NULL),
        ir_mutable(p->ir, "last", &C_INT64, code_with_int(cell_of(p, field, int_code(p, 0)), "==", 0))};
}

static void hand_over(Planner *p, const Column *column, const Code *cells) {
    const CType *readable = ctype_const_pointer(p->arena, cells->type->target);
    stored_provide(p, column, ir_let(p->ir, stored_path(p, column), code_cast(readable, cells)));
}

/* Every row is written as the start of a run, and kept only if it is one. */
void make_levels(Planner *p, const Levels *levels) {
    Ir *ir = p->ir;
    Block *current = enter_prologue(p);
    ir_note(ir, "%s: its rows are found where they lie", ir_stem(p->arena, stored_path(p, levels->flat)));
    Pending pending[MOST_LEVELS];
    int count = levels->count - 1;
    const Column *dict = levels->curried;
    for (int level = 0; level < count; level++, dict = dict->values)
        pending[level] = start_level(p, dict, levels->flat->keys->fields[levels->fields[level]]);
    const Code *entries = stored_count(p, levels->flat->values);
    const Code *row = ir_for(ir, "row", int_code(p, 0), entries, (double)levels->flat->values->count),
               *opens = NULL;
    for (const Pending *at = pending; at < pending + count; at++) {
        const Code *key = ir_let(ir, "key", cell_of(p, at->field, row)),
                   *differs = code_binary(key, "!=", at->last);
        opens = ir_let(ir, "opens", opens ? code_binary(opens, "|", differs) : differs);
        ir_assign(ir, code_index(at->keys, at->count), key);
        ir_assign(ir, code_index(at->starts, at->count), at + 1 < pending + count ? at[1].count : row);
        ir_update(ir, at->count, "+=", opens);
        ir_assign(ir, at->last, key);
    }
    ir_close(ir, ir->root);
    for (const Pending *at = pending; at < pending + count; at++) {
        ir_assign(ir, code_index(at->starts, at->count), at + 1 < pending + count ? at[1].count : entries);
        hand_over(p, at->dict->keys, at->keys);
        hand_over(p, at->dict->values, at->starts);
    }
    stored_provide(p, levels->curried, stored_count(p, levels->curried->values));
    ir->block = current;
}
