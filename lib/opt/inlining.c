/* Inlining.
 *
 *   let x = e in body              ~>   body with e for x
 *   let r = <a = e1, ...> in body  ~>   let a = e1 in ... body with <a = a, ...> for r
 *
 * No work may be repeated: e is trivial, or is used once and not in a loop. A loop keeps its name, unless it
 * makes a dictionary that is only a term of the result: that is then never built apart. */
#include "opt/rules.h"

enum { WIDEST_RECORD = 256 };

static const Expr *use_in_loop(void *var, const Expr *part, const Path *path) {
    return is_var(part, var) && path_has(path, in_loop) ? part : NULL;
}

static bool is_term_of(const Expr *total, const Var *var) {
    if (total->kind == EXPR_LET)
        return is_term_of(total->args[1], var);
    return is_op(total, OP_ADD) && (is_var(total->args[0], var) || is_term_of(total->args[0], var));
}

static const Expr *split_record(Builder *b, const Expr *let) {
    const Expr *record = let->args[0];
    const Expr **fields = NEW_ARRAY(b->arena, const Expr *, record->count);
    Lets lets = {0};
    for (int i = 0; i < record->count; i++)
        fields[i] = is_trivial(record->args[i])
                        ? record->args[i]
                        : bind_once(b, &lets, record->type->fields[i].name, record->args[i]);
    return wrap(b, &lets, substitute(b, let->args[1], let->var, make_node(b, record, fields, record->count)));
}

static const Expr *inline_let(Rewriter *rw, const Expr *e) {
    if (e->kind != EXPR_LET)
        return NULL;
    const Expr *value = e->args[0], *body = e->args[1];
    if (is_var(body, e->var))
        return value;
    if (value->kind == EXPR_RECORD && value->count <= WIDEST_RECORD)
        return split_record(rw->b, e);
    /* A range in a loop's head is counted through, but one with a name is built. */
    bool is_free = is_trivial(is_op(value, OP_RANGE) ? value->args[0] : value);
    bool may_move = !value->has_loop ||
                    (value->kind == EXPR_SUM && value->type->kind == TYPE_DICT && is_term_of(body, e->var));
    if (is_free ||
        (may_move && count_uses(body, e->var) == 1 && !search(body, NULL, use_in_loop, (void *)e->var)))
        return substitute(rw->b, body, e->var, value);
    return NULL;
}

const Rewrite inlining = {"inlining", 1, "put a cheap or once-used value in place of its name", inline_let};
