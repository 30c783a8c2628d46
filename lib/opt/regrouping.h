/* The curried form of a flat input whose keys are in order costs one pass and no copy, so the optimiser and
 * the planner take it for an input of its own: see Input.curried. Between them it is a `let` at the program's
 * start. */
#pragma once

#include "lang/expr.h"

/* Each gives the program inputs of its own to change. The first takes such lets away, and the second names
 * the curried form of every input that is joined or added. They give whether they found any. */
bool adopt_curried_inputs(Arena *arena, Program *program);
bool offer_curried_inputs(Arena *arena, Program *program);
/* Puts the lets back. */
void define_curried_inputs(Arena *arena, Program *program);
