#include "base/bulk.h"

#include <malloc.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { WORTH_HUGE_PAGES = 4 << 20 };

/* The advice covers the block's first and last pages too: a mapping that is split in two cannot be grown
 * by remapping, and realloc would copy it. */
static void *advise(void *memory) {
    size_t size = malloc_usable_size(memory);
    if (size >= WORTH_HUGE_PAGES) {
        size_t lead = (uintptr_t)memory % (uintptr_t)getpagesize();
        madvise((void *)((uintptr_t)memory - lead), size + lead, MADV_HUGEPAGE);
    }
    return memory;
}

void *bulk_resize(void *memory, size_t count, size_t size) {
    return advise(heap_resize(memory, count, size));
}

void *bulk_zeroed(size_t count, size_t size) {
    return advise(heap_zeroed(count, size));
}

void *arena_bulk(Arena *arena, size_t count, size_t size) {
    void *memory = bulk_resize(NULL, count, size);
    arena_defer(arena, free, memory);
    return memory;
}

char *bulk_reserve(Buffer *buffer, size_t size) {
    size_t capacity = buffer->capacity;
    char *room = buffer_reserve(buffer, size);
    if (buffer->capacity != capacity)
        advise(buffer->data);
    return room;
}

static void free_child(void *child) {
    arena_free(child);
}

Arena *arena_child(Arena *arena) {
    Arena *child = NEW(arena, Arena);
    arena_defer(arena, free_child, child);
    return child;
}

double memory_installed(void) {
    return (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
}
