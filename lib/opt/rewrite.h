/* What a rewrite is, and what it may know of the place where it is tried. */
#pragma once

#include "opt/path.h"
#include "opt/query.h"

/* A variable that is in scope, other than an input. */
typedef struct {
    const Expr *node;
    int depth; /* how many loops it is inside; for a let, once code motion has done its work */
} Binder;

typedef struct {
    Builder *b;
    Arena *scratch; /* freed after each try at a node */
    const Program *program;
    int level;
    const Path *path; /* from the program's root */
    int depth;        /* loops on the path */
    Map binders;      /* Var -> Binder */
} Rewriter;

typedef struct {
    const char *name; /* the forms of one rule share it */
    int level;
    const char *purpose;
    /* Gives an expression of the same type and meaning, or NULL. */
    const Expr *(*apply)(Rewriter *rw, const Expr *e);
} Rewrite;

/* The rewrites of a phase are tried at every node, innermost first and in this order. */
typedef struct {
    bool once;                      /* else until none applies */
    const Rewrite *const *rewrites; /* ends with NULL */
} Phase;

/* Ends with a phase that has no rewrites. */
extern const Phase schedule[];

/* How many of the enclosing loops `e` must stay inside. Variables bound below the place do not count. */
int depth_of(const Rewriter *rw, const Expr *e);
/* The enclosing let, loop or rec that binds `e`, if it is such a variable; else NULL. */
const Expr *binder_of(const Rewriter *rw, const Expr *e);
/* The sum or prod that `e` is the value variable of, if that cannot be zero; else NULL. */
const Expr *entry_loop(const Rewriter *rw, const Expr *e);
