#include "base/memory.h"

#include "base/output.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { ALIGNMENT = 16, FIRST_CAPACITY = 4 };

/* With a block for each allocation, ASan sees one overrun the next. */
#ifdef SDQL_FUZZING
enum { BLOCK_SIZE = ALIGNMENT };
#else
enum { BLOCK_SIZE = 64 * 1024 };
#endif

typedef struct ArenaCleanup {
    struct ArenaCleanup *previous;
    void (*release)(void *);
    void *resource;
} ArenaCleanup;

enum { BLOCK_HEADER = (sizeof(ArenaCleanup) + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT };

void out_of_memory(void) {
    fprintf(stderr, "%s: out of memory\n", program_invocation_short_name);
    output_abandon();
    _exit(STATUS_DATA);
}

static size_t total_size(size_t count, size_t size) {
    size_t total;
    if (__builtin_mul_overflow(count, size, &total) || total > PTRDIFF_MAX / 2)
        out_of_memory();
    return total ? total : 1;
}

void *heap_zeroed(size_t count, size_t size) {
    void *memory = calloc(1, total_size(count, size));
    if (!memory)
        out_of_memory();
    return memory;
}

void *heap_resize(void *memory, size_t count, size_t size) {
    void *resized = realloc(memory, total_size(count, size));
    if (!resized)
        out_of_memory();
    return resized;
}

/* A block starts with the cleanup that frees it. */
static char *add_block(Arena *arena, size_t size) {
    ArenaCleanup *block = heap_zeroed(1, BLOCK_HEADER + size);
    *block = (ArenaCleanup){arena->cleanups, free, block};
    arena->cleanups = block;
    return (char *)block + BLOCK_HEADER;
}

void *arena_array(Arena *arena, size_t count, size_t size) {
    size_t total = (total_size(count, size) + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (total > BLOCK_SIZE / 4)
        return add_block(arena, total);
    if (!arena->next || total > (size_t)(arena->end - arena->next)) {
        arena->next = add_block(arena, BLOCK_SIZE);
        arena->end = arena->next + BLOCK_SIZE;
    }
    arena->next += total;
    return arena->next - total;
}

void *arena_copy(Arena *arena, const void *data, size_t size) {
    void *copy = arena_array(arena, 1, size);
    if (size)
        memcpy(copy, data, size);
    return copy;
}

char *arena_string(Arena *arena, const char *text, size_t length) {
    char *copy = arena_array(arena, length + 1, 1);
    if (length)
        memcpy(copy, text, length);
    return copy;
}

char *arena_format(Arena *arena, const char *format, ...) {
    va_list args;
    va_start(args, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, args) + 1;
    va_end(args);
    char *text = arena_array(arena, size, 1);
    va_start(args, format);
    vsnprintf(text, size, format, args);
    va_end(args);
    return text;
}

void arena_defer(Arena *arena, void (*release)(void *), void *resource) {
    ArenaCleanup *cleanup = NEW(arena, ArenaCleanup);
    *cleanup = (ArenaCleanup){arena->cleanups, release, resource};
    arena->cleanups = cleanup;
}

void arena_free(Arena *arena) {
    while (arena->cleanups) {
        ArenaCleanup cleanup = *arena->cleanups;
        arena->cleanups = cleanup.previous;
        cleanup.release(cleanup.resource);
    }
    *arena = (Arena){0};
}

void *arena_make_room(Arena *arena, void *items, int count, size_t size) {
    if (count == 0)
        return arena_array(arena, FIRST_CAPACITY, size);
    if (count < FIRST_CAPACITY || (count & (count - 1)) != 0)
        return items;
    return memcpy(arena_array(arena, 2 * (size_t)count, size), items, (size_t)count * size);
}
