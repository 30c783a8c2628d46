/* The heap, and arenas: pools that are freed at once.
 *
 * No allocation here returns NULL. Running out of memory is the one failure that the library does not
 * return: it prints a message and exits with status 1. Outputs are renamed into place last, so the old
 * ones stay whole. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

_Noreturn void out_of_memory(void);
void *heap_zeroed(size_t count, size_t size) __attribute__((returns_nonnull));
void *heap_resize(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));

/* Starts as {0}. For one thread at a time. */
typedef struct {
    struct ArenaCleanup *cleanups;
    char *next, *end;
} Arena;

/* Zeroed, and aligned for any scalar. */
void *arena_array(Arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
void *arena_copy(Arena *arena, const void *data, size_t size) __attribute__((returns_nonnull));
char *arena_string(Arena *arena, const char *text, size_t length) __attribute__((returns_nonnull));
char *arena_format(Arena *arena, const char *format, ...) PRINTF_LIKE(2) __attribute__((returns_nonnull));
/* arena_free will call release(resource), latest first: so an arena can own heap blocks and mappings. */
void arena_defer(Arena *arena, void (*release)(void *), void *resource);
void arena_free(Arena *arena);

#define NEW(arena, T) ((T *)arena_array(arena, 1, sizeof(T)))
#define NEW_ARRAY(arena, T, count) ((T *)arena_array(arena, count, sizeof(T)))

/* A growing array in an arena, for short lists: `LIST(Expr *) args = {0}; PUSH(arena, args, e);`. */
#define LIST(T)                                                                                              \
    struct {                                                                                                 \
        T *items; /* NOLINT(bugprone-macro-parentheses) */                                                   \
        int count;                                                                                           \
    }
#define PUSH(arena, list, ...)                                                                               \
    do {                                                                                                     \
        __typeof__(*(list).items) pushed_ = (__VA_ARGS__);                                                   \
        (list).items = arena_make_room(arena, (list).items, (list).count, sizeof pushed_);                   \
        (list).items[(list).count++] = pushed_;                                                              \
    } while (0)
/* Returns `items` or a copy with room for one more. A list's capacity is implied by its count. */
void *arena_make_room(Arena *arena, void *items, int count, size_t size) __attribute__((returns_nonnull));
