/* Reading and writing .sdq streams. docs/file-format.md specifies them. */
#pragma once

#include "base/output.h"
#include "store/entry.h"

typedef struct {
    Entry entry;
    Text bytes; /* the entry as it was read, to pass it on untouched */
} StreamEntry;

typedef LIST(StreamEntry) Stream;

/* Whether bytes that start like this are meant as a .sdq stream, cut ones included. */
bool stream_has_magic(Text start);
/* Parses the headers of every entry in `bytes`, which are aligned to 64 and outlive the arena's use.
 * Columns are left for column_open. An empty or cut stream is an error; `path` names it. */
bool stream_parse(Arena *arena, Text bytes, const char *path, Stream *stream, Error *error);

/* `compression` is a zstd level, or 0 for none. */
bool stream_write(Output *output, const Entry *entry, int compression, Error *error);
