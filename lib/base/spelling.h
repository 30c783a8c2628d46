/* "Did you mean": the known name that is nearest to a misspelt one. */
#pragma once

#include "base/memory.h"

/* Starts as {word}. */
typedef struct {
    const char *word;
    const char *nearest; /* NULL while no candidate is near enough */
    int distance;
} Spelling;

void spelling_consider(Spelling *spelling, const char *candidate);
/* "; did you mean PREFIXname?", or "". */
const char *spelling_hint(Arena *arena, const Spelling *spelling, const char *prefix);
