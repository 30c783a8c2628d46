/* Making the checksums of a changed .sdq entry right again, as a liar would. */
#pragma once

#include "base/bulk.h"
#include "store/sdq.h"

#include <malloc.h>

/* Ends where the allocation does, so that a sanitizer sees any read past it. */
static inline char *aligned_copy(Arena *arena, const void *data, size_t size) {
    void *copy = memalign(SDQ_ALIGNMENT, size + !size);
    if (!copy)
        out_of_memory();
    arena_defer(arena, free, copy);
    return memcpy(copy, data, size);
}

/* Of the first entry. */
static inline void resign_headers(char *bytes, int64_t size) {
    Prelude *prelude = (Prelude *)bytes;
    if (size < SDQ_ALIGNMENT || prelude->header_size > (uint64_t)size - SDQ_ALIGNMENT ||
        prelude->body_size > (uint64_t)size)
        return;
    prelude->header_checksum = checksum_of((Text){bytes + SDQ_ALIGNMENT, (int64_t)prelude->header_size});
    prelude->checksum = prelude_checksum(prelude);
    int64_t end =
        SDQ_ALIGNMENT + round_up((int64_t)prelude->header_size, SDQ_ALIGNMENT) + (int64_t)prelude->body_size;
    if (end + SDQ_ALIGNMENT <= size)
        memcpy(bytes + end, &(EndMark){SDQ_END_MAGIC, prelude->checksum, {0}}, sizeof(EndMark));
}

/* Of columns that have been parsed but not opened. */
static inline void resign_blocks(const Column *column) {
    Block *blocks[] = {column->source->cells, column->source->offsets, column->source->bytes};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        if (blocks[i])
            blocks[i]->checksum = checksum_of(blocks[i]->stored);
    for (int c = 0; c < column_child_count(column); c++)
        resign_blocks(column_child(column, c));
}
