/* What one step of a rec reaches: a few keys, or nearly all. Values are added up in an array over the key
 * range that each worker keeps from step to step. A list notes the key of each addition, as long as they are
 * few. At the end the values move to the list, which leaves the array all zeros again. */
#include "plan/planner.h"
#include "type/semiring.h"

#include <math.h>

/* With as many additions as one for so many keys, the array is gone through whole. That puts the list in
 * order, and the next step then goes through memory front to back. */
enum { SPARSEST = 16 };

static double cost(const Level *level) {
    double bytes = level->span * (double)level->value->ctype->size;
    if (!level->is_erratic || !level->is_finished || !level->is_alone || level->lookups > 0 ||
        !semiring_of(level->value->facts->type) || !(bytes <= level->shared_room))
        return INFINITY;
    return clearing_cost(bytes) / level->builds + entries_cost(level) + level->updates * access_cost(bytes);
}

static void define(Planner *p, Shape *shape, const Level *level) {
    const Member members[] = {{"list", &C_LIST}, {"cells", ctype_pointer(p->arena, shape->value->ctype)}};
    shape->ctype = ir_struct(p->ir, "Frontier", members, COUNT_OF(members));
    shape->is_large = access_cost(level->span * p->magnify * (double)shape->value->ctype->size) > 1;
    shape->scratch_pool = new_pool(p);
    define_entry(p, shape);
    key_enumerate(p, shape->key);
}

static void allocate(Planner *p, Place dict) {
    const Shape *shape = dict.shape;
    const Code *cells = code_member(dict.code, "cells"), *span = shape->key->span_code;
    ir_assign(p->ir, cells,
              shape->value->zero_is_blank
                  ? scratch_array(p, shape->scratch_pool, shape->value->ctype, span)
                  : CALL(cells->type, "sdql_scratch_of", p->ir->worker, int_code(p, shape->scratch_pool),
                         span, zero_code(p, shape->value->facts->type)));
}

static Place cell_at(Place dict, const Code *number) {
    return place_within(dict, dict.shape->value, code_index(code_member(dict.code, "cells"), number));
}

static const Code *has_few(Planner *p, Place dict) {
    return code_binary(code_with_int(list_count(p, dict), "*", SPARSEST), "<", dict.shape->key->span_code);
}

/* No branch and no address waits for the cell to come from memory. */
static void add(Planner *p, Place dict, const Sym *key, Term value) {
    add_term(p, cell_at(dict, ir_let(p->ir, "number", own_number(p, dict.shape->key, key))), value);
    Block *outer = ir_if(p->ir, has_few(p, dict));
    list_make_room(p, dict);
    list_append(p, dict, key);
    ir_close(p->ir, outer);
}

/* The entry past the end is always written, and counted only if the cell had a value. */
static void take_cell(Planner *p, Place dict, const Code *number) {
    Place cell = cell_at(dict, number);
    const Sym *value = sym_bind(p, "value", place_read(p, cell));
    ir_assign(p->ir, cell.code, zero_code(p, value->type));
    const Code *entry = list_entry(p, dict, list_count(p, dict));
    place_store(p, entry_key(dict, entry), key_of_number(p, dict.shape->key, number));
    place_store(p, entry_value(dict, entry), value);
    ir_update(p->ir, list_count(p, dict), "+=", code_not(sym_is_zero(p, value)));
}

static void finish(Planner *p, Place dict) {
    Ir *ir = p->ir;
    const Shape *shape = dict.shape->key;
    const Code *few = ir_let(ir, "few", has_few(p, dict)), *noted = ir_let(ir, "noted", list_count(p, dict));
    ir_assign(ir, list_count(p, dict), int_code(p, 0));
    Block *outer = ir_if(ir, few), *branch = ir->block;
    const Sym *key = list_item(p, dict, ir_for(ir, "i", int_code(p, 0), noted, 1)).key;
    take_cell(p, dict, ir_let(ir, "number", own_number(p, shape, key)));
    ir_close(ir, branch);
    ir_else(ir);
    const Code *number = ir_for(ir, "i", int_code(p, 0), shape->span_code, 1);
    list_make_room(p, dict);
    take_cell(p, dict, number);
    ir_close(ir, outer);
}

static void prefetch(Planner *p, Place dict, const Sym *key) {
    const Code *valid = NULL, *number = key_number(p, dict.shape->key, key, &valid);
    prefetch_element(p, cell_at(dict, code_select(valid, number, int_code(p, 0))).code);
}

const Representation REP_FRONTIER = {.name = "a frontier, added up in a reused array",
                                     .cost = cost,
                                     .define = define,
                                     .allocate = allocate,
                                     .add = add,
                                     .finish = finish,
                                     .end = list_count,
                                     .item = list_item,
                                     .prefetch = prefetch};
