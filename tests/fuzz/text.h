/* Any bytes as a text file, read with each of some options. What loads must be a sound .sdq value. */
#pragma once

#include "tests/fuzz/exercise.h"

#include <sys/mman.h>
#include <unistd.h>

static inline const char *path_of(Arena *arena, int fd) {
    return arena_format(arena, "/proc/self/fd/%d", fd);
}

static inline void verify(Arena *arena, const Entry *entry) {
    int fd = memfd_create("sdq", 0);
    Error error = {0};
    Stream stream = {0};
    Output *output = output_open(path_of(arena, fd), &error);
    stream_write(output, entry, 0, &error);
    if (!output_close(output, &error) ||
        !format_load(arena, path_of(arena, fd), &(LoadOptions){0}, &stream, &error) ||
        !column_check(stream.items[0].entry.value, &error))
        BUG("%s", error.message);
    close(fd);
}

static inline int fuzz_text(const uint8_t *data, size_t size, const LoadOptions *choices, size_t count) {
    int fd = memfd_create("text", 0);
    if (write(fd, data, size) != (ssize_t)size)
        BUG("cannot write the input");
    for (size_t i = 0; i < count; i++) {
        Arena arena = {0};
        Stream stream = {0};
        bool is_text = format_load(&arena, path_of(&arena, fd), &choices[i], &stream, &(Error){0}) &&
                       !stream.items[0].bytes.length;
        if (is_text)
            verify(&arena, &stream.items[0].entry);
        /* The writers take most of the time, so each input tries them once. */
        if (is_text && i == size % count && is_small(stream.items[0].entry.value))
            exercise(&stream.items[0].entry);
        arena_free(&arena);
    }
    close(fd);
    return 0;
}
