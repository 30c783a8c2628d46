/* The core: typed SDQL with every widening spelt out. It is what the checker makes, the optimiser
 * rewrites, the printer prints, and both back ends run.
 *
 * Expressions are immutable and may be shared. A variable is known by its address, and has one binder. */
#pragma once

#include "lang/op.h"
#include "lang/source.h"
#include "type/layout.h"

typedef struct {
    const char *name; /* a hint: the printer makes names distinct */
    const Type *type;
} Var;

typedef enum {
    EXPR_CONST,  /* of any scalar type: integer, real or text */
    EXPR_ZERO,   /* of a dictionary or cov type */
    EXPR_VAR,    /* var */
    EXPR_LET,    /* var; value, body */
    EXPR_IF,     /* condition, then, else */
    EXPR_SUM,    /* var and value_var; source, body */
    EXPR_PROD,   /* the same */
    EXPR_REC,    /* var; index: a RecKind; start, limit, body */
    EXPR_RECORD, /* the fields */
    EXPR_FIELD,  /* index; a record, or a cov with its fields s, v and m */
    EXPR_DICT,   /* key, value, key, value, ...: at least one pair */
    EXPR_ARRAY,  /* at least one element */
    EXPR_LOOKUP, /* dictionary, key; the key's integers may be of other integer types */
    EXPR_CAST,   /* `promote` of a scalar, or the widening of a container leaf by leaf */
    EXPR_COV,    /* index: the feature; a real */
    /* op; operands. Those of a binary operator have one type, but for a product with a container in it,
     * whose leaves are widened as they meet. */
    EXPR_OP,
} ExprKind;

typedef enum {
    REC_FIXPOINT, /* the limit is unused */
    REC_BOUNDED,
    REC_CLOSURE, /* passing the limit means that there is no solution; only after lowering */
} RecKind;

/* The variables that an expression binds are in scope in its last argument only. */
typedef struct Expr {
    ExprKind kind;
    Op op;
    const Type *type;
    int position; /* in the source, for run-time errors */
    int index;
    bool has_loop; /* a sum, prod or rec is somewhere in it */
    int64_t size;  /* nodes, when written out in full */
    const Var *var, *value_var;
    union {
        int64_t integer; /* bools and dates too */
        double real;     /* tropical values too */
        Text text;
    };
    int count;
    const struct Expr *args[];
} Expr;

typedef struct {
    const Var *var;
    /* How the printer declares it when the type alone would mean another view; else NULL. */
    const LayoutSpec *layout;
    /* The value, with its statistics; NULL if only the type is known. */
    struct Column *column;
    /* The column's levels, once they have been found; and the name of the value that they make, while that is
     * taken for an input too. See opt/regrouping.h. */
    const struct Levels *levels;
    const Var *curried;
} Input;

typedef struct {
    const Source *source;
    int input_count;
    Input *inputs;
    const Expr *body;
} Program;

static inline const Expr *body_of(const Expr *e) {
    return e->args[e->count - 1];
}

static inline bool is_op(const Expr *e, Op op) {
    return e->kind == EXPR_OP && e->op == op;
}

/* Whether it is the zero or the one of its type, written as a constant. */
bool is_zero(const Expr *e);
bool is_one(const Expr *e);
/* Whether `var` occurs in it. */
bool uses(const Expr *e, const Var *var);

/* Where new expressions go, and the source position that they get. */
typedef struct {
    Arena *arena;
    int position;
} Builder;

/* The one shared traversal: `e` with each argument replaced by visit(context, argument), which must keep
 * its type. Gives `e` itself if none changed. */
typedef const Expr *Visit(void *context, const Expr *e);
const Expr *map_args(Builder *b, const Expr *e, Visit *visit, void *context);
/* A copy of `model`'s own fields, with these arguments. */
const Expr *make_node(Builder *b, const Expr *model, const Expr *const *args, int count);

/* A copy of `e` with fresh binders, in which each Var that `replacements` maps to an Expr is replaced by
 * it. A replacement is shared, not copied, so one with binders of its own may go in only once. */
const Expr *substitute_all(Builder *b, const Expr *e, Map *replacements);
/* `e` with `value` for `var`; each place gets binders of its own. The binders of `e` stay. */
const Expr *substitute(Builder *b, const Expr *e, const Var *var, const Expr *value);
/* A copy with fresh binders, for code that is to stand in two places. */
const Expr *copy_expr(Builder *b, const Expr *e);
