/* Clearing, reading and adding to memory of any shape. */
#include "plan/planner.h"
#include "type/semiring.h"

Place place_within(Place whole, const Shape *shape, const Code *code) {
    return (Place){.shape = shape, .code = code, .pool = whole.pool, .merging = whole.merging};
}

Place place_field(Place record, int index) {
    const Shape *shape = record.shape;
    Place field = record.fields ? record.fields[index]
                                : place_within(record, shape->fields[index],
                                               code_member_at(record.code, shape->members[index]));
    field.fresh = record.fresh;
    return field;
}

/* Makes memory that is all zero bits into the shape's zero. An outermost dictionary gets its arrays now, so
 * that its readers need not ask whether it has them. */
static void finish_blank(Planner *p, Place place) {
    const Shape *shape = place.shape;
    for (int i = 0; i < shape->field_count; i++)
        if (shape->fields[i])
            finish_blank(p, place_field(place, i));
    if (shape->kind == SHAPE_SCALAR && !shape->zero_is_blank)
        ir_assign(p->ir, place.code, zero_code(p, shape->facts->type));
    if (shape->rep == &REP_SINGLE)
        finish_blank(p, place_within(place, shape->value, code_member(place.code, "value")));
    if (shape->is_root && shape->rep->allocate)
        shape->rep->allocate(p, place);
}

void place_clear(Planner *p, Place place) {
    ir_assign(p->ir, place.code, code_blank(p->arena, place.shape->ctype));
    finish_blank(p, place);
}

Place place_declare(Planner *p, const char *name, const Shape *shape, const Code *pool) {
    if (pool && p->ir->block->repeats)
        ir_perform(p->ir, CALL(&C_VOID, "sdql_reset", p->ir->worker, pool));
    bool is_narrow = shape->ctype == &C_INT16 || shape->ctype == &C_INT32;
    const Code *variable = ir_mutable(p->ir, name, is_narrow ? &C_INT64 : shape->ctype, NULL);
    Place place = {.shape = shape, .code = variable, .pool = pool, .fresh = true};
    finish_blank(p, place);
    return place;
}

Place place_new(Planner *p, const Root *root) {
    const Shape *shape = shape_of(p, root);
    return place_declare(p, root->name, shape, shape->allocates ? int_code(p, new_pool(p)) : NULL);
}

Place place_prepare(Planner *p, Place place) {
    const Shape *shape = place.shape;
    if (place.prepared || !shape->facts->type->has_dict)
        return place;
    place.prepared = true;
    if (shape->kind == SHAPE_RECORD) {
        Place *fields = NEW_ARRAY(p->arena, Place, shape->field_count);
        for (int i = 0; i < shape->field_count; i++)
            fields[i] = place_prepare(p, place_field(place, i));
        place.fields = fields;
    } else if (shape->rep && shape->rep->prepare) {
        shape->rep->prepare(p, place);
    }
    return place;
}

void place_finish(Planner *p, Place place) {
    const Shape *shape = place.shape;
    for (int i = 0; shape->facts->type->has_dict && i < shape->field_count; i++)
        place_finish(p, place_field(place, i));
    if (shape->rep && shape->rep->finish)
        shape->rep->finish(p, place);
}

static const Sym *read_cov(Planner *p, Place place) {
    const Shape *shape = place.shape;
    const Type *type = shape->facts->type;
    if (shape->kind == SHAPE_PACKED)
        return cov_at(p, type,
                      code_select(code_cast(&C_BOOL, place.code), place.code, cov_zero(p, type)->code));
    Sym *cov = new_sym(p, type, NULL);
    cov->parts = NEW_ARRAY(p->arena, const Code *, shape->field_count);
    for (int i = 0; i < shape->field_count; i++)
        cov->parts[i] = shape->fields[i] ? place_field(place, i).code : NULL;
    return cov;
}

const Sym *place_read(Planner *p, Place place) {
    const Shape *shape = place.shape;
    const Facts *facts = shape->facts;
    if (shape->kind == SHAPE_ROW)
        return stored_at(p, facts->origin, place.code);
    if (shape->kind == SHAPE_CODE)
        return stored_string(p, facts->table, place.code);
    if (facts->type->kind == TYPE_COV)
        return read_cov(p, place);
    Sym *sym = new_sym(p, facts->type, shape->kind == SHAPE_SCALAR ? place.code : NULL);
    if (shape->kind == SHAPE_RECORD || shape->rep)
        sym->place = arena_copy(p->arena, &place, sizeof place);
    return sym;
}

static void add_scalar(Planner *p, Place place, const Code *term) {
    const Facts *facts = place.shape->facts;
    if (place.fresh || !semiring_of(facts->type) ||
        (facts->type->kind == TYPE_BOOL && code_is_int(term, 1))) {
        ir_assign(p->ir, place.code, term);
        return;
    }
    const Code *sum = add_codes(p, facts, place.code, term);
    const Code *left = sum->kind == CODE_BINARY ? sum->args[0] : NULL;
    if (left && (left == place.code || left->kind == CODE_CAST) && sum->args[1] == term)
        ir_update(p->ir, place.code, sum->name[0] == '+' ? "+=" : "|=", term);
    else if (sum != place.code)
        ir_assign(p->ir, place.code, sum);
}

static void add_packed(Planner *p, Place place, const Sym *cov) {
    const Code *size = int_code(p, cov_size(cov->type->features));
    Block *outer = ir_if(p->ir, code_not(code_cast(&C_BOOL, place.code)));
    ir_assign(p->ir, place.code, zeroed_array(p, place.pool, &C_DOUBLE, size));
    ir_close(p->ir, outer);
    if (place.fresh)
        ir_perform(p->ir, CALL(&C_VOID, "sdql_cov_clear", place.code, size));
    ir_perform(p->ir, CALL(&C_VOID, "sdql_cov_add", place.code, cov->code, code_real(p->arena, 1), size));
}

static void add_dict(Planner *p, Place place, const Sym *dict) {
    if (!place.shape->rep)
        return;
    Block *outer = p->ir->block;
    int position = p->position;
    place = place_prepare(p, place);
    Item item = open_copy(p, place, dict);
    p->position = position;
    if (item.key)
        dict_add(p, place, item.key, (Term){.sym = item.value});
    ir_close(p->ir, outer);
}

void place_add(Planner *p, Place place, const Sym *sym) {
    const Shape *shape = place.shape;
    switch (shape->kind) {
    case SHAPE_SCALAR: add_scalar(p, place, sym->code); break;
    case SHAPE_CODE: ir_assign(p->ir, place.code, sym->index); break;
    case SHAPE_ROW: ir_assign(p->ir, place.code, sym->row); break;
    case SHAPE_PACKED: add_packed(p, place, sym); break;
    case SHAPE_DICT: add_dict(p, place, sym); break;
    case SHAPE_RECORD:
        for (int i = 0; i < shape->field_count; i++) {
            if (!sym->parts)
                place_add(p, place_field(place, i), sym_field(p, sym, i));
            else if (sym->parts[i] && shape->fields[i])
                add_scalar(p, place_field(place, i), sym->parts[i]);
        }
    }
}

void place_store(Planner *p, Place place, const Sym *sym) {
    if (place.shape->kind != SHAPE_SCALAR && place.shape->kind != SHAPE_CODE &&
        place.shape->kind != SHAPE_ROW)
        place_clear(p, place);
    place.fresh = true;
    place.merging = false;
    place_add(p, place, sym);
}
