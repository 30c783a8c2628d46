/* Currying, for a large sparse matrix that is a sum of several terms, or whose rows do not come in turn:
 *
 *   sum(...) { p -> f } + sum(...) { q -> g }
 *     ~>   sum(<i,_> in sum(...) { p } + sum(...) { q })
 *            { i -> (sum(...) if p == i then f) + (sum(...) if q == i then g) }
 *
 * Key-lookup or memoization then finds each term's share of a row. A key of two fields is taken apart, and
 * put together again after each row. p must come from a term's first loop, or from the dictionaries in its
 * entries, and be no real. Nothing may be able to fail. */
#include "opt/rules.h"

#include "lang/expand.h"
#include "opt/estimate.h"

#include <math.h>

enum { MOST_TERMS = 8 };
/* Fewer cells than this, or more of them filled, are better held as one array. */
static const double SMALL_SPAN = 1 << 18, SPARSE = 0.05;

typedef struct {
    Nest nest;
    const Expr *key, *value;
} Term;

typedef LIST(Term) Terms;

static const Expr *entry_by_entry(Builder *b, const Expr *dict) {
    const Var *key = new_var(b, "k", dict->type->key), *value = new_var(b, "v", dict->type->value);
    return make_sum(b, key, value, dict, make_singleton(b, make_var(b, key), make_var(b, value)));
}

/* Negating a sum, or scaling it by a constant, is the same for each of its steps. */
static bool is_scaling(const Expr *e) {
    return is_op(e, OP_NEG) ||
           (is_op(e, OP_MUL) && e->args[0]->kind == EXPR_CONST && isfinite(e->args[0]->real) &&
            e->args[0]->type->kind == TYPE_REAL && type_equal(e->type, e->args[1]->type));
}

static bool read_terms(Builder *b, const Expr *e, Terms *terms) {
    if (is_op(e, OP_SUB))
        e = expand_container_op(b, e);
    if (is_op(e, OP_ADD))
        return read_terms(b, e->args[0], terms) && read_terms(b, e->args[1], terms);
    if (is_scaling(e)) {
        int first = terms->count;
        bool fits = read_terms(b, body_of(e), terms);
        for (Term *term = terms->items + first; fits && term < terms->items + terms->count; term++)
            term->value = is_op(e, OP_NEG) ? make_unary(b, OP_NEG, term->value)
                                           : make_binary(b, OP_MUL, e->args[0], term->value);
        return fits;
    }
    Nest nest = nest_of(b, is_atom(e) ? entry_by_entry(b, e) : e);
    if (!is_singleton(nest.head) || nest.steps.count == 0 || terms->count == MOST_TERMS)
        return false;
    PUSH(b->arena, *terms, (Term){nest, nest.head->args[0], nest.head->args[1]});
    return true;
}

static const Expr *key_field(Builder *b, const Expr *key, int field) {
    return field < 0 ? key : key->kind == EXPR_RECORD ? key->args[field] : make_field(b, key, field);
}

/* The first loop and those within its entries, down to the one that gives the row; or none. */
static Steps loops_to_row(Builder *b, const Term *term, int field) {
    const Expr *row = key_field(b, term->key, field);
    Steps loops = {0};
    for (int i = 0; is_atom(row) && i < term->nest.steps.count; i++) {
        const Step *step = &term->nest.steps.items[i];
        if (step->kind != STEP_LOOP ||
            !(i == 0 ? is_atom(step->e)
                     : loops.count && is_var(step->e, loops.items[loops.count - 1].value_var)))
            continue;
        PUSH(b->arena, loops, *step);
        if (uses(row, step->var))
            return loops;
    }
    return (Steps){0};
}

/* The loops that all the terms take to come to their rows; infinite if one cannot. */
static double depth_of_rows(Builder *b, const Terms *terms, int field) {
    double depth = 0;
    for (int i = 0; i < terms->count; i++) {
        int count = loops_to_row(b, &terms->items[i], field).count;
        depth += count > 0 ? count : INFINITY;
    }
    return depth;
}

static double cells_of(const Facts *matrix) {
    return facts_span(matrix->key) * (matrix->value->key ? facts_span(matrix->value->key) : 1);
}

/* Rows must have several entries. One term gains only if it has far more steps than it takes to index.
 * Unknown data would pass for large and sparse, and no later run could undo the index. */
static bool pays(Rewriter *rw, const Expr *whole, const Terms *terms, int field) {
    if (!has_statistics(rw->program))
        return false;
    Builder *b = rw->b;
    Estimator est = estimate_here(rw, whole);
    double entries = 0, rows = 0, cells = 0, indexed = 0;
    for (const Term *term = terms->items; term < terms->items + terms->count; term++) {
        const Expr *alone = make_nest(b, &term->nest.steps, term->nest.head);
        const Facts *facts = analyse(&est.analysis, alone);
        if (!facts->key)
            return false;
        Steps loops = loops_to_row(b, term, field);
        indexed = estimate_flow(&est, &loops).rows;
        entries += estimate_flow(&est, &term->nest.steps).rows * fmax(facts_in(&est, term->value)->count, 1);
        rows = fmax(rows, fmin(indexed, (field < 0 ? facts->key : facts->key->fields[field])->distinct));
        cells = fmax(cells, cells_of(facts));
        if (terms->count == 1 && (field < 0 ? facts->in_runs : facts->once))
            return false;
    }
    return cells > SMALL_SPAN && entries < SPARSE * cells && entries >= 2 * rows &&
           (terms->count > 1 || entries >= 2 * indexed);
}

static const Expr *share_of_row(Builder *b, const Term *term, int field, const Var *row) {
    Steps steps = {0}, loops = loops_to_row(b, term, field);
    for (int i = 0; i < term->nest.steps.count; i++) {
        PUSH(b->arena, steps, term->nest.steps.items[i]);
        if (term->nest.steps.items[i].var == loops.items[loops.count - 1].var)
            add_condition(b, &steps, make_binary(b, OP_EQ, key_field(b, term->key, field), make_var(b, row)));
    }
    return make_nest(
        b, &steps, field < 0 ? term->value : make_singleton(b, key_field(b, term->key, !field), term->value));
}

static const Expr *row_by_row(Builder *b, const Type *type, const Terms *terms, int field) {
    const Var *row = new_var(b, "i", field < 0 ? type->key : type->key->fields[field].type);
    Exprs sets = {0}, shares = {0};
    for (const Term *term = terms->items; term < terms->items + terms->count; term++) {
        Steps loops = loops_to_row(b, term, field);
        const Expr *member = make_singleton(b, key_field(b, term->key, field), make_bool(b, true));
        PUSH(b->arena, sets, copy_expr(b, make_nest(b, &loops, member)));
        PUSH(b->arena, shares, share_of_row(b, term, field, row));
    }
    const Expr *total = make_chain(b, OP_ADD, &shares), *entries = make_singleton(b, make_var(b, row), total);
    if (field >= 0) {
        const Var *column = new_var(b, "j", total->type->key), *value = new_var(b, "v", total->type->value);
        const Expr *fields[] = {make_var(b, field ? column : row), make_var(b, field ? row : column)};
        const Expr *entry = make_singleton(b, make_record_like(b, type->key, fields), make_var(b, value));
        const Var *name = new_var(b, "row", total->type);
        entries = make_let(b, name, total, make_sum(b, column, value, make_var(b, name), entry));
    }
    return make_sum(b, row, new_var(b, "_", type_scalar(TYPE_BOOL)), make_chain(b, OP_ADD, &sets), entries);
}

static bool is_matrix(const Type *type) {
    if (type->kind != TYPE_DICT || !type->additive || type->has_array || type->has_unknown ||
        !is_exact(type->key))
        return false;
    return type->value->kind == TYPE_DICT ? type_is_scalar(type->key) : type->key->field_count == 2;
}

static bool is_term_of_more(const Path *path) {
    return path && (is_op(path->node, OP_ADD) || is_op(path->node, OP_SUB) ||
                    (is_scaling(path->node) && is_term_of_more(path->outer)));
}

static const Expr *curry_terms(Rewriter *rw, const Expr *e) {
    Terms terms = {0};
    if (rw->depth > 0 || !is_matrix(e->type) || is_term_of_more(rw->path) || can_fail(e) ||
        (e->kind != EXPR_SUM && !is_op(e, OP_ADD) && !is_op(e, OP_SUB)) || !read_terms(rw->b, e, &terms))
        return NULL;
    int field = e->type->value->kind == TYPE_DICT
                    ? -1
                    : depth_of_rows(rw->b, &terms, 1) < depth_of_rows(rw->b, &terms, 0);
    return isfinite(depth_of_rows(rw->b, &terms, field)) && pays(rw, e, &terms, field)
               ? row_by_row(rw->b, e->type, &terms, field)
               : NULL;
}

const Rewrite currying_of_terms = {"currying", 2, "make a large result row by row", curry_terms};
