/* Entries in the order in which they came. That alone will do if each key comes once, or in one run. */
#include "plan/planner.h"

#include <math.h>

/* An outermost list starts with room to spare; inner ones are many, and often short. */
enum { OUTER_CAPACITY = 64, INNER_CAPACITY = 2 };

void define_entry(Planner *p, Shape *shape) {
    shape->entry =
        ir_struct(p->ir, "Entry", (Member[]){{"key", shape->key->ctype}, {"value", shape->value->ctype}}, 2);
}

const Code *list_of(Place dict) {
    return dict.shape->ctype == &C_LIST ? dict.code : code_member(dict.code, "list");
}

const Code *list_count(Planner *p, Place dict) {
    (void)p;
    return code_member(list_of(dict), "count");
}

const Code *list_entry(Planner *p, Place dict, const Code *position) {
    return code_index(
        code_cast(ctype_pointer(p->arena, dict.shape->entry), code_member(list_of(dict), "data")), position);
}

Place entry_key(Place dict, const Code *entry) {
    return place_within(dict, dict.shape->key, code_member(entry, "key"));
}

Place entry_value(Place dict, const Code *entry) {
    Place value = place_within(dict, dict.shape->value, code_member(entry, "value"));
    value.fresh = dict.shape->facts->once && !dict.merging;
    return value;
}

Item list_item(Planner *p, Place dict, const Code *position) {
    const Code *entry = list_entry(p, dict, position);
    return (Item){place_read(p, entry_key(dict, entry)), place_read(p, entry_value(dict, entry))};
}

const Code *list_is_full(Planner *p, Place dict) {
    return CALL(&C_BOOL, "sdql_rarely",
                code_binary(list_count(p, dict), "==", code_member(list_of(dict), "capacity")));
}

const Code *entry_has_key(Planner *p, Place dict, const Code *exists, const Code *position, const Sym *key) {
    const Code *found = ir_mutable(p->ir, "found", &C_BOOL, exists);
    Block *outer = ir_if(p->ir, found);
    ir_assign(p->ir, found, syms_equal(p, list_item(p, dict, position).key, key));
    ir_close(p->ir, outer);
    return found;
}

void list_make_room(Planner *p, Place dict) {
    Block *outer = ir_if(p->ir, list_is_full(p, dict));
    ir_assign(p->ir, list_of(dict),
              CALL(&C_LIST, "sdql_grow", p->ir->worker, dict.pool, list_of(dict),
                   int_code(p, dict.shape->is_root ? OUTER_CAPACITY : INNER_CAPACITY),
                   code_sizeof(p->arena, dict.shape->entry)));
    ir_close(p->ir, outer);
}

static const Code *named_entry(Planner *p, Place dict, const Code *position) {
    return code_deref(ir_let(p->ir, "entry", code_address(list_entry(p, dict, position))));
}

const Code *list_append(Planner *p, Place dict, const Sym *key) {
    const Code *entry = named_entry(p, dict, list_count(p, dict));
    ir_update(p->ir, list_count(p, dict), "+=", int_code(p, 1));
    place_store(p, entry_key(dict, entry), key);
    place_clear(p, entry_value(dict, entry));
    return entry;
}

void add_to_entry(Planner *p, Place dict, const Code *position, Term value) {
    add_term(p, entry_value(dict, named_entry(p, dict, position)), value);
}

Found found_at(Planner *p, Place dict, const Code *found, const Code *position) {
    return (Found){.found = found, .value = place_read(p, entry_value(dict, list_entry(p, dict, position)))};
}

double entries_cost(const Level *level) {
    double bytes = level->count * (double)(level->key->ctype->size + level->value->ctype->size);
    return 5 + level->count * (1 + level->scans) + bytes * (bytes * level->siblings > 1 << 20 ? 0.15 : 0.02);
}

/* A lookup walks through the entries, so it is allowed only where they are sure to be few. */
static double walking_cost(const Level *level) {
    return level->lookups == 0 ? 0 : level->facts->most > 16 ? INFINITY : level->lookups * (2 + level->count);
}

double appending_cost(const Level *level) {
    return level->facts->once      ? entries_cost(level)
           : level->facts->in_runs ? entries_cost(level) + level->updates + 3 * level->count
                                   : INFINITY;
}

static double cost(const Level *level) {
    return appending_cost(level) + walking_cost(level);
}

static void define(Planner *p, Shape *shape, const Level *level) {
    (void)level;
    shape->ctype = &C_LIST;
    define_entry(p, shape);
}

static void add_to_run(Planner *p, Place dict, const Sym *key, Term value) {
    Ir *ir = p->ir;
    const Code *last = code_with_int(list_count(p, dict), "-", 1);
    const Code *continues = entry_has_key(p, dict, code_with_int(list_count(p, dict), ">", 0), last, key);
    Block *outer = ir_if(ir, code_not(continues));
    list_make_room(p, dict);
    list_append(p, dict, key);
    ir_close(ir, outer);
    add_to_entry(p, dict, last, value);
}

void add_at_end(Planner *p, Place dict, const Sym *key, Term value) {
    if (!dict.shape->facts->once) {
        add_to_run(p, dict, key, value);
        return;
    }
    list_make_room(p, dict);
    Place place = entry_value(dict, list_append(p, dict, key));
    place.fresh = true;
    add_term(p, place, value);
}

void append_part(Planner *p, Place dict, Place part) {
    const Code *first = int_code(p, !dict.shape->facts->once);
    if (!dict.shape->facts->once) {
        Block *outer = ir_if(p->ir, code_with_int(list_count(p, part), ">", 0));
        Item item = list_item(p, part, int_code(p, 0));
        dict_add(p, dict, item.key, (Term){.sym = item.value});
        ir_close(p->ir, outer);
    }
    ir_assign(p->ir, list_of(dict),
              CALL(&C_LIST, "sdql_append", p->ir->worker, dict.pool, list_of(dict), list_of(part), first,
                   code_sizeof(p->arena, dict.shape->entry)));
}

const Code *words_of_keys(Planner *p, Place dict,
                          const Code *(*word)(Planner *, const Shape *, const Sym *)) {
    Ir *ir = p->ir;
    const Code *words = ir_let(ir, "words",
                               CALL(ctype_pointer(p->arena, &C_UINT32), "sdql_uncleared", ir->worker,
                                    dict.pool, list_count(p, dict), code_sizeof(p->arena, &C_UINT32)));
    Block *outer = ir->block;
    const Code *i = ir_for(ir, "i", int_code(p, 0), list_count(p, dict), dict.shape->facts->count);
    ir_assign(ir, code_index(words, i), word(p, dict.shape->key, list_item(p, dict, i).key));
    ir_close(ir, outer);
    return words;
}

const Representation REP_LIST = {.name = "a list",
                                 .cost = cost,
                                 .define = define,
                                 .add = add_at_end,
                                 .end = list_count,
                                 .item = list_item,
                                 .appends = true};
