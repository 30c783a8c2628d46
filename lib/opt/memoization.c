/* Loop memoisation: an inner loop that picks entries by equality reads a table instead.
 *
 *   sum(x in d) if p(x) == e then f(x)      ~>   let t = sum(x in d) { p(x) -> f(x) } in t(e)
 *   sum(x in d) if p(x) == e then g(x, y)   ~>   let t = sum(x in d) { p(x) -> { x.key -> x.val } } in
 *                                                if has(t, e) then sum(x in t(e)) g(x, y)
 *
 * e changes with an enclosing loop that d, p and f do not, so code motion can take t out of it. Several
 * equalities make a record key, and conditions on x alone go into t. The loop may go on into the entry's own
 * dictionaries to find p, which transposes them, or over a range that the entry gives. All that is moved must
 * be unable to fail. */
#include "opt/rules.h"

#include "opt/estimate.h"

#include <math.h>

/* A key with no more fields than this is taken apart; a wider one is a row, best held by its number. */
enum { NARROW_KEY = 3 };
/* An inner dictionary with no more entries is scanned. A test that so many pass is not worth making early. */
static const double FEW_ENTRIES = 4, IDLE_CHANCE = 0.9;

typedef struct {
    Rewriter *rw;
    Nest nest;
    Map bound;          /* by the nest */
    Map foreign;        /* the variables among those that the table's builder does not have */
    int depth;          /* where the table belongs */
    Steps build;        /* the loops down to the equalities, and the lets and conditions that go with them */
    Steps probe;        /* the lets again, and all the other steps but the equalities */
    Exprs inner, outer; /* the sides of the equalities */
    Exprs carried;      /* what tells one entry of the table's loops from another */
} Memo;

static bool is_local(const Memo *m, const Expr *e) {
    return !uses_any(e, &m->foreign) && depth_of(m->rw, e) <= m->depth && !can_fail(e);
}

static bool take_equality(Memo *m, const Expr *e) {
    for (int side = 0; side < 2 && is_op(e, OP_EQ); side++) {
        const Expr *inner = e->args[side], *outer = e->args[!side];
        if (uses_any(inner, &m->bound) && is_local(m, inner) && !uses_any(outer, &m->bound) &&
            depth_of(m->rw, outer) > m->depth && !can_fail(outer)) {
            PUSH(m->rw->b->arena, m->inner, inner);
            PUSH(m->rw->b->arena, m->outer, outer);
            return true;
        }
    }
    return false;
}

/* Shares out the steps, giving the table up to `levels` loops. `est` may be NULL. */
static Memo divide(Rewriter *rw, const Expr *e, int levels, const Estimator *est) {
    Arena *arena = rw->b->arena;
    Memo m = {.rw = rw, .nest = nest_of(rw->b, e), .depth = depth_of(rw, e->args[0])};
    m.bound = binders_of(arena, &m.nest.steps);
    for (int i = 0; i < m.nest.steps.count; i++) {
        const Step *step = &m.nest.steps.items[i];
        if (step->kind == STEP_IF && take_equality(&m, step->e))
            continue;
        bool builds = i == 0 || (is_local(&m, step->e) && !step->e->has_loop);
        if (step->kind == STEP_LOOP && i > 0)
            builds = builds && (is_atom(step->e) || is_op(step->e, OP_RANGE)) &&
                     uses_any(step->e, &m.bound) && count_loops(&m.build) < levels;
        if (builds && est && is_op(step->e, OP_HAS))
            builds = chance_of_one(est, step->e) < IDLE_CHANCE;
        if (builds)
            PUSH(arena, m.build, *step);
        else
            note_binders(arena, &m.foreign, step);
        if (!builds || step->kind == STEP_LET)
            PUSH(arena, m.probe, *step);
    }
    return m;
}

/* If one equality already picks a single row, a table by that alone is smaller and quicker to probe. */
static void keep_unique_equality(Memo *m, const Estimator *est) {
    Builder *b = m->rw->b;
    Map lets = binders_of(b->arena, &m->probe);
    int unique = -1;
    for (int i = m->inner.count - 1; i >= 0; i--) {
        if (uses_any(m->inner.items[i], &lets))
            return;
        unique = facts_in(est, m->inner.items[i])->unique ? i : unique;
    }
    if (unique < 0)
        return;
    Steps probe = {0};
    for (int i = 0; i < m->inner.count; i++)
        if (i != unique)
            add_condition(b, &probe, make_binary(b, OP_EQ, m->inner.items[i], m->outer.items[i]));
    for (int i = 0; i < m->probe.count; i++)
        PUSH(b->arena, probe, m->probe.items[i]);
    m->probe = probe;
    m->inner = (Exprs){&m->inner.items[unique], 1};
    m->outer = (Exprs){&m->outer.items[unique], 1};
}

static const Expr *make_table(const Memo *m, const Expr *value) {
    Builder *b = m->rw->b;
    return copy_expr(b, make_nest(b, &m->build, make_singleton(b, make_tuple(b, &m->inner), value)));
}

static const Expr *wanted_key(const Memo *m, const Expr *table) {
    const Type *key = table->type->key;
    return m->outer.count == 1 ? m->outer.items[0] : make_record_like(m->rw->b, key, m->outer.items);
}

static const Var *name_table(const Memo *m, const Expr *table) {
    Builder *b = m->rw->b;
    const char *name =
        arena_format(b->arena, "%s_by_%s", name_for(m->build.items[0].e), name_for(m->inner.items[0]));
    return new_var(b, name, table->type);
}

static const Expr *tabulate(const Memo *m) {
    Builder *b = m->rw->b;
    const Expr *value = make_nest(b, &m->probe, m->nest.head);
    if (depth_of(m->rw, value) > m->depth || can_fail(value))
        return NULL;
    const Expr *table = make_table(m, copy_expr(b, value));
    const Var *name = name_table(m, table);
    return make_let(b, name, table, make_lookup(b, make_var(b, name), wanted_key(m, table)));
}

static bool is_narrow(const Type *type) {
    for (int i = 0; i < type->field_count; i++)
        if (!type_holds_int(type->fields[i].type))
            return false;
    return type->kind == TYPE_RECORD && type->field_count <= NARROW_KEY;
}

/* A loop's key, or a part of it, as the probe has it: from an equality, or from `entry`, the key of a table's
 * inner dictionary. While `entry` is NULL, only notes what that must carry. */
static const Expr *recover(Memo *m, const Expr *part, const Expr *entry) {
    Builder *b = m->rw->b;
    if (part->type->kind == TYPE_DENSE_INT)
        part = make_cast(b, part, type_scalar(TYPE_INT));
    int equal = is_exact(part->type) ? find_same(&m->inner, part) : -1;
    if (equal >= 0)
        return m->outer.items[equal];
    if (is_narrow(part->type)) {
        const Expr *fields[NARROW_KEY];
        for (int i = 0; i < part->type->field_count; i++)
            fields[i] = recover(m, make_field(b, part, i), entry);
        return make_record_like(b, part->type, fields);
    }
    if (entry)
        return tuple_part(b, entry, m->carried.count, find_same(&m->carried, part));
    PUSH(b->arena, m->carried, part);
    return part;
}

/* The rest of the nest, with the variables of the table's loops found again from an entry. */
static const Expr *resume(Memo *m, const Expr *entry, const Var *value) {
    Builder *b = m->rw->b;
    const Expr *rest = make_nest(b, &m->probe, m->nest.head);
    for (int i = m->build.count - 1; i >= 0; i--) {
        const Step *loop = &m->build.items[i];
        if (loop->kind != STEP_LOOP)
            continue;
        const Expr *key = make_var(b, loop->var);
        if (loop->value_var != value && uses(rest, loop->value_var))
            rest = make_let(b, loop->value_var, make_lookup(b, loop->e, key), rest);
        rest = substitute_key(b, rest, loop->var, recover(m, key, entry));
    }
    return rest;
}

static const Expr *make_index(Memo *m) {
    Builder *b = m->rw->b;
    const Step *last = m->build.items;
    for (const Step *step = last; step < m->build.items + m->build.count; step++) {
        if (step->kind == STEP_LOOP)
            recover(m, make_var(b, (last = step)->var), NULL);
    }
    /* The zeros of an array, and values that do not add, cannot be entries: those are looked up again. */
    const Type *type = last->value_var->type;
    bool holds_value = type->additive && type->depth == 0 && !type_is_array(last->e->type);
    const Var *value = holds_value ? last->value_var : new_var(b, "_", type_scalar(TYPE_BOOL));
    const Expr *entry = holds_value ? make_var(b, value) : make_bool(b, true);
    if (m->carried.count > 0)
        entry = make_singleton(b, make_tuple(b, &m->carried), entry);
    const Expr *table = make_table(m, entry), *name = make_var(b, name_table(m, table));
    Lets lets = {0};
    PUSH(b->arena, lets, (Binding){name->var, table});
    for (int i = 0; i < m->outer.count; i++)
        m->outer.items[i] = bind_once(b, &lets, "key", m->outer.items[i]);
    const Expr *key = wanted_key(m, table);
    if (m->carried.count == 0)
        return wrap(b, &lets, with_entry(b, name, key, value, resume(m, NULL, value)));
    const Var *row =
        new_var(b, m->carried.count == 1 ? name_for(m->carried.items[0]) : last->var->name, entry->type->key);
    const Expr *loop = make_sum(b, row, value, make_lookup(b, name, key), resume(m, make_var(b, row), value));
    return wrap(b, &lets, make_when(b, make_binary(b, OP_HAS, name, key), loop));
}

/* A table of sparse rows that are each read once is better not made: one row at a time stays in the cache. */
static bool reads_rows_once(const Memo *m, const Estimator *est, const Expr *e) {
    enum { CELLS_PER_ENTRY = 20 };
    const Expr *loop = m->outer.count == 1 ? binder_of(m->rw, m->outer.items[0]) : NULL;
    const Facts *row = facts_in(est, e);
    return loop && loop->kind == EXPR_SUM && m->rw->depth == m->depth + 1 &&
           is_var(m->outer.items[0], loop->var) && count_loops(&m->probe) > 0 && row->key &&
           facts_span(row->key) > CELLS_PER_ENTRY * fmax(row->count, 1);
}

static const Expr *memoise_levels(Rewriter *rw, const Expr *e, int least_levels) {
    if (e->kind != EXPR_SUM || depth_of(rw, e->args[0]) == rw->depth)
        return NULL;
    int levels = 1;
    Memo m = divide(rw, e, levels, NULL);
    while (m.inner.count == 0 && count_loops(&m.build) == levels && count_loops(&m.probe) > 0)
        m = divide(rw, e, ++levels, NULL);
    if (m.inner.count == 0 || levels < least_levels)
        return NULL;
    if (e->args[0]->has_loop) {
        const Var *source = new_var(rw->b, "d", e->args[0]->type);
        return make_let(rw->b, source, e->args[0], with_arg(rw->b, e, 0, make_var(rw->b, source)));
    }
    if (rw->level > 1) {
        Estimator est = estimate_here(rw, e);
        if (m.depth > 0 && levels == 1 && estimate_size(&est, e->args[0]) <= FEW_ENTRIES)
            return NULL;
        m = divide(rw, e, levels, &est);
        keep_unique_equality(&m, &est);
        if (reads_rows_once(&m, &est, e))
            return make_index(&m);
    }
    const Expr *result = tabulate(&m);
    return result ? result : make_index(&m);
}

static const Expr *memoise(Rewriter *rw, const Expr *e) {
    return memoise_levels(rw, e, 1);
}

static const Expr *transpose(Rewriter *rw, const Expr *e) {
    return memoise_levels(rw, e, 2);
}

/* prod(x in d) if c then f else 1   ~>   prod(x in (sum(x in d) if c then { x.key -> x.val })) f
 *
 * if that sum can be read from a table. A factor a || f has the condition not a. */
static const Expr *pick_factors(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_PROD || depth_of(rw, e->args[0]) == rw->depth)
        return NULL;
    const Expr *source = e->args[0], *body = e->args[1];
    bool is_choice = is_op(body, OP_OR) || (body->kind == EXPR_IF && is_one(body->args[2]));
    if (!is_choice || can_fail(e) || !source->type->additive || source->type->has_array)
        return NULL;
    Builder *b = rw->b;
    const Expr *condition = body->kind == EXPR_IF ? body->args[0] : opposite_of(b, body->args[0]);
    const Expr *entry = make_singleton(b, make_var(b, e->var), make_var(b, e->value_var));
    const Expr *picked = make_sum(b, e->var, e->value_var, source, make_when(b, condition, entry));
    if (divide(rw, picked, 1, NULL).inner.count == 0)
        return NULL;
    return with_arg(b, with_arg(b, e, 0, copy_expr(b, picked)), 1, body->args[1]);
}

static const char purpose[] = "replace an inner loop that tests an equality by a table";
const Rewrite memoization = {"memoization", 1, purpose, memoise};
const Rewrite memoization_of_levels = {"memoization", 1, purpose, transpose};
const Rewrite memoization_of_products = {"memoization", 1, purpose, pick_factors};
