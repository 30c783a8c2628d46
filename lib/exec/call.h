/* Calling compiled code: from columns to its arguments, and from its results to a column. */
#pragma once

#include "lang/fault.h"
#include "plan/plan.h"

/* Has malloc keep what is freed, and use huge pages. For a small program, first touching its memory is most
 * of the work. */
void prepare_heap(void);
/* Opens, and so verifies, every column that the plan reads or relies on. */
bool open_inputs(const Plan *plan, Error *error);
/* The result belongs to the arena, and is not yet sealed. It may borrow the inputs' string tables. */
bool call_compiled(Arena *arena, const Plan *plan, SdqlEntry *entry, const Limits *limits, int threads,
                   Column **result, Error *error);
