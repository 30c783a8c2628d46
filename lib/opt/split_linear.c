#include "opt/split_linear.h"

#include "opt/linear.h"

typedef struct {
    Map *varying;
    const Var *value; /* of the enclosing loop over something that varies; else NULL */
    /* Whether a term may be the same in every part, if adding it twice changes nothing. Not where values can
     * cancel: the term would be there in the parts, and not in the whole. */
    bool may_ignore;
    const Var *table; /* if set, may_ignore holds as long as this has no negative count */
} Question;

static bool passes(Linearity *l, const Expr *e, Question q);

static bool blame(Linearity *l, const Expr *e, const Var *ignored) {
    l->culprit = e;
    l->ignored = ignored;
    return false;
}

static bool rules_out_cancelling(Linearity *l, Question q) {
    if (q.may_ignore || !q.table || (l->trusted && l->trusted != q.table))
        return q.may_ignore;
    l->trusted = q.table;
    return true;
}

/* The same entry may be in several parts, so the body must be linear in its value. */
static bool loop_passes(Linearity *l, const Expr *e, Question q) {
    const Expr *source = e->args[0], *body = e->args[1];
    if (!uses_any(source, q.varying))
        return passes(l, body, q);
    if (uses_any(body, q.varying))
        return blame(l, e, NULL);
    Map value = {0};
    map_put(l->arena, &value, e->value_var, e);
    bool is_table =
        source->kind == EXPR_VAR && map_get(&l->tables, source->var) && e->value_var->type->kind == TYPE_INT;
    Question inner = {&value, e->value_var, never_cancels(e->value_var->type), is_table ? source->var : NULL};
    /* An entry that cancels would have lengthened an array in the parts only. */
    if (body->type->has_array && !type_is_array(source->type) && !rules_out_cancelling(l, inner))
        return blame(l, body, NULL);
    return passes(l, source, q) && passes(l, body, inner);
}

static bool let_passes(Linearity *l, const Expr *e, Question q) {
    if (!uses_any(e->args[0], q.varying))
        return passes(l, e->args[1], q);
    if (!passes(l, e->args[0], q))
        return false;
    map_put(l->arena, q.varying, e->var, e);
    bool body_passes = passes(l, e->args[1], q);
    map_put(l->arena, q.varying, e->var, NULL);
    return body_passes;
}

/* A condition that varies is a bool times the branch. */
static bool if_passes(Linearity *l, const Expr *e, Question q) {
    if (!uses_any(e->args[0], q.varying))
        return passes(l, e->args[1], q) && passes(l, e->args[2], q);
    if (!is_zero(e->args[2]) || uses_any(e->args[1], q.varying) || !is_idempotent(e->type))
        return blame(l, e->args[0], NULL);
    return passes(l, e->args[0], q);
}

/* Linear in one operand, with the others the same in every part. */
static bool operand_passes(Linearity *l, const Expr *e, int side, Question q) {
    for (int i = 0; i < e->count; i++)
        if (i != side && uses_any(e->args[i], q.varying))
            return blame(l, e, NULL);
    return passes(l, e->args[side], q);
}

static bool all_pass(Linearity *l, const Expr *e, Question q) {
    for (int i = 0; i < e->count; i++) {
        bool is_key = e->kind == EXPR_DICT && i % 2 == 0;
        if (is_key ? uses_any(e->args[i], q.varying) && !blame(l, e->args[i], NULL)
                   : !passes(l, e->args[i], q))
            return false;
    }
    return true;
}

static bool op_passes(Linearity *l, const Expr *e, Question q) {
    int side = !uses_any(e->args[0], q.varying);
    switch (e->op) {
    case OP_ADD:
    case OP_SUB:
    case OP_NEG:
    case OP_OR: return all_pass(l, e, q);
    case OP_MUL:
    case OP_AND: return keeps_addition(e, side) ? operand_passes(l, e, side, q) : blame(l, e, NULL);
    case OP_DIVIDE: return operand_passes(l, e, 0, q);
    default: return blame(l, e, NULL);
    }
}

static bool passes(Linearity *l, const Expr *e, Question q) {
    if (!e->type->additive)
        return blame(l, e, NULL);
    if (!uses_any(e, q.varying))
        return is_zero(e) || (is_idempotent(e->type) && rules_out_cancelling(l, q)) || blame(l, e, q.value);
    switch (e->kind) {
    case EXPR_VAR: return true;
    case EXPR_LET: return let_passes(l, e, q);
    case EXPR_IF: return if_passes(l, e, q);
    case EXPR_SUM: return loop_passes(l, e, q);
    case EXPR_DICT:
    case EXPR_ARRAY:
    case EXPR_RECORD: return all_pass(l, e, q);
    case EXPR_FIELD:
    case EXPR_LOOKUP: return operand_passes(l, e, 0, q);
    case EXPR_CAST: return keeps_addition(e, 0) ? passes(l, e->args[0], q) : blame(l, e, NULL);
    case EXPR_OP: return op_passes(l, e, q);
    default: return blame(l, e, NULL);
    }
}

bool adds_over_parts(Linearity *l, const Expr *e, Map *varying) {
    const Var *trusted = l->trusted;
    bool adds = passes(l, e, (Question){.varying = varying, .may_ignore = true});
    l->trusted = adds ? l->trusted : trusted;
    return adds;
}
