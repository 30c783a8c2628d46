/* The operations on a dictionary, whether it is stored, built, a range or empty. */
#include "plan/planner.h"

bool dict_is_empty(const Sym *dict) {
    return dict->origin ? dict->origin->values->count == 0 : !dict->place && !dict->code;
}

Span dict_span(Planner *p, const Sym *dict) {
    const Code *zero = int_code(p, 0);
    Span span = {zero, zero};
    if (dict_is_empty(dict))
        return span;
    if (dict->origin)
        span = stored_span(p, dict);
    else if (dict->place)
        span.end = dict->place->shape->rep->end(p, *dict->place);
    else
        span.end = dict->low >= 0 ? dict->code : CALL(&C_INT64, "sdql_greatest", dict->code, zero);
    return (Span){code_is_int(span.begin, 0) ? zero : code_select(dict->guard, span.begin, zero),
                  code_select(dict->guard, span.end, zero)};
}

static const Sym *sym_true(Planner *p) {
    return new_sym(p, type_scalar(TYPE_BOOL), code_bool(p->arena, true));
}

Item dict_item(Planner *p, const Sym *dict, const Code *position) {
    if (dict->origin)
        return stored_item(p, dict, position);
    if (dict->place)
        return dict->place->shape->rep->item(p, *dict->place, position);
    return (Item){new_sym(p, dict->type->key, position), sym_true(p)};
}

bool dict_has_zeros(const Sym *dict) {
    if (!dict->place || type_is_array(dict->type))
        return false;
    const Shape *shape = dict->place->shape;
    return shape->rep->has_holes || !facts_nonzero(shape->facts->value);
}

double dict_estimate(const Sym *dict) {
    const Column *column = dict->origin;
    if (column && column->values->count >= 0)
        return (double)column->values->count / (double)column->count;
    return dict->place ? dict->place->shape->facts->count : column && column->count == 1 ? 1e6 : 16;
}

void count_scan(Planner *p, const Sym *dict) {
    if (dict->place)
        dict->place->shape->usage->scans += p->ir->block->times;
}

static Item open_positions(Planner *p, const Place *target, const Sym *dict, const Code **position) {
    Span span = dict_span(p, dict);
    *position = ir_for(p->ir, "i", span.begin, span.end, dict_estimate(dict));
    if (target)
        fetch_for_copy(p, *target, dict, span, *position);
    return dict_item(p, dict, *position);
}

static Item open_for(Planner *p, const Place *target, const Sym *dict) {
    if (dict_is_empty(dict))
        return (Item){0};
    const Code *position;
    Item item = open_positions(p, target, sym_bind(p, "source", dict), &position);
    item.value = sym_bind(p, "value", item.value);
    if (dict_has_zeros(dict))
        ir_if(p->ir, code_not(sym_is_zero(p, item.value)));
    return item;
}

Item open_entries(Planner *p, const Sym *dict) {
    return open_for(p, NULL, dict);
}

Item open_copy(Planner *p, Place target, const Sym *dict) {
    count_scan(p, dict);
    return open_for(p, &target, dict);
}

Item open_items(Planner *p, const Sym *dict) {
    count_scan(p, dict);
    return open_entries(p, dict);
}

Found dict_find_by_walking(Planner *p, const Sym *dict, const Sym *key) {
    const Code *at = ir_mutable(p->ir, "at", &C_INT64, int_code(p, -1)), *position;
    Block *outer = p->ir->block;
    ir_if(p->ir, syms_equal(p, open_positions(p, NULL, dict, &position).key, key));
    ir_assign(p->ir, at, position);
    ir_break_if(p->ir, NULL);
    ir_close(p->ir, outer);
    const Sym *value = dict->origin ? stored_at(p, dict->origin->values, at) : dict_item(p, dict, at).value;
    return (Found){.found = code_with_int(at, ">=", 0), .value = value};
}

static Found dict_find(Planner *p, const Sym *dict, const Sym *key, bool wants_value) {
    if (dict_is_empty(dict))
        return (Found){.found = code_bool(p->arena, false),
                       .value = sym_zero(p, dict->type->value),
                       .is_zero_otherwise = true};
    if (key->type->depth > 0 || key->code == NULL || key->code->depth > 1)
        key = sym_bind(p, "key", key);
    if (dict->origin)
        return stored_find(p, dict, key, wants_value);
    if (!dict->place)
        return (Found){.found =
                           CALL(&C_BOOL, "sdql_within", key->code, int_code(p, 0), dict_span(p, dict).end),
                       .value = sym_true(p)};
    const Shape *shape = dict->place->shape;
    count_lookup(p, shape);
    if (!shape->rep->find)
        return dict_find_by_walking(p, dict, key);
    return shape->rep->find(p, dict, key);
}

const Sym *dict_lookup(Planner *p, const Sym *dict, const Sym *key) {
    Found found = dict_find(p, dict, key, true);
    if (found.is_zero_otherwise)
        return found.value;
    const Sym *value = sym_guarded(p, found.value, found.found);
    return value->type->depth > 0 ? sym_bind(p, "value", value) : value;
}

const Code *dict_has(Planner *p, const Sym *dict, const Sym *key) {
    if (dict_has_zeros(dict))
        return code_not(sym_is_zero(p, dict_lookup(p, dict, key)));
    const Code *found = dict_find(p, dict, key, false).found;
    return found ? found : code_bool(p->arena, true);
}

const Code *dict_size(Planner *p, const Sym *dict) {
    if (!dict_has_zeros(dict)) {
        Span span = dict_span(p, dict);
        return code_cast(&C_INT64, code_binary(span.end, "-", span.begin));
    }
    const Code *size = ir_mutable(p->ir, "size", &C_INT64, NULL);
    Block *outer = p->ir->block;
    open_items(p, dict);
    ir_update(p->ir, size, "+=", int_code(p, 1));
    ir_close(p->ir, outer);
    return size;
}

void dict_add(Planner *p, Place dict, const Sym *key, Term value) {
    int position = p->position;
    key = sym_bind(p, "key", key);
    /* A total of scalars is made in registers before it goes to memory. */
    if (value.expr && !value.expr->type->has_dict)
        value = (Term){.sym = sym_bind(p, "value", evaluate(p, value.expr))};
    p->position = position;
    dict.shape->rep->add(p, place_prepare(p, dict), key, value);
}
