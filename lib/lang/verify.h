/* The core's verifier, for tests and for hunting a faulty rewrite. */
#pragma once

#include "lang/expr.h"

/* Checks that every variable is in scope and has one binder, and that every node has the type that its
 * arguments give it. */
bool verify_program(const Program *program, Error *error);
