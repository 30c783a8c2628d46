/* Memory for columns: large, not zeroed, and on huge pages where the kernel grants them. */
#pragma once

#include "base/buffer.h"

/* Like heap_resize; free() releases it. */
void *bulk_resize(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));
void *bulk_zeroed(size_t count, size_t size) __attribute__((returns_nonnull));
void *arena_bulk(Arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
/* Like buffer_reserve, for a buffer that may grow to a column's size. */
char *bulk_reserve(Buffer *buffer, size_t size) __attribute__((returns_nonnull));
/* A second arena that is freed with the first, for another thread to use. */
Arena *arena_child(Arena *arena) __attribute__((returns_nonnull));
/* In bytes. */
double memory_installed(void);

#define NEW_BULK(arena, T, count) ((T *)arena_bulk(arena, count, sizeof(T)))

static inline int64_t smaller(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static inline int64_t larger(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static inline int64_t round_up(int64_t size, int64_t unit) {
    return (size + unit - 1) / unit * unit;
}
