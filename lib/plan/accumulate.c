/* Expressions as terms of a total. Sums, conditions and singletons are never built: they become loops,
 * branches and updates in place. */
#include "plan/planner.h"

void add_term(Planner *p, Place target, Term term) {
    if (term.expr)
        accumulate(p, target, term.expr);
    else
        place_add(p, target, term.sym);
}

/* Gives the conjunction of `pending` and the condition, as far as no `if` has been opened for them. */
static const Code *open_conjuncts(Planner *p, const Code *pending, const Expr *condition) {
    if (is_op(condition, OP_AND))
        return open_conjuncts(p, open_conjuncts(p, pending, condition->args[0]), condition->args[1]);
    if (is_settled(p, condition))
        return pending;
    Block *draft = ir_draft(p->ir);
    const Code *code = evaluate(p, condition)->code;
    ir_suspend(p->ir, draft);
    if (draft->statements.count == 0)
        return pending ? ir_shallow(p->ir, code_and(pending, code)) : code;
    ir_if(p->ir, pending);
    ir_place(p->ir, draft);
    return code;
}

void open_condition(Planner *p, const Expr *condition) {
    Block *outer = p->ir->block;
    ir_if(p->ir, open_conjuncts(p, NULL, condition));
    if (p->ir->block != outer)
        p->ir->block->times *= facts_of(p->analysis, condition)->chance;
}

static void add_choice(Planner *p, Place target, const Expr *e) {
    Block *outer = p->ir->block;
    if (is_zero(e->args[2])) {
        open_condition(p, e->args[0]);
        accumulate(p, target, e->args[1]);
    } else {
        ir_if(p->ir, evaluate(p, e->args[0])->code);
        accumulate(p, target, e->args[1]);
        if (p->ir->block != outer) {
            ir_else(p->ir);
            accumulate(p, target, e->args[2]);
        }
    }
    ir_close(p->ir, outer);
}

void accumulate(Planner *p, Place target, const Expr *e) {
    switch (e->kind) {
    case EXPR_ZERO: return;
    case EXPR_LET:
        bind_let(p, e);
        accumulate(p, target, e->args[1]);
        return;
    case EXPR_IF: add_choice(p, target, e); return;
    case EXPR_SUM: add_sum(p, target, e); return;
    case EXPR_DICT:
    case EXPR_ARRAY: add_literal(p, target, e); return;
    case EXPR_RECORD:
        for (int i = 0; i < e->count; i++)
            accumulate(p, place_field(target, i), e->args[i]);
        return;
    default: break;
    }
    if (is_op(e, OP_ADD) && e->type->depth > 0) {
        target.fresh = false;
        accumulate(p, target, e->args[0]);
        accumulate(p, target, e->args[1]);
        return;
    }
    const Sym *value = evaluate(p, e);
    p->position = e->position;
    place_add(p, target, value);
}
