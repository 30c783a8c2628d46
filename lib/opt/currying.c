/* Currying: a large result with record keys is made row by row, each in a small dictionary.
 *
 *   sum(x in d) sum(y in e) ... { <a = p(x), b = q(x, y)> -> v }
 *     ~>   sum(<a,_> in sum(x in d) { p(x) })
 *            let row = sum(x in d) if p(x) == a then sum(y in e) ... { q(x, y) -> v } in
 *            sum(<b,v> in row) { <a = a, b = b> -> v }
 *
 * and memoization then curries d by p. Where the outer loops' own keys are among the fields, those loops
 * stand for the first. The key must be unable to fail, and have no reals in it. */
#include "opt/rules.h"

#include "opt/join.h"

/* A result with no more possible keys than this is one array as it is. */
static const double SMALL_SPAN = 1 << 18;

typedef struct {
    Builder *b;
    const Expr *head;
    Steps outer, inner; /* the steps around a row, and those that make one */
} Rows;

static const Expr *row_by_row(const Rows *rows, const Expr *key, const Map *inside) {
    Builder *b = rows->b;
    Exprs columns = {0};
    for (int i = 0; i < key->count; i++)
        if (uses_any(key->args[i], inside))
            PUSH(b->arena, columns, key->args[i]);
    if (columns.count == 0 || columns.count == key->count)
        return NULL;
    const Expr *row =
        make_nest(b, &rows->inner, make_singleton(b, make_tuple(b, &columns), rows->head->args[1]));
    const Var *name = new_var(b, "row", row->type),
              *column = new_var(b, name_for(columns.items[0]), row->type->key);
    const Var *value = new_var(b, "v", row->type->value);
    for (int i = 0, n = 0; i < key->count; i++)
        if (uses_any(key->args[i], inside))
            key = with_arg(b, key, i, tuple_part(b, make_var(b, column), columns.count, n++));
    const Expr *entries =
        make_sum(b, column, value, make_var(b, name), make_singleton(b, key, make_var(b, value)));
    return make_nest(b, &rows->outer, make_let(b, name, row, entries));
}

static bool has_field(const Expr *record, const Var *var) {
    for (int i = 0; i < record->count; i++)
        if (is_var(without_integer_cast(record->args[i]), var))
            return true;
    return false;
}

/* The number of leading steps whose loops all have their keys among the fields. */
static int count_outer_steps(const Nest *nest) {
    int count = 0;
    while (count < nest->steps.count && (nest->steps.items[count].kind != STEP_LOOP ||
                                         has_field(nest->head->args[0], nest->steps.items[count].var)))
        count++;
    return count;
}

/* Adds a loop over the values of the fields that the first loop gives, and has the key read them from it. */
static const Expr *group_first_loop(Rows *rows, const Nest *nest) {
    Builder *b = rows->b;
    const Step *first = &nest->steps.items[0];
    const Expr *key = nest->head->args[0];
    Map later = binders_of(b->arena, &(Steps){nest->steps.items + 1, nest->steps.count - 1});
    Exprs fields = {0};
    for (int i = 0; i < key->count; i++)
        if (uses_step(key->args[i], first) && !uses_any(key->args[i], &later))
            PUSH(b->arena, fields, key->args[i]);
    if (fields.count == 0 || !is_atom(first->e))
        return NULL;
    const Expr *member = make_singleton(b, make_tuple(b, &fields), make_bool(b, true));
    const Var *group = new_var(b, name_for(fields.items[0]), member->type->key);
    add_loop(b, &rows->outer, group, new_var(b, "_", member->type->value),
             copy_expr(b, make_nest(b, &(Steps){nest->steps.items, 1}, member)));
    PUSH(b->arena, rows->inner, *first);
    for (int i = 0; i < fields.count; i++) {
        const Expr *part = tuple_part(b, make_var(b, group), fields.count, i);
        add_condition(b, &rows->inner, make_binary(b, OP_EQ, fields.items[i], part));
        for (int n = 0; n < key->count; n++)
            key = key->args[n] == fields.items[i] ? with_arg(b, key, n, part) : key;
    }
    return key;
}

/* Grouping the first loop is one more pass over it, which pays if there are more updates than that. */
static bool multiplies_rows(const Join *join) {
    StepSet placed = 0;
    double rows = 1;
    EACH_STEP (i, join->loops) {
        rows *= fan_out(join, i, placed);
        placed |= ONLY(i);
    }
    return rows > join->steps[0].size;
}

static const Expr *curry(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || continues_nest(rw->path))
        return NULL;
    Builder *b = rw->b;
    Nest nest = nest_of(b, e);
    const Expr *key = is_singleton(nest.head) ? nest.head->args[0] : NULL;
    if (!key || key->kind != EXPR_RECORD || !is_exact(key->type) || key->has_loop || can_fail(key) ||
        count_loops(&nest.steps) < 2)
        return NULL;
    const Join *join = read_join(rw, e);
    int outer = count_outer_steps(&nest);
    if (!join || facts_span(facts_in(&join->est, join->head->args[0])) <= SMALL_SPAN ||
        outer == nest.steps.count)
        return NULL;
    Rows rows = {.b = b, .head = nest.head, .outer = {nest.steps.items, outer}};
    if (outer == 0) {
        rows.outer = (Steps){0};
        key = multiplies_rows(join) ? group_first_loop(&rows, &nest) : NULL;
    }
    for (int i = outer ? outer : 1; i < nest.steps.count; i++)
        PUSH(b->arena, rows.inner, nest.steps.items[i]);
    Map inside = binders_of(b->arena, &rows.inner);
    return key ? row_by_row(&rows, key, &inside) : NULL;
}

const Rewrite currying = {"currying", 2, "make a large result row by row", curry};
