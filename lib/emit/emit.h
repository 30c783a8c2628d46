/* Loop IR to text. The emitter prints; it decides nothing. */
#pragma once

#include "plan/plan.h"

/* One self-contained C file. Only a `documented` one says what its arguments and results are: that quotes
 * today's statistics, which must not reach the cache's key. */
void emit_c(Buffer *out, const Plan *plan, bool documented);
/* The loops and the planner's decisions, as an outline. */
void emit_plan(Buffer *out, const Plan *plan);
