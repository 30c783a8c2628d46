#include "base/file.h"

#include "base/bulk.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FIRST_SIZE = 1 << 20, PIPE_SIZE = 1 << 20 };

typedef struct {
    char *data;
    size_t size;
} Mapping;

const char *file_label(const char *path) {
    return strcmp(path, "-") ? path : "standard input";
}

static void close_descriptor(void *fd) {
    close((int)(intptr_t)fd);
}

int file_open(Arena *arena, const char *path, Error *error) {
    int fd = STDIN_FILENO;
    if (strcmp(path, "-") != 0) {
        fd = open(path, O_RDONLY | O_CLOEXEC);
        if (fd < 0) {
            fail_errno(error, "%s", path);
            return -1;
        }
        arena_defer(arena, close_descriptor, (void *)(intptr_t)fd);
    }
    fcntl(fd, F_SETPIPE_SZ, PIPE_SIZE); /* fewer switches between the ends of a pipe; harmless otherwise */
    return fd;
}

int64_t file_read_some(int fd, const char *path, char *into, int64_t size, Error *error) {
    int64_t done = 0;
    while (done < size) {
        ssize_t got = read(fd, into + done, (size_t)(size - done));
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR) {
            fail_errno(error, "%s", file_label(path));
            return -1;
        }
        done += larger(got, 0);
    }
    return done;
}

static void unmap(void *resource) {
    Mapping *mapping = resource;
    munmap(mapping->data, mapping->size);
}

/* NULL on failure. With a descriptor of -1, gives fresh memory. */
static Mapping *map(Arena *arena, int fd, size_t size) {
    void *data = fd < 0 ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                        : mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0);
    if (data == MAP_FAILED)
        return NULL;
    Mapping *mapping = NEW(arena, Mapping);
    *mapping = (Mapping){data, size};
    arena_defer(arena, unmap, mapping);
    return mapping;
}

static bool read_to_end(Arena *arena, int fd, const char *path, Text start, Text *bytes, Error *error) {
    Mapping *mapping = map(arena, -1, (size_t)round_up(start.length + 1, FIRST_SIZE));
    if (!mapping)
        out_of_memory();
    memcpy(mapping->data, start.data, (size_t)start.length);
    for (int64_t length = start.length;;) {
        int64_t room = (int64_t)mapping->size - length;
        int64_t got = file_read_some(fd, path, mapping->data + length, room, error);
        length += got;
        if (got < room) {
            *bytes = (Text){mapping->data, length};
            return got >= 0;
        }
        char *grown = mremap(mapping->data, mapping->size, 2 * mapping->size, MREMAP_MAYMOVE);
        if (grown == MAP_FAILED)
            out_of_memory();
        *mapping = (Mapping){grown, 2 * mapping->size};
        madvise(mapping->data, mapping->size, MADV_HUGEPAGE);
    }
}

bool file_read_rest(Arena *arena, int fd, const char *path, Text start, Text *bytes, Error *error) {
    struct stat status;
    bool is_whole_file = fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0 &&
                         lseek(fd, 0, SEEK_CUR) == start.length;
    const Mapping *mapping = is_whole_file ? map(arena, fd, (size_t)status.st_size) : NULL;
    if (!mapping)
        return read_to_end(arena, fd, path, start, bytes, error);
    lseek(fd, 0, SEEK_END);
    *bytes = (Text){mapping->data, status.st_size};
    return true;
}

bool file_read(Arena *arena, const char *path, Text *bytes, Error *error) {
    int fd = file_open(arena, path, error);
    return fd >= 0 && file_read_rest(arena, fd, path, text_of(""), bytes, error);
}
