/* Writing the result. A dictionary that meets each key once is not built: its entries go straight into the
 * result's columns. */
#include "plan/planner.h"

static int narrowest_width(const Planner *p, const Facts *facts) {
    bool is_integer = type_holds_int(facts->type) || facts->table;
    return p->plan->has_statistics && is_integer && facts->low >= INT32_MIN && facts->high <= INT32_MAX ? 4
                                                                                                        : 8;
}

static Result *describe(Planner *p, const Facts *facts, const char *path) {
    const Type *type = facts->type;
    Result *result = NEW(p->arena, Result);
    *result = (Result){.type = type,
                       .path = path,
                       .slot = p->plan->result_count,
                       .width = narrowest_width(p, facts),
                       .table = facts->table};
    p->plan->result_count += type->kind == TYPE_RECORD ? 0 : type->kind == TYPE_STRING ? 2 : 1;
    if (facts->table)
        PUSH(p->arena, p->plan->touched, facts->table);
    result->fields = NEW_ARRAY(p->arena, Result *, type->field_count);
    for (int i = 0; i < type->field_count; i++)
        result->fields[i] =
            describe(p, facts->fields[i], arena_format(p->arena, "%s.%s", path, type->fields[i].name));
    if (type->kind != TYPE_DICT)
        return result;
    if (!type_is_array(type))
        result->keys = describe(p, facts->key ? facts->key : facts_zero(p->arena, type->key),
                                arena_format(p->arena, "%s.key", path));
    result->values = describe(p, facts->key ? facts->value : facts_zero(p->arena, type->value),
                              arena_format(p->arena, "%s.val", path));
    return result;
}

static void write_cell(Planner *p, const Result *result, const Code *cell) {
    const char *function = type_holds_real(result->type) ? "sdql_write_real"
                           : result->width == 4          ? "sdql_write_int32"
                                                         : "sdql_write_int64";
    ir_perform(p->ir, CALL(&C_VOID, function, p->ir->worker, int_code(p, result->slot), cell));
}

static void write_bytes(Planner *p, int slot, const Code *data, const Code *size) {
    ir_perform(p->ir, CALL(&C_VOID, "sdql_write", p->ir->worker, int_code(p, slot), data, size));
}

static void write_value(Planner *p, const Result *result, const Sym *sym);

static const Code *write_entries(Planner *p, const Result *result, const Sym *dict);

/* An inner dictionary's entries are written first; if there were none, nothing else is. */
static void open_unless_empty(Planner *p, const Result *result, const Code *length) {
    ir_if(p->ir, code_with_int(length, ">", 0));
    write_cell(p, result, length);
}

static void write_item(Planner *p, const Result *result, Item item, bool may_be_zero, const Code *length) {
    if (item.value && result->keys && item.value->type->kind == TYPE_DICT) {
        open_unless_empty(p, result->values, write_entries(p, result->values, item.value));
    } else if (item.value) {
        item.value = sym_bind(p, "value", item.value);
        ir_if(p->ir, may_be_zero ? code_not(sym_is_zero(p, item.value)) : NULL);
        write_value(p, result->values, item.value);
    }
    if (result->keys)
        write_value(p, result->keys, item.key);
    ir_update(p->ir, length, "+=", int_code(p, 1));
}

/* Whether each value takes one cell in each of its columns. */
static bool is_flat(const Result *result) {
    for (int i = 0; result && i < result->type->field_count; i++)
        if (!is_flat(result->fields[i]))
            return false;
    return !result || result->table || result->type->kind == TYPE_RECORD ||
           (type_is_scalar(result->type) && result->type->kind != TYPE_STRING);
}

typedef struct {
    const Result *result;
    const Code *cells;
} Cursor;

typedef LIST(Cursor) Cursors;

static void reserve(Planner *p, const Result *result, const Code *count, Cursors *cursors) {
    for (int i = 0; result && i < result->type->field_count; i++)
        reserve(p, result->fields[i], count, cursors);
    if (!result || result->type->kind == TYPE_RECORD)
        return;
    const CType *cell = type_holds_real(result->type) ? &C_DOUBLE : ctype_of_width(result->width);
    const Code *cells = CALL(ctype_pointer(p->arena, cell), "sdql_reserve", p->ir->worker,
                             int_code(p, result->slot), code_with_int(count, "*", result->width));
    PUSH(p->arena, *cursors, (Cursor){result, ir_let(p->ir, "out", cells)});
}

/* Gives the cursor after those that it used. */
static const Cursor *fill_cells(Planner *p, const Cursor *cursor, const Code *at, const Sym *sym) {
    for (int i = 0; i < sym->type->field_count; i++)
        cursor = fill_cells(p, cursor, at, sym_field(p, sym, i));
    if (sym->type->kind == TYPE_RECORD)
        return cursor;
    ir_assign(p->ir, code_index(cursor->cells, at), cursor->result->table ? sym->index : sym->code);
    return cursor + 1;
}

/* Without branches: each position is written, and kept only if it has an entry. */
static void write_flat(Planner *p, const Result *result, const Sym *dict, const Code *length) {
    Ir *ir = p->ir;
    Span span = dict_span(p, dict);
    const Code *count = ir_let(ir, "count", code_binary(span.end, "-", span.begin));
    Cursors cursors = {0};
    reserve(p, result->keys, count, &cursors);
    reserve(p, result->values, count, &cursors);
    Block *outer = ir->block;
    Item item = dict_item(p, dict, ir_for(ir, "i", span.begin, span.end, dict_estimate(dict)));
    const Sym *value = sym_bind(p, "value", item.value);
    fill_cells(p, result->keys ? fill_cells(p, cursors.items, length, item.key) : cursors.items, length,
               value);
    ir_update(ir, length, "+=", dict_has_zeros(dict) ? code_not(sym_is_zero(p, value)) : int_code(p, 1));
    ir_close(ir, outer);
    for (const Cursor *cursor = cursors.items; cursor < cursors.items + cursors.count; cursor++)
        ir_perform(ir, CALL(&C_VOID, "sdql_keep", ir->worker, int_code(p, cursor->result->slot),
                            code_with_int(length, "*", cursor->result->width)));
}

/* Whether every position has a key that can be read, and few enough are empty. */
static bool is_compact(const Sym *dict) {
    const Shape *shape = dict->place ? dict->place->shape : NULL;
    return !shape || !shape->rep->has_holes ||
           (shape->rep != &REP_SINGLE && shape->key->span <= 16 * shape->facts->count);
}

/* Gives their number. */
static const Code *write_entries(Planner *p, const Result *result, const Sym *dict) {
    const Code *length = ir_mutable(p->ir, "length", &C_INT64, NULL);
    if (dict_is_empty(dict))
        return length;
    count_scan(p, dict);
    dict = sym_bind(p, "source", dict);
    if (is_flat(result->keys) && is_flat(result->values) && is_compact(dict)) {
        write_flat(p, result, dict, length);
        return length;
    }
    Block *outer = p->ir->block;
    Span span = dict_span(p, dict);
    Item item = dict_item(p, dict, ir_for(p->ir, "i", span.begin, span.end, dict_estimate(dict)));
    write_item(p, result, item, dict_has_zeros(dict), length);
    ir_close(p->ir, outer);
    return length;
}

static void write_value(Planner *p, const Result *result, const Sym *sym) {
    const Type *type = result->type;
    if (type->kind == TYPE_RECORD) {
        for (int i = 0; i < type->field_count; i++)
            write_value(p, result->fields[i], sym_field(p, sym, i));
    } else if (type->kind == TYPE_DICT) {
        write_cell(p, result, write_entries(p, result, sym));
    } else if (type->kind == TYPE_COV) {
        write_bytes(p, result->slot, cov_address(p, sym), int_code(p, 8 * (int64_t)cov_size(type->features)));
    } else if (type->kind == TYPE_STRING && !result->table) {
        const Code *text = ir_let(p->ir, "text", sym->code);
        write_cell(p, result, code_member(text, "length"));
        write_bytes(p, result->slot + 1, code_member(text, "data"), code_member(text, "length"));
    } else {
        write_cell(p, result, result->table ? sym->index : sym->code);
    }
}

static bool streams(const Planner *p, const Expr *e) {
    return e->type->kind == TYPE_DICT && !type_is_array(e->type) && builds_value(e) &&
           facts_of(p->analysis, e)->once;
}

/* Writes a dictionary's entries, and gives their number. */
static const Code *stream(Planner *p, const Result *result, const Expr *e) {
    Shape *shape = NEW(p->arena, Shape);
    *shape = (Shape){.kind = SHAPE_DICT,
                     .facts = facts_of(p->analysis, e),
                     .ctype = &C_INT64,
                     .zero_is_blank = true,
                     .rep = &REP_OUTPUT,
                     .result = result};
    ir_note(p->ir, "entries go straight into the result");
    Place length = place_declare(p, "length", shape, NULL);
    accumulate(p, length, e);
    return length.code;
}

static void add_to_output(Planner *p, Place dict, const Sym *key, Term value) {
    const Result *result = dict.shape->result;
    Block *outer = p->ir->block;
    Item item = {.key = key};
    if (value.expr && streams(p, value.expr))
        open_unless_empty(p, result->values, stream(p, result->values, value.expr));
    else
        item.value = value.expr ? evaluate(p, value.expr) : value.sym;
    write_item(p, result, item, !facts_nonzero(dict.shape->facts->value), dict.code);
    ir_close(p->ir, outer);
}

const Representation REP_OUTPUT = {.name = "the result's columns", .add = add_to_output};

static void write_expr(Planner *p, const Result *result, const Expr *e) {
    for (; e->kind == EXPR_LET; e = e->args[1])
        bind_let(p, e);
    if (e->kind == EXPR_RECORD)
        for (int i = 0; i < e->count; i++)
            write_expr(p, result->fields[i], e->args[i]);
    else if (streams(p, e))
        write_cell(p, result, stream(p, result, e));
    else
        write_value(p, result, evaluate(p, e));
}

void write_result(Planner *p, const Expr *e) {
    p->plan->result = describe(p, facts_of(p->analysis, e), "result");
    write_expr(p, p->plan->result, e);
}
