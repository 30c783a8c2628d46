/* Sums of outer products, as in a Gram matrix:
 *
 *   sum(step in d) sum(<i,x> in a) sum(<j,y> in b) { i -> { j -> x * y } }
 *
 * with the singletons anywhere inside the loops, or one key <i, j>. Where a and b are dense enough, the
 * runtime's tiled product does the multiplying, zeros included. So x and y must be known to be finite. */
#include "lang/build.h"
#include "opt/query.h"
#include "plan/planner.h"

/* In nanoseconds: for one pair of entries in nested loops, and for one pair of cells in a tile. */
static const double SPARSE_PAIR = 0.55, DENSE_PAIR = 0.025, PANEL_CELL = 0.15;

typedef struct {
    const Expr *loops[2];
    const Expr *keys[2];
    int loop_count, key_count;
} Nest;

bool is_product_of(const Expr *e, const Var *x, const Var *y) {
    return is_op(e, OP_MUL) && ((is_var(e->args[0], x) && is_var(e->args[1], y)) ||
                                (is_var(e->args[0], y) && is_var(e->args[1], x)));
}

static bool is_made_of_indices(const Nest *nest, const Expr *key) {
    for (int i = 0; key->kind == EXPR_RECORD && i < key->count; i++)
        if (!is_made_of_indices(nest, key->args[i]))
            return false;
    return key->kind == EXPR_RECORD || is_var(key, nest->loops[0]->var) || is_var(key, nest->loops[1]->var);
}

static bool match(Nest *nest, const Expr *e) {
    for (;; e = e->args[1]) {
        if (e->kind == EXPR_SUM && nest->loop_count < 2)
            nest->loops[nest->loop_count++] = e;
        else if (e->kind == EXPR_DICT && e->count == 2 && nest->loop_count > 0 && nest->key_count < 2)
            nest->keys[nest->key_count++] = e->args[0];
        else
            break;
    }
    if (nest->loop_count < 2 || nest->key_count == 0 || e->type->kind != TYPE_REAL)
        return false;
    const Var *x = nest->loops[0]->value_var, *y = nest->loops[1]->value_var;
    const Expr *second = nest->loops[1]->args[0];
    return is_product_of(e, x, y) && !uses(second, x) && !uses(second, nest->loops[0]->var) &&
           (is_atom(second) ||
            (second->kind == EXPR_LOOKUP && is_atom(second->args[0]) && is_atom(second->args[1]))) &&
           is_made_of_indices(nest, nest->keys[0]) &&
           is_made_of_indices(nest, nest->keys[nest->key_count - 1]);
}

/* An array's length shows in the result, so every step must have an array of the one length. */
static bool can_be_dense(const Planner *p, const Expr *sum, const Expr *loop) {
    const Facts *source = facts_of(p->analysis, loop->args[0]);
    const Column *values = source->key ? source->value->origin : NULL, *rows = source->origin;
    if (!values || !type_is_integer(source->type->key) || source->key->low < 0 || !is_finite_column(values))
        return false;
    return !type_is_array(source->type) || (is_var(loop->args[0], sum->value_var) && rows &&
                                            rows->count * rows->stats.longest == values->count);
}

static double extent(const Planner *p, const Expr *loop) {
    return (double)facts_of(p->analysis, loop->args[0])->key->high + 1;
}

/* The total reaches the target cell by cell, which a list that counts on the steps' order would not take. */
static bool takes_any_order(const Facts *facts) {
    return !facts->key ||
           (!facts->once && !facts->in_runs && !facts->run_field && takes_any_order(facts->value));
}

static bool is_worth_it(Planner *p, const Expr *sum, const Nest *nest, bool is_square) {
    double steps = facts_of(p->analysis, sum->args[0])->count * p->magnify;
    double height = extent(p, nest->loops[0]) + 8, width = extent(p, nest->loops[1]) + 8;
    double pairs = facts_of(p->analysis, nest->loops[0]->args[0])->count *
                   facts_of(p->analysis, nest->loops[1]->args[0])->count;
    double dense = DENSE_PAIR * height * width * (is_square ? 0.55 : 1) + PANEL_CELL * (height + width);
    return 8 * height * width <= p->room &&
           steps * dense + 2 * height * width < steps * weigh(p, SPARSE_PAIR * pairs);
}

static void fill_row(Planner *p, const Code *product, const Expr *loop, const char *panel,
                     const char *length) {
    Block *outer = p->ir->block;
    const Code *start = code_binary(code_member(product, "rows"), "*", code_member(product, length));
    const Code *row = ir_let(p->ir, panel, code_binary(code_member(product, panel), "+", start));
    Item item = open_items(p, evaluate(p, loop->args[0]));
    Block *body = p->ir->block;
    ir_assign(p->ir, code_index(row, item.key->code), item.value->code);
    if (body->parent == outer)
        close_vectorized(p, body);
    ir_close(p->ir, outer);
}

static void add_total(Planner *p, Place target, const Nest *nest, const Code *product,
                      const Code *const *extents) {
    Builder b = {p->arena, nest->loops[0]->position};
    const Var *cell = new_var(&b, "cell", type_scalar(TYPE_REAL));
    const Expr *term = make_var(&b, cell);
    for (int i = nest->key_count - 1; i >= 0; i--)
        term = make_singleton(&b, nest->keys[i], term);
    map_put(p->arena, &p->analysis->facts, cell, facts_any(p->arena, cell->type));
    analyse(p->analysis, term);
    const Code *index[2];
    for (int i = 0; i < 2; i++) {
        const Var *var = nest->loops[i]->var;
        index[i] = ir_for(p->ir, var->name, int_code(p, 0), extents[i], extent(p, nest->loops[i]));
        bind_variable(p, var, new_sym(p, var->type, index[i]));
    }
    const Sym *value = sym_bind(
        p, "cell", new_sym(p, cell->type, CALL(&C_DOUBLE, "sdql_product_at", product, index[0], index[1])));
    bind_variable(p, cell, value);
    ir_if(p->ir, term->type->has_array ? NULL : code_not(sym_is_zero(p, value)));
    accumulate(p, target, term);
}

bool add_outer_products(Planner *p, Place target, const Expr *sum, const Sym *source, Span span) {
    Ir *ir = p->ir;
    Nest nest = {0};
    if (!match(&nest, sum->args[1]) || !can_be_dense(p, sum, nest.loops[0]) ||
        !can_be_dense(p, sum, nest.loops[1]) ||
        type_is_array(nest.loops[0]->args[0]->type) != type_is_array(nest.loops[1]->args[0]->type) ||
        type_is_array(nest.loops[0]->args[0]->type) != sum->type->has_array)
        return false;
    const Expr *first = nest.loops[0]->args[0];
    bool is_square = first->kind == EXPR_VAR && is_var(nest.loops[1]->args[0], first->var);
    if (!takes_any_order(facts_of(p->analysis, sum)) || !is_worth_it(p, sum, &nest, is_square))
        return false;

    ir_note(ir, "a dense product, in tiles");
    Block *outer = ir_if(ir, code_binary(span.begin, "<", span.end)), *inside = ir->block;
    const Code *extents[2];
    for (int i = 0; i < 2; i++)
        extents[i] = statistic(p, "extent", (int64_t)extent(p, nest.loops[i]));
    const Code *product = ir_mutable(ir, "product", &C_PRODUCT,
                                     CALL(&C_PRODUCT, "sdql_product", ir->worker, int_code(p, new_pool(p)),
                                          extents[0], extents[1], code_bool(p->arena, is_square)));
    open_step(p, NULL, sum, source, span);
    fill_row(p, product, nest.loops[0], "left", "height");
    if (!is_square)
        fill_row(p, product, nest.loops[1], "right", "width");
    ir_perform(ir, CALL(&C_VOID, "sdql_next_row", code_address(product)));
    ir_close(ir, inside);
    ir_perform(ir, CALL(&C_VOID, "sdql_multiply_panels", code_address(product)));
    add_total(p, target, &nest, product, extents);
    ir_close(ir, outer);
    return true;
}
