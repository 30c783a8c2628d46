/* The kind and type checker: syntax to core. */
#pragma once

#include "lang/expr.h"
#include "lang/parse.h"

/* `inputs` has a variable for each of the syntax's inputs. The result's type has no `_` in it.
 * NULL on an error. */
const Expr *check_program(Arena *arena, const Syntax *syntax, const Var *const *inputs, Error *error);

/* Parses and checks a program whose inputs all have declared types. */
bool read_program(Arena *arena, const Source *source, Program *program, Error *error);
