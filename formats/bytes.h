/* Streams of bytes, which stack: a file, then its decompressor, then a converter to UTF-8. */
#pragma once

#include "formats/formats.h"
#include "formats/text.h"

typedef struct Bytes Bytes;

/* Gives the number of bytes read: 0 only at the end, and -1 after an error. */
typedef int64_t ReadBytes(Bytes *bytes, char *into, int64_t size, Error *error);

/* The first member of each kind of stream. */
struct Bytes {
    ReadBytes *read;
    Bytes *below;
    const char *label;
    Buffer ahead; /* what was peeked at */
    size_t taken; /* of `ahead` */
};

/* `size` is that of the struct that starts with a Bytes. The arena frees it. */
void *bytes_new(Arena *arena, size_t size, ReadBytes *read, Bytes *below) __attribute__((returns_nonnull));
/* Reads `size` bytes, or fewer only at the end. Gives their number, or -1. */
int64_t bytes_read(Bytes *bytes, char *into, int64_t size, Error *error);
/* Shows at least `size` of the next bytes, or all that are left. Add to `taken` to use them up. */
bool bytes_peek(Bytes *bytes, int64_t size, Text *ahead, Error *error);

/* `start` has been read from the descriptor already. */
Bytes *bytes_of_file(Arena *arena, int fd, const char *label, Text start, Progress *progress);
/* Undoes any gzip, bgzip or zstd. NULL for an archive of another kind. */
Bytes *bytes_decompressed(Arena *arena, Bytes *bytes, Error *error);
/* Converts from `encoding`, or if that is NULL from the UTF-16 or UTF-32 that the start shows; drops a
 * byte-order mark. `is_utf8` is false if nothing has said what the bytes are. */
Bytes *bytes_decoded(Arena *arena, Bytes *bytes, const char *encoding, bool *is_utf8, Error *error);
/* A BCF file as the text of a VCF file. */
Bytes *bytes_of_bcf(Arena *arena, Bytes *bytes, Error *error);
