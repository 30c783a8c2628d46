/* Whether an expression's value over a sum of parts is the sum of its values over each. Unlike linear.h this
 * follows several variables at once, and tells what stands in the way. */
#pragma once

#include "opt/query.h"

typedef struct {
    Arena *arena;
    /* The variables that hold the split input: a set. A table's counts could cancel for all that its type
     * says, but the map program can check that they do not. */
    Map tables;
    const Var *trusted;  /* the one of those that the answer relies on in this way, or NULL */
    const Expr *culprit; /* after a refusal: the innermost expression that is not linear */
    const Var *ignored;  /* and the loop's value, if the fault is that it is left out */
} Linearity;

/* `varying` is the set of variables that differ between parts, and add up over them. */
bool adds_over_parts(Linearity *l, const Expr *e, Map *varying);
