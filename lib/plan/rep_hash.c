/* A list of entries with an open-addressing table of their positions. It takes any key. If the keys come
 * once or in runs, the table can wait until the list is whole. */
#include "plan/planner.h"

#include <math.h>

/* A finished table in which many lookups will find nothing gets a sieve, which turns most of those away. */
static bool wants_sieve(const Level *level) {
    return level->is_finished && level->lookups - level->hits > fmax(2 * level->count, level->lookups / 3);
}

static double bytes_of(const Level *level) {
    return 32 * level->count * level->siblings;
}

static double probes_cost(const Level *level, double updates) {
    double access = 4 + 2 * access_cost(bytes_of(level));
    if (!wants_sieve(level))
        return (updates + level->lookups) * access;
    return (updates + level->hits) * access + level->lookups * (1 + access_cost(3 * level->count));
}

static double cost(const Level *level) {
    return 20 + entries_cost(level) + 8 * level->count + probes_cost(level, level->updates);
}

static double late_cost(const Level *level) {
    return level->is_finished ? 20 + appending_cost(level) + 8 * level->count + probes_cost(level, 0)
                              : INFINITY;
}

static void define(Planner *p, Shape *shape, const Level *level) {
    shape->ctype = &C_TABLE;
    shape->has_sieve = wants_sieve(level);
    shape->is_large = access_cost(bytes_of(level)) > 1;
    define_entry(p, shape);
}

static const Code *tag_of(Planner *p, const Shape *shape, const Sym *key) {
    return CALL(&C_UINT64, "sdql_tag", key_hash(p, shape, key));
}

typedef struct {
    const Code *tag, *slot;
} Probe;

/* The runtime's function for this kind of slots. */
static const char *for_slots(const Planner *p, Place dict, const char *job) {
    return arena_format(p->arena, "sdql_%s%s", dict.shape->ctype == &C_RUNS ? "run_" : "", job);
}

/* Sets `at` to the key's position; or to -1, and then the probe's slot is free. The table has slots. */
static Probe probe(Planner *p, Place dict, const Sym *key, const Code *at) {
    Ir *ir = p->ir;
    const Code *tag = ir_let(ir, "tag", tag_of(p, dict.shape->key, key));
    const Code *slot =
        ir_mutable(ir, "slot", &C_INT64, CALL(&C_INT64, for_slots(p, dict, "home"), dict.code, tag));
    Block *outer = ir_repeat(ir, 1);
    ir_assign(ir, slot, CALL(&C_INT64, for_slots(p, dict, "probe"), dict.code, tag, slot));
    ir_assign(ir, at, CALL(&C_INT64, for_slots(p, dict, "position"), dict.code, slot));
    ir_break_if(ir, code_with_int(at, "<", 0));
    ir_break_if(ir, syms_equal(p, list_item(p, dict, at).key, key));
    ir_update(ir, slot, "+=", int_code(p, 1));
    ir_close(ir, outer);
    return (Probe){tag, slot};
}

void add_by_hash(Planner *p, Place dict, const Sym *key, Term value) {
    Ir *ir = p->ir;
    int position = p->position;
    const Code *at = ir_mutable(ir, "at", &C_INT64, NULL);
    Probe free = probe(p, dict, key, at);
    Block *outer = ir_if(ir, code_with_int(at, "<", 0));
    ir_assign(ir, at, list_count(p, dict));
    ir_perform(ir, CALL(&C_VOID, for_slots(p, dict, "claim"), dict.code, free.slot, free.tag, at));
    list_append(p, dict, key);
    ir_close(ir, outer);
    p->position = position;
    add_to_entry(p, dict, at, value);
}

static void add(Planner *p, Place dict, const Sym *key, Term value) {
    Block *outer = ir_if(p->ir, list_is_full(p, dict));
    ir_assign(p->ir, dict.code,
              CALL(&C_TABLE, "sdql_grow_table", p->ir->worker, dict.pool, dict.code,
                   code_sizeof(p->arena, dict.shape->entry)));
    ir_close(p->ir, outer);
    add_by_hash(p, dict, key, value);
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

/* A string that has no code is in no entry, so any tag will do for it. */
static const Code *tag_of_asked(Planner *p, const Shape *shape, const Sym *key) {
    const Code *valid = NULL;
    return tag_of(p, shape->key, key_translate(p, shape->key, key, &valid));
}

static const Code *sift_by_tag(Planner *p, const Sym *dict, const Sym *key) {
    const Code *tag = tag_of_asked(p, dict->place->shape, key);
    return code_and(dict->guard, CALL(&C_BOOL, "sdql_passes_sieve", dict->place->code, tag));
}

const Code *is_own_key(Planner *p, Place table, const Sym *key) {
    const Code *is_alone = code_with_int(code_member(code_deref(p->ir->worker), "count"), "==", 1);
    const Code *tag = tag_of_asked(p, table.shape, key);
    return code_binary(is_alone, "||", CALL(&C_BOOL, "sdql_is_own_tag", p->ir->worker, tag));
}

static void prefetch(Planner *p, Place dict, const Sym *key) {
    ir_perform(p->ir, CALL(&C_VOID, "sdql_prefetch_slot", dict.code, tag_of_asked(p, dict.shape, key)));
}

static void prefetch_entry(Planner *p, Place dict, const Sym *key) {
    ir_perform(p->ir, CALL(&C_VOID, "sdql_prefetch_entry", dict.code, tag_of_asked(p, dict.shape, key),
                           code_sizeof(p->arena, dict.shape->entry)));
}

static void finish(Planner *p, Place dict) {
    Ir *ir = p->ir;
    if (dict.shape->rep->appends) {
        const Code *tags = words_of_keys(p, dict, tag_of);
        ir_assign(ir, dict.code,
                  CALL(&C_TABLE, "sdql_hash_list", ir->worker, dict.pool, list_of(dict), tags));
    }
    if (dict.shape->has_sieve) {
        ir_note(ir, "a sieve for the lookups that find nothing");
        ir_assign(ir, dict.code, CALL(&C_TABLE, "sdql_add_sieve", ir->worker, dict.pool, dict.code));
    }
}

const Representation REP_HASH = {.name = "a hash table",
                                 .cost = cost,
                                 .define = define,
                                 .add = add,
                                 .finish = finish,
                                 .end = list_count,
                                 .item = list_item,
                                 .find = find,
                                 .sift = sift_by_tag,
                                 .prefetch = prefetch,
                                 .prefetch_entry = prefetch_entry};

const Representation REP_LATE_HASH = {.name = "a list that is hashed when whole",
                                      .cost = late_cost,
                                      .define = define,
                                      .add = add_at_end,
                                      .finish = finish,
                                      .end = list_count,
                                      .item = list_item,
                                      .find = find,
                                      .sift = sift_by_tag,
                                      .prefetch = prefetch,
                                      .prefetch_entry = prefetch_entry,
                                      .appends = true};
