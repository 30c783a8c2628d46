/* From a parsed program and the values of its inputs to a checked program. */
#pragma once

#include "lang/expr.h"
#include "lang/parse.h"
#include "store/entry.h"

/* `values` has an entry for each of the syntax's inputs; NULL for one that has a declared type and no data.
 * Where an input is declared in another layout than its value's, the program starts with the conversion. */
bool bind_program(Arena *arena, const Syntax *syntax, const Entry *const *values, int threads,
                  Program *program, Error *error);
