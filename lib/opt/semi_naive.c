/* Semi-naive iteration: each step works on what the last one changed.
 *
 *   rec(x => x + f(x))(e)
 *     ~>   rec(s => let new = the entries of f(s.last) that change s.all in
 *                   <all = s.all + new, last = if size(new) != 0 then new else s.last>
 *          )(<all = e, last = e>).all
 *
 * x is a dictionary over idempotent semi-rings, without arrays, and f is additive. Then x only grows, and all
 * that f makes of its older entries is in it already. The same holds of rec(x => c + f(x))(e) where e is c or
 * zero. `last` stays when nothing is new, so that the rec ends at the same step as before. */
#include "opt/rules.h"

#include "opt/linear.h"
#include "opt/nest.h"

static const Expr *improvements(Builder *b, const Expr *fresh, const Expr *all);

/* What of { k -> v } would change `all`. k and v are repeated. */
static const Expr *if_new(Builder *b, const Expr *k, const Expr *v, const Expr *all) {
    const Expr *old = make_var(b, new_var(b, "old", v->type));
    const Expr *entry = make_singleton(b, k, v->type->kind == TYPE_DICT ? improvements(b, v, old) : v);
    if (v->type->kind != TYPE_DICT)
        entry = make_when(b, make_binary(b, OP_NE, make_binary(b, OP_ADD, old, v), old), entry);
    return make_let(b, old->var, make_lookup(b, all, k), entry);
}

/* The entries of `fresh` that adding it to `all` would change. */
static const Expr *improvements(Builder *b, const Expr *fresh, const Expr *all) {
    const Var *key = new_var(b, "k", fresh->type->key), *value = new_var(b, "v", fresh->type->value);
    return make_sum(b, key, value, fresh, if_new(b, make_var(b, key), make_var(b, value), all));
}

static const Expr *iterate_changes(Rewriter *rw, const Expr *e) {
    const Type *type = e->type;
    if (e->kind != EXPR_REC || type->kind != TYPE_DICT || !type->additive || type->has_array ||
        !is_idempotent(type))
        return NULL;
    Builder *b = rw->b;
    Exprs terms = {0}, steps = {0};
    list_operands(b->arena, body_of(e), OP_ADD, &terms);
    for (int i = 0; i < terms.count; i++)
        if (!is_var(terms.items[i], e->var))
            PUSH(b->arena, steps, terms.items[i]);
    bool grows = steps.count < terms.count || is_zero(e->args[0]) || find_same(&terms, e->args[0]) >= 0;
    const Expr *step = make_chain(b, OP_ADD, &steps);
    if (!grows || !step || !uses(step, e->var) || !is_additive(step, e->var))
        return NULL;

    static const char *const names[] = {"all", "last"};
    Lets before = {0}, during = {0};
    const Expr *start = bind_once(b, &before, "start", e->args[0]);
    start = make_record(b, names, (const Expr *[]){start, start}, 2);
    const Expr *state = make_var(b, new_var(b, e->var->name, start->type));
    const Expr *all = make_field(b, state, 0), *last = make_field(b, state, 1);
    const Expr *reached = bind_once(b, &during, "reached", substitute(b, step, e->var, last));
    const Expr *added = bind_once(b, &during, "new", improvements(b, reached, all));
    const Expr *next[] = {make_binary(b, OP_ADD, all, added),
                          make_if(b, make_nonzero(b, added), added, last)};
    const Expr *body = wrap(b, &during, make_record(b, names, next, 2));
    return wrap(b, &before, make_field(b, make_rec(b, e->index, state->var, start, e->args[1], body), 0));
}

const Rewrite semi_naive = {"semi-naive", 2, "let a rec work on what its last step changed", iterate_changes};
