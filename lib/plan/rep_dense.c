/* A cell for every key that the facts allow: a value, or one bit of a set. An inner dictionary gets its cells
 * when it is first added to. */
#include "plan/planner.h"

#include <math.h>

static double cells_cost(const Level *level, double bytes, double scan_step) {
    if (!(bytes <= level->room))
        return INFINITY;
    double access = access_cost(bytes * level->siblings);
    return clearing_cost(bytes * level->siblings) / level->siblings + 5 +
           level->updates * (level->is_alone ? access_cost(bytes) : access) + level->lookups * access +
           level->scans * (level->span * scan_step +
                           3 * fmin(level->count, level->span - fmin(level->count, level->span)));
}

static void prepare(Planner *p, Place dict) {
    if (dict.shape->is_root)
        return;
    Block *outer = ir_if(p->ir, CALL(&C_BOOL, "sdql_rarely", code_not(code_cast(&C_BOOL, dict.code))));
    dict.shape->rep->allocate(p, dict);
    ir_close(p->ir, outer);
}

/* NULL if they always do. */
static const Code *cells_exist(Place dict) {
    return dict.shape->is_root ? NULL : code_cast(&C_BOOL, dict.code);
}

static const Code *end(Planner *p, Place dict) {
    return code_select(cells_exist(dict), dict.shape->key->span_code, int_code(p, 0));
}

static double dense_cost(const Level *level) {
    return cells_cost(level, level->span * (double)level->value->ctype->size, 0.5);
}

static void define_dense(Planner *p, Shape *shape, const Level *level) {
    shape->ctype = ctype_pointer(p->arena, shape->value->ctype);
    shape->is_large = access_cost(level->span * p->magnify * (double)shape->value->ctype->size) > 1;
    key_enumerate(p, shape->key);
}

static Place cell(Place dict, const Code *number) {
    Place place = place_within(dict, dict.shape->value, code_index(dict.code, number));
    place.fresh = dict.shape->facts->once && !dict.merging;
    return place;
}

static void allocate_dense(Planner *p, Place dict) {
    const Shape *shape = dict.shape;
    ir_assign(p->ir, dict.code, zeroed_array(p, dict.pool, shape->value->ctype, shape->key->span_code));
    if (shape->value->zero_is_blank)
        return;
    Block *outer = p->ir->block;
    place_clear(p, cell(dict, ir_for(p->ir, "i", int_code(p, 0), shape->key->span_code, 1)));
    ir_close(p->ir, outer);
}

static void add_to_dense(Planner *p, Place dict, const Sym *key, Term value) {
    Place place = cell(dict, key_number(p, dict.shape->key, key, NULL));
    if (place.shape->kind != SHAPE_SCALAR)
        place.code = code_deref(ir_let(p->ir, "cell", code_address(place.code)));
    add_term(p, place, value);
}

static Item dense_item(Planner *p, Place dict, const Code *position) {
    return (Item){key_of_number(p, dict.shape->key, position), place_read(p, cell(dict, position))};
}

static Found find_by_number(Planner *p, const Sym *dict, const Sym *key) {
    Place place = *dict->place;
    const Code *valid = code_and(dict->guard, cells_exist(place));
    const Code *number = key_number(p, place.shape->key, key, &valid);
    return (Found){.found = valid, .value = place.shape->rep->item(p, place, number).value};
}

/* A key out of range is not numbered: that could overflow. */
static void prefetch_dense(Planner *p, Place dict, const Sym *key) {
    const Code *valid = NULL, *number = key_number(p, dict.shape->key, key, &valid);
    prefetch_element(p, cell(dict, code_select(valid, number, int_code(p, 0))).code);
}

static void merge_dense(Planner *p, Place dict, Place part, Span slice) {
    part.code = ir_let(p->ir, "part", part.code);
    const Code *i = ir_for(p->ir, "i", slice.begin, slice.end, 1);
    place_add(p, cell(dict, i), place_read(p, cell(part, i)));
}

const Representation REP_DENSE = {.name = "an array over the key range",
                                  .cost = dense_cost,
                                  .define = define_dense,
                                  .allocate = allocate_dense,
                                  .prepare = prepare,
                                  .add = add_to_dense,
                                  .end = end,
                                  .item = dense_item,
                                  .find = find_by_number,
                                  .prefetch = prefetch_dense,
                                  .merge = merge_dense,
                                  .has_holes = true};

static double bitmap_cost(const Level *level) {
    if (level->value->facts->type->kind != TYPE_BOOL)
        return INFINITY;
    return cells_cost(level, level->span / 8, 0.7) + 0.5 * level->updates + 0.1 * level->lookups;
}

static void define_bitmap(Planner *p, Shape *shape, const Level *level) {
    (void)level;
    shape->ctype = ctype_pointer(p->arena, &C_UINT64);
    key_enumerate(p, shape->key);
}

static const Code *words_below(const Code *bits) {
    return code_with_int(code_with_int(bits, "+", 63), "/", 64);
}

static void allocate_bitmap(Planner *p, Place dict) {
    ir_assign(p->ir, dict.code,
              zeroed_array(p, dict.pool, &C_UINT64, words_below(dict.shape->key->span_code)));
}

static void add_to_bitmap(Planner *p, Place dict, const Sym *key, Term value) {
    const Code *number = key_number(p, dict.shape->key, key, NULL);
    ir_perform(p->ir, CALL(&C_VOID, "sdql_set_bit", dict.code, number, value.sym->code));
}

static Item bitmap_item(Planner *p, Place dict, const Code *position) {
    const Code *bit = CALL(&C_BOOL, "sdql_bit", dict.code, position);
    return (Item){key_of_number(p, dict.shape->key, position), new_sym(p, type_scalar(TYPE_BOOL), bit)};
}

static void merge_bitmap(Planner *p, Place dict, Place part, Span slice) {
    const Code *words = ir_let(p->ir, "part", part.code);
    const Code *i = ir_for(p->ir, "i", words_below(slice.begin), words_below(slice.end), 1);
    ir_update(p->ir, code_index(dict.code, i), "|=", code_index(words, i));
}

const Representation REP_BITMAP = {.name = "a bitmap",
                                   .cost = bitmap_cost,
                                   .define = define_bitmap,
                                   .allocate = allocate_bitmap,
                                   .prepare = prepare,
                                   .add = add_to_bitmap,
                                   .end = end,
                                   .item = bitmap_item,
                                   .find = find_by_number,
                                   .merge = merge_bitmap,
                                   .has_holes = true};
