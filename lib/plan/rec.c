/* rec. The state and its successor take turns in two pools, so memory does not grow with the steps. */
#include "plan/planner.h"

enum { STEPS_GUESS = 16 };

/* Leaves the loop, or fails, if no step is left. */
static void check_limit(Planner *p, const Expr *rec, const Code *step, const Code *limit) {
    p->position = rec->position;
    if (rec->index == REC_BOUNDED)
        ir_break_if(p->ir, code_binary(step, ">=", limit));
    else if (rec->index == REC_CLOSURE)
        require(p, code_binary(step, "<", limit), "SDQL_NO_CLOSURE");
    else
        require(p, code_binary(code_binary(step, "<", limit), "||", code_with_int(limit, "==", 0)),
                "SDQL_NO_FIXED_POINT");
}

const Sym *evaluate_rec(Planner *p, const Expr *rec) {
    Ir *ir = p->ir;
    Root root = {.site = rec, .name = rec->var->name, .facts = facts_of(p->analysis, rec), .has_twin = true};
    Place state = place_new(p, &root);
    accumulate(p, state, rec->args[0]);
    const Code *call = code_deref(code_member(code_deref(ir->worker), "call"));
    const Code *limit =
        rec->index == REC_FIXPOINT ? code_member(call, "max_iterations") : evaluate(p, rec->args[1])->code;
    limit = ir_let(ir, "limit", limit);
    const Code *step = ir_mutable(ir, "step", &C_INT64, int_code(p, 0));

    Block *outer = ir_repeat(ir, STEPS_GUESS);
    check_limit(p, rec, step, limit);
    const Code *pool = state.pool;
    if (pool)
        pool = ir_let(
            ir, "pool",
            code_select(code_with_int(code_with_int(step, "%", 2), "==", 0), int_code(p, new_pool(p)), pool));
    Place next = place_declare(p, "next", state.shape, pool);
    bind_variable(p, rec->var, place_read(p, state));
    accumulate(p, next, rec->args[2]);
    const Code *settled = ir_let(ir, "settled", syms_equal(p, place_read(p, next), place_read(p, state)));
    ir_assign(ir, state.code, next.code);
    ir_break_if(ir, settled);
    ir_update(ir, step, "+=", int_code(p, 1));
    ir_close(ir, outer);
    return place_read(p, state);
}
