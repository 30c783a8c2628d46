/* A loop that looks for one key is a lookup.
 *
 *   sum(<k,v> in d) if k == e then f   ~>   if has(d, e) then let k = e, v = d(e) in f
 *
 * e must not use k or v, and must be unable to fail. Keys with reals in them are left to memoization: they
 * may be equal and yet differ, as 0.0 and -0.0 do. */
#include "opt/rules.h"

#include "opt/nest.h"

static const Expr *wanted_key(const Expr *condition, const Var *key, const Map *bound) {
    for (int side = 0; side < 2 && is_op(condition, OP_EQ); side++) {
        const Expr *other = condition->args[!side];
        if (is_var(without_integer_cast(condition->args[side]), key) && !uses_any(other, bound) &&
            !can_fail(other))
            return other;
    }
    return NULL;
}

static const Expr *look_up(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || !is_exact(e->var->type))
        return NULL;
    Builder *b = rw->b;
    Nest nest = nest_of(b, e);
    Map bound = binders_of(b->arena, &nest.steps);
    for (int i = 1; i < nest.steps.count; i++) {
        const Step *step = &nest.steps.items[i];
        const Expr *key = step->kind == STEP_IF ? wanted_key(step->e, e->var, &bound) : NULL;
        if (!key)
            continue;
        Lets lets = {0};
        const Expr *dict = bind_once(b, &lets, "d", e->args[0]);
        key = bind_once(b, &lets, e->var->name, key);
        const Expr *rest = make_nest(b, &(Steps){nest.steps.items + 1, i - 1}, nest_from(b, &nest, i + 1));
        return wrap(b, &lets, with_entry(b, dict, key, e->value_var, substitute_key(b, rest, e->var, key)));
    }
    return NULL;
}

const Rewrite key_lookup = {"key-lookup", 1, "turn a loop that looks for one key into a lookup", look_up};
