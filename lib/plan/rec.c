/* rec. The state and its successor take turns in two pools, so memory does not grow with the steps.
 *
 * A dictionary that each step only adds to, as `all` in
 *
 *   rec(s => let new = ... in <all = s.all + new, last = new>)
 *
 * stays where it is, so that a step takes time in proportion to what it changes. */
#include "plan/planner.h"

enum { STEPS_GUESS = 16 };

/* The whole state, or one of its fields. */
typedef struct {
    const Expr *next;
    const Expr *increment; /* if it grows in place */
    const Sym *added;
    Place now, then;
} Part;

/* Leaves the loop, or fails, if no step is left. */
static void check_limit(Planner *p, const Expr *rec, const Code *step, const Code *limit) {
    p->position = rec->position;
    if (rec->index == REC_BOUNDED)
        ir_break_if(p->ir, code_binary(step, ">=", limit));
    else if (rec->index == REC_CLOSURE)
        require(p, code_binary(step, "<", limit), "SDQL_NO_CLOSURE");
    else
        require(p, code_binary(code_binary(step, "<", limit), "||", code_with_int(limit, "==", 0)),
                "SDQL_NO_FIXED_POINT");
}

/* Whether a value has memory of its own in each step, and so is no part of the state. */
static bool is_made_anew(const Expr *rec, const Expr *e) {
    for (const Expr *let = rec->args[2]; let->kind == EXPR_LET; let = let->args[1])
        if (e->kind == EXPR_VAR && e->var == let->var)
            return is_made_anew(rec, let->args[0]);
    return e->kind == EXPR_SUM;
}

/* `field` is -1 for the whole state. */
static const Expr *increment_of(const Expr *rec, const Expr *next, int field) {
    if (!is_op(next, OP_ADD) || next->type->kind != TYPE_DICT || next->type->has_array)
        return NULL;
    const Expr *old = next->args[0];
    if (field >= 0 && (old->kind != EXPR_FIELD || old->index != field))
        return NULL;
    old = field >= 0 ? old->args[0] : old;
    return old->kind == EXPR_VAR && old->var == rec->var && is_made_anew(rec, next->args[1]) ? next->args[1]
                                                                                             : NULL;
}

/* Whether adding `term` would leave `old` as it is. */
static const Code *absorbs(Planner *p, const Facts *facts, const Sym *old, const Sym *term) {
    const Type *type = old->type;
    if (type->kind == TYPE_COV)
        return syms_equal(p, old,
                          apply_cov(p, &(Expr){.kind = EXPR_OP, .op = OP_ADD, .type = type, .count = 2},
                                    (const Sym *[]){old, term}));
    if (type_is_scalar(type))
        return type_is_integer(type) || type->kind == TYPE_UNKNOWN
                   ? sym_is_zero(p, term)
                   : syms_equal(p, old, new_sym(p, type, add_codes(p, facts, old->code, term->code)));
    const Code *all = ir_mutable(p->ir, "unchanged", &C_BOOL, code_bool(p->arena, true));
    Block *outer = p->ir->block;
    for (int i = 0; i < type->field_count; i++)
        ir_update(p->ir, all,
                  "&=", absorbs(p, facts->fields[i], sym_field(p, old, i), sym_field(p, term, i)));
    Item item = type->kind == TYPE_DICT && facts->key ? open_entries(p, term) : (Item){0};
    if (item.key) {
        ir_assign(p->ir, all, absorbs(p, facts->value, dict_lookup(p, old, item.key), item.value));
        ir_break_if(p->ir, code_not(all));
    }
    ir_close(p->ir, outer);
    return all;
}

/* Beside a part that grows, the others are compared only in the last steps: they get their index then. */
static const Sym *searchable(Planner *p, Place place) {
    const Facts *facts = facts_as_copy(p->arena, place.shape->facts);
    Place copy = place_new(p, &(Root){.site = &place.shape->facts->key, .name = "before", .facts = facts});
    place_add(p, copy, place_read(p, place));
    return place_read(p, copy);
}

static const Code *has_settled(Planner *p, const Part *parts, int count, bool grows) {
    const Code *settled = ir_mutable(p->ir, "settled", &C_BOOL, code_bool(p->arena, true));
    for (int in_place = 1; in_place >= 0; in_place--) {
        for (const Part *part = parts; part < parts + count; part++) {
            if ((part->increment != NULL) != in_place)
                continue;
            Block *outer = ir_if(p->ir, settled);
            const Sym *now = grows && !in_place && part->now.shape->rep ? searchable(p, part->now)
                                                                        : place_read(p, part->now);
            ir_assign(p->ir, settled,
                      in_place ? absorbs(p, part->now.shape->facts, now, part->added)
                               : syms_equal(p, place_read(p, part->then), now));
            ir_close(p->ir, outer);
        }
    }
    return settled;
}

static void plan_successor(Planner *p, Part *part, const Code *step) {
    if (part->increment) {
        part->added = sym_bind(p, "added", evaluate(p, part->increment));
        return;
    }
    const Code *pool = part->now.pool, *is_even = code_with_int(code_with_int(step, "%", 2), "==", 0);
    pool = pool ? ir_let(p->ir, "pool", code_select(is_even, int_code(p, new_pool(p)), pool)) : NULL;
    part->then = place_declare(p, "next", part->now.shape, pool);
    accumulate(p, part->then, part->next);
}

static bool has_growing_field(const Expr *rec, const Expr *result) {
    for (int i = 0; result->kind == EXPR_RECORD && i < result->count; i++)
        if (increment_of(rec, result->args[i], i))
            return true;
    return false;
}

static const Sym *read_state(Planner *p, const Type *type, const Part *parts, bool is_split) {
    if (!is_split)
        return place_read(p, parts[0].now);
    Sym *record = new_sym(p, type, NULL);
    record->fields = NEW_ARRAY(p->arena, const Sym *, type->field_count);
    for (int i = 0; i < type->field_count; i++)
        record->fields[i] = place_read(p, parts[i].now);
    return record;
}

static void plan_step(Planner *p, const Expr *rec, Part *parts, int count, const Code *step) {
    bool grows = false, was_erratic = p->is_erratic;
    for (int i = 0; i < count; i++)
        grows |= parts[i].increment != NULL;
    p->is_erratic |= grows && count > 1;
    for (const Expr *let = rec->args[2]; let->kind == EXPR_LET; let = let->args[1])
        bind_let(p, let);
    for (int i = 0; i < count; i++)
        plan_successor(p, &parts[i], step);
    p->is_erratic = was_erratic;
    const Code *settled = has_settled(p, parts, count, grows);
    for (Part *part = parts; part < parts + count; part++) {
        p->position = part->next->position;
        if (part->increment)
            place_add(p, part->now, part->added);
        else
            ir_assign(p->ir, part->now.code, part->then.code);
    }
    ir_break_if(p->ir, settled);
}

const Sym *evaluate_rec(Planner *p, const Expr *rec) {
    Ir *ir = p->ir;
    const Expr *result = rec->args[2];
    while (result->kind == EXPR_LET)
        result = result->args[1];
    const Facts *facts = facts_of(p->analysis, rec);
    bool is_split = has_growing_field(rec, result);
    int count = is_split ? result->count : 1;
    const Sym *start = is_split ? evaluate(p, rec->args[0]) : NULL;
    Part *parts = NEW_ARRAY(p->arena, Part, count);
    for (int i = 0; i < count; i++) {
        Part *part = &parts[i];
        part->next = is_split ? result->args[i] : result;
        part->increment = increment_of(rec, part->next, is_split ? i : -1);
        const Facts *own = is_split ? facts->fields[i] : facts;
        bool was_erratic = p->is_erratic;
        p->is_erratic |= is_split && !part->increment;
        part->now =
            place_new(p, &(Root){.site = own, .name = rec->var->name, .facts = own, .has_twin = true});
        p->is_erratic = was_erratic;
        add_term(p, part->now,
                 is_split ? (Term){.sym = sym_field(p, start, i)} : (Term){.expr = rec->args[0]});
    }
    const Code *call = code_deref(code_member(code_deref(ir->worker), "call"));
    const Code *limit =
        rec->index == REC_FIXPOINT ? code_member(call, "max_iterations") : evaluate(p, rec->args[1])->code;
    limit = ir_let(ir, "limit", limit);
    const Code *step = ir_mutable(ir, "step", &C_INT64, int_code(p, 0));

    Block *outer = ir_repeat(ir, STEPS_GUESS);
    check_limit(p, rec, step, limit);
    bind_variable(p, rec->var, read_state(p, rec->type, parts, is_split));
    plan_step(p, rec, parts, count, step);
    ir_update(ir, step, "+=", int_code(p, 1));
    ir_close(ir, outer);
    return read_state(p, rec->type, parts, is_split);
}
