/* Splitting a program over the parts of one input R. With f the map program and g the finish program,
 *
 *   program(R1 + ... + Rn)  =  g(f(R1) + ... + f(Rn))
 */
#pragma once

#include "lang/expr.h"

#define SPLIT_PARTIAL "partial"

/* The map program gives a record, which is the finish program's input SPLIT_PARTIAL. Each keeps only the
 * inputs that it uses. Fails, pointing at the cause, if the finish program would need R itself. */
bool split_program(Arena *arena, const Program *program, const Var *input, Program *map, Program *finished,
                   Error *error);
