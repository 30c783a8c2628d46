/* A lookup in every row of a nested dictionary is a join with its inner keys.
 *
 *   sum(<i,row> in d) { i -> sum(y in e) f(row(k)) }
 *     ~>   sum(<i,row> in d) sum(y in e) sum(<j,v> in row) if j == k then { i -> f(v) }
 *
 * k changes with some loop that has nothing to do with d. Then join-order can start from that loop, and
 * memoization transposes d; if that does not pay, key-lookup puts the lookup back. The lookup may be a `has`.
 * f must be zero where the row has no entry, and it, k and i unable to fail. Not for arrays. */
#include "opt/rules.h"

#include "opt/absence.h"
#include "opt/nest.h"

typedef struct {
    Rewriter *rw;
    const Expr *loop;
    Nest nest;
    int at;          /* the step that is searched; the count, for the head */
    Map bound, tied; /* the nest's variables, and those that come from the loop's */
} Rows;

static const Expr *try_lookup(void *context, const Expr *part, const Path *path) {
    const Rows *rows = context;
    Builder *b = rows->rw->b;
    if (!is_search(part) || !is_var(part->args[0], rows->loop->value_var))
        return NULL;
    const Expr *row = part->args[0], *key = part->args[1];
    bool changes =
        uses_any(key, &rows->bound) || depth_of(rows->rw, key) > depth_of(rows->rw, rows->loop->args[0]);
    if (!changes || uses_any(key, &rows->tied) || path_binds(path, key) || can_fail(key) ||
        !type_equal(row->type->key, key->type))
        return NULL;
    const Var *inner = new_var(b, name_for(key), key->type), *value = new_var(b, "v", row->type->value);
    const Expr *rest = body_on_finding(b, nest_from(b, &rows->nest, rows->at), part, value);
    if (!rest || can_fail(rest))
        return NULL;
    const Expr *found = make_when(b, make_binary(b, OP_EQ, make_var(b, inner), key), rest);
    return make_nest(b, &(Steps){rows->nest.steps.items, rows->at}, make_sum(b, inner, value, row, found));
}

static const Expr *join_rows(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || !is_atom(e->args[0]) || e->type->has_array)
        return NULL;
    const Type *row = e->value_var->type;
    if (row->kind != TYPE_DICT || type_is_array(row) || !is_exact(row->key))
        return NULL;
    Arena *arena = rw->b->arena;
    Rows rows = {.rw = rw, .loop = e, .nest = flat_nest_of(rw->b, e)};
    rows.bound = binders_of(arena, &rows.nest.steps);
    for (int i = 0; i < rows.nest.steps.count; i++)
        if (i == 0 || uses_any(rows.nest.steps.items[i].e, &rows.tied))
            note_binders(arena, &rows.tied, &rows.nest.steps.items[i]);
    const Steps *steps = &rows.nest.steps;
    const Expr *result = NULL;
    for (rows.at = 1; rows.at <= steps->count && !result; rows.at++)
        result = search(rows.at < steps->count ? steps->items[rows.at].e : rows.nest.head, NULL, try_lookup,
                        &rows);
    return result;
}

const Rewrite transposition = {"transposition", 2,
                               "join with the inner keys of rows instead of asking every row", join_rows};
