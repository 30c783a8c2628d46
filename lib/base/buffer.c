#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

Text text_of(const char *string) {
    return (Text){string, (int64_t)strlen(string)};
}

int text_compare(Text a, Text b) {
    int64_t shared = a.length < b.length ? a.length : b.length;
    int order = shared ? memcmp(a.data, b.data, (size_t)shared) : 0;
    return order ? order : (a.length > b.length) - (a.length < b.length);
}

bool text_equal(Text a, Text b) {
    return a.length == b.length && text_compare(a, b) == 0;
}

static bool has_room(const Buffer *buffer, size_t size) {
    return buffer->data && size <= buffer->capacity - buffer->length;
}

bool buffer_try_reserve(Buffer *buffer, size_t size) {
    if (has_room(buffer, size))
        return true;
    size_t needed = buffer->length + size;
    size_t capacity = needed > 2 * buffer->capacity ? needed + 64 : 2 * buffer->capacity;
    char *data = size <= PTRDIFF_MAX / 2 ? realloc(buffer->data, capacity) : NULL;
    if (data)
        *buffer = (Buffer){data, buffer->length, capacity};
    return data;
}

char *buffer_reserve(Buffer *buffer, size_t size) {
    if (!has_room(buffer, size) && !buffer_try_reserve(buffer, size))
        out_of_memory();
    return buffer->data + buffer->length;
}

void buffer_add(Buffer *buffer, const void *data, size_t size) {
    if (size)
        memcpy(buffer_reserve(buffer, size), data, size);
    buffer->length += size;
}

void buffer_char(Buffer *buffer, char c) {
    *buffer_reserve(buffer, 1) = c;
    buffer->length++;
}

void buffer_string(Buffer *buffer, const char *string) {
    buffer_add(buffer, string, strlen(string));
}

void buffer_format(Buffer *buffer, const char *format, ...) {
    va_list args;
    va_start(args, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, args);
    va_end(args);
    va_start(args, format);
    vsnprintf(buffer_reserve(buffer, length + 1), length + 1, format, args);
    va_end(args);
    buffer->length += length;
}

char *buffer_finish(Buffer *buffer, Arena *arena) {
    buffer_char(buffer, '\0');
    char *data = heap_resize(buffer->data, buffer->length, 1);
    arena_defer(arena, free, data);
    *buffer = (Buffer){0};
    return data;
}

void buffer_free(Buffer *buffer) {
    free(buffer->data);
    *buffer = (Buffer){0};
}
