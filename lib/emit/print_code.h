/* The loop IR's types and expressions in C's syntax. */
#pragma once

#include "plan/code.h"

/* `name` may be empty, for a cast. */
void print_declarator(Buffer *out, const CType *type, bool is_const, const char *name);
void print_code(Buffer *out, const Code *code);
