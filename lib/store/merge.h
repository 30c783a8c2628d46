/* Adding any number of values by name, in memory proportional to the sums. */
#pragma once

#include "store/stream.h"

/* Starts as {.threads = N}. */
typedef struct {
    int threads;
    Arena arena;
    Stream entries; /* the sums so far, then what has been read since */
    int64_t summed_bytes, waiting_bytes;
} Merge;

/* Adds the values of a .sdq file; "-" is standard input. */
bool merge_file(Merge *merge, const char *path, Error *error);
/* Leaves one value of each name in `entries`, in order of first appearance. */
bool merge_settle(Merge *merge, Error *error);
void merge_free(Merge *merge);
