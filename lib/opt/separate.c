#include "opt/separate.h"

#include "lang/typing.h"
#include "opt/estimate.h"
#include "opt/linear.h"

/* A leaf of the head is `left * term * right`; either factor may be NULL. */
typedef struct {
    const Expr *left, *term, *right;
} Split;

static bool is_inner(const Separation *s, const Expr *e) {
    return uses_any(e, s->inner) && !(s->outer && uses_any(e, s->outer));
}

static bool may_stay(const Separation *s, const Expr *e) {
    return s->outer || !uses_any(e, s->inner);
}

static const Expr *times(Builder *b, const Expr *left, const Expr *right) {
    return left && right ? make_binary(b, OP_MUL, left, right) : left ? left : right;
}

/* Scalars commute. Each factor is widened to `type` first, so no product is made in a narrower one. */
static void split_scalar(const Separation *s, const Expr *e, const Type *type, Split *split) {
    if (is_op(e, OP_MUL) && uses_any(e, s->inner)) {
        split_scalar(s, e->args[0], type, split);
        split_scalar(s, e->args[1], type, split);
    } else if (e->kind == EXPR_CAST && type_is_number(e->args[0]->type) && keeps_addition(e, 0) &&
               e->args[0]->type->kind != TYPE_BOOL) {
        split_scalar(s, e->args[0], type, split);
    } else {
        const Expr **side = is_inner(s, e) ? &split->term : &split->left;
        *side = times(s->b, *side, make_cast(s->b, e, type));
    }
}

/* What counts the steps for a leaf that has no inner factor; NULL if its type has no such thing. */
static const Expr *counter_for(Builder *b, const Type *type) {
    if (is_idempotent(type))
        return make_bool(b, true);
    if (type->depth == 0)
        return make_one(b, type);
    const Type *scaled = type_product(b->arena, type, type_scalar(TYPE_INT));
    return scaled && type_equal(scaled, type) ? make_int(b, 1) : NULL;
}

static bool split_leaf(const Separation *s, const Expr *e, Split *split) {
    if (is_when(e) && is_inner(s, e->args[0])) {
        if (!split_leaf(s, e->args[1], split))
            return false;
        split->term = make_when(s->b, e->args[0], split->term);
        return true;
    }
    *split = (Split){0};
    if (e->type->depth == 0) {
        split_scalar(s, e, e->type, split);
    } else if (uses_any(e, s->inner)) {
        int side = is_op(e, OP_MUL) && !uses_any(e->args[0], s->inner);
        if (!is_op(e, OP_MUL) || uses_any(e->args[!side], s->inner) || !is_inner(s, e->args[side]) ||
            !keeps_addition(e, side))
            return false;
        *split = side ? (Split){e->args[0], e->args[1], NULL} : (Split){NULL, e->args[0], e->args[1]};
    } else {
        split->left = e;
    }
    split->term = split->term ? split->term : counter_for(s->b, e->type);
    return split->term != NULL;
}

/* The first of the operands that are split each on its own; the count if there are none. The terms of both
 * branches of an `if` are summed, whichever is taken. */
static int first_part(const Separation *s, const Expr *e) {
    if (e->kind == EXPR_RECORD || (is_op(e, OP_ADD) && e->type->depth > 0))
        return 0;
    if (e->kind == EXPR_IF && uses_any(e, s->inner) && !uses_any(e->args[0], s->inner) && !can_fail(e))
        return 1;
    return is_singleton(e) && may_stay(s, e->args[0]) ? 1 : e->count;
}

bool separate(Separation *s, const Expr *head) {
    if (head->type->has_array || head->type->has_unknown)
        return false;
    int first = first_part(s, head);
    s->leaves_some |= first == 1 && first < head->count;
    for (int i = first; i < head->count; i++)
        if (!separate(s, head->args[i]))
            return false;
    if (first < head->count || is_zero(head))
        return true;
    Split split;
    if (!split_leaf(s, head, &split))
        return false;
    const Expr *left = split.left && split.left->kind == EXPR_CAST ? split.left->args[0] : split.left;
    s->leaves_some |= split.right || (left && left->kind != EXPR_CONST);
    if (find_same(&s->terms, split.term) < 0)
        PUSH(s->b->arena, s->terms, split.term);
    return true;
}

/* A product of widened numbers, as a product in the narrower type `kind`; or NULL. */
static const Expr *narrowed(Builder *b, const Expr *e, TypeKind kind) {
    if (is_when(e)) {
        const Expr *then = narrowed(b, e->args[1], kind);
        return then ? make_when(b, e->args[0], then) : NULL;
    }
    if (is_op(e, OP_MUL)) {
        const Expr *left = narrowed(b, e->args[0], kind), *right = narrowed(b, e->args[1], kind);
        return left && right ? times(b, left, right) : NULL;
    }
    if (e->kind == EXPR_CAST && type_is_number(e->args[0]->type))
        e = e->args[0];
    if (is_one(e))
        return make_one(b, type_scalar(kind));
    return e->type->kind <= kind ? make_cast(b, e, type_scalar(kind)) : NULL;
}

/* Counts are cheaper to keep as integers, but a program may have chosen reals for their range. */
static const Expr *narrowest(const Rewriter *rw, const Expr *term, const Steps *steps) {
    const Expr *real = term->type->kind == TYPE_COV ? narrowed(rw->b, term, TYPE_REAL) : NULL;
    term = real ? real : term;
    const Expr *count =
        term->type->kind == TYPE_REAL && rw->level > 1 ? narrowed(rw->b, term, TYPE_INT) : NULL;
    if (!count)
        return term;
    const Expr *total = make_nest(rw->b, steps, count);
    Estimator est = estimate_here(rw, total);
    const Facts *facts = facts_in(&est, total);
    return facts->low >= 0 && facts->high < (int64_t)1 << 48 ? count : term;
}

const Expr *terms_to_sum(const Rewriter *rw, const Separation *s, const Steps *steps) {
    Exprs terms = {0};
    for (int i = 0; i < s->terms.count; i++)
        PUSH(s->b->arena, terms, narrowest(rw, s->terms.items[i], steps));
    return make_tuple(s->b, &terms);
}

const Expr *recombine(Separation *s, const Expr *head, const Expr *total) {
    Builder *b = s->b;
    int first = first_part(s, head);
    if (first < head->count || is_zero(head)) {
        for (int i = first; i < head->count; i++)
            head = with_arg(b, head, i, recombine(s, head->args[i], total));
        return head;
    }
    Split split;
    split_leaf(s, head, &split);
    const Expr *sum = tuple_part(b, total, s->terms.count, find_same(&s->terms, split.term));
    if (s->terms.count == 1 && sum->type->kind == TYPE_BOOL)
        sum = make_bool(b, true);
    const Expr *leaf = make_cast(
        b, times(b, times(b, split.left, make_cast(b, sum, split.term->type)), split.right), head->type);
    bool must_skip = (split.left || split.right) && (has_real_leaf(head->type) || can_fail(leaf));
    return s->terms.count > 1 && must_skip ? make_when(b, make_nonzero(b, sum), leaf) : leaf;
}

static const Expr *inner_part(void *context, const Expr *part, const Path *path) {
    return is_inner(context, part) && !path_binds(path, part) ? part : NULL;
}

const Expr *sum_first(const Rewriter *rw, const Steps *inside, const Nest *outside, const Map *outer,
                      Exprs *keys) {
    Builder *b = rw->b;
    Map inner = binders_of(b->arena, inside);
    Separation s = {.b = b, .inner = &inner, .outer = outer};
    if (!separate(&s, outside->head) || s.terms.count == 0)
        return NULL;
    const Expr *terms = terms_to_sum(rw, &s, inside);
    const Var *total = new_var(b, name_for(terms), terms->type);
    const Expr *rest = make_nest(b, &outside->steps, recombine(&s, outside->head, make_var(b, total)));
    Lets names = {0};
    /* The whole of `rest` uses the total, so it is looked at under a binder of that. */
    const Path under = {make_let(b, total, terms, rest), 1, NULL};
    for (const Expr *found; (found = search(rest, &under, inner_part, &s));) {
        if (found->type->kind == TYPE_DENSE_INT)
            return NULL;
        PUSH(b->arena, *keys, found);
        PUSH(b->arena, names, (Binding){new_var(b, name_for(found), found->type), NULL});
        rest = replace_same(b, rest, found, make_var(b, names.items[names.count - 1].var));
    }
    const Expr *table = make_nest(b, inside, make_singleton(b, make_tuple(b, keys), terms));
    const Var *key = new_var(b, "group", table->type->key), *name = new_var(b, "partial", table->type);
    for (int i = 0; i < names.count; i++)
        rest = substitute(b, rest, names.items[i].var, tuple_part(b, make_var(b, key), names.count, i));
    return make_let(b, name, copy_expr(b, table), make_sum(b, key, total, make_var(b, name), rest));
}
