/* The optimiser: core to core. docs/optimiser.md describes the rewrites and their order. */
#pragma once

#include "lang/expr.h"

#include <stdio.h>

typedef struct {
    int level;            /* 0: no rewrites; 1: the paper's; 2: all */
    const char *disabled; /* names of rewrites, separated by commas; or NULL */
    FILE *trace;          /* where each rewrite that fires is shown; or NULL */
    bool verify;          /* run the verifier after each rewrite */
    /* If not NULL, is shown the whole program after each rewrite. */
    void (*observe)(void *context, const char *rewrite, const Program *program);
    void *context;
} OptOptions;

/* Replaces the program's body with one that means the same for any inputs of the same types: statistics
 * only guide choices. Fails on an unknown name in `disabled`, or if the verifier does. */
bool optimise(Arena *arena, Program *program, const OptOptions *options, Error *error);

/* A line for each rewrite: its name, level and purpose. */
void opt_list_passes(Buffer *out);

/* Warns of each large product of inputs that no join condition narrows. */
void warn_of_products(Arena *arena, const Program *program, const Warnings *warnings);
