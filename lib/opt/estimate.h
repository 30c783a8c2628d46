/* Estimates for the expression being rewritten, from the inputs' statistics. They only guide choices. */
#pragma once

#include "opt/facts.h"
#include "opt/nest.h"
#include "opt/rewrite.h"

/* Times, in comparisons of numbers. */
enum { COST_OF_LOOKUP = 4, COST_OF_UPDATE = 8, COST_OF_TEXT = 20, COST_OF_LOOP = 100 };

typedef struct {
    Builder *b;
    Analysis analysis;
    Map values; /* Var of a let -> Expr */
    int nesting;
} Estimator;

/* For `e` and its parts, as if it stood at the rewriter's place. */
Estimator estimate_here(const Rewriter *rw, const Expr *e);
const Facts *facts_in(const Estimator *est, const Expr *e);
/* `e`, or the value of the let that it names. */
const Expr *resolve(const Estimator *est, const Expr *e);

/* The entries of a dictionary, at least 1. */
double estimate_size(const Estimator *est, const Expr *dict);
/* The different values that `e` takes in `rows` evaluations. */
double estimate_distinct(const Estimator *est, const Expr *e, double rows);
/* That all the conditions hold. Bounds on one value are taken together, and all else as independent. */
double estimate_chance(const Estimator *est, const Exprs *conditions);
double chance_of_one(const Estimator *est, const Expr *condition);
/* The lookup or `has` that must find an entry for the condition to hold, or NULL. */
const Expr *required_lookup(const Estimator *est, const Expr *condition);
/* The time that one evaluation takes. */
double estimate_cost(const Estimator *est, const Expr *e);

typedef struct {
    double rows;    /* that get past the last step */
    double scanned; /* by the first loop */
    double cost;
} Flow;

Flow estimate_flow(const Estimator *est, const Steps *steps);
