/* Memory from the system. A large piece is a mapping of its own, on huge pages: those are far quicker to
 * touch for the first time, and the mapping grows without being copied. Its size tells its kind. */
#ifndef SDQL_MEMORY_H
#define SDQL_MEMORY_H

#include "runtime/abi.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define SDQL_INLINE static inline __attribute__((unused, always_inline))
#define SDQL_APART static __attribute__((unused, noinline))
#define sdql_rarely(condition) __builtin_expect(!!(condition), 0)

enum { SDQL_MAPPED = 1 << 20, SDQL_HUGE_PAGE = 2 << 20 };

SDQL_INLINE size_t sdql_mapped_size(int64_t size) {
    return ((size_t)size + SDQL_HUGE_PAGE - 1) / SDQL_HUGE_PAGE * SDQL_HUGE_PAGE;
}

SDQL_APART char *sdql_map(size_t size) {
    char *room =
        mmap(NULL, size + SDQL_HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED)
        return NULL;
    size_t lead = -(uintptr_t)room % SDQL_HUGE_PAGE;
    if (lead)
        munmap(room, lead);
    munmap(room + lead + size, SDQL_HUGE_PAGE - lead);
#ifdef MADV_HUGEPAGE
    madvise(room + lead, size, MADV_HUGEPAGE);
#endif
    return room + lead;
}

SDQL_APART void sdql_give_back(void *memory, int64_t size) {
    if (size < SDQL_MAPPED)
        free(memory);
    else
        munmap(memory, sdql_mapped_size(size));
}

/* Makes a piece larger, or makes a new one, which is cleared on request. NULL if there is no memory. */
SDQL_APART void *sdql_resize(void *old, int64_t old_size, int64_t size, bool cleared) {
    if (size < SDQL_MAPPED)
        return cleared ? calloc(1, (size_t)size) : realloc(old, (size_t)size);
    size_t had = old_size < SDQL_MAPPED ? 0 : sdql_mapped_size(old_size), room = sdql_mapped_size(size);
    char *memory = had == room ? old : sdql_map(room);
    if (!memory || !old || memory == old)
        return memory;
#ifdef MREMAP_FIXED
    if (had && mremap(old, had, room, MREMAP_MAYMOVE | MREMAP_FIXED, memory) == memory)
        return memory;
    /* A failed attempt may have taken the new mapping away. */
    if (had)
        return NULL;
#endif
    memcpy(memory, old, (size_t)old_size);
    sdql_give_back(old, old_size);
    return memory;
}

#endif
