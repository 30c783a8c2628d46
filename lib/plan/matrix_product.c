/* Matrix products, however their operands are held:
 *
 *   sum(...) { i -> sum(<q,y> in T(k)) { j -> x * y } }
 *
 * with any loops, lets and conditions before the last loop, and the singletons anywhere. j is a part of q;
 * i, k and x come from further out. Where the estimates say that it may pay, both operands are copied into
 * dense matrices. If those prove fit, the runtime multiplies them; if not, the loops run as written. */
#include "lang/build.h"
#include "opt/query.h"
#include "plan/planner.h"

/* In nanoseconds: for a pair of entries in the loops, a pair of cells in a tile, and a cell of a matrix. */
static const double SPARSE_PAIR = 1, DENSE_PAIR = 0.025, CELL = 4;

/* An index of the product, which must be one that can be numbered. */
typedef struct {
    const Expr *e;
    Shape *shape;
} Index;

typedef struct {
    const Expr *last, *row, *x, *y; /* `row` is T(k), which the last loop may know by a name */
    Exprs keys;
    int outer_keys; /* those before the first that has j in it */
    Index i, j, k;
    double pairs;
    bool gives_rows; /* the target points into the product, instead of getting a copy */
} Product;

static bool is_plain_number(const Type *type) {
    return type_is_integer(type) || type->kind == TYPE_REAL;
}

static bool uses_entry(const Expr *loop, const Expr *e) {
    return uses(e, loop->var) || uses(e, loop->value_var);
}

static bool find_indices(Product *m, const Expr *key) {
    for (int i = 0; key->kind == EXPR_RECORD && i < key->count; i++)
        if (!find_indices(m, key->args[i]))
            return false;
    if (key->kind == EXPR_RECORD)
        return true;
    Index *index = uses(key, m->last->var) ? &m->j : &m->i;
    index->e = index->e ? index->e : key;
    return is_atom(key) && type_is_scalar(key->type) && !uses(key, m->last->value_var) &&
           same_expr(index->e, key);
}

/* Follows the nest to its last loop and on to its term, which it gives; or NULL. */
static const Expr *read_nest(Planner *p, Product *m, const Expr *e) {
    bool is_plain = false;
    Map named = {0};
    for (;; e = e->args[1]) {
        if (e->count > 0 && e->args[0]->has_loop)
            return NULL;
        if (e->kind == EXPR_SUM) {
            const Expr *value = e->args[0]->kind == EXPR_VAR ? map_get(&named, e->args[0]->var) : NULL;
            m->last = e;
            m->row = value ? value : e->args[0];
            m->pairs *= facts_of(p->analysis, e->args[0])->count;
        } else if (is_singleton(e)) {
            PUSH(p->arena, m->keys, e->args[0]);
        } else if (is_when(e)) {
            m->pairs *= facts_of(p->analysis, e->args[0])->chance;
        } else if (e->kind == EXPR_LET) {
            map_put(p->arena, &named, e->var, e->args[0]);
        } else {
            return is_plain ? e : NULL;
        }
        is_plain = e->kind == EXPR_SUM || (is_plain && is_singleton(e));
    }
}

static bool match(Planner *p, Product *m, const Expr *sum) {
    const Expr *term = read_nest(p, m, sum), *row = m->row;
    if (!term || m->last == sum || sum->type->has_array || !is_op(term, OP_MUL) ||
        !is_plain_number(term->type) || row->kind != EXPR_LOOKUP || !is_atom(row->args[0]) ||
        row->args[0]->type->has_array || !is_known(p, NULL, row->args[0]) || !is_atom(row->args[1]))
        return false;
    int side = is_var(term->args[1], m->last->value_var);
    m->x = term->args[!side];
    m->y = term->args[side];
    m->k.e = row->args[1];
    if (!is_var(m->y, m->last->value_var) || !is_atom(m->x) || uses_entry(m->last, m->x) ||
        !is_plain_number(m->x->type) || !is_plain_number(m->y->type))
        return false;
    for (int n = 0; n < m->keys.count; n++) {
        if (!find_indices(m, m->keys.items[n]) || !m->i.e)
            return false;
        m->outer_keys += !m->j.e;
    }
    return m->j.e != NULL;
}

static double shape_index(Planner *p, Index *index, const Facts *facts) {
    index->shape = shape_of_key(p, facts_as_key(p->arena, facts));
    return index->shape->span;
}

static bool may_pay(Planner *p, Product *m) {
    const Facts *table = facts_of(p->analysis, m->row->args[0]);
    if (!table->key || !table->value->key || !type_is_scalar(table->key->type))
        return false;
    double height = shape_index(p, &m->i, facts_of(p->analysis, m->i.e)) + 8,
           width = shape_index(p, &m->j, facts_of(p->analysis, m->j.e)) + 8,
           depth = shape_index(p, &m->k, table->key);
    double cells = depth * (height + width) + height * width;
    return 4 * cells <= p->room &&
           DENSE_PAIR * depth * height * width + CELL * cells < weigh(p, SPARSE_PAIR * m->pairs * p->magnify);
}

static const Code *new_matrix(Planner *p, const char *name, const Code *pool, const Product *m, Index index) {
    key_enumerate(p, index.shape);
    return ir_mutable(
        p->ir, name, &C_MATRIX,
        CALL(&C_MATRIX, "sdql_matrix", p->ir->worker, pool, m->k.shape->span_code, index.shape->span_code));
}

static void add_cell(Planner *p, const Code *matrix, const Code *k, Index index, const Expr *value) {
    const Code *number = own_number(p, index.shape, evaluate(p, index.e));
    ir_perform(p->ir, CALL(&C_VOID, "sdql_matrix_add", p->ir->worker, code_address(matrix), k, number,
                           code_cast(&C_DOUBLE, evaluate(p, value)->code)));
}

static void fill_left(Planner *p, const Product *m, const Code *matrix, const Expr *e) {
    for (; e != m->last; e = e->args[1]) {
        if (e->kind == EXPR_LET)
            bind_let(p, e);
        else if (is_when(e))
            open_condition(p, e->args[0]);
        else if (e->kind == EXPR_SUM && !open_loop(p, e, sym_bind(p, "source", evaluate(p, e->args[0]))))
            return;
    }
    const Code *valid = NULL, *k = key_number(p, m->k.shape, evaluate(p, m->k.e), &valid);
    ir_if(p->ir, valid);
    add_cell(p, matrix, k, m->i, m->x);
}

static void fill_right(Planner *p, const Product *m, const Code *matrix) {
    Item row = open_items(p, evaluate(p, m->row->args[0]));
    if (!row.key)
        return;
    const Code *k = ir_let(p->ir, "k", own_number(p, m->k.shape, row.key));
    if (open_loop(p, m->last, row.value))
        add_cell(p, matrix, k, m->j, m->y);
}

/* The nest's keys around a loop over one row of the product. */
static const Expr *term_of_row(Builder *b, const Product *m, const Var *i, const Var *row) {
    const Var *j = new_var(b, "j", row->type->key), *cell = new_var(b, "cell", row->type->value);
    const Expr *term = make_var(b, cell);
    for (int n = m->keys.count - 1; n >= 0; n--) {
        const Expr *key = replace_same(b, m->keys.items[n], m->i.e, make_var(b, i));
        term = make_singleton(b, replace_same(b, key, m->j.e, make_var(b, j)), term);
        term = n == m->outer_keys ? make_sum(b, j, cell, make_var(b, row), term) : term;
    }
    return term;
}

static bool can_take_rows(const Shape *target, const Product *m, const Shape *row) {
    const Shape *inner = target->value;
    return m->keys.count == 2 && type_is_scalar(m->keys.items[0]->type) &&
           type_is_scalar(m->keys.items[1]->type) && m->outer_keys == 1 && target->rep == &REP_DENSE &&
           inner->rep == &REP_DENSE && inner->value->ctype == row->value->ctype &&
           inner->key->kind == row->key->kind && inner->key->facts->table == row->key->facts->table &&
           inner->key->low == row->key->low && inner->key->span == row->key->span;
}

/* Each key comes once, and none without an entry, which suits any target. */
static void add_rows(Planner *p, Place target, const Product *m, const Shape *row_shape, const Code *total,
                     const Code *width) {
    Builder b = {p->arena, m->last->position};
    const Var *i = new_var(&b, "i", m->i.e->type), *row = new_var(&b, "row", row_shape->facts->type);
    const Expr *term = term_of_row(&b, m, i, row);
    map_put(p->arena, &p->analysis->facts, i, m->i.shape->facts);
    map_put(p->arena, &p->analysis->facts, row, row_shape->facts);
    analyse(p->analysis, term);
    target = place_prepare(p, target);
    const Code *number = ir_for(p->ir, "i", int_code(p, 0), m->i.shape->span_code, m->i.shape->span);
    const Code *cells =
        ir_let(p->ir, "cells", code_address(code_index(total, code_binary(number, "*", width))));
    const Sym *entries = place_read(p, (Place){.shape = row_shape, .code = cells});
    ir_if(p->ir, code_not(sym_is_zero(p, entries)));
    const Sym *key = key_of_number(p, m->i.shape, number);
    if (m->gives_rows) {
        const Code *own = code_index(target.code, own_number(p, target.shape->key, key));
        ir_if(p->ir, code_not(code_cast(&C_BOOL, own)));
        ir_assign(p->ir, own, cells);
        ir_else(p->ir);
    }
    bind_variable(p, i, key);
    bind_variable(p, row, entries);
    accumulate(p, target, term);
}

static const Type *leaf_type(const Type *type) {
    return type->kind == TYPE_DICT ? leaf_type(type->value) : type;
}

void try_matrix_product(Planner *p, Place target, const Expr *sum) {
    Ir *ir = p->ir;
    Product m = {.pairs = 1};
    if (ir->block->in_sum || ir->block->in_parallel || !match(p, &m, sum) || !may_pay(p, &m))
        return;
    ir_note(ir, "a matrix product, if its operands prove dense");
    const Code *pool = int_code(p, new_pool(p));
    key_enumerate(p, m.k.shape);
    const Code *left = new_matrix(p, "left", pool, &m, m.i), *right = new_matrix(p, "right", pool, &m, m.j);
    Block *outer = ir->block;
    fill_left(p, &m, left, sum);
    ir_close(ir, outer);
    fill_right(p, &m, right);
    ir_close(ir, outer);

    const Type *number = leaf_type(sum->type);
    const Code *of_integers = code_bool(p->arena, type_is_integer(number));
    const Shape *row = shape_of_dense_row(p, m.j.shape, number);
    m.gives_rows = can_take_rows(target.shape, &m, row);
    const Code *total =
        ir_let(ir, "total",
               CALL(row->ctype, "sdql_multiply_matrices", ir->worker, m.gives_rows ? target.pool : pool, left,
                    right, of_integers, code_real(p->arena, DENSE_PAIR / SPARSE_PAIR / p->magnify)));
    ir_if(ir, code_cast(&C_BOOL, total));
    Block *dense = ir->block;
    add_rows(p, target, &m, row, total, code_member(right, "width"));
    ir_close(ir, dense);
    ir_perform(ir, CALL(&C_VOID, "sdql_empty", ir->worker, pool));
    ir_else(ir);
    ir_perform(ir, CALL(&C_VOID, "sdql_empty", ir->worker, pool));
}
