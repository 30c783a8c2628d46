/* A join of "chr1" with "1" is right, and empty, and never what was meant. */
#pragma once

#include "lang/expr.h"

/* Warns of each pair of string columns that the program joins and that share no value. Fails only if one of
 * them is damaged. */
bool warn_of_disjoint_joins(Arena *arena, const Program *program, const Warnings *warnings, Error *error);
