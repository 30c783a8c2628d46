/* Any bytes as a .sdq stream, with their checksums made right, so that only the other checks stand guard. */
#include "tests/fuzz/exercise.h"
#include "tests/unit/resign.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Error error = {0};
    Stream stream = {0};
    char *bytes = aligned_copy(&arena, data, size);
    resign_headers(bytes, (int64_t)size);
    if (stream_parse(&arena, (Text){bytes, (int64_t)size}, "fuzz", &stream, &error))
        for (int i = 0; i < stream.count; i++) {
            Entry *entry = &stream.items[i].entry;
            if (!entry->value || !is_small(entry->value))
                continue;
            resign_blocks(entry->value);
            if (column_open_tree(entry->value, &(Error){0})) {
                column_check(entry->value, &(Error){0});
                exercise(entry);
            }
        }
    arena_free(&arena);
    return 0;
}
