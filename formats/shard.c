/* --shard: moving a source to its part of a plain file. */
#include "formats/source.h"

#include "formats/number.h"

#include <sys/stat.h>
#include <unistd.h>

/* The offset just after the `count`th line end from `at` on, or the file's size. */
static int64_t after_line_ends(const Source *source, int64_t at, int64_t count) {
    char block[1 << 16];
    for (int64_t got; count > 0 && (got = pread(source->fd, block, sizeof block, at)) > 0;)
        for (int64_t i = 0; i < got && count > 0; i++, at++)
            count -= block[i] == (source->ends == ENDS_CR ? '\r' : '\n');
    return at;
}

/* A line belongs to the shard in which it starts. */
static int64_t shard_edge(const Source *source, int64_t first, int64_t size, int64_t index, int64_t count) {
    int64_t at = first + (int64_t)((__int128)(size - first) * index / count);
    return at == first ? first : after_line_ends(source, at - 1, 1);
}

bool source_seek_shard(Source *source) {
    const char *shard = source->options->shard;
    if (!shard || source->error->status)
        return !source->error->status;
    Text rest = text_of(shard), part = take_until(&rest, '/');
    int64_t index, count;
    if (!parse_integer(part, &index) || !rest.data || !parse_integer(rest, &count) || index < 1 ||
        index > count)
        return fail_usage(source->error, "--shard takes I/N, with I from 1 to N, not '%s'", shard);
    struct stat status;
    if (!source->is_plain || fstat(source->fd, &status) != 0 || !S_ISREG(status.st_mode))
        return source_fail(source, 0,
                           "--shard needs a plain file: not a pipe, not compressed, and not UTF-16");
    int64_t first = after_line_ends(source, 0, source->line - 1);
    int64_t start = shard_edge(source, first, status.st_size, index - 1, count);
    source->bytes_left = shard_edge(source, first, status.st_size, index, count) - start;
    source->bytes->taken = source->bytes->ahead.length;
    source->shard_start = start;
    source->line = SHARD_FIRST_LINE;
    source->clean_lines = SHARD_FIRST_LINE - 1;
    source->text.length = 0;
    source->start = source->clean = 0;
    source->at_end = false;
    if (lseek(source->fd, start, SEEK_SET) < 0)
        return fail_errno(source->error, "%s", source->label);
    if (start == 0 && starts_with(source_peek(source, 1), "\xef\xbb\xbf"))
        source->start = 3;
    return !source->error->status;
}
