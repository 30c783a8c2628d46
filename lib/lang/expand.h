/* The definitions of operations on containers, as sums and records of simpler ones. */
#pragma once

#include "lang/build.h"

/* One level of a product, negation, difference or widening of a dictionary or record, or of a sum of
 * records; NULL for any other expression.
 *
 *   d * e  ~>  sum(<k,v> in d) { k -> v * e }        r * e  ~>  <a = r.a * e, ...>
 *
 * The widening of a dictionary whose values are not additive gives a sum that only the planner takes. */
const Expr *expand_container_op(Builder *b, const Expr *e);
