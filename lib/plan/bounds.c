/* A loop over stored entries that are sorted by x, whose body starts `if a <= x && x < b`, finds by bisection
 * the entries that pass, and visits no others. */
#include "lang/build.h"
#include "opt/query.h"
#include "plan/planner.h"

/* Fewer entries are as quickly tested one by one. */
enum { FEWEST_ENTRIES = 8 };

static bool is_sorted_by(const Planner *p, const Expr *sum, const Sym *source, const Expr *x) {
    const Facts *facts = facts_of(p->analysis, x);
    if (!type_holds_int(x->type) || !is_atom(x) || x->kind == EXPR_CONST)
        return false;
    if (is_var(x, sum->var) && source->origin->stats.keys_sorted)
        return true;
    return facts->ascends && facts->row_of == sum->var && (uses(x, sum->var) || uses(x, sum->value_var));
}

static bool is_fixed(const Expr *sum, const Expr *e) {
    return is_atom(e) && !uses(e, sum->var) && !uses(e, sum->value_var);
}

/* The first position at which `x op bound` does not hold, given that it holds up to some point. */
static const Code *first_failing(Planner *p, const Expr *sum, const Sym *source, Span span, const Expr *x,
                                 const char *op, const Code *bound) {
    Ir *ir = p->ir;
    const Code *at = ir_mutable(ir, "at", &C_INT64, span.begin);
    const Code *left = ir_mutable(ir, "left", &C_INT64, code_binary(span.end, "-", at));
    Block *outer = ir_repeat(ir, 1);
    ir_break_if(ir, code_with_int(left, "<=", 0));
    const Code *half = ir_let(ir, "half", code_with_int(left, "/", 2));
    bind_position(p, sum, source, code_binary(at, "+", half));
    const Code *holds = ir_let(ir, "holds", code_binary(evaluate(p, x)->code, op, bound));
    ir_update(ir, at, "+=", code_binary(holds, "*", code_binary(left, "-", half)));
    ir_assign(ir, left, half);
    ir_close(ir, outer);
    return ir_let(ir, "bound", at);
}

static bool apply_bound(Planner *p, const Expr *sum, const Sym *source, Span *span, const Expr *test) {
    if (test->kind != EXPR_OP || !op_is_comparison(test->op) || test->op == OP_NE)
        return false;
    int side = is_fixed(sum, test->args[0]);
    const Expr *x = test->args[side];
    if (!is_fixed(sum, test->args[!side]) || !is_sorted_by(p, sum, source, x))
        return false;
    ir_note(p->ir, "bounds found by bisection");
    const Code *bound = ir_let(p->ir, "limit", evaluate(p, test->args[!side])->code);
    bool is_strict = test->op == OP_LT || test->op == OP_GT;
    bool is_upper = (test->op == OP_LT || test->op == OP_LE) != side;
    if (test->op == OP_EQ || !is_upper)
        span->begin = first_failing(p, sum, source, *span, x, is_strict ? "<=" : "<", bound);
    if (test->op == OP_EQ || is_upper)
        span->end = first_failing(p, sum, source, *span, x, is_strict ? "<" : "<=", bound);
    return true;
}

Span narrow_span(Planner *p, const Expr *sum, const Sym *source, Span span, Map *settled) {
    if (!source->origin || facts_of(p->analysis, sum->args[0])->count * p->magnify < FEWEST_ENTRIES)
        return span;
    Exprs tests = {0};
    for (const Expr *e = sum->args[1]; is_when(e); e = e->args[1])
        list_operands(p->arena, e->args[0], OP_AND, &tests);
    for (int i = 0; i < tests.count; i++)
        if (apply_bound(p, sum, source, &span, tests.items[i]))
            map_put(p->arena, settled, tests.items[i], sum);
    return span;
}

bool is_settled(const Planner *p, const Expr *condition) {
    for (const struct Settled *loop = p->settled; loop; loop = loop->outer)
        if (map_get(&loop->conditions, condition))
            return true;
    return false;
}
