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

static bool has_parts(const Expr *e) {
    return e->kind == EXPR_RECORD || (is_op(e, OP_ADD) && e->type->depth > 0);
}

bool separate(Separation *s, const Expr *head) {
    if (head->type->has_array || head->type->has_unknown)
        return false;
    if (is_singleton(head)) {
        s->leaves_some = true;
        return may_stay(s, head->args[0]) && separate(s, head->args[1]);
    }
    if (has_parts(head)) {
        for (int i = 0; i < head->count; i++)
            if (!separate(s, head->args[i]))
                return false;
        return head->count > 0;
    }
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
    Analysis analysis = analyse_here(rw, total);
    const Facts *facts = facts_of(&analysis, total);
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
    if (is_singleton(head))
        return with_arg(b, head, 1, recombine(s, head->args[1], total));
    if (has_parts(head)) {
        const Expr **parts = NEW_ARRAY(b->arena, const Expr *, head->count);
        for (int i = 0; i < head->count; i++)
            parts[i] = recombine(s, head->args[i], total);
        return make_node(b, head, parts, head->count);
    }
    Split split;
    split_leaf(s, head, &split);
    const Expr *sum = tuple_part(b, total, s->terms.count, find_same(&s->terms, split.term));
    const Expr *leaf = make_cast(
        b, times(b, times(b, split.left, make_cast(b, sum, split.term->type)), split.right), head->type);
    bool may_meet_nan = s->terms.count > 1 && (split.left || split.right) && has_real_leaf(head->type);
    return may_meet_nan ? make_when(b, make_nonzero(b, sum), leaf) : leaf;
}
