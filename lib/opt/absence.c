#include "opt/absence.h"

typedef struct {
    Arena *arena;
    const Expr *sought;
    Map lets; /* the set of those whose values are zero with it */
} Zeros;

static bool vanishes(const Expr *e, Zeros *zeros);

/* Whether it compares a zero with a constant, and is false. */
static bool fails_on_zero(const Expr *e, Zeros *zeros) {
    int side = e->args[0]->kind == EXPR_CONST;
    const Expr *constant = e->args[!side];
    if (!vanishes(e->args[side], zeros))
        return false;
    if (is_zero(constant))
        return e->op == OP_NE || e->op == OP_LT || e->op == OP_GT;
    if (constant->kind != EXPR_CONST || !type_is_number(constant->type) || e->op == OP_NE)
        return false;
    double number = type_holds_real(constant->type) ? constant->real : (double)constant->integer;
    if (e->op == OP_EQ)
        return number != 0;
    return (e->op == OP_GT || e->op == OP_GE) != side ? number > 0 : number < 0;
}

static bool keeps_zero(const Expr *cast) {
    const Type *from = cast->args[0]->type, *to = cast->type;
    return from->kind == TYPE_BOOL || to->kind == TYPE_BOOL ||
           (!type_is_tropical(from) && !type_is_tropical(to));
}

static bool all_vanish(const Expr *e, Zeros *zeros) {
    for (int i = 0; i < e->count; i++)
        if (!(e->kind == EXPR_DICT && i % 2 == 0) && !vanishes(e->args[i], zeros))
            return false;
    return true;
}

static bool operation_vanishes(const Expr *e, Zeros *zeros) {
    switch (e->op) {
    case OP_MUL:
    case OP_AND: return vanishes(e->args[0], zeros) || vanishes(e->args[1], zeros);
    case OP_ADD:
    case OP_SUB:
    case OP_OR:
    case OP_NEG:
    case OP_ABS:
    case OP_SIZE: return all_vanish(e, zeros);
    case OP_HAS: return vanishes(e->args[0], zeros);
    default: return op_is_comparison(e->op) && fails_on_zero(e, zeros);
    }
}

static bool vanishes(const Expr *e, Zeros *zeros) {
    if (is_zero(e) || same_expr(e, zeros->sought))
        return true;
    if (e->type->has_array)
        return false;
    const Expr *const *args = e->args;
    switch (e->kind) {
    case EXPR_VAR: return map_get(&zeros->lets, e->var) != NULL;
    case EXPR_LET:
        map_put(zeros->arena, &zeros->lets, e->var, vanishes(args[0], zeros) ? e : NULL);
        return vanishes(args[1], zeros);
    case EXPR_IF: return vanishes(args[2], zeros) && (vanishes(args[0], zeros) || vanishes(args[1], zeros));
    case EXPR_SUM: return vanishes(args[0], zeros) || vanishes(args[1], zeros);
    case EXPR_DICT:
    case EXPR_RECORD: return all_vanish(e, zeros);
    case EXPR_FIELD:
    case EXPR_LOOKUP: return vanishes(args[0], zeros);
    case EXPR_CAST: return keeps_zero(e) && vanishes(args[0], zeros);
    case EXPR_OP: return operation_vanishes(e, zeros);
    default: return false;
    }
}

const Expr *body_on_finding(Builder *b, const Expr *body, const Expr *sought, const Var *found) {
    if (!vanishes(body, &(Zeros){.arena = b->arena, .sought = sought}))
        return NULL;
    return replace_same(b, body, sought, is_op(sought, OP_HAS) ? make_bool(b, true) : make_var(b, found));
}
