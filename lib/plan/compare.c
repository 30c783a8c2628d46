/* Zero, equality and hashing, by induction on the type. None depends on how a value is held. */
#include "plan/planner.h"

typedef const Code *Test(Planner *p, const Sym *a, const Sym *b);

/* Whether the test holds of every field. Dictionaries are looked at last, and only if it still matters. */
static const Code *all_fields(Planner *p, Test *test, const Sym *a, const Sym *b) {
    const Type *type = a->type;
    const Code *all = code_bool(p->arena, true);
    for (int i = 0; i < type->field_count; i++)
        if (!type->fields[i].type->has_dict)
            all =
                ir_shallow(p->ir, code_and(all, test(p, sym_field(p, a, i), b ? sym_field(p, b, i) : NULL)));
    if (!type->has_dict)
        return all;
    all = ir_mutable(p->ir, "all", &C_BOOL, all);
    for (int i = 0; i < type->field_count; i++) {
        if (!type->fields[i].type->has_dict)
            continue;
        Block *outer = ir_if(p->ir, all);
        ir_assign(p->ir, all, test(p, sym_field(p, a, i), b ? sym_field(p, b, i) : NULL));
        ir_close(p->ir, outer);
    }
    return all;
}

static const Code *covs_equal(Planner *p, const Sym *a, const Sym *b) {
    const Code *x = cov_address(p, a), *y = cov_address(p, b);
    return ir_let(p->ir, "same",
                  CALL(&C_BOOL, "sdql_same_cov", x, y, int_code(p, cov_size(a->type->features))));
}

static const Code *cov_is_zero(Planner *p, const Sym *cov) {
    if (!cov->parts)
        return covs_equal(p, cov, cov_zero(p, cov->type));
    const Code *zero = code_bool(p->arena, true);
    for (int i = 0; i < cov_size(cov->type->features); i++)
        if (cov->parts[i])
            zero =
                ir_shallow(p->ir, code_and(zero, code_binary(cov->parts[i], "==", code_real(p->arena, 0))));
    return zero;
}

static const Code *dict_is_zero(Planner *p, const Sym *dict) {
    if (!dict_has_zeros(dict))
        return code_with_int(dict_size(p, dict), "==", 0);
    if (dict->place && dict->place->shape->rep == &REP_SINGLE && !dict->guard)
        return sym_is_zero(p, dict_item(p, dict, int_code(p, 0)).value);
    const Code *empty = ir_mutable(p->ir, "empty", &C_BOOL, code_bool(p->arena, true));
    Block *outer = p->ir->block;
    open_entries(p, dict);
    ir_assign(p->ir, empty, code_bool(p->arena, false));
    ir_break_if(p->ir, NULL);
    ir_close(p->ir, outer);
    return empty;
}

static const Code *is_zero_test(Planner *p, const Sym *a, const Sym *unused) {
    (void)unused;
    return sym_is_zero(p, a);
}

const Code *sym_is_zero(Planner *p, const Sym *sym) {
    switch (sym->type->kind) {
    case TYPE_RECORD: return all_fields(p, is_zero_test, sym, NULL);
    case TYPE_DICT: return dict_is_zero(p, sym);
    case TYPE_COV: return cov_is_zero(p, sym);
    case TYPE_STRING: return code_with_int(CALL(&C_INT64, "sdql_length", sym->code), "==", 0);
    case TYPE_BOOL: return code_not(sym->code);
    default: return code_binary(sym->code, "==", zero_code(p, sym->type));
    }
}

/* Each entry of `a` is in `b`, and `b` has no more. */
static const Code *dicts_equal(Planner *p, const Sym *a, const Sym *b) {
    Ir *ir = p->ir;
    if (dict_is_empty(a) || dict_is_empty(b))
        return sym_is_zero(p, dict_is_empty(a) ? b : a);
    b = sym_bind(p, "other", b);
    const Code *same = ir_mutable(ir, "same", &C_BOOL, code_bool(p->arena, true));
    const Code *count = ir_mutable(ir, "count", &C_INT64, NULL);
    Block *outer = ir->block;
    Item item = open_items(p, a);
    ir_assign(ir, same, syms_equal(p, item.value, dict_lookup(p, b, item.key)));
    ir_break_if(ir, code_not(same));
    ir_update(ir, count, "+=", int_code(p, 1));
    ir_close(ir, outer);
    ir_if(ir, same);
    ir_assign(ir, same, code_binary(count, "==", dict_size(p, b)));
    ir_close(ir, outer);
    return same;
}

static bool is_unique_row(const Sym *sym) {
    return sym->origin && sym->origin->stats.unique && !sym->guard;
}

const Code *syms_equal(Planner *p, const Sym *a, const Sym *b) {
    const Type *type = a->type;
    if (a->origin == b->origin && is_unique_row(a) && is_unique_row(b) && !type_holds_int(type) && !a->table)
        return code_binary(a->row, "==", b->row);
    switch (type->kind) {
    case TYPE_RECORD: return all_fields(p, syms_equal, a, b);
    case TYPE_DICT: return dicts_equal(p, a, b);
    case TYPE_COV: return covs_equal(p, a, b);
    case TYPE_STRING: return texts_equal(p, a, b);
    default: break;
    }
    bool is_number = (a->code->kind == CODE_REAL && a->code->real == a->code->real) ||
                     (b->code->kind == CODE_REAL && b->code->real == b->code->real);
    return type->kind == TYPE_REAL && !is_number ? CALL(&C_BOOL, "sdql_same_real", a->code, b->code)
                                                 : code_binary(a->code, "==", b->code);
}

/* A sum of the entries' hashes, since their order means nothing. */
static const Code *dict_hash(Planner *p, const Sym *dict) {
    const Code *total = ir_mutable(p->ir, "hash", &C_UINT64, NULL);
    Block *outer = p->ir->block;
    Item item = open_items(p, dict);
    if (item.key)
        ir_update(p->ir, total, "+=", sym_hash(p, sym_hash(p, int_code(p, 1), item.key), item.value));
    ir_close(p->ir, outer);
    return total;
}

const Code *sym_hash(Planner *p, const Code *hash, const Sym *sym) {
    const Type *type = sym->type;
    for (int i = 0; i < type->field_count; i++)
        hash = ir_shallow(p->ir, sym_hash(p, hash, sym_field(p, sym, i)));
    if (type->kind == TYPE_RECORD)
        return hash;
    const Code *word = type->kind == TYPE_DICT     ? dict_hash(p, sym)
                       : type->kind == TYPE_COV    ? CALL(&C_UINT64, "sdql_hash_cov", cov_address(p, sym),
                                                          int_code(p, cov_size(type->features)))
                       : type->kind == TYPE_STRING ? CALL(&C_UINT64, "sdql_hash_text", sym->code)
                       : type_holds_real(type)     ? CALL(&C_UINT64, "sdql_real_bits", sym->code)
                                                   : sym->code;
    return CALL(&C_UINT64, "sdql_mix", hash, word);
}
