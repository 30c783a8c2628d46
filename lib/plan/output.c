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

static void write_item(Planner *p, const Result *result, Item item, const Code *length) {
    if (result->keys)
        write_value(p, result->keys, item.key);
    if (item.value)
        write_value(p, result->values, item.value);
    ir_update(p->ir, length, "+=", int_code(p, 1));
}

static void write_dict(Planner *p, const Result *result, const Sym *dict) {
    const Code *length = ir_mutable(p->ir, "length", &C_INT64, NULL);
    Block *outer = p->ir->block;
    Item item = open_items(p, dict);
    if (item.key)
        write_item(p, result, item, length);
    ir_close(p->ir, outer);
    write_cell(p, result, length);
}

static void write_value(Planner *p, const Result *result, const Sym *sym) {
    const Type *type = result->type;
    if (type->kind == TYPE_RECORD) {
        for (int i = 0; i < type->field_count; i++)
            write_value(p, result->fields[i], sym_field(p, sym, i));
    } else if (type->kind == TYPE_DICT) {
        write_dict(p, result, sym);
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
    if (value.expr && streams(p, value.expr)) {
        const Code *length = stream(p, result->values, value.expr);
        ir_if(p->ir, code_with_int(length, ">", 0));
        write_cell(p, result->values, length);
    } else {
        item.value = sym_bind(p, "value", value.expr ? evaluate(p, value.expr) : value.sym);
        if (!facts_nonzero(dict.shape->facts->value))
            ir_if(p->ir, code_not(sym_is_zero(p, item.value)));
    }
    write_item(p, result, item, dict.code);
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
