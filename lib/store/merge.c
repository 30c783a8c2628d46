/* Values wait until they are as large as the sums, so each byte is added a bounded number of times. */
#include "store/merge.h"

#include "base/bulk.h"
#include "base/file.h"
#include "store/sdq.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { LEAST_BATCH = 4 << 20, FIRST_READ = 1 << 20 };

typedef LIST(Entry) Parts;

static bool write_sums(Merge *merge, Output *output, Error *error) {
    Map parts_of = {0};
    LIST(Parts *) names = {0};
    for (int i = 0; i < merge->entries.count; i++) {
        const Entry *entry = &merge->entries.items[i].entry;
        Parts *parts = map_get_name(&parts_of, entry->name);
        if (!parts) {
            parts = NEW(&merge->arena, Parts);
            map_put_name(&merge->arena, &parts_of, entry->name, parts);
            PUSH(&merge->arena, names, parts);
        }
        PUSH(&merge->arena, *parts, *entry);
    }
    for (int i = 0; i < names.count; i++) {
        const Parts *parts = names.items[i];
        Entry sum = parts->items[0];
        if (!(parts->count > 1
                  ? entry_sum(&merge->arena, parts->items, parts->count, merge->threads, &sum, error)
                  : column_open_tree(sum.value, error)) ||
            !stream_write(output, &sum, 0, error))
            return false;
    }
    return true;
}

/* A sum shares memory with its parts, so it goes through a file in memory to be free of them. */
bool merge_settle(Merge *merge, Error *error) {
    if (!merge->waiting_bytes)
        return true;
    int fd = memfd_create("sums", MFD_CLOEXEC);
    if (fd < 0)
        return fail_errno(error, "no room for the sums");
    Merge next = {.threads = merge->threads};
    const char *path = arena_format(&next.arena, "/proc/self/fd/%d", fd);
    Output *output = output_open(path, error);
    if (output) {
        write_sums(merge, output, error);
        output_close(output, error);
    }
    merge_free(merge);
    Text bytes = {0};
    bool ok = !error->status && file_read(&next.arena, path, &bytes, error) &&
              stream_parse(&next.arena, bytes, "the sums", &next.entries, error);
    close(fd);
    next.summed_bytes = bytes.length;
    *merge = next;
    return ok;
}

/* Reads the bytes of one entry, or what there is of them for stream_parse to complain of. The size is only a
 * claim so far, so memory grows with what arrives. */
static bool read_entry(Arena *arena, int fd, const char *path, Text *bytes, Error *error) {
    Prelude prelude = {0};
    int64_t length = file_read_some(fd, path, (char *)&prelude, sizeof prelude, error);
    if (length < 0)
        return false;
    bool is_sound = prelude.checksum == prelude_checksum(&prelude) && prelude.header_size < SDQ_MAX_COUNT &&
                    prelude.body_size < SDQ_MAX_COUNT;
    int64_t size = !is_sound ? length
                             : round_up((int64_t)prelude.header_size, SDQ_ALIGNMENT) +
                                   (int64_t)prelude.body_size + (int64_t)(sizeof prelude + sizeof(EndMark));
    char *data = NULL;
    for (int64_t room = 0; room == 0 || (length == room && room < size);) {
        room = smaller(larger(8 * room, FIRST_READ), larger(size, sizeof prelude));
        char *roomier = aligned_alloc(SDQ_ALIGNMENT, (size_t)round_up(room, SDQ_ALIGNMENT));
        if (!roomier)
            out_of_memory();
        memcpy(roomier, data ? data : (char *)&prelude, (size_t)length);
        free(data);
        data = roomier;
        if (size > length)
            length += larger(0, file_read_some(fd, path, data + length, room - length, error));
    }
    arena_defer(arena, free, data);
    *bytes = (Text){data, length};
    return !error->status;
}

static bool merge_entries(Merge *merge, int fd, const char *path, Error *error) {
    for (bool is_first = true;; is_first = false) {
        Text bytes;
        if (!read_entry(&merge->arena, fd, path, &bytes, error))
            return false;
        if (!bytes.length && !is_first)
            return true;
        if (!stream_parse(&merge->arena, bytes, path, &merge->entries, error))
            return false;
        if (!merge->entries.items[merge->entries.count - 1].entry.value)
            return fail(error, "%s holds a program; only values can be added", file_label(path));
        merge->waiting_bytes += bytes.length;
        if (merge->waiting_bytes > larger(merge->summed_bytes, LEAST_BATCH) && !merge_settle(merge, error))
            return false;
    }
}

bool merge_file(Merge *merge, const char *path, Error *error) {
    Arena descriptor = {0};
    int fd = file_open(&descriptor, path, error);
    bool ok = fd >= 0 && merge_entries(merge, fd, path, error);
    arena_free(&descriptor);
    return ok;
}

void merge_free(Merge *merge) {
    arena_free(&merge->arena);
}
