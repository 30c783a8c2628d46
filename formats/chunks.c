#include "formats/chunks.h"

#include "base/bulk.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { SPINS_BEFORE_SLEEP = 20000 };

typedef struct ChunkRun {
    Source *source;
    const ChunkParser *parser;
    pthread_mutex_t reading; /* guards the source, and what follows */
    int64_t chunk_count;
    int64_t fault_line;
    Error fault;

    _Atomic int64_t *turns; /* for each turn, the chunk whose it is */
    atomic_int sleepers;
    pthread_mutex_t sleeping;
    pthread_cond_t turn_ended;
} ChunkRun;

static void free_buffer(void *buffer) {
    buffer_free(buffer);
}

Buffer *scratch_buffer(Arena *scratch) {
    Buffer *buffer = NEW(scratch, Buffer);
    arena_defer(scratch, free_buffer, buffer);
    return buffer;
}

static void await(Chunk *chunk) {
    ChunkRun *run = chunk->run;
    const _Atomic int64_t *turn = &run->turns[chunk->next_turn];
    for (int spins = 0; spins < SPINS_BEFORE_SLEEP; spins++)
        if (*turn == chunk->index)
            return;
    pthread_mutex_lock(&run->sleeping);
    run->sleepers++;
    while (*turn != chunk->index)
        pthread_cond_wait(&run->turn_ended, &run->sleeping);
    run->sleepers--;
    pthread_mutex_unlock(&run->sleeping);
}

void chunk_end_turn(Chunk *chunk) {
    ChunkRun *run = chunk->run;
    run->turns[chunk->next_turn++] = chunk->index + 1;
    if (run->sleepers) {
        pthread_mutex_lock(&run->sleeping);
        pthread_cond_broadcast(&run->turn_ended);
        pthread_mutex_unlock(&run->sleeping);
    }
}

static void pass_turns_before(Chunk *chunk, int turn) {
    while (chunk->next_turn < turn) {
        await(chunk);
        chunk_end_turn(chunk);
    }
}

void chunk_take_turn(Chunk *chunk, int turn) {
    pass_turns_before(chunk, turn);
    await(chunk);
}

bool chunk_fail(Chunk *chunk, int64_t line, const char *format, ...) {
    if (chunk->fault_line && chunk->fault_line <= line)
        return false;
    chunk->fault_line = line;
    va_list args;
    va_start(args, format);
    vsnprintf(chunk->fault.message, sizeof chunk->fault.message, format, args);
    va_end(args);
    return false;
}

/* The whole records that come next. A record that is not whole yet doubles what is read. */
static Text next_records(Source *source, const ChunkParser *parser) {
    for (int64_t size = larger(parser->least_size, BLOCK_SIZE / 2);;) {
        Text lines = source_peek(source, size);
        int64_t whole = source->at_end || !parser->whole_records
                            ? lines.length
                            : parser->whole_records(lines, parser->context);
        if (whole || !lines.length)
            return (Text){lines.data, whole};
        if (lines.length > MAX_LINE_SIZE)
            source_fail(source, source->line, "a quote is not closed within the limit of 1 GB for a line");
        size = smaller(2 * lines.length, MAX_LINE_SIZE + 1);
    }
}

/* The chunk takes over the source's buffer and leaves its own in return, so only the remainder is copied. */
static bool next_chunk(ChunkRun *run, Chunk *chunk, Buffer *held) {
    Source *source = run->source;
    Text records = run->fault_line ? (Text){0} : next_records(source, run->parser);
    if (!records.length)
        return false;
    int64_t start = source->start, end = start + records.length;
    Buffer full = source->text;
    held->length = 0;
    buffer_add(held, full.data + end, full.length - (size_t)end);
    source->text = *held;
    *held = full;
    held->length = (size_t)end;
    memset(buffer_reserve(held, TEXT_SLACK), 0, TEXT_SLACK);
    source->start = 0;
    source->clean -= end;

    chunk->text = (Text){held->data + start, records.length};
    chunk->index = run->chunk_count++;
    chunk->next_turn = 0;
    chunk->line = source->line;
    source->line = source->clean_lines + 1 - text_count((Text){source->text.data, source->clean}, '\n');
    chunk->line_count = source->line - chunk->line;
    return true;
}

static void work(ChunkRun *run) {
    Arena scratch = {0};
    Buffer *held = scratch_buffer(&scratch);
    Chunk chunk = {.run = run, .scratch = &scratch};
    for (;;) {
        pthread_mutex_lock(&run->reading);
        if (chunk.fault_line && (!run->fault_line || chunk.fault_line < run->fault_line)) {
            run->fault_line = chunk.fault_line;
            run->fault = chunk.fault;
        }
        bool has_work = next_chunk(run, &chunk, held);
        pthread_mutex_unlock(&run->reading);
        if (!has_work)
            break;
        run->parser->parse(&chunk, run->parser->context);
        pass_turns_before(&chunk, run->parser->turn_count);
    }
    arena_free(&scratch);
}

bool chunks_parse(Source *source, const ChunkParser *parser) {
    if (!source_seek_shard(source))
        return false;
    ChunkRun run = {.source = source,
                    .parser = parser,
                    .reading = PTHREAD_MUTEX_INITIALIZER,
                    .turns = heap_zeroed((size_t)parser->turn_count, sizeof *run.turns),
                    .sleeping = PTHREAD_MUTEX_INITIALIZER,
                    .turn_ended = PTHREAD_COND_INITIALIZER};
#pragma omp parallel num_threads(source->at_end ? 1 : (int)larger(source->options->threads, 1))
    work(&run);
    free((void *)run.turns);
    if (run.fault_line) {
        *source->error = (Error){0}; /* a fault in reading lies further on */
        source_fail(source, run.fault_line, "%s", run.fault.message);
    }
    return !source->error->status;
}
