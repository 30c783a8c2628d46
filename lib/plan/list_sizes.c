/* A loop that deals entries out to many lists, as a transposition does, first counts each list's share, so
 * that no list has to grow. The counts are only hints. */
#include "lang/build.h"
#include "opt/query.h"
#include "plan/planner.h"

#include <math.h>

static const double FEWEST_ENTRIES = 50000;

static bool deals_to_lists(const Planner *p, const Shape *shape) {
    const Facts *facts = shape->facts;
    return shape->rep == &REP_DENSE && shape->is_root && !facts->in_runs && shape->value->rep == &REP_LIST &&
           shape->value->facts->once && shape->value->facts->count * p->magnify > 2 &&
           facts->updates * p->magnify >= fmax(FEWEST_ENTRIES, shape->key->span);
}

static void count_entries(Planner *p, const Expr *sum, const Expr *key, const Shape *shape,
                          const Code *counts) {
    for (; sum->kind == EXPR_SUM; sum = sum->args[1])
        if (!open_loop(p, sum, sym_bind(p, "source", evaluate(p, sum->args[0]))))
            return;
    ir_update(p->ir, code_index(counts, own_number(p, shape, evaluate(p, key))), "+=", int_code(p, 1));
}

/* `term` is what each step of the sum's innermost loop adds to the target. */
static bool size_for_term(Planner *p, Place target, const Expr *sum, const Expr *term) {
    const Shape *shape = target.shape;
    bool any = false;
    for (int i = 0; term->kind == EXPR_RECORD && i < term->count; i++)
        any |= size_for_term(p, place_field(target, i), sum, term->args[i]);
    if (!is_singleton(term) || !is_atom(term->args[0]) || !is_singleton(term->args[1]) ||
        !deals_to_lists(p, shape))
        return any;
    Ir *ir = p->ir;
    ir_note(ir, "the lists are sized beforehand");
    const Code *pool = int_code(p, new_pool(p));
    const Code *counts = ir_let(ir, "counts", zeroed_array(p, pool, &C_UINT32, shape->key->span_code));
    Block *outer = ir->block;
    count_entries(p, sum, term->args[0], shape->key, counts);
    ir_close(ir, outer);

    const Code *i = ir_for(ir, "i", int_code(p, 0), shape->key->span_code, shape->key->span);
    const Code *list = code_index(target.code, i), *count = ir_let(ir, "count", code_index(counts, i));
    ir_if(ir, code_binary(count, ">", code_member(list, "capacity")));
    ir_assign(ir, list,
              CALL(&C_LIST, "sdql_grow", ir->worker, target.pool, list, count,
                   code_sizeof(p->arena, shape->value->entry)));
    ir_close(ir, outer);
    ir_perform(ir, CALL(&C_VOID, "sdql_empty", ir->worker, pool));
    return true;
}

bool size_lists(Planner *p, Place target, const Expr *sum) {
    const Expr *term = sum;
    while (term->kind == EXPR_SUM && is_atom(term->args[0]))
        term = term->args[1];
    return !p->ir->block->in_sum && size_for_term(p, target, sum, term);
}
