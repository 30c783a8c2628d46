/* Early fields: an index of scattered rows holds the few fields that its readers want, beside each row.
 *
 *   let t = sum(<x,m> in d) { k -> { x -> m } } in ... sum(<x,m> in t(e)) f(x.a)
 *     ~>   let t = sum(<x,m> in d) { k -> { <x = x, a = x.a> -> m } } in ... sum(<y,m> in t(e)) f(y.a)
 *
 * A stored row is held as its number, so reading a field of it is a jump in memory. t may have no other use
 * but in `has`. */
#include "opt/rules.h"

#include "opt/estimate.h"

enum { MOST_FIELDS = 3 };

typedef struct {
    Builder *b;
    const Var *name, *wider;
    bool *is_read; /* for each field of a row */
} Index;

static bool is_reader(const Index *index, const Expr *e) {
    return e->kind == EXPR_SUM && e->args[0]->kind == EXPR_LOOKUP && is_var(e->args[0]->args[0], index->name);
}

static const Expr *other_use(void *context, const Expr *part, const Path *path) {
    const Index *index = context;
    if (part->kind == EXPR_FIELD)
        for (const Path *at = path; at; at = at->outer)
            if (is_reader(index, at->node) && is_var(part->args[0], at->node->var))
                index->is_read[part->index] = true;
    if (!is_var(part, index->name))
        return NULL;
    bool is_allowed = path && path->index == 0 &&
                      (is_op(path->node, OP_HAS) ||
                       (path->outer && path->outer->index == 0 && is_reader(index, path->outer->node)));
    return is_allowed ? NULL : part;
}

/* The row, and the fields that go with it. */
static Exprs parts_of(const Index *index, const Expr *row) {
    Exprs parts = {0};
    PUSH(index->b->arena, parts, row);
    for (int i = 0; i < row->type->field_count; i++)
        if (index->is_read[i])
            PUSH(index->b->arena, parts, make_field(index->b, row, i));
    return parts;
}

static const Expr *read_wider(void *context, const Expr *e) {
    const Index *index = context;
    Builder *b = index->b;
    const Expr *wider = make_var(b, index->wider);
    if (is_op(e, OP_HAS) && is_var(e->args[0], index->name))
        return make_binary(b, OP_HAS, wider, read_wider(context, e->args[1]));
    if (!is_reader(index, e))
        return map_args(b, e, read_wider, context);
    const Var *key = new_var(b, e->var->name, wider->type->value->key);
    const Expr *body = read_wider(context, e->args[1]);
    Exprs parts = parts_of(index, make_var(b, e->var));
    for (int i = parts.count - 1; i >= 0; i--)
        body = replace_same(b, body, parts.items[i], tuple_part(b, make_var(b, key), parts.count, i));
    return make_sum(b, key, e->value_var, make_lookup(b, wider, read_wider(context, e->args[0]->args[1])),
                    body);
}

static bool has_scattered_rows(const Facts *table) {
    return table->key && table->value->key && !table->in_runs && table->value->most > 1 &&
           table->value->key->origin && table->value->key->origin->count >= 0;
}

static const Expr *read_early(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_LET || e->args[0]->kind != EXPR_SUM || !e->args[0]->type->additive)
        return NULL;
    Builder *b = rw->b;
    Nest nest = nest_of(b, e->args[0]);
    const Expr *entry = is_singleton(nest.head) ? nest.head->args[1] : NULL;
    if (!entry || !is_singleton(entry) || entry->args[0]->kind != EXPR_VAR ||
        entry->args[0]->type->kind != TYPE_RECORD)
        return NULL;
    const Expr *row = entry->args[0];
    Index index = {b, e->var, .is_read = NEW_ARRAY(b->arena, bool, row->type->field_count)};
    if (search(e->args[1], NULL, other_use, &index))
        return NULL;
    Estimator est = estimate_here(rw, e->args[0]);
    const Facts *table = facts_in(&est, e->args[0]);
    if (!has_scattered_rows(table))
        return NULL;
    for (int i = 0; i < row->type->field_count; i++)
        index.is_read[i] &= !facts_as_key(b->arena, table->value->key->fields[i])->origin;
    Exprs parts = parts_of(&index, row);
    if (parts.count == 1 || parts.count > 1 + MOST_FIELDS)
        return NULL;
    entry = make_singleton(b, make_tuple(b, &parts), entry->args[1]);
    const Expr *wider = make_nest(b, &nest.steps, make_singleton(b, nest.head->args[0], entry));
    index.wider = new_var(b, e->var->name, wider->type);
    return make_let(b, index.wider, wider, read_wider(&index, e->args[1]));
}

const Rewrite early_fields = {"early-fields", 2, "keep the fields that a join reads in its index",
                              read_early};
