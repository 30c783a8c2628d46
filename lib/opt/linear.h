/* Which expressions pass addition through. */
#pragma once

#include "opt/query.h"

/* Whether, as a function f of `var`, f(a + b) = f(a) + f(b) and f(0) = 0. */
bool is_linear(const Expr *e, const Var *var);
/* The first alone. It also holds of a term that ignores `var`, if adding it twice changes nothing. */
bool is_additive(const Expr *e, const Var *var);
/* Whether a cast, or a product in its operand `side`, keeps that operand's addition. */
bool keeps_addition(const Expr *e, int side);
