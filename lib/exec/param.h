/* Values given on the command line. */
#pragma once

#include "store/entry.h"

/* Reads `text` as the declared type; or, if that is NULL, as a literal, else as a string. */
bool param_read(Arena *arena, const char *name, const char *text, const Type *declared, Entry *entry,
                Error *error);
