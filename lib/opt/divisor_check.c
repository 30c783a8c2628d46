/* The check for a zero divisor is taken out of a join, so that the quotient can be a table's key.
 *
 *   sum(x in d) sum(y in e) if div(p(y), w) == q(x) then f
 *     ~>   if w != 0 || not (the loops reach the division) || div(1, w) != 0 then
 *          sum(x in d) sum(y in e) if div(p(y), if w != 0 then w else 1) == q(x) then f
 *
 * and so for %. w must not change with the loops. The test is true, or fails as the loops would have. */
#include "opt/rules.h"

typedef struct {
    Builder *b;
    Exprs checks;
} Divisors;

static bool is_join_key(const Path *path) {
    int loops = 0;
    bool is_compared = false;
    for (; path; path = path->outer) {
        is_compared |= loops == 0 && is_op(path->node, OP_EQ);
        loops += in_loop(path);
    }
    return is_compared && loops > 1;
}

static const Expr *take_check(void *context, const Expr *part, const Path *path) {
    Divisors *d = context;
    if (!is_op(part, OP_DIV) && !is_op(part, OP_MOD))
        return NULL;
    Builder *b = &(Builder){d->b->arena, part->position};
    const Expr *divisor = part->args[1];
    if (!is_trivial(divisor) || divisor->kind == EXPR_CONST || path_binds(path, divisor) ||
        !is_join_key(path))
        return NULL;
    const Expr *reached = on_reaching(b, path, make_bool(b, true));
    if (!reached)
        return NULL;
    const Expr *fails = make_nonzero(b, with_arg(b, part, 0, make_one(b, part->args[0]->type)));
    const Expr *is_safe = make_binary(b, OP_OR, make_nonzero(b, divisor), make_unary(b, OP_NOT, reached));
    PUSH(b->arena, d->checks, copy_expr(b, make_binary(b, OP_OR, is_safe, fails)));
    return plug(b, path, with_arg(b, part, 1, copy_expr(b, make_safe_divisor(b, divisor))));
}

static const Expr *check_divisors(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_SUM || rw->depth > 0)
        return NULL;
    Divisors d = {rw->b, {0}};
    for (const Expr *next; (next = search(e, NULL, take_check, &d));)
        e = next;
    return d.checks.count > 0 ? make_when(rw->b, make_chain(rw->b, OP_AND, &d.checks), e) : NULL;
}

const Rewrite divisor_check = {"divisor-check", 1, "check a fixed divisor apart from the join that uses it",
                               check_divisors};
