/* Text about a value, rather than the value itself. */
#pragma once

#include "store/stream.h"

/* Sizes and statistics, from the header alone. */
void describe_entry(Arena *arena, Buffer *out, const StreamEntry *read);
/* A picture of where a matrix has entries. */
bool describe_pattern(Arena *arena, Buffer *out, const Entry *entry, Error *error);
