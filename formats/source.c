#include "formats/source.h"

#include "base/bulk.h"
#include "formats/encoding.h"
#include "store/simd.h"

#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DOS_END_OF_FILE = 0x1a, LONG_LINE_SIZE = 1 << 23 };

/* A shard's lines are counted from its start; those before it are counted only when a message needs them. */
static int64_t line_in_file(const Source *source, int64_t line) {
    if (line < SHARD_FIRST_LINE)
        return line;
    char block[1 << 16];
    for (int64_t at = 0, got; at < source->shard_start; at += got) {
        if ((got = pread(source->fd, block, (size_t)smaller(sizeof block, source->shard_start - at), at)) <=
            0)
            break;
        line += text_count((Text){block, got}, source->ends == ENDS_CR ? '\r' : '\n');
    }
    return line - SHARD_FIRST_LINE + 1;
}

static void locate(char *out, size_t size, const Source *source, int64_t line, const char *format,
                   va_list args) {
    int used = line ? snprintf(out, size, "%s:%lld: ", source->label, (long long)line_in_file(source, line))
                    : snprintf(out, size, "%s: ", source->label);
    if ((size_t)used < size)
        vsnprintf(out + used, size - (size_t)used, format, args);
}

bool source_fail(const Source *source, int64_t line, const char *format, ...) {
    char message[sizeof source->error->message];
    va_list args;
    va_start(args, format);
    locate(message, sizeof message, source, line, format, args);
    va_end(args);
    return fail(source->error, "%s", message);
}

void source_warn(const Source *source, int64_t line, const char *format, ...) {
    char message[sizeof source->error->message];
    va_list args;
    va_start(args, format);
    locate(message, sizeof message, source, line, format, args);
    va_end(args);
    warn(source->options->warnings, "%s", message);
}

static void free_text(void *source) {
    buffer_free(&((Source *)source)->text);
}

bool source_open(Source *source, Arena *scratch, int fd, Text start) {
    Progress *progress = source->options->progress;
    struct stat status;
    if (progress && fstat(fd, &status) == 0 && S_ISREG(status.st_mode))
        progress->total += status.st_size;
    Bytes *file = bytes_of_file(scratch, fd, source->label, start, progress);
    Bytes *bytes = bytes_decompressed(scratch, file, source->error);
    if (bytes && bytes_peek(bytes, 4, &start, source->error) && starts_with(start, "BCF\2"))
        bytes = bytes_of_bcf(scratch, bytes, source->error);
    if (!bytes || source->error->status)
        return false;
    source->bytes =
        bytes_decoded(scratch, bytes, source->options->encoding, &source->must_be_utf8, source->error);
    source->is_plain = source->bytes == file;
    source->fd = fd;
    source->line = 1;
    source->bytes_left = INT64_MAX;
    arena_defer(scratch, free_text, source);
    return source->bytes;
}

static Text raw_text(const Source *source) {
    return (Text){source->text.data + source->clean, (int64_t)source->text.length - source->clean};
}

static int64_t first_line_length(Text text) {
    Text line = take_until(&text, '\n');
    return take_until(&line, '\r').length;
}

/* The first line's end decides. A CR at the end of what has been read may yet be followed by LF. */
static LineEnds find_line_ends(Text text) {
    int64_t i = first_line_length(text);
    if (i < text.length && text.data[i] == '\n')
        return ENDS_LF;
    while (i < text.length && text.data[i] == '\r')
        i++;
    return i == text.length ? ENDS_UNKNOWN : text.data[i] == '\n' ? ENDS_CRLF : ENDS_CR;
}

/* The length of the whole lines at the start of `raw`, whose first `seen` bytes hold no line end. */
static int64_t whole_lines(const Source *source, Text raw, int64_t seen) {
    if (source->at_end || source->ends == ENDS_UNKNOWN)
        return source->at_end ? raw.length : 0;
    const char *last = memrchr(raw.data + seen, '\n', (size_t)(raw.length - seen));
    if (!last && source->ends == ENDS_CR)
        last = memrchr(raw.data + seen, '\r', (size_t)(raw.length - seen - 1));
    return last ? last + 1 - raw.data : 0;
}

/* Works in place, and gives the new length. */
static int64_t unify_line_ends(char *text, int64_t length, LineEnds ends) {
    char *to = text;
    for (Text rest = {text, length}; rest.data;) {
        Text piece = take_until(&rest, '\r');
        to = (char *)memmove(to, piece.data, (size_t)piece.length) + piece.length;
        if (rest.data && !starts_with(rest, "\n"))
            *to++ = ends == ENDS_CR ? '\n' : '\r';
    }
    return to - text;
}

/* As signed bytes, NUL and all that is not ASCII are below 1. */
VECTORISED static bool is_plain_ascii(Text text) {
    int8_t least = 1;
    for (int64_t i = 0; i < text.length; i++)
        least = (int8_t)((int8_t)text.data[i] < least ? (int8_t)text.data[i] : least);
    return least > 0;
}

/* Notes which encoding each line is in. One file in two encodings has no right reading. */
static bool check_encoding(Source *source, Text lines) {
    for (int64_t number = source->clean_lines + 1; lines.length; number++) {
        Text line = take_line(&lines);
        if (is_plain_ascii(line))
            continue;
        if (text_has(line, '\0'))
            return source_fail(source, number,
                               "a NUL byte: this is not text, or --encoding must name its encoding");
        int64_t *first = is_utf8(line) ? &source->utf8_line : &source->legacy_line;
        *first = *first ? *first : number;
        if (source->legacy_line && source->must_be_utf8)
            return source_fail(source, number, "this is not UTF-8; --encoding names another encoding");
        if (source->legacy_line && source->utf8_line)
            return source_fail(
                source, source->legacy_line,
                "this is not UTF-8, but line %lld is; if the file has one encoding, --encoding names it",
                (long long)line_in_file(source, source->utf8_line));
        if (source->legacy_line == number)
            source_warn(
                source, number,
                "this is not UTF-8, so the file is read as Windows-1252; --encoding names another encoding");
    }
    return true;
}

/* Replaces `size` bytes at `clean` by their UTF-8, and gives its length, or -1. */
static int64_t convert_legacy(Source *source, int64_t size) {
    Buffer text = {0};
    Text raw = raw_text(source);
    buffer_add(&text, source->text.data, (size_t)source->clean);
    bool is_known = add_from_windows_1252(&text, (Text){raw.data, size});
    Text converted = {text.data + source->clean, (int64_t)text.length - source->clean};
    if (!is_known)
        source_fail(source, source->clean_lines + 1 + text_count(converted, '\n'),
                    "this is neither UTF-8 nor Windows-1252; --encoding names its encoding");
    buffer_add(&text, raw.data + size, (size_t)(raw.length - size));
    buffer_free(&source->text);
    source->text = text;
    return is_known ? converted.length : -1;
}

/* Makes clean lines of the first `size` raw bytes. */
static bool clean_lines(Source *source, int64_t size) {
    char *lines = source->text.data + source->clean;
    if (source->ends != ENDS_LF) {
        int64_t shorter = unify_line_ends(lines, size, source->ends);
        memmove(lines + shorter, lines + size, (size_t)(raw_text(source).length - size));
        source->text.length -= (size_t)(size - shorter);
        size = shorter;
    }
    if (!is_plain_ascii((Text){lines, size})) {
        if (!check_encoding(source, (Text){lines, size}))
            return false;
        if (source->legacy_line && (size = convert_legacy(source, size)) < 0)
            return false;
    }
    source->clean_lines += text_count((Text){source->text.data + source->clean, size}, '\n');
    source->clean += size;
    return true;
}

static bool read_block(Source *source) {
    Buffer *text = &source->text;
    int64_t wanted = smaller(BLOCK_SIZE, source->bytes_left);
    int64_t got = bytes_read(source->bytes, text->data + text->length, wanted, source->error);
    if (got < 0)
        return false;
    text->length += (size_t)got;
    source->bytes_left -= got;
    source->at_end = got < BLOCK_SIZE;
    if (source->at_end && raw_text(source).length && text->data[text->length - 1] == DOS_END_OF_FILE)
        text->length--;
    if (source->at_end && raw_text(source).length && text->data[text->length - 1] != '\n')
        buffer_char(text, '\n');
    return true;
}

static void drop_taken(Source *source) {
    if (!source->start)
        return;
    memmove(source->text.data, source->text.data + source->start,
            source->text.length -= (size_t)source->start);
    source->clean -= source->start;
    source->start = 0;
}

/* Whether a line of which `seen` bytes have been read goes on past the limit. It holds none of the rest,
 * which it finds at offset `at` of the file, or for -1 takes from the stream. */
static bool passes_limit(const Source *source, int64_t seen, int64_t at) {
    char block[1 << 16];
    for (int64_t done = 0, got; seen + done <= MAX_LINE_SIZE; done += got) {
        got = at < 0 ? bytes_read(source->bytes, block, sizeof block, source->error)
                     : pread(source->fd, block, sizeof block, at + done);
        if (got <= 0)
            return false;
        int64_t length = first_line_length((Text){block, got});
        if (length < got)
            return seen + done + length > MAX_LINE_SIZE;
    }
    return true;
}

/* Makes room for a block after the `seen` bytes of a line. In a plain file a long line is measured first; one
 * that can be read only once is held while there is memory, and then measured to tell what is wrong. */
static bool make_room(Source *source, int64_t seen) {
    bool has_just_become_long = seen >= LONG_LINE_SIZE && seen < LONG_LINE_SIZE + BLOCK_SIZE;
    int64_t at = has_just_become_long && source->is_plain ? lseek(source->fd, 0, SEEK_CUR) : -1;
    bool is_too_long = seen > MAX_LINE_SIZE || (at >= 0 && passes_limit(source, seen, at));
    if (!is_too_long && buffer_try_reserve(&source->text, BLOCK_SIZE + TEXT_SLACK))
        return true;
    if (is_too_long || passes_limit(source, seen, -1))
        return source_fail(source, source->clean_lines + 1, "the line is longer than the limit of 1 GB");
    if (source->clean > larger(seen, LONG_LINE_SIZE))
        return source_fail(source, source->line, "out of memory; a quote on this line may never be closed");
    return source_fail(source, source->clean_lines + 1, "out of memory for this line");
}

/* Adds at least one line to those not yet taken, unless the file is at its end. */
static bool read_lines(Source *source) {
    drop_taken(source);
    while (!source->at_end && !source->error->status) {
        int64_t seen = larger((int64_t)source->text.length - source->clean - 1, 0);
        if (!make_room(source, seen) || !read_block(source))
            return false;
        if (source->ends == ENDS_UNKNOWN)
            source->ends = find_line_ends(text_from(raw_text(source), seen));
        int64_t size = whole_lines(source, raw_text(source), seen);
        if (size)
            return clean_lines(source, size);
    }
    return !source->error->status;
}

Text source_peek(Source *source, int64_t size) {
    while (source->clean - source->start < size && !source->at_end && read_lines(source))
        continue;
    if (source->error->status || source->clean == source->start)
        return text_of("");
    return (Text){source->text.data + source->start, source->clean - source->start};
}

void source_skip(Source *source, int64_t size) {
    source->line += size ? text_count((Text){source->text.data + source->start, size}, '\n') : 0;
    source->start += size;
}

bool source_peek_line(Source *source, Text *line) {
    Text lines = source_peek(source, 1);
    bool has_line = lines.length > 0;
    *line = take_line(&lines);
    return has_line;
}

void source_skip_line(Source *source) {
    Text lines = source_peek(source, 1), rest = lines;
    take_line(&rest);
    source_skip(source, lines.length - rest.length);
}
