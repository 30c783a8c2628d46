/* Late fields: grouping by the texts of a joined row is done by the row, and the texts are read once after.
 *
 *   sum(x in d) sum(<r,m> in e) ... { <a = p(r), b = q(r), c = k> -> v }
 *     ~>   let g = sum(x in d) sum(<r,m> in e) ... { <r = r, c = k> -> v } in
 *          sum(<key,v> in g) { <a = p(key.r), b = q(key.r), c = key.c> -> v }
 *
 * A stored row is held as its number, which is much quicker to hash. p and q must be unable to fail. */
#include "opt/rules.h"

#include "lang/typing.h"
#include "opt/estimate.h"

/* The loop after the first whose entry alone gives `field`, or NULL. */
static const Step *joined_loop(Builder *b, const Steps *steps, const Expr *field) {
    const Step *owner = NULL;
    for (int i = 0; i < steps->count; i++) {
        if (!uses_step(field, &steps->items[i]))
            continue;
        if (owner || i == 0)
            return NULL;
        owner = &steps->items[i];
    }
    Map bound = binders_of(b->arena, steps);
    bool is_row = owner && owner->kind == STEP_LOOP && is_atom(owner->e) && !uses_any(owner->e, &bound);
    return is_row && !field->has_loop && !can_fail(field) ? owner : NULL;
}

static const Expr *row_of(Builder *b, const Step *loop) {
    return make_cast(b, make_var(b, loop->var), type_decay(loop->var->type));
}

static const Expr *group_by_rows(Builder *b, const Nest *nest, const Exprs *fields, const Map *late) {
    Exprs parts = {0};
    const Step **owners = NEW_ARRAY(b->arena, const Step *, fields->count);
    int *places = NEW_ARRAY(b->arena, int, fields->count);
    for (int i = 0; i < fields->count; i++) {
        const Step *loop = joined_loop(b, &nest->steps, fields->items[i]);
        owners[i] = loop && map_get(late, loop) ? loop : NULL;
        const Expr *part = owners[i] ? row_of(b, loop) : fields->items[i];
        if (find_same(&parts, part) < 0)
            PUSH(b->arena, parts, part);
        places[i] = find_same(&parts, part);
    }
    const Expr *groups =
        make_nest(b, &nest->steps, make_singleton(b, make_tuple(b, &parts), nest->head->args[1]));
    const Var *name = new_var(b, "groups", groups->type), *group = new_var(b, "group", groups->type->key);
    const Var *value = new_var(b, "v", groups->type->value);
    const Expr *key = nest->head->args[0];
    for (int i = 0; i < fields->count; i++) {
        const Expr *field = tuple_part(b, make_var(b, group), parts.count, places[i]);
        if (owners[i]) {
            const Expr *entry = make_lookup(b, owners[i]->e, make_var(b, owners[i]->var));
            field = substitute_key(b, substitute(b, fields->items[i], owners[i]->value_var, entry),
                                   owners[i]->var, field);
        }
        key = key->kind == EXPR_RECORD ? with_arg(b, key, i, field) : field;
    }
    return make_let(b, name, groups,
                    make_sum(b, group, value, make_var(b, name), make_singleton(b, key, make_var(b, value))));
}

static const Expr *read_late(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || continues_nest(rw->path))
        return NULL;
    Builder *b = rw->b;
    Nest nest = nest_of(b, e);
    if (!is_singleton(nest.head) || count_loops(&nest.steps) < 2)
        return NULL;
    const Expr *key = nest.head->args[0];
    Exprs fields = {0};
    for (int i = 0; i < (key->kind == EXPR_RECORD ? key->count : 1); i++)
        PUSH(b->arena, fields, key->kind == EXPR_RECORD ? key->args[i] : key);
    Estimator est = estimate_here(rw, e);
    Map late = {0};
    for (int i = 0; i < fields.count; i++) {
        const Step *loop = joined_loop(b, &nest.steps, fields.items[i]);
        const Facts *facts = facts_in(&est, fields.items[i]);
        if (loop && facts->type->kind == TYPE_STRING && !facts->table && facts->origin &&
            facts->origin->count >= 0)
            map_put(b->arena, &late, loop, loop);
    }
    return late.count > 0 ? group_by_rows(b, &nest, &fields, &late) : NULL;
}

const Rewrite late_fields = {"late-fields", 2, "group by a joined row, and read its texts afterwards",
                             read_late};
