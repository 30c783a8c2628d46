/* Sparse loops: a loop over all indices visits only those that a sparse dictionary has.
 *
 *   sum(<j,y> in s) f(d(j))            ~>   sum(<j,v> in d) if has(s, j) then let y = s(j) in f(v)
 *   sum(<j,y> in s) f(d(<a=e, b=j>))   ~>   sum(<k,v> in d) if k.a == e then let j = k.b in the same
 *
 * s is a range, or a dictionary that changes less often than the lookup. d and e must not use j; the loops of
 * f that do not either go outside, so d and e may use those. f must be zero where d has no entry, and what
 * is moved unable to fail. Not for arrays. */
#include "opt/rules.h"

#include "opt/absence.h"
#include "opt/estimate.h"

#include <math.h>

/* The share of the indices that a dictionary may have, and be the quicker to loop over. */
static const double SPARSE = 0.25;

typedef struct {
    Rewriter *rw;
    const Expr *loop;
    Steps before;     /* the steps that have nothing to do with the index */
    Map free, tied;   /* their variables; and the index, with those of the other steps */
    const Expr *body; /* the other steps, and the head */
    Estimator est;    /* made for the first candidate */
    const Expr *best; /* the lookup whose dictionary has the fewest entries for each run of the loop */
    double fewest;
} Indices;

static int part_count(const Expr *key) {
    return key->kind == EXPR_RECORD ? key->count : 1;
}

static const Expr *part_of(const Expr *key, int index) {
    return key->kind == EXPR_RECORD ? key->args[index] : key;
}

/* Which part of the key is the index; -1 if none is, or another part depends on it. */
static int place_of_index(const Indices *x, const Expr *key) {
    int place = -1;
    for (int i = 0; i < part_count(key); i++) {
        if (place < 0 && is_var(part_of(key, i), x->loop->var))
            place = i;
        else if (uses_any(part_of(key, i), &x->tied))
            return -1;
    }
    return place;
}

static int depth_inside(const Indices *x, const Expr *e) {
    return uses_any(e, &x->free) ? x->rw->depth + 1 : depth_of(x->rw, e);
}

/* A part of the key narrows the loop only if it changes while the dictionary stays, so that an index pays. */
static double count_visits(const Indices *x, const Expr *dict, const Expr *key) {
    double entries = estimate_size(&x->est, dict);
    const Facts *keys = facts_in(&x->est, dict)->key;
    for (int i = 0; keys && key->kind == EXPR_RECORD && i < key->count; i++)
        if (depth_inside(x, key->args[i]) > depth_inside(x, dict))
            entries /= fmax(keys->fields[i]->distinct, 1);
    return entries;
}

static const Expr *weigh_lookup(void *context, const Expr *part, const Path *path) {
    Indices *x = context;
    Builder *b = x->rw->b;
    if (!is_search(part) || part->has_loop || can_fail(part))
        return NULL;
    const Expr *dict = part->args[0], *key = part->args[1], *source = x->loop->args[0];
    if (place_of_index(x, key) < 0 || uses_any(dict, &x->tied) || path_binds(path, part) ||
        depth_inside(x, part) + is_op(source, OP_RANGE) <= depth_of(x->rw, source) ||
        type_is_array(dict->type) || !type_equal(dict->type->key, key->type) || !is_exact(key->type) ||
        !body_on_finding(b, x->body, part, new_var(b, "v", dict->type->value)))
        return NULL;
    if (!x->est.b) {
        x->est = estimate_here(x->rw, x->loop);
        x->fewest = SPARSE * estimate_size(&x->est, source);
    }
    double visits = count_visits(x, dict, key);
    if (visits < x->fewest) {
        x->best = part;
        x->fewest = visits;
    }
    return NULL;
}

static const Expr *visit_entries(const Indices *x) {
    Builder *b = x->rw->b;
    const Expr *loop = x->loop, *dict = x->best->args[0], *key = x->best->args[1];
    const Expr *entry = make_var(b, new_var(b, loop->var->name, key->type));
    const Var *value = new_var(b, "v", dict->type->value);
    Steps steps = x->before;
    add_loop(b, &steps, entry->var, value, dict);
    for (int i = 0, place = place_of_index(x, key); i < part_count(key); i++) {
        const Expr *own = key->kind == EXPR_RECORD ? make_field(b, entry, i) : entry;
        if (i == place)
            add_let(b, &steps, loop->var, own);
        else
            add_condition(b, &steps, make_binary(b, OP_EQ, own, part_of(key, i)));
    }
    const Expr *body = with_entry(b, loop->args[0], make_var(b, loop->var), loop->value_var,
                                  body_on_finding(b, x->body, x->best, value));
    return copy_expr(b, make_nest(b, &steps, body));
}

/* Such a loop will be a lookup. */
static bool seeks_one_key(const Step *step, const Var *key) {
    return step->kind == STEP_IF && is_op(step->e, OP_EQ) &&
           (is_var(step->e->args[0], key) || is_var(step->e->args[1], key));
}

static const Expr *skip_absent_indices(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || e->type->has_array || can_fail(e->args[0]))
        return NULL;
    const Expr *source = e->args[0];
    if (type_is_array(source->type) || source->has_loop || !(is_atom(source) || is_op(source, OP_RANGE)))
        return NULL;
    Builder *b = rw->b;
    Nest nest = flat_nest_of(b, e);
    Indices x = {.rw = rw, .loop = e};
    Steps after = {0};
    note_binders(b->arena, &x.tied, &nest.steps.items[0]);
    for (int i = 1; i < nest.steps.count; i++) {
        const Step *step = &nest.steps.items[i];
        if (seeks_one_key(step, e->var))
            return NULL;
        bool is_tied = uses_any(step->e, &x.tied) || can_fail(step->e);
        Steps *side = is_tied ? &after : &x.before;
        PUSH(b->arena, *side, *step);
        note_binders(b->arena, is_tied ? &x.tied : &x.free, step);
    }
    x.body = make_nest(b, &after, nest.head);
    search(x.body, NULL, weigh_lookup, &x);
    return x.best ? visit_entries(&x) : NULL;
}

const Rewrite sparse_loop = {"sparse-loop", 2, "loop over a sparse dictionary instead of all indices",
                             skip_absent_indices};
