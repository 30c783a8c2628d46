/* A list of entries, with an array that has each possible key's position in it.
 *
 * An outermost dictionary may have such an array of its own, of positions plus one. A workspace is one array
 * for all the dictionaries that a worker builds one after another, and is never cleared: a position counts
 * only if the entry there has the key. */
#include "plan/planner.h"

#include <math.h>

static const Code *positions_of(Place dict) {
    return code_member(dict.code, "positions");
}

static double accesses_cost(const Level *level) {
    double revisits = fmax(level->updates - level->count, 0),
           entries = level->count * (double)(level->key->ctype->size + level->value->ctype->size);
    return entries_cost(level) + (level->updates + level->lookups) * (1 + access_cost(4 * level->span)) +
           revisits * (access_cost(entries) - 1) + 2 * level->count;
}

static void define(Planner *p, Shape *shape, const Level *level) {
    (void)level;
    shape->ctype = &C_INDEXED;
    shape->scratch_pool = new_pool(p);
    define_entry(p, shape);
    key_enumerate(p, shape->key);
}

static double indexed_cost(const Level *level) {
    return level->is_root && 4 * level->span <= level->room
               ? clearing_cost(4 * level->span) + accesses_cost(level)
               : INFINITY;
}

static void allocate_indexed(Planner *p, Place dict) {
    ir_assign(p->ir, positions_of(dict), zeroed_array(p, dict.pool, &C_UINT32, dict.shape->key->span_code));
}

static void add_to_indexed(Planner *p, Place dict, const Sym *key, Term value) {
    Ir *ir = p->ir;
    const Code *cell =
        code_index(positions_of(dict), ir_let(ir, "number", key_number(p, dict.shape->key, key, NULL)));
    Block *outer = ir_if(ir, dict.shape->facts->once ? NULL : code_with_int(cell, "==", 0));
    list_make_room(p, dict);
    list_append(p, dict, key);
    ir_assign(ir, cell, list_count(p, dict));
    ir_close(ir, outer);
    add_to_entry(p, dict, code_with_int(cell, "-", 1), value);
}

/* What the array has for the key, or `otherwise`. */
static const Code *noted_position(Planner *p, const Sym *dict, const Sym *key, int64_t otherwise) {
    const Code *valid = dict->guard, *number = key_number(p, dict->place->shape->key, key, &valid);
    const Code *noted = code_index(positions_of(*dict->place), number);
    return ir_let(p->ir, "at", code_select(valid, noted, int_code(p, otherwise)));
}

static Found find_in_indexed(Planner *p, const Sym *dict, const Sym *key) {
    const Code *at = noted_position(p, dict, key, 0);
    return found_at(p, *dict->place, code_with_int(at, "!=", 0), code_with_int(at, "-", 1));
}

const Representation REP_INDEXED = {.name = "a list with an array of positions",
                                    .cost = indexed_cost,
                                    .define = define,
                                    .allocate = allocate_indexed,
                                    .add = add_to_indexed,
                                    .end = list_count,
                                    .item = list_item,
                                    .find = find_in_indexed};

static double workspace_cost(const Level *level) {
    bool applies = level->is_alone && level->is_repeated && (level->is_root || level->lookups == 0);
    if (!applies || !(4 * level->span <= level->shared_room))
        return INFINITY;
    return clearing_cost(4 * level->span) / level->builds + accesses_cost(level) + level->updates +
           level->lookups;
}

static void allocate_workspace(Planner *p, Place dict) {
    const Shape *shape = dict.shape;
    ir_assign(p->ir, positions_of(dict),
              scratch_array(p, shape->scratch_pool, &C_UINT32, shape->key->span_code));
}

static void note_positions(Planner *p, Place dict) {
    Block *outer = p->ir->block;
    const Code *i = ir_for(p->ir, "i", int_code(p, 0), list_count(p, dict), 1);
    const Code *number = key_number(p, dict.shape->key, list_item(p, dict, i).key, NULL);
    ir_assign(p->ir, code_index(positions_of(dict), number), i);
    ir_close(p->ir, outer);
}

/* Parts are not merged in the order in which they were built, so an entry may be come back to. */
static void prepare_workspace(Planner *p, Place dict) {
    if (!dict.shape->is_root)
        allocate_workspace(p, dict);
    if (dict.merging)
        note_positions(p, dict);
}

/* A stale position may lie past the end. Looking at the last entry then saves a branch that is hard to
 * predict: if that had the key, the position would not be stale. */
static const Code *has_key_at(Planner *p, Place dict, const Code *at, const Sym *key) {
    const Code *count = list_count(p, dict);
    return entry_has_key(p, dict, code_with_int(count, ">", 0),
                         CALL(&C_INT64, "sdql_least", at, code_with_int(count, "-", 1)), key);
}

static void add_to_workspace(Planner *p, Place dict, const Sym *key, Term value) {
    Ir *ir = p->ir;
    const Code *cell =
        code_index(positions_of(dict), ir_let(ir, "number", key_number(p, dict.shape->key, key, NULL)));
    const Code *at = ir_mutable(ir, "at", &C_INT64, cell);
    Block *outer = ir_if(ir, code_not(has_key_at(p, dict, at, key)));
    list_make_room(p, dict);
    ir_assign(ir, at, list_count(p, dict));
    ir_assign(ir, cell, at);
    list_append(p, dict, key);
    ir_close(ir, outer);
    add_to_entry(p, dict, at, value);
}

static Found find_in_workspace(Planner *p, const Sym *dict, const Sym *key) {
    Place place = *dict->place;
    if (!place.shape->is_root)
        return dict_find_by_walking(p, dict, key);
    const Code *valid = NULL;
    key = key_translate(p, place.shape->key, key, &valid);
    const Code *at = noted_position(p, sym_guarded(p, dict, valid), key, UINT32_MAX);
    return found_at(p, place, entry_has_key(p, place, code_binary(at, "<", list_count(p, place)), at, key),
                    at);
}

const Representation REP_WORKSPACE = {.name = "a list with a reused workspace",
                                      .cost = workspace_cost,
                                      .define = define,
                                      .allocate = allocate_workspace,
                                      .prepare = prepare_workspace,
                                      .add = add_to_workspace,
                                      .end = list_count,
                                      .item = list_item,
                                      .find = find_in_workspace};
