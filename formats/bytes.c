#include "formats/bytes.h"

#include "base/bulk.h"
#include "base/file.h"

enum { PEEK_STEP = 1 << 16 };

static void free_ahead(void *bytes) {
    buffer_free(&((Bytes *)bytes)->ahead);
}

void *bytes_new(Arena *arena, size_t size, ReadBytes *read, Bytes *below) {
    Bytes *bytes = arena_array(arena, 1, size);
    *bytes = (Bytes){.read = read, .below = below, .label = below ? below->label : NULL};
    arena_defer(arena, free_ahead, bytes);
    return bytes;
}

static int64_t take_ahead(Bytes *bytes, char *into, int64_t size) {
    size = smaller(size, (int64_t)(bytes->ahead.length - bytes->taken));
    if (size)
        memcpy(into, bytes->ahead.data + bytes->taken, (size_t)size);
    bytes->taken += (size_t)size;
    return size;
}

int64_t bytes_read(Bytes *bytes, char *into, int64_t size, Error *error) {
    int64_t done = take_ahead(bytes, into, size);
    /* No stream is asked for less than a step, so that one which works in blocks can give a whole one. */
    for (int64_t got; size - done >= PEEK_STEP; done += got)
        if ((got = bytes->read(bytes, into + done, size - done, error)) <= 0)
            return got < 0 ? -1 : done;
    Text last;
    if (!bytes_peek(bytes, size - done, &last, error))
        return -1;
    return done + take_ahead(bytes, into + done, size - done);
}

bool bytes_peek(Bytes *bytes, int64_t size, Text *ahead, Error *error) {
    Buffer *held = &bytes->ahead;
    for (int64_t got = 1; (int64_t)(held->length - bytes->taken) < size && got; held->length += (size_t)got) {
        if (bytes->taken)
            memmove(held->data, held->data + bytes->taken, held->length -= bytes->taken);
        bytes->taken = 0;
        if ((got = bytes->read(bytes, buffer_reserve(held, PEEK_STEP), PEEK_STEP, error)) < 0)
            return false;
    }
    *ahead = (Text){held->data + bytes->taken, (int64_t)(held->length - bytes->taken)};
    return true;
}

typedef struct {
    Bytes bytes;
    int fd;
    Progress *progress;
} FileBytes;

static int64_t read_file(Bytes *bytes, char *into, int64_t size, Error *error) {
    FileBytes *file = (FileBytes *)bytes;
    int64_t got = file_read_some(file->fd, bytes->label, into, size, error);
    if (file->progress)
        file->progress->done += got;
    return got;
}

Bytes *bytes_of_file(Arena *arena, int fd, const char *label, Text start, Progress *progress) {
    FileBytes *file = bytes_new(arena, sizeof *file, read_file, NULL);
    file->fd = fd;
    file->progress = progress;
    file->bytes.label = label;
    buffer_add(&file->bytes.ahead, start.data, (size_t)start.length);
    return &file->bytes;
}
