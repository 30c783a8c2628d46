/* A list whose entries come in runs, with a hash table of the latest run. */
#ifndef SDQL_RUNS_H
#define SDQL_RUNS_H

#include "runtime/table.h"

/* Slots are as in an SdqlTable, but one whose entry is before `start` is free. So none is ever cleared. */
typedef struct {
    SdqlList list;
    uint64_t *slots;
    int64_t size, start; /* the number of slots, a power of two; and where the latest run starts */
} SdqlRuns;

SDQL_INLINE int64_t sdql_run_home(SdqlRuns runs, uint64_t tag) {
    return (int64_t)(tag * (uint64_t)runs.size >> 32);
}

/* -1 for a free slot. */
SDQL_INLINE int64_t sdql_run_position(SdqlRuns runs, int64_t at) {
    return (uint32_t)runs.slots[at] > runs.start ? (int64_t)(uint32_t)runs.slots[at] - 1 : -1;
}

SDQL_INLINE int64_t sdql_run_probe(SdqlRuns runs, uint64_t tag, int64_t at) {
    at &= runs.size - 1;
    while (sdql_run_position(runs, at) >= 0 && runs.slots[at] >> 32 != tag)
        at = (at + 1) & (runs.size - 1);
    return at;
}

SDQL_INLINE void sdql_run_claim(SdqlRuns runs, int64_t at, uint64_t tag, int64_t position) {
    runs.slots[at] = tag << 32 | (uint64_t)(position + 1);
}

/* The slots of short runs are many times too many, so that a probe's first branch is easy to predict. */
SDQL_APART SdqlRuns sdql_grow_runs(SdqlWorker *w, int64_t pool, SdqlRuns old) {
    if (old.size > UINT32_MAX)
        sdql_fault(w, SDQL_OUT_OF_MEMORY, 0);
    SdqlRuns runs = {old.list, NULL, old.size ? 2 * old.size : 1024, old.start};
    runs.slots = sdql_zeroed(w, pool, runs.size, sizeof *runs.slots);
    for (int64_t i = 0; i < old.size; i++) {
        if (sdql_run_position(old, i) < 0)
            continue;
        int64_t at = sdql_run_home(runs, old.slots[i] >> 32);
        while (runs.slots[at])
            at = (at + 1) & (runs.size - 1);
        runs.slots[at] = old.slots[i];
    }
    sdql_release(w, old.slots, old.size * (int64_t)sizeof *old.slots);
    return runs;
}

#endif
