/* A dictionary that never has more than one key is that entry itself. */
#include "plan/planner.h"

#include <math.h>

static double cost(const Level *level) {
    bool rewrites_key = !level->facts->once && level->key->allocates;
    return level->facts->most <= 1 && !rewrites_key ? 0 : INFINITY;
}

static void define(Planner *p, Shape *shape, const Level *level) {
    (void)level;
    define_entry(p, shape);
    shape->ctype = shape->entry;
    shape->zero_is_blank = shape->value->zero_is_blank;
    shape->allocates = shape->key->allocates || shape->value->allocates;
}

static void add(Planner *p, Place dict, const Sym *key, Term value) {
    place_store(p, entry_key(dict, dict.code), key);
    add_term(p, entry_value(dict, dict.code), value);
}

static const Code *end(Planner *p, Place dict) {
    (void)dict;
    return int_code(p, 1);
}

static Item item(Planner *p, Place dict, const Code *position) {
    (void)position;
    return (Item){place_read(p, entry_key(dict, dict.code)), place_read(p, entry_value(dict, dict.code))};
}

/* Until it has a value its key means nothing, and is not read. */
static Found find(Planner *p, const Sym *dict, const Sym *key) {
    const Code *found = ir_mutable(p->ir, "found", &C_BOOL, NULL);
    Block *outer = ir_if(p->ir, dict->guard);
    Item only = item(p, *dict->place, NULL);
    ir_if(p->ir, code_not(sym_is_zero(p, only.value)));
    ir_assign(p->ir, found, syms_equal(p, only.key, key));
    ir_close(p->ir, outer);
    return (Found){.found = found, .value = item(p, *dict->place, NULL).value};
}

const Representation REP_SINGLE = {.name = "one entry",
                                   .cost = cost,
                                   .define = define,
                                   .add = add,
                                   .end = end,
                                   .item = item,
                                   .find = find,
                                   .has_holes = true};
