/* Byte strings: a borrowed Text, and a growing Buffer on the heap. */
#pragma once

#include "base/memory.h"

/* May hold NUL bytes, and need not end in one. */
typedef struct {
    const char *data;
    int64_t length;
} Text;

Text text_of(const char *string);
/* By unsigned bytes, a prefix first. */
int text_compare(Text a, Text b);
bool text_equal(Text a, Text b);

/* Starts as {0}. */
typedef struct {
    char *data;
    size_t length, capacity;
} Buffer;

/* Makes room for `size` more bytes and returns where they go; the caller adds to `length`. */
char *buffer_reserve(Buffer *buffer, size_t size) __attribute__((returns_nonnull));
/* For a caller that has more to say than "out of memory": false, with the buffer as it was. */
bool buffer_try_reserve(Buffer *buffer, size_t size);
void buffer_add(Buffer *buffer, const void *data, size_t size);
void buffer_char(Buffer *buffer, char c);
void buffer_string(Buffer *buffer, const char *string);
void buffer_format(Buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
/* Hands the bytes, followed by a NUL, to the arena, and leaves the buffer empty. */
char *buffer_finish(Buffer *buffer, Arena *arena) __attribute__((returns_nonnull));
void buffer_free(Buffer *buffer);
