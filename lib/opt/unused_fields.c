/* Fields that nothing reads are not worked out: they become zeros, which take no room.
 *
 *   let t = sum(x in d) <a = f, b = g> in h(t.a)                     ~>   the same with b = 0
 *   let t = sum(x in d) { k -> <a = f, b = g> } in h(t(e).a)         ~>   the same with b = 0
 *   let t = sum(x in d) { <a = f, b = g> -> v } in sum(<k,v> in t) h(k.a, v)   ~>   the same with b = 0
 *
 * The last merges entries, so each loop over t must be linear in v, unable to fail and free of arrays. */
#include "opt/rules.h"

#include "opt/linear.h"
#include "opt/nest.h"

typedef struct {
    const Var *var;
    bool through_lookup; /* the record is var(k) */
    bool *read;          /* for each field */
} Reads;

/* Notes the fields that are read, and finds any use of the whole. */
static const Expr *whole_record(void *context, const Expr *part, const Path *path) {
    const Reads *reads = context;
    if (!is_var(part, reads->var))
        return NULL;
    if (reads->through_lookup && (!path || path->node->kind != EXPR_LOOKUP || path->index != 0))
        return part;
    path = reads->through_lookup ? path->outer : path;
    if (!path || path->node->kind != EXPR_FIELD)
        return part;
    reads->read[path->node->index] = true;
    return NULL;
}

static const Expr *whole_key(void *context, const Expr *part, const Path *path) {
    const Reads *reads = context;
    if (!is_var(part, reads->var))
        return NULL;
    if (!path || path->node->kind != EXPR_SUM || path->index != 0)
        return part;
    const Expr *loop = path->node, *body = loop->args[1];
    if (!is_linear(body, loop->value_var) || can_fail(body) || body->type->has_array)
        return part;
    return search(body, NULL, whole_record, &(Reads){loop->var, false, reads->read});
}

/* The record with zeros for the fields that `let`'s body does not read; NULL if that changes nothing. */
static const Expr *thinned(Builder *b, const Expr *let, const Expr *record, Attempt *whole,
                           bool through_lookup) {
    if (record->kind != EXPR_RECORD)
        return NULL;
    Reads reads = {let->var, through_lookup, NEW_ARRAY(b->arena, bool, record->count)};
    if (search(let->args[1], NULL, whole, &reads))
        return NULL;
    const Expr **fields = NEW_ARRAY(b->arena, const Expr *, record->count);
    bool changed = false;
    for (int i = 0; i < record->count; i++) {
        fields[i] = reads.read[i] ? record->args[i] : make_zero(b, record->args[i]->type);
        changed |= !reads.read[i] && !is_zero(record->args[i]);
    }
    return changed ? make_node(b, record, fields, record->count) : NULL;
}

static const Expr *drop_fields(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_LET || e->args[0]->kind != EXPR_SUM)
        return NULL;
    Builder *b = rw->b;
    Nest nest = nest_of(b, e->args[0]);
    const Expr *head = thinned(b, e, nest.head, whole_record, false);
    for (int side = 0; side < 2 && !head && is_singleton(nest.head); side++) {
        const Expr *record = thinned(b, e, nest.head->args[side], side ? whole_record : whole_key, side);
        head = record ? with_arg(b, nest.head, side, record) : NULL;
    }
    return head ? with_arg(b, e, 0, make_nest(b, &nest.steps, head)) : NULL;
}

const Rewrite unused_fields = {"unused-fields", 2, "do not work out fields that nothing reads", drop_fields};
