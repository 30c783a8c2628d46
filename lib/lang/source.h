/* A program's text, and errors that point into it. */
#pragma once

#include "base/buffer.h"

enum {
    MAX_PROGRAM_BYTES = 16 << 20,
    MAX_NESTING = 1000,
    MAX_CHAIN = 20000, /* lets, else-ifs or operators in a row: they do not nest, but do use the stack */
};

#define TOO_DEEP "the program is nested too deeply: the limit is "
#define TOO_WIDE "this value has too many columns: the limit is 1,000,000"

typedef struct {
    const char *path;
    Text text;
} Source;

/* Fails with "path:line:column: message", the line, and a caret under byte `position`. */
bool fail_at(Error *error, Status status, const Source *source, int position, const char *format, ...)
    PRINTF_LIKE(5);
