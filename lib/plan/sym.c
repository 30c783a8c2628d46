/* Values at planning time. */
#include "plan/planner.h"
#include "type/semiring.h"

Sym *new_sym(Planner *p, const Type *type, const Code *code) {
    Sym *sym = NEW(p->arena, Sym);
    *sym = (Sym){.type = type, .code = code, .low = INT64_MIN, .high = INT64_MAX, .home = p->ir->block};
    return sym;
}

Sym *sym_copy(Planner *p, const Sym *sym) {
    Sym *copy = arena_copy(p->arena, sym, sizeof *sym);
    copy->home = p->ir->block;
    return copy;
}

const Sym *sym_bounded(Planner *p, const Type *type, const Code *code, int64_t low, int64_t high) {
    Sym *sym = new_sym(p, type, code);
    sym->low = low;
    sym->high = high;
    return sym;
}

const CType *scalar_ctype(const Type *scalar) {
    return type_holds_real(scalar)       ? &C_DOUBLE
           : scalar->kind == TYPE_STRING ? &C_TEXT
           : scalar->kind == TYPE_BOOL   ? &C_BOOL
                                         : &C_INT64;
}

const Code *zero_code(Planner *p, const Type *scalar) {
    return type_holds_real(scalar)       ? code_real(p->arena, real_zero(scalar))
           : scalar->kind == TYPE_STRING ? code_text(p->arena, text_of(""))
           : scalar->kind == TYPE_BOOL   ? code_bool(p->arena, false)
                                         : int_code(p, 0);
}

const Sym *sym_zero(Planner *p, const Type *type) {
    if (type->kind == TYPE_COV)
        return cov_zero(p, type);
    Sym *sym = new_sym(p, type, type->depth == 0 && type->kind != TYPE_RECORD ? zero_code(p, type) : NULL);
    if (type->kind == TYPE_RECORD)
        sym->fields = NEW_ARRAY(p->arena, const Sym *, type->field_count);
    for (int i = 0; i < type->field_count; i++)
        sym->fields[i] = sym_zero(p, type->fields[i].type);
    return sym;
}

static const Sym *read_field(Planner *p, const Sym *record, int index) {
    const Sym *field = record->origin ? stored_at(p, record->origin->fields[index], record->row)
                                      : place_read(p, place_field(*record->place, index));
    return sym_guarded(p, field, record->guard);
}

/* A field is read where it is used, or before the loops that would read it again and again. */
const Sym *sym_field(Planner *p, const Sym *record, int index) {
    if (record->fields)
        return sym_guarded(p, record->fields[index], record->guard);
    Block *current = p->ir->block, *before = ir_before_loops(p->ir, record->home);
    if (!before)
        return read_field(p, record, index);
    p->ir->block = before;
    const Sym *field = sym_bind(p, record->type->fields[index].name, read_field(p, record, index));
    p->ir->block = current;
    return field;
}

static const Code **map_parts(Planner *p, const Sym *cov, const char *name, const Code *guard) {
    int size = cov_size(cov->type->features);
    const Code **parts = NEW_ARRAY(p->arena, const Code *, size);
    for (int i = 0; i < size; i++)
        if (cov->parts[i])
            parts[i] = guard ? code_select(guard, cov->parts[i], code_real(p->arena, 0))
                             : ir_let(p->ir, name, cov->parts[i]);
    return parts;
}

const Sym *sym_guarded(Planner *p, const Sym *sym, const Code *guard) {
    if (!guard || code_is_int(guard, 1))
        return sym;
    const Type *type = sym->type;
    if (type->kind == TYPE_RECORD || type->kind == TYPE_DICT) {
        Sym *guarded = sym_copy(p, sym);
        guarded->guard = code_and(guard, sym->guard);
        return guarded;
    }
    Sym *guarded = new_sym(p, type, NULL);
    if (sym->parts)
        guarded->parts = map_parts(p, sym, NULL, ir_let(p->ir, "found", guard));
    else
        guarded->code = code_select(guard, sym->code, sym_zero(p, type)->code);
    return guarded;
}

/* Names a place by its address, which is only worked out if the guard holds. */
static const Place *bind_place(Planner *p, const char *name, const Sym *sym) {
    const Code *code = sym->place->code;
    while (code->kind == CODE_MEMBER || code->kind == CODE_UNARY)
        code = code->args[0];
    if (code->kind == CODE_VARIABLE)
        return sym->place;
    Place place = *sym->place;
    const Code *address = code_select(sym->guard, code_address(place.code), code_name(p->arena, "NULL"));
    place.code = code_deref(ir_let(p->ir, name, address));
    return arena_copy(p->arena, &place, sizeof place);
}

const Sym *sym_bind(Planner *p, const char *name, const Sym *sym) {
    Sym *bound = sym_copy(p, sym);
    if (sym->guard)
        bound->guard = ir_let(p->ir, "found", sym->guard);
    if (sym->row)
        bound->row = ir_let(p->ir, "row", code_select(bound->guard, sym->row, int_code(p, 0)));
    if (sym->table) {
        bound->index = ir_let(p->ir, name, sym->index);
        bound->code = stored_string(p, sym->table, bound->index)->code;
    } else if (sym->code) {
        bound->code = ir_let(p->ir, name, code_select(bound->guard, sym->code, int_code(p, 0)));
    }
    if (sym->parts)
        bound->parts = map_parts(p, sym, name, NULL);
    if (sym->place)
        bound->place = bind_place(p, name, bound);
    if (sym->fields) {
        bound->fields = NEW_ARRAY(p->arena, const Sym *, sym->type->field_count);
        for (int i = 0; i < sym->type->field_count; i++)
            bound->fields[i] =
                sym_bind(p, sym->type->fields[i].name, sym_guarded(p, sym->fields[i], bound->guard));
        bound->guard = NULL;
    }
    return bound;
}
