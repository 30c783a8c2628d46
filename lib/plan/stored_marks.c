/* Lookups in a stored row that stays the same for many of them, as in a masked product. */
#include "plan/planner.h"

/* With only one loop between, the row might be far longer than that loop. */
Block *place_to_mark(Planner *p, const Sym *row) {
    const Column *keys = row->origin->keys;
    Block *before = ir_before_loops(p->ir, row->home);
    int loops = 0;
    for (const Block *block = p->ir->block; before && block != before; block = block->parent)
        loops += block->owner && block->owner->kind == STATEMENT_FOR && block->owner->step == 1;
    bool is_numbered = type_is_integer(keys->type) && keys->stats.distinct >= 0 &&
                       4 * ((double)keys->stats.max - (double)keys->stats.min) <= p->room;
    bool is_often = times_here(p) > 2 * (before ? before->times : 0) * dict_estimate(row);
    return loops >= 2 && is_numbered && row->origin->stats.longest <= UINT32_MAX && is_often &&
                   row->origin->count > 1
               ? before
               : NULL;
}

/* Each worker has a bit for every key, and an array of positions if values are wanted. Before the loops it
 * clears the bits of the row that it marked last, and sets this one's. */
Found find_by_marks(Planner *p, const Sym *row, const Sym *key, Block *before, bool wants_value) {
    Ir *ir = p->ir;
    const Column *keys = row->origin->keys;
    const Code *low = stored_lowest_key(p, row->origin);
    const Code *span = statistic(p, "key span", keys->stats.max - keys->stats.min + 1);
    Block *current = ir->block;
    ir->block = before;
    ir_note(ir, "the row's keys are marked in a bitmap");
    const Code *marked = ir_let(ir, "marked", scratch_array(p, new_pool(p), &C_INT64, int_code(p, 2)));
    const Code *bits =
        ir_let(ir, "bits",
               scratch_array(p, new_pool(p), &C_UINT64, code_with_int(code_with_int(span, "/", 64), "+", 1)));
    const Code *positions =
        wants_value ? ir_let(ir, "positions", scratch_array(p, new_pool(p), &C_UINT32, span)) : NULL;
    const Code *begin = code_index(marked, int_code(p, 0)), *end = code_index(marked, int_code(p, 1));
    const Code *old = stored_at(p, keys, ir_for(ir, "i", begin, end, dict_estimate(row)))->code;
    ir_assign(ir, code_index(bits, code_with_int(code_binary(old, "-", low), "/", 64)), int_code(p, 0));
    ir_close(ir, before);
    Span entries = dict_span(p, row);
    const Code *first = ir_let(ir, "first", entries.begin);
    ir_assign(ir, begin, first);
    ir_assign(ir, end, entries.end);
    const Code *i = ir_for(ir, "i", first, end, dict_estimate(row));
    const Code *own = ir_let(ir, "number", code_binary(stored_at(p, keys, i)->code, "-", low));
    ir_perform(ir, CALL(&C_VOID, "sdql_set_bit", bits, own, code_bool(p->arena, true)));
    if (positions)
        ir_assign(ir, code_index(positions, own), code_binary(i, "-", first));
    ir_close(ir, before);
    ir->block = current;

    const Code *number = code_binary(key->code, "-", low);
    bool is_within = key->low >= keys->stats.min && key->high <= keys->stats.max;
    const Code *valid = is_within ? NULL : CALL(&C_BOOL, "sdql_within", key->code, low, span);
    const Code *at = positions ? code_binary(first, "+", code_index(positions, number)) : first;
    return (Found){.found = code_and(valid, CALL(&C_BOOL, "sdql_bit", bits, number)),
                   .value = stored_at(p, row->origin->values, at)};
}
