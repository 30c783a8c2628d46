/* Distributivity: splits the head of a nest into what some of its steps, the inner ones, contribute, which
 * can be summed first, and the rest. */
#pragma once

#include "opt/nest.h"
#include "opt/rewrite.h"

typedef struct {
    Builder *b;
    const Map *inner; /* the variables that the inner steps bind */
    /* Those of the other steps. If it is not NULL, the head may keep inner variables: its keys, and the
     * factors that mix the two. */
    const Map *outer;
    Exprs terms;      /* to be summed over the inner steps */
    bool leaves_some; /* more than ones is left outside the terms */
} Separation;

/* Finds the terms; false if the head does not split. */
bool separate(Separation *s, const Expr *head);
/* One tuple of the terms, each in the narrowest type that safely holds its sum over `steps`. */
const Expr *terms_to_sum(const Rewriter *rw, const Separation *s, const Steps *steps);
/* The head, given `total`, the sum of that tuple, which is not zero. */
const Expr *recombine(Separation *s, const Expr *head, const Expr *total);

/* let t = the sum over `inside`, by the values that `outside` needs of it, in a loop over t and then
 * `outside`. Those values are added to `keys`. NULL if the head does not split. */
const Expr *sum_first(const Rewriter *rw, const Steps *inside, const Nest *outside, const Map *outer,
                      Exprs *keys);
