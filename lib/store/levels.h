/* A dictionary whose record keys are in order, by their fields in some order, is curried already: all that it
 * lacks is where each run of equal fields starts. */
#pragma once

#include "store/column.h"

enum { MOST_LEVELS = 4 };

typedef struct Levels {
    const Column *flat;
    int count, fields[MOST_LEVELS]; /* outermost first */
    /* The innermost keys and values are those of `flat`. The other columns have statistics, but no cells. */
    Column *curried;
} Levels;

/* NULL unless the key has a few fields with integer cells, and is in order. Opens those fields. */
const Levels *find_levels(Arena *arena, const Column *flat);
