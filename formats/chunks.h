/* Parsing on all threads. Each takes the next chunk of lines and works on it alone, but adds to a column only
 * in its turn. So the rows stay in order, and the result does not depend on the threads. */
#pragma once

#include "formats/source.h"

typedef struct {
    Text text;    /* whole lines, followed by TEXT_SLACK bytes */
    int64_t line; /* the number of the first */
    int64_t line_count;
    Arena *scratch; /* the thread's own, to the end of the run */
    void *state;    /* for the parser to keep from one of a thread's chunks to the next; NULL at first */

    struct ChunkRun *run;
    int64_t index;
    int next_turn;
    int64_t fault_line; /* 0 if there is no fault */
    Error fault;
} Chunk;

typedef struct {
    void (*parse)(Chunk *chunk, void *context);
    void *context;
    int turn_count;
    int64_t least_size; /* of a chunk; 0 for the usual */
    /* If a record can span lines: the length of the whole records at the start of `lines`. */
    int64_t (*whole_records)(Text lines, void *context);
} ChunkParser;

/* Parses the rest of the source, or its shard. Of several faults, that on the earliest line is reported. */
bool chunks_parse(Source *source, const ChunkParser *parser);

/* Waits until all earlier chunks have had this turn. Turns are taken in ascending order, and may be left
 * out; so after a fault, columns can differ in length. */
void chunk_take_turn(Chunk *chunk, int turn);
void chunk_end_turn(Chunk *chunk);
bool chunk_fail(Chunk *chunk, int64_t line, const char *format, ...) PRINTF_LIKE(3);

/* A buffer that the arena frees. */
Buffer *scratch_buffer(Arena *scratch) __attribute__((returns_nonnull));
