/* Allocation from a worker's pools, which generated code knows by number. */
#ifndef SDQL_POOL_H
#define SDQL_POOL_H

#include "runtime/worker.h"

/* From this size on an allocation has a block of its own, which can grow and be freed. */
enum { SDQL_LARGE = 1 << 16, SDQL_LARGEST_CHUNK = 16 << 20 };

SDQL_INLINE int64_t sdql_bytes(SdqlWorker *w, int64_t count, int64_t size) {
    int64_t bytes;
    if (sdql_rarely(__builtin_mul_overflow(count, size, &bytes) || bytes > INT64_MAX / 4))
        sdql_fault(w, SDQL_OUT_OF_MEMORY, 0);
    return (bytes + 7) & ~(int64_t)7;
}

SDQL_INLINE void sdql_link(SdqlBlock **link, SdqlBlock *block, SdqlBlock *next) {
    block->link = link;
    block->next = next;
    *link = block;
    if (next)
        next->link = &block->next;
}

/* Memory that has been used is several times quicker to clear than new pages are to get. */
SDQL_INLINE SdqlBlock *sdql_large_block(SdqlWorker *w, SdqlPool *pool, int64_t size, bool cleared) {
    SdqlBlock *block = pool->spare;
    pool->spare = NULL;
    if (block && block->size >= size) {
        if (cleared)
            memset(block + 1, 0, (size_t)size - sizeof *block);
        return block;
    }
    sdql_free_blocks(w, block);
    block = sdql_obtain(w, NULL, 0, size, cleared);
    block->size = size;
    return block;
}

SDQL_APART void *sdql_allocate_more(SdqlWorker *w, SdqlPool *pool, int64_t bytes, bool cleared) {
    int64_t size = bytes + (int64_t)sizeof(SdqlBlock);
    if (bytes >= SDQL_LARGE) {
        SdqlBlock *block = sdql_large_block(w, pool, size, cleared);
        sdql_link(&pool->blocks, block, pool->blocks);
        return block + 1;
    }
    int64_t last = pool->chunk ? pool->chunk->size : 1024;
    size += last < SDQL_LARGEST_CHUNK ? 2 * last : SDQL_LARGEST_CHUNK;
    SdqlBlock *chunk = sdql_obtain(w, NULL, 0, size, false);
    chunk->size = size;
    if (pool->chunk)
        sdql_link(&pool->blocks, pool->chunk, pool->blocks);
    pool->chunk = chunk;
    pool->start = (char *)(chunk + 1);
    pool->next = pool->start + bytes;
    pool->end = (char *)chunk + size;
    return cleared ? memset(pool->start, 0, (size_t)bytes) : pool->start;
}

SDQL_INLINE void *sdql_allocate(SdqlWorker *w, SdqlPool *pool, int64_t bytes, bool cleared) {
    if (sdql_rarely(bytes >= SDQL_LARGE || bytes >= pool->end - pool->next))
        return sdql_allocate_more(w, pool, bytes, cleared);
    pool->next += bytes;
    return cleared ? memset(pool->next - bytes, 0, (size_t)bytes) : pool->next - bytes;
}

SDQL_APART void *sdql_zeroed(SdqlWorker *w, int64_t pool, int64_t count, int64_t size) {
    return sdql_allocate(w, w->pools + pool, sdql_bytes(w, count, size), true);
}

SDQL_APART void *sdql_uncleared(SdqlWorker *w, int64_t pool, int64_t count, int64_t size) {
    return sdql_allocate(w, w->pools + pool, sdql_bytes(w, count, size), false);
}

/* Gives back a large allocation; a small one waits for the pool's reset. */
SDQL_INLINE void sdql_release(SdqlWorker *w, void *memory, int64_t bytes) {
    if (bytes < SDQL_LARGE)
        return;
    SdqlBlock *block = (SdqlBlock *)memory - 1;
    *block->link = block->next;
    if (block->next)
        block->next->link = block->link;
    block->next = NULL;
    sdql_free_blocks(w, block);
}

SDQL_APART void *sdql_enlarge(SdqlWorker *w, SdqlPool *pool, char *old, int64_t old_bytes, int64_t bytes) {
    if (old_bytes >= SDQL_LARGE) {
        SdqlBlock *block = (SdqlBlock *)old - 1;
        if (block->size >= bytes + (int64_t)sizeof *block)
            return old;
        block = sdql_obtain(w, block, block->size, bytes + (int64_t)sizeof *block, false);
        block->size = bytes + (int64_t)sizeof *block;
        sdql_link(block->link, block, block->next);
        return block + 1;
    }
    if (old && old + old_bytes == pool->next && bytes < SDQL_LARGE && bytes < pool->end - old) {
        pool->next = old + bytes;
        return old;
    }
    void *memory = sdql_allocate(w, pool, bytes, false);
    return old ? memcpy(memory, old, (size_t)old_bytes) : memory;
}

SDQL_APART void sdql_keep_largest(SdqlWorker *w, SdqlPool *pool) {
    while (pool->blocks) {
        SdqlBlock *block = pool->blocks;
        pool->blocks = block->next;
        block->next = NULL;
        bool is_largest = !pool->spare || block->size > pool->spare->size;
        sdql_free_blocks(w, is_largest ? pool->spare : block);
        pool->spare = is_largest ? block : pool->spare;
    }
}

/* Empties a pool, but keeps its latest chunk and its largest block for the next step of the loop. */
SDQL_INLINE void sdql_reset(SdqlWorker *w, int64_t number) {
    SdqlPool *pool = w->pools + number;
    if (sdql_rarely(pool->blocks))
        sdql_keep_largest(w, pool);
    pool->next = pool->start;
}

/* The same where no step follows. */
SDQL_APART void sdql_empty(SdqlWorker *w, int64_t number) {
    sdql_reset(w, number);
    sdql_free_blocks(w, w->pools[number].spare);
    w->pools[number].spare = NULL;
}

/* After a parallel sum: gives up what the other workers have in a pool. */
SDQL_APART void sdql_discard(SdqlWorker *w, int64_t number, bool repeats) {
    for (int64_t other = 1; other < w->count; other++)
        if (repeats)
            sdql_reset(w + other, number);
        else
            sdql_empty(w + other, number);
}

/* Or makes it the first worker's, if the total points into it. */
SDQL_APART void sdql_adopt(SdqlWorker *w, int64_t number) {
    SdqlPool *pool = w->pools + number;
    for (int64_t other = 1; other < w->count; other++) {
        SdqlPool *theirs = w[other].pools + number;
        if (theirs->chunk)
            sdql_link(&pool->blocks, theirs->chunk, pool->blocks);
        for (SdqlBlock *block = theirs->blocks, *next; block; block = next) {
            next = block->next;
            sdql_link(&pool->blocks, block, pool->blocks);
        }
        *theirs = (SdqlPool){.spare = theirs->spare};
    }
}

/* The one allocation of a pool: cleared at first, and then as its last user left it. */
SDQL_INLINE void *sdql_scratch(SdqlWorker *w, int64_t number, int64_t count, int64_t size) {
    SdqlPool *pool = w->pools + number;
    if (sdql_rarely(!pool->start))
        pool->start = sdql_zeroed(w, number, count, size);
    return pool->start;
}

/* The same, but filled with a real at first. */
SDQL_APART double *sdql_scratch_of(SdqlWorker *w, int64_t number, int64_t count, double value) {
    bool is_new = !w->pools[number].start;
    double *cells = sdql_scratch(w, number, count, sizeof *cells);
    for (int64_t i = 0; is_new && i < count; i++)
        cells[i] = value;
    return cells;
}

#endif
