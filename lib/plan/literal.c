/* Dictionary and array literals. A long one of constants becomes a loop over static tables. */
#include "plan/planner.h"

enum { LONGEST_WRITTEN_OUT = 8 };

typedef struct {
    Place target;
    const Expr *e;
    int count, step;   /* item i's value is argument i * step + step - 1; a dictionary's key is just before */
    const Place *seen; /* the keys so far, if a repeated one is an error */
} Literal;

static bool is_constant(const Expr *e) {
    for (int i = 0; i < e->count; i++)
        if (!is_constant(e->args[i]))
            return false;
    if (is_op(e, OP_NEG))
        return type_holds_real(e->type) ||
               (e->args[0]->kind == EXPR_CONST && e->args[0]->integer != INT64_MIN);
    return e->kind == EXPR_CONST || e->kind == EXPR_RECORD ||
           (e->kind == EXPR_CAST && e->type->kind == TYPE_REAL && e->args[0]->type->kind == TYPE_INT);
}

/* Value `index` of several that are made of constants. */
static const Sym *tabled(Planner *p, const Sym **values, int count, const Code *index) {
    const Type *type = values[0]->type;
    Sym *sym = new_sym(p, type, NULL);
    if (type->kind != TYPE_RECORD) {
        const Code **items = NEW_ARRAY(p->arena, const Code *, count);
        for (int i = 0; i < count; i++)
            items[i] = values[i]->code;
        Block *current = enter_prologue(p);
        const Code *table = ir_let(p->ir, "literal", code_table(p->arena, scalar_ctype(type), items, count));
        p->ir->block = current;
        sym->code = code_index(table, index);
        return sym;
    }
    sym->fields = NEW_ARRAY(p->arena, const Sym *, type->field_count);
    const Sym **fields = NEW_ARRAY(p->arena, const Sym *, count);
    for (int f = 0; f < type->field_count; f++) {
        for (int i = 0; i < count; i++)
            fields[i] = values[i]->fields[f];
        sym->fields[f] = tabled(p, fields, count, index);
    }
    return sym;
}

static const Sym *tabled_arguments(Planner *p, const Literal *literal, int first, const Code *index) {
    const Sym **values = NEW_ARRAY(p->arena, const Sym *, literal->count);
    for (int i = 0; i < literal->count; i++)
        values[i] = evaluate(p, literal->e->args[first + i * literal->step]);
    return tabled(p, values, literal->count, index);
}

static void add_item(Planner *p, const Literal *literal, const Sym *key, Term value) {
    Block *outer = p->ir->block;
    if (literal->seen) {
        key = sym_bind(p, "key", key);
        const Code *repeated = dict_lookup(p, place_read(p, *literal->seen), key)->code;
        p->position = literal->e->position;
        require(p, code_not(repeated), "SDQL_REPEATED_KEY");
        dict_add(p, *literal->seen, key,
                 (Term){.sym = new_sym(p, type_scalar(TYPE_BOOL), code_bool(p->arena, true))});
    }
    /* No entry is made for a value that a condition rules out. An array needs one for its length. */
    for (const Expr *e = value.expr; e && !type_is_array(literal->e->type); e = value.expr = e->args[1]) {
        if (e->kind == EXPR_LET)
            bind_let(p, e);
        else if (e->kind == EXPR_IF && is_zero(e->args[2]))
            open_condition(p, e->args[0]);
        else
            break;
    }
    p->position = literal->e->position;
    dict_add(p, literal->target, key, value);
    ir_close(p->ir, outer);
}

static const Place *new_key_set(Planner *p, const Expr *e) {
    const Type *truth = type_scalar(TYPE_BOOL);
    Facts *facts = facts_copy(p->arena, facts_of(p->analysis, e));
    facts->type = type_dict(p->arena, e->type->key, truth);
    facts->value = facts_any(p->arena, truth);
    Place set = place_new(p, &(Root){.name = "seen", .facts = facts, .lookups = e->count});
    return arena_copy(p->arena, &set, sizeof set);
}

void add_literal(Planner *p, Place target, const Expr *e) {
    bool has_keys = e->kind == EXPR_DICT, all_constant = true;
    Literal literal = {.target = target, .e = e, .step = 1 + has_keys, .count = e->count / (1 + has_keys)};
    if (literal.count > 1)
        literal.target = place_prepare(p, target);
    if (literal.count > 1 && has_keys && !e->type->additive)
        literal.seen = new_key_set(p, e);
    for (int i = 0; i < e->count; i++)
        all_constant = all_constant && is_constant(e->args[i]);

    if (all_constant && literal.count > LONGEST_WRITTEN_OUT) {
        Block *outer = p->ir->block;
        const Code *i = ir_for(p->ir, "i", int_code(p, 0), int_code(p, literal.count), literal.count);
        const Sym *key = has_keys ? tabled_arguments(p, &literal, 0, i) : new_sym(p, e->type->key, i);
        add_item(p, &literal, key, (Term){.sym = tabled_arguments(p, &literal, has_keys, i)});
        ir_close(p->ir, outer);
        return;
    }
    for (int i = 0; i < literal.count; i++) {
        const Sym *key = has_keys ? evaluate(p, e->args[2 * i]) : new_sym(p, e->type->key, int_code(p, i));
        add_item(p, &literal, key, (Term){.expr = e->args[i * literal.step + has_keys]});
    }
}
