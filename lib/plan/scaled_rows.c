/* A sparse row times a narrow matrix:
 *
 *   sum(<k,x> in row) sum(<j,y> in T(k)) { j -> x * y }
 *
 * into an array. Where T's rows are full enough, it is copied once into a dense matrix, and each step adds a
 * whole row of that on vector instructions, zeros included. So x must be known to be finite. */
#include "lang/build.h"
#include "opt/query.h"
#include "plan/planner.h"

#include <math.h>

enum { ROWS_AHEAD = 8 };

/* In nanoseconds. Where a short row ends is hard to predict. */
static double sparse_step(double entries) {
    return 6 + 2 * fmin(entries, 3) + entries;
}

static double dense_step(double width) {
    return 3 + 0.3 * width;
}

static bool match(const Planner *p, const Expr *outer, const Expr *inner) {
    if (inner->kind != EXPR_SUM || !is_singleton(inner->args[1]) || inner->args[0]->kind != EXPR_LOOKUP)
        return false;
    const Expr *table = inner->args[0]->args[0], *term = inner->args[1]->args[1];
    return table->kind == EXPR_VAR && !table->type->has_array && is_known(p, NULL, table) &&
           is_var(inner->args[0]->args[1], outer->var) && type_is_integer(outer->var->type) &&
           is_var(inner->args[1]->args[0], inner->var) && term->type->kind == TYPE_REAL &&
           is_product_of(term, outer->value_var, inner->value_var);
}

/* It has a row for each key that the loop can meet, and a cell in it for each of the target's. */
static const Code *copy_densely(Planner *p, const Sym *table, Shape *k, const Shape *j) {
    Ir *ir = p->ir;
    const Code *pool = int_code(p, new_pool(p));
    ir_perform(ir, CALL(&C_VOID, "sdql_reset", ir->worker, pool));
    const Code *cells =
        ir_let(ir, "rows", zeroed_array(p, pool, &C_DOUBLE, code_binary(k->span_code, "*", j->span_code)));
    Block *outer = ir->block;
    Item row = open_items(p, table);
    const Code *valid = NULL, *number = key_number(p, k, row.key, &valid);
    ir_if(ir, valid);
    const Code *start = ir_let(ir, "start", code_binary(number, "*", j->span_code));
    Item cell = open_items(p, row.value);
    if (cell.key)
        ir_assign(ir, code_index(cells, code_binary(start, "+", own_number(p, j, cell.key))),
                  cell.value->code);
    ir_close(ir, outer);
    return cells;
}

static const Code *row_at(Planner *p, const Code *cells, const Shape *k, const Sym *key, const Code *width) {
    return code_binary(cells, "+", code_binary(own_number(p, k, key), "*", width));
}

/* Threads share an array whose keys come once, so its other cells must be left alone. */
static bool takes_whole_rows(const Shape *target) {
    return target->rep == &REP_DENSE && !target->facts->once;
}

bool add_scaled_rows(Planner *p, Place target, const Expr *sum, const Sym *source, Span span) {
    Ir *ir = p->ir;
    const Expr *inner = sum->args[1];
    if (!takes_whole_rows(target.shape) || !match(p, sum, inner) || !source->origin ||
        !is_finite_column(source->origin->values))
        return false;
    const Sym *table = evaluate(p, inner->args[0]->args[0]);
    const Facts *row = facts_of(p->analysis, sum->args[0]), *found = facts_of(p->analysis, inner->args[0]);
    Block *current = ir->block, *before = ir_before_loops(ir, table->home);
    if (!before || !found->key || dict_is_empty(table) ||
        (table->origin && stored_is_full(table->origin->values)))
        return false;
    Shape *k = shape_of_key(p, facts_as_key(p->arena, row->key));
    const Shape *j = target.shape->key;
    double steps = times_here(p) * row->count, bytes = 8 * k->span * j->span, hit = 1 - found->missing;
    if (!(bytes <= p->room) || steps * dense_step(j->span) + before->times * 3 * clearing_cost(bytes) >=
                                   steps * weigh(p, hit * sparse_step(found->count / fmax(hit, 1e-9))))
        return false;

    key_enumerate(p, k);
    ir->block = table->home == ir->root ? ir->root : before;
    const Code *cells = copy_densely(p, table, k, j);
    ir->block = current;
    ir_note(ir, "whole rows are scaled and added");
    const Code *position = ir_for(ir, "i", span.begin, span.end, row->count);
    note_sweep(p, sum, source);
    const Code *last = code_with_int(stored_count(p, source->origin->values), "-", 1);
    const Code *later = CALL(&C_INT64, "sdql_least", code_with_int(position, "+", ROWS_AHEAD), last);
    if (source->origin->keys && !stored_is_full(source->origin))
        ir_perform(ir,
                   CALL(&C_VOID, "sdql_prefetch_row",
                        row_at(p, cells, k, dict_item(p, source, later).key, j->span_code), j->span_code));
    Item item = dict_item(p, source, position);
    ir_perform(ir, CALL(&C_VOID, "sdql_add_scaled", target.code, item.value->code,
                        row_at(p, cells, k, item.key, j->span_code), j->span_code));
    ir_close(ir, current);
    return true;
}
