#include "base/bulk.h"

#include <malloc.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { WORTH_HUGE_PAGES = 4 << 20, HUGE_PAGE = 2 << 20, MALLOC_OVERHEAD = 64 };

/* The kernel aligns a mapping to huge pages only if its size is a multiple of theirs. One that is not aligned
 * has its pages split when it grows. */
static size_t padded_size(size_t count, size_t size) {
    size_t total;
    if (__builtin_mul_overflow(count, size, &total) || total > PTRDIFF_MAX / 2)
        out_of_memory();
    return total < WORTH_HUGE_PAGES
               ? total
               : (size_t)round_up((int64_t)total + MALLOC_OVERHEAD, HUGE_PAGE) - MALLOC_OVERHEAD;
}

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
    return advise(heap_resize(memory, padded_size(count, size), 1));
}

void *bulk_zeroed(size_t count, size_t size) {
    return advise(heap_zeroed(padded_size(count, size), 1));
}

void *arena_bulk(Arena *arena, size_t count, size_t size) {
    void *memory = bulk_resize(NULL, count, size);
    arena_defer(arena, free, memory);
    return memory;
}

char *bulk_reserve(Buffer *buffer, size_t size) {
    if (!buffer->data || size > buffer->capacity - buffer->length) {
        buffer->capacity = padded_size(2, padded_size(size, 1) / 2 + buffer->length + 1);
        buffer->data = bulk_resize(buffer->data, buffer->capacity, 1);
    }
    return buffer->data + buffer->length;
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
