/* The language's arrays: values alone, as many as the length. */
#include "plan/planner.h"

#include <math.h>

static double cost(const Level *level) {
    return type_is_array(level->facts->type) ? 0 : INFINITY;
}

static void define(Planner *p, Shape *shape, const Level *level) {
    (void)p, (void)level;
    shape->ctype = &C_LIST;
    shape->entry = shape->value->ctype;
}

static Place element(Planner *p, Place array, const Code *index) {
    return place_within(array, array.shape->value, list_entry(p, array, index));
}

Place array_element(Planner *p, Place array, const Code *index) {
    Ir *ir = p->ir;
    const Code *length = list_count(p, array);
    Block *outer = ir_if(ir, code_binary(code_cast(&C_INT64, index), ">=", length));
    ir_assign(ir, array.code,
              CALL(&C_LIST, "sdql_reach", ir->worker, array.pool, array.code, index,
                   code_sizeof(p->arena, array.shape->entry)));
    Block *grown = ir->block;
    place_clear(p, element(p, array, ir_for(ir, "i", length, code_with_int(index, "+", 1), 1)));
    ir_close(ir, grown);
    ir_assign(ir, length, code_with_int(index, "+", 1));
    ir_close(ir, outer);
    Place place = element(p, array, index);
    place.code = code_deref(ir_let(ir, "element", code_address(place.code)));
    place.fresh = array.shape->facts->once && !array.merging;
    return place;
}

static void add(Planner *p, Place array, const Sym *key, Term value) {
    add_term(p, array_element(p, array, key->code), value);
}

static Item item(Planner *p, Place array, const Code *position) {
    return (Item){new_sym(p, array.shape->facts->type->key, position),
                  place_read(p, element(p, array, position))};
}

static Found find(Planner *p, const Sym *array, const Sym *key) {
    const Code *within =
        CALL(&C_BOOL, "sdql_within", key->code, int_code(p, 0), list_count(p, *array->place));
    return (Found){.found = code_and(array->guard, within),
                   .value = place_read(p, element(p, *array->place, key->code))};
}

const Representation REP_ARRAY = {.name = "an array",
                                  .cost = cost,
                                  .define = define,
                                  .add = add,
                                  .end = list_count,
                                  .item = item,
                                  .find = find};
