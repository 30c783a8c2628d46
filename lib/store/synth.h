/* Random tensors. The same recipe gives the same tensor on every machine. */
#pragma once

#include "store/entry.h"

typedef struct {
    int order;
    const int64_t *shape;
    int64_t count; /* of entries; at most the number of cells */
    uint64_t seed;
    double skew; /* index i of each level is drawn with a weight of about (i + 1)^-skew */
} Recipe;

/* Gives a sealed value in the `dict` layout, sorted by key, with reals in (0, 1]. */
bool synth_tensor(Arena *arena, const Recipe *recipe, int threads, Entry *entry, Error *error);
