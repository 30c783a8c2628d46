/* Workers: each thread's memory pools and result columns, and its way out on a fault. */
#ifndef SDQL_WORKER_H
#define SDQL_WORKER_H

#include "runtime/memory.h"

#include <setjmp.h>

/* Before a loop whose steps depend on each other only through these reductions. */
#ifdef _OPENMP
#define SDQL_PRAGMA(...) _Pragma(#__VA_ARGS__)
#define SDQL_SIMD(...) SDQL_PRAGMA(omp simd __VA_ARGS__)
#else
#define SDQL_SIMD(...)
#endif

/* The header of memory that a pool has from the system. */
typedef struct SdqlBlock {
    struct SdqlBlock *next, **link; /* `link` is the pointer that points here */
    int64_t size, padding;
} SdqlBlock;

/* The memory of one dictionary and all that is inside it. */
typedef struct {
    char *start, *next, *end; /* in `chunk`, which small allocations share */
    SdqlBlock *chunk, *blocks;
    SdqlBlock *spare; /* the largest block of the last step of a loop, until the next step asks for one */
} SdqlPool;

typedef struct SdqlWorker {
    _Alignas(64) SdqlPool *pools;
    SdqlResult *results;
    SdqlCall *call;
    struct SdqlWorker *team; /* the first worker, which runs all that is not parallel */
    int64_t index, count;
    int pool_count, result_count;
    int64_t memory_used; /* the first worker's counts for all */
    SdqlFault fault;
    int fault_position;
    jmp_buf escape;
} SdqlWorker;

typedef void SdqlTask(SdqlWorker *w, const void *shared);

SDQL_APART __attribute__((cold)) _Noreturn void sdql_fault(SdqlWorker *w, SdqlFault fault, int position) {
    w->fault = fault;
    w->fault_position = position;
    longjmp(w->escape, 1);
}

/* sdql_resize, within the call's limit. */
SDQL_APART void *sdql_obtain(SdqlWorker *w, void *old, int64_t old_size, int64_t size, bool cleared) {
    int64_t used = __atomic_add_fetch(&w->team->memory_used, size - old_size, __ATOMIC_RELAXED);
    bool allowed = !w->call->memory_limit || used <= w->call->memory_limit;
    void *memory = allowed ? sdql_resize(old, old_size, size, cleared) : NULL;
    if (!memory)
        sdql_fault(w, SDQL_OUT_OF_MEMORY, 0);
    return memory;
}

SDQL_APART void sdql_free_blocks(SdqlWorker *w, SdqlBlock *block) {
    while (block) {
        SdqlBlock *next = block->next;
        __atomic_sub_fetch(&w->team->memory_used, block->size, __ATOMIC_RELAXED);
        sdql_give_back(block, block->size);
        block = next;
    }
}

SDQL_APART void sdql_attempt(SdqlWorker *w, SdqlTask *task, const void *shared) {
    if (!setjmp(w->escape))
        task(w, shared);
}

/* Runs the task on every worker. Of several faults, that of the earliest share is the one reported. */
SDQL_APART void sdql_parallel(SdqlWorker *w, SdqlTask *task, const void *shared) {
    if (w->count == 1) {
        task(w, shared);
        return;
    }
    jmp_buf outer;
    memcpy(outer, w->escape, sizeof outer);
#ifdef _OPENMP
#pragma omp parallel for schedule(static, 1) num_threads(w->count)
#endif
    for (int64_t i = 0; i < w->count; i++)
        sdql_attempt(w + i, task, shared);
    memcpy(w->escape, outer, sizeof outer);
    for (int64_t i = 0; i < w->count; i++)
        if (w[i].fault)
            sdql_fault(w, w[i].fault, w[i].fault_position);
}

/* Where share `index` of a range starts. */
SDQL_INLINE int64_t sdql_share(int64_t shares, int64_t index, int64_t begin, int64_t end) {
    int64_t size = end > begin ? end - begin : 0;
    return begin + size / shares * index + size % shares * index / shares;
}

/* An array on cache lines of its own, so that workers do not slow each other. */
SDQL_APART void *sdql_private(int64_t count, size_t size) {
    size_t bytes = ((size_t)count * size / 64 + 1) * 64;
    void *memory = aligned_alloc(64, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

SDQL_APART void sdql_dismiss(SdqlWorker *w) {
    for (int i = 0; w->pools && i < w->pool_count; i++) {
        if (w->pools[i].chunk)
            sdql_give_back(w->pools[i].chunk, w->pools[i].chunk->size);
        sdql_free_blocks(w, w->pools[i].blocks);
        sdql_free_blocks(w, w->pools[i].spare);
    }
    for (int i = 0; w->results && i < w->result_count; i++) {
        if (w->index == 0)
            w->call->results[i] = w->results[i];
        else
            sdql_give_back(w->results[i].data, w->results[i].capacity);
    }
    free(w->pools);
    free(w->results);
}

SDQL_APART SdqlFault sdql_start(SdqlCall *call, SdqlTask *program, int pool_count, int result_count) {
    int64_t count = call->threads > 1 ? call->threads : 1;
    SdqlWorker *team = sdql_private(count, sizeof *team);
    if (!team)
        return SDQL_OUT_OF_MEMORY;
    for (int64_t i = 0; i < count; i++) {
        team[i] = (SdqlWorker){.pools = sdql_private(pool_count, sizeof(SdqlPool)),
                               .results = sdql_private(result_count, sizeof(SdqlResult)),
                               .call = call,
                               .team = team,
                               .index = i,
                               .count = count,
                               .pool_count = pool_count,
                               .result_count = result_count};
        if (!team[i].pools || !team[i].results)
            team->fault = SDQL_OUT_OF_MEMORY;
    }
    if (!team->fault)
        sdql_attempt(team, program, call->arguments);
    SdqlFault fault = team->fault;
    call->fault_position = team->fault_position;
    for (int64_t i = 0; i < count; i++)
        sdql_dismiss(team + i);
    free(team);
    return fault;
}

#endif
