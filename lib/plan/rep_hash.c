/* A list of entries with an open-addressing table of their positions. It takes any key. */
#include "plan/planner.h"

static double cost(const Level *level) {
    double access = 4 + 2 * access_cost(32 * level->count * level->siblings);
    return 20 + entries_cost(level) + 8 * level->count + (level->updates + level->lookups) * access;
}

static void define(Planner *p, Shape *shape) {
    shape->ctype = &C_TABLE;
    define_entry(p, shape);
}

typedef struct {
    const Code *tag, *slot;
} Probe;

/* Sets `at` to the key's position; or to -1, and then the probe's slot is free. The table has slots. */
static Probe probe(Planner *p, Place dict, const Sym *key, const Code *at) {
    Ir *ir = p->ir;
    const Code *tag = ir_let(ir, "tag", CALL(&C_UINT64, "sdql_tag", key_hash(p, dict.shape->key, key)));
    const Code *slot = ir_mutable(ir, "slot", &C_INT64, CALL(&C_INT64, "sdql_home", dict.code, tag));
    Block *outer = ir_repeat(ir, 1);
    ir_assign(ir, slot, CALL(&C_INT64, "sdql_probe", dict.code, tag, slot));
    ir_assign(ir, at, CALL(&C_INT64, "sdql_position", dict.code, slot));
    ir_break_if(ir, code_with_int(at, "<", 0));
    ir_break_if(ir, syms_equal(p, list_item(p, dict, at).key, key));
    ir_update(ir, slot, "+=", int_code(p, 1));
    ir_close(ir, outer);
    return (Probe){tag, slot};
}

static void add(Planner *p, Place dict, const Sym *key, Term value) {
    Ir *ir = p->ir;
    int position = p->position;
    Block *outer = ir_if(ir, list_is_full(p, dict));
    ir_assign(ir, dict.code,
              CALL(&C_TABLE, "sdql_grow_table", ir->worker, dict.pool, dict.code,
                   code_sizeof(p->arena, dict.shape->entry)));
    ir_close(ir, outer);
    const Code *at = ir_mutable(ir, "at", &C_INT64, NULL);
    Probe free = probe(p, dict, key, at);
    ir_if(ir, code_with_int(at, "<", 0));
    ir_assign(ir, at, list_count(p, dict));
    ir_perform(ir, CALL(&C_VOID, "sdql_claim", dict.code, free.slot, free.tag, at));
    list_append(p, dict, key);
    ir_close(ir, outer);
    p->position = position;
    add_to_entry(p, dict, at, value);
}

static Found find(Planner *p, const Sym *dict, const Sym *key) {
    Place place = *dict->place;
    const Code *valid = code_and(dict->guard, code_with_int(list_count(p, place), ">", 0));
    key = key_translate(p, place.shape->key, key, &valid);
    const Code *at = ir_mutable(p->ir, "at", &C_INT64, int_code(p, -1));
    Block *outer = ir_if(p->ir, valid);
    probe(p, place, key, at);
    ir_close(p->ir, outer);
    return found_at(p, place, code_with_int(at, ">=", 0), at);
}

const Representation REP_HASH = {.name = "a hash table",
                                 .cost = cost,
                                 .define = define,
                                 .add = add,
                                 .end = list_count,
                                 .item = list_item,
                                 .find = find};
