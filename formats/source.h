/* A text file as whole lines of UTF-8, whatever its compression, encoding and line ends. */
#pragma once

#include "formats/bytes.h"

enum { MAX_LINE_SIZE = 1 << 30 };

/* A fuzzer's inputs are small, and must still cross the edges of blocks. */
#ifdef SDQL_FUZZING
enum { BLOCK_SIZE = 64 };
#else
enum { BLOCK_SIZE = 1 << 18 };
#endif
/* Lines of a shard are numbered from here, so that messages can tell them from those of the header. */
#define SHARD_FIRST_LINE (INT64_C(1) << 56)

typedef enum { ENDS_UNKNOWN, ENDS_LF, ENDS_CRLF, ENDS_CR } LineEnds;

typedef struct {
    Arena *arena; /* of the value being read */
    const LoadOptions *options;
    Error *error;
    const char *path, *label;
    int64_t line; /* the number of the next line */

    Bytes *bytes;
    int fd;
    /* From `start` to `clean` are the lines not yet taken. Each ends in LF; a file whose first line does
     * keeps any CR. After them comes the raw start of another line. */
    Buffer text;
    int64_t start, clean;
    int64_t clean_lines; /* the number of the line at `clean`, less one */
    bool at_end;
    LineEnds ends;
    bool must_be_utf8;
    int64_t utf8_line, legacy_line; /* the first of each encoding, among the lines that are not ASCII */
    bool is_plain;                  /* `bytes` are the file's own */
    int64_t bytes_left;             /* of the shard */
    int64_t shard_start;            /* lines are counted from here */
} Source;

/* `start` has been read from the descriptor already. */
bool source_open(Source *source, Arena *scratch, int fd, Text start);
/* The lines not yet taken: `size` bytes of them, if there are that many. Empty after an error too. */
Text source_peek(Source *source, int64_t size);
/* Takes whole lines from the start of those. */
void source_skip(Source *source, int64_t size);
/* The next line, without taking it; false at the end. */
bool source_peek_line(Source *source, Text *line);
void source_skip_line(Source *source);
/* Once the header has been taken: moves to the lines of --shard, if that is given. */
bool source_seek_shard(Source *source);

/* Messages that start with file:line. A line of 0 is left out. */
bool source_fail(const Source *source, int64_t line, const char *format, ...) PRINTF_LIKE(3);
void source_warn(const Source *source, int64_t line, const char *format, ...) PRINTF_LIKE(3);
