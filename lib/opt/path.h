/* Places inside an expression. */
#pragma once

#include "lang/build.h"

/* The way down to a place, innermost first: it is argument `index` of `node`. NULL is the root. */
typedef struct Path {
    const Expr *node;
    int index;
    const struct Path *outer;
} Path;

/* Whether the node's variables are in scope at this argument; whether it may be evaluated many times; and
 * whether it may not be evaluated at all. */
bool in_binder(const Path *at);
bool in_loop(const Path *at);
bool in_branch(const Path *at);
bool path_has(const Path *path, bool (*test)(const Path *at));
/* Whether `e` uses a variable that is bound on the way. */
bool path_binds(const Path *path, const Expr *e);
/* Whether the place is inside the sums, lets and conditions of an enclosing sum, rather than its head. */
bool continues_nest(const Path *path);

/* The root, with `e` at the place. */
const Expr *plug(Builder *b, const Path *path, const Expr *e);
/* The sum of `e` over all the times that the place is reached; NULL if a rec is on the way. */
const Expr *on_reaching(Builder *b, const Path *path, const Expr *e);

/* Tries each part of `e`, outermost first, and gives the first result that is not NULL. */
typedef const Expr *Attempt(void *context, const Expr *part, const Path *path);
const Expr *search(const Expr *e, const Path *path, Attempt *attempt, void *context);
