/* Loop factorisation: what a loop contributes is summed first.
 *
 *   sum(x in d) if p(x) then { k -> e * f(x) }
 *     ~>   let t = sum(x in d) if p(x) then f(x) in if t != 0 then { k -> e * t }
 *
 * k and e must not use x. Inner loops that have nothing to do with x come out too, as do the fields of a
 * record one by one; a factor that is a container stays on its side. The test keeps a NaN or an error in e
 * from showing where the loop had no step. Not for arrays, whose length shows even where t is zero.
 *
 *   sum(x in d) { k -> f(x) }   ~>   { k -> sum(x in d) f(x) }        k must be unable to fail */
#include "opt/rules.h"

#include "opt/separate.h"

/* Marks the first loop and the steps that are tied to it by their variables. */
static bool *tied_to_first(Arena *arena, const Steps *steps, Map *inner) {
    bool *tied = NEW_ARRAY(arena, bool, steps->count);
    tied[0] = true;
    note_binders(arena, inner, &steps->items[0]);
    for (bool grew = true; grew;) {
        grew = false;
        for (int i = 1; i < steps->count; i++) {
            bool ties = !tied[i] && uses_any(steps->items[i].e, inner);
            for (int later = i + 1; later < steps->count && !ties && !tied[i]; later++)
                ties = tied[later] && uses_step(steps->items[later].e, &steps->items[i]);
            if (ties) {
                grew = tied[i] = true;
                note_binders(arena, inner, &steps->items[i]);
            }
        }
    }
    return tied;
}

static bool guards_anything(const Steps *steps) {
    for (int i = 0; i < steps->count; i++)
        if (steps->items[i].kind != STEP_LET)
            return true;
    return false;
}

static bool needs_test(const Expr *rest) {
    return !type_is_integer(rest->type) || rest->kind == EXPR_IF || rest->has_loop || can_fail(rest);
}

static const Expr *factor_out(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM)
        return NULL;
    Builder *b = rw->b;
    Nest nest = nest_of(b, e);
    Map inner = {0};
    const bool *tied = tied_to_first(b->arena, &nest.steps, &inner);
    Steps inside = {0}, outside = {0};
    for (int i = 0; i < nest.steps.count; i++) {
        if (tied[i] && guards_anything(&outside) && can_fail(nest.steps.items[i].e))
            return NULL;
        Steps *side = tied[i] ? &inside : &outside;
        PUSH(b->arena, *side, nest.steps.items[i]);
    }
    Separation s = {.b = b, .inner = &inner};
    if (!separate(&s, nest.head) || s.terms.count == 0 || (!s.leaves_some && outside.count == 0))
        return NULL;
    const Expr *terms = make_tuple(b, &s.terms);
    Map outer = binders_of(b->arena, &outside);
    if (uses_any(terms, &outer) || (guards_anything(&outside) && can_fail(terms)))
        return NULL;
    const Expr *sum = make_nest(b, &inside, terms_to_sum(rw, &s, &inside));
    const Expr *total = make_var(b, new_var(b, name_for(terms), sum->type));
    const Expr *rest = make_nest(b, &outside, recombine(&s, nest.head, total));
    return make_let(b, total->var, sum, needs_test(rest) ? make_when(b, make_nonzero(b, total), rest) : rest);
}

static const Expr *factor_key(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM)
        return NULL;
    Nest nest = nest_of(rw->b, e);
    Map bound = binders_of(rw->b->arena, &nest.steps);
    const Expr *key = is_singleton(nest.head) ? nest.head->args[0] : NULL;
    if (!key || key->has_loop || uses_any(key, &bound) || can_fail(key))
        return NULL;
    return make_singleton(rw->b, key, make_nest(rw->b, &nest.steps, nest.head->args[1]));
}

static const char purpose[] = "take factors and keys that do not change out of a sum";
const Rewrite factorization = {"factorization", 1, purpose, factor_out};
const Rewrite factorization_of_keys = {"factorization", 1, purpose, factor_key};
