/* How reals, strings and names are spelt, in programs and in dumps alike. */
#pragma once

#include "base/buffer.h"

/* The shortest digits that read back as `value`: 2, 0.1, 1e+300, inf, nan. */
void print_real(Buffer *out, double value);
/* The same, but a finite value always has a point or an exponent. */
void print_real_literal(Buffer *out, double value);
/* In double quotes, with JSON's escapes. */
void print_string_literal(Buffer *out, Text text);

/* Words are letters, digits and `_`, and start with no digit. Bytes past ASCII count as letters. */
bool is_word_start(char c);
bool is_word_part(char c);
/* A word as it is; any other name in backticks, with a backtick inside it doubled. */
void print_name(Buffer *out, const char *name);
