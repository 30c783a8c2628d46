/* Conditions with || in them.
 *
 *   a && b || a && c                 ~>   a && (b || c)
 *   p(x) && q(y) || r(x) && s(y)     ~>   the same && (p(x) || r(x)) && (q(y) || s(y))
 *   if a == b || c == d then f       ~>   (if a == b then f) + (if a != b && c == d then f)
 *
 * The second gives each loop of a join a filter of its own; the third makes two joins of what would be a
 * product. The condition must be unable to fail. */
#include "opt/rules.h"

#include "opt/join.h"

enum { MOST_JOINS = 4 };

static Exprs operands_of(Builder *b, const Expr *e, Op op) {
    Exprs operands = {0};
    list_operands(b->arena, e, op, &operands);
    return operands;
}

/* Takes out of a conjunction the part that is `wanted`, or its mirror image; NULL if there is none. */
static const Expr *without(Builder *b, const Expr *e, const Expr *wanted) {
    Exprs parts = operands_of(b, e, OP_AND);
    int at = find_same(&parts, wanted);
    if (at < 0 && is_op(wanted, OP_EQ))
        at = find_same(&parts, make_binary(b, OP_EQ, wanted->args[1], wanted->args[0]));
    if (at < 0)
        return NULL;
    parts.items[at] = make_bool(b, true);
    return make_chain(b, OP_AND, &parts);
}

static const Expr *take_common_part(Rewriter *rw, const Expr *e) {
    if (!is_op(e, OP_OR) || can_fail(e))
        return NULL;
    Builder *b = rw->b;
    Exprs parts = operands_of(b, e->args[0], OP_AND);
    for (int i = 0; i < parts.count; i++) {
        const Expr *common = parts.items[i], *right = is_one(common) ? NULL : without(b, e->args[1], common);
        if (right)
            return make_binary(b, OP_AND, common,
                               make_binary(b, OP_OR, without(b, e->args[0], common), right));
    }
    return NULL;
}

/* What the alternatives say of one loop alone; NULL if one of them says nothing. */
static const Expr *implied_filter(const Join *join, const Exprs *alternatives, int loop) {
    Builder *b = join->rw->b;
    Exprs filters = {0};
    for (int i = 0; i < alternatives->count; i++) {
        Exprs parts = operands_of(b, alternatives->items[i], OP_AND), own = {0};
        for (int n = 0; n < parts.count; n++)
            if (loops_in(join, parts.items[n]) == ONLY(loop) && !parts.items[n]->has_loop)
                PUSH(b->arena, own, parts.items[n]);
        if (own.count == 0)
            return NULL;
        PUSH(b->arena, filters, make_chain(b, OP_AND, &own));
    }
    return copy_expr(b, make_chain(b, OP_OR, &filters));
}

/* Whether the alternative has an equality that would make the loop a table. */
static bool picks_entries(const Join *join, const Expr *alternative, int loop) {
    Exprs parts = operands_of(join->rw->b, alternative, OP_AND);
    for (int i = 0; i < parts.count; i++) {
        const Expr *e = parts.items[i];
        for (int side = 0; side < 2 && is_op(e, OP_EQ); side++) {
            StepSet other = loops_in(join, e->args[!side]);
            if (loops_in(join, e->args[side]) == ONLY(loop) && !(other & ONLY(loop)) &&
                (other || depth_of(join->rw, e->args[!side]) > 0))
                return true;
        }
    }
    return false;
}

static bool splits_into_joins(const Join *join, const Exprs *alternatives, int loop) {
    bool splits = alternatives->count <= MOST_JOINS && !join->steps[loop].loops &&
                  !is_joined(join, loop, join->loops & ~ONLY(loop));
    for (int i = 0; i < alternatives->count; i++)
        splits = splits && picks_entries(join, alternatives->items[i], loop);
    return splits;
}

static const Expr *with_condition(const Join *join, int index, const Expr *condition) {
    Builder *b = join->rw->b;
    Steps steps = {0};
    for (int i = 0; i < join->count; i++)
        PUSH(b->arena, steps, join->steps[i].step);
    steps.items[index].e = condition;
    return copy_expr(b, make_nest(b, &steps, join->head));
}

static const Expr *split_join(const Join *join, int index, const Exprs *alternatives) {
    Builder *b = join->rw->b;
    Exprs joins = {0};
    const Expr *none_yet = make_bool(b, true);
    for (int i = 0; i < alternatives->count; i++) {
        PUSH(b->arena, joins,
             with_condition(join, index, make_binary(b, OP_AND, alternatives->items[i], none_yet)));
        none_yet = make_binary(b, OP_AND, none_yet, make_unary(b, OP_NOT, alternatives->items[i]));
    }
    return make_chain(b, OP_ADD, &joins);
}

static const Expr *any_or(void *context, const Expr *part, const Path *path) {
    (void)context, (void)path;
    return is_op(part, OP_OR) ? part : NULL;
}

static const Expr *open_up(Rewriter *rw, const Expr *e) {
    Join *join = e->kind == EXPR_SUM && search(e, NULL, any_or, NULL) ? read_join(rw, e) : NULL;
    const Expr *result = NULL;
    EACH_STEP (i, join ? join->conditions : 0) {
        const Expr *condition = join->steps[i].step.e, **strengthened = &join->steps[i].step.e;
        if (!is_op(condition, OP_OR) || can_fail(condition))
            continue;
        Exprs alternatives = operands_of(rw->b, condition, OP_OR);
        EACH_STEP (loop, join->steps[i].loops) {
            if (splits_into_joins(join, &alternatives, loop))
                return split_join(join, i, &alternatives);
            const Expr *filter =
                is_single(join->steps[i].loops) ? NULL : implied_filter(join, &alternatives, loop);
            if (filter)
                result = with_condition(join, i,
                                        *strengthened = make_binary(rw->b, OP_AND, *strengthened, filter));
        }
    }
    return result;
}

static const char purpose[] = "find filters and joins inside conditions with ||";
const Rewrite disjunction_common_part = {"disjunction", 2, purpose, take_common_part};
const Rewrite disjunction = {"disjunction", 2, purpose, open_up};
