/* Which terms are zero where a lookup finds nothing, so that a loop may visit only the entries. */
#pragma once

#include "opt/query.h"

/* `body` where `sought`, a lookup or a `has`, has found the entry `found`. NULL unless it is zero without
 * one, as long as zero times NaN or infinity is zero. */
const Expr *body_on_finding(Builder *b, const Expr *body, const Expr *sought, const Var *found);
