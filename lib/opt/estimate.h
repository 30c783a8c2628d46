/* Estimates for the expression being rewritten, from the inputs' statistics. They only guide choices. */
#pragma once

#include "opt/facts.h"
#include "opt/nest.h"
#include "opt/rewrite.h"

/* Analyses `e` as if it stood at the rewriter's place. */
Analysis analyse_here(const Rewriter *rw, const Expr *e);

/* Of analysed expressions. The entries of a dictionary, at least 1. */
double estimate_size(const Analysis *analysis, const Expr *dict);
/* The different values that `e` takes in `rows` evaluations. */
double estimate_distinct(const Analysis *analysis, const Expr *e, double rows);
/* That all the conditions hold. Bounds on one value are taken together, and all else as independent. */
double estimate_chance(const Analysis *analysis, const Exprs *conditions);
double chance_of_one(const Analysis *analysis, const Expr *condition);
/* The time that one evaluation takes, in comparisons of numbers. */
double estimate_cost(const Analysis *analysis, const Expr *e);
