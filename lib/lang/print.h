/* Core to text that parses back to the same meaning and type. */
#pragma once

#include "lang/expr.h"

/* With a declaration for each input, and a final line end. */
void print_program(Buffer *out, const Program *program);
/* Variables bound outside it keep their own names. */
void print_expr(Buffer *out, const Expr *e);
