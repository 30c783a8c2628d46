/* Records are found here, so that threads can share a file. libcsv splits those that have CSV's quotes. */
#include "formats/split.h"

#include "base/bulk.h"
#include "store/simd.h"

#include <csv.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* A wrapping quote that is not closed within this many bytes is data. */
enum { LONGEST_WRAPPED_CELL = 1 << 24, VECTOR_SIZE = 64 };

static const char *find(const char *from, const char *end, char c) {
    return memchr(from, c, (size_t)(end - from));
}

static bool is_padding(const Dialect *dialect, char c) {
    return dialect->trims && is_blank(c) && c != dialect->delimiter;
}

static bool starts_cell(const Dialect *dialect, const char *record, const char *quote) {
    while (quote > record && is_padding(dialect, quote[-1]))
        quote--;
    return quote == record || quote[-1] == dialect->delimiter;
}

static bool ends_cell(const Dialect *dialect, const char *quote, const char *end) {
    const char *at = quote + 1;
    while (at < end && is_padding(dialect, *at))
        at++;
    if (at < end && *at == dialect->delimiter)
        return true;
    while (at < end && *at == '\r')
        at++;
    return at == end || *at == '\n';
}

/* The next quote that is not doubled, or NULL. */
static const char *closing_quote(const char *open, const char *end) {
    const char *quote = find(open + 1, end, '"');
    while (quote && quote + 1 < end && quote[1] == '"')
        quote = find(quote + 2, end, '"');
    return quote;
}

static bool line_is_full(const Dialect *dialect, Text all, const char *within) {
    const char *before = memrchr(all.data, '\n', (size_t)(within - all.data)), *end = all.data + all.length;
    const char *start = before ? before + 1 : all.data, *after = find(within, end, '\n');
    return text_count((Text){start, (after ? after : end) - start}, dialect->delimiter) == dialect->width - 1;
}

typedef enum { WRAP_NONE, WRAP_CELL, WRAP_DOUBTFUL, WRAP_UNKNOWN } Wrap;

/* Whether the quote that starts a cell wraps it. A pair on different lines does not, if each of those lines
 * is a full row as it stands. */
static Wrap find_wrap(const Dialect *dialect, Text all, const char *open, const char **close) {
    const char *end = all.data + all.length;
    *close = closing_quote(open, end);
    if ((*close ? *close : end) - open > LONGEST_WRAPPED_CELL)
        return WRAP_NONE;
    if (!*close)
        return WRAP_UNKNOWN;
    if (!ends_cell(dialect, *close, end))
        return WRAP_NONE;
    bool are_rows = dialect->width > 1 && find(open, *close, '\n') && line_is_full(dialect, all, open) &&
                    line_is_full(dialect, all, *close);
    return are_rows ? WRAP_DOUBTFUL : WRAP_CELL;
}

/* Gives the last byte of what the quote at the start of a cell covers, or NULL after a fault. */
static const char *pass_quotes(const Dialect *dialect, Text lines, const char *open, bool at_end,
                               Record *record) {
    const char *end = lines.data + lines.length, *close;
    if (dialect->quoting == QUOTES_CSV) {
        close = closing_quote(open, end);
        record->status = !close                           ? RECORD_UNCLOSED
                         : ends_cell(dialect, close, end) ? RECORD_WHOLE
                                                          : RECORD_TEXT_AFTER_QUOTE;
    } else {
        Wrap wrap = find_wrap(dialect, lines, open, &close);
        record->status = wrap == WRAP_UNKNOWN && !at_end ? RECORD_UNCLOSED : RECORD_WHOLE;
        record->is_doubtful |= wrap == WRAP_DOUBTFUL;
        close = wrap == WRAP_CELL ? close : open;
    }
    record->fault = open;
    return record->status == RECORD_WHOLE ? close : NULL;
}

Record take_record(const Dialect *dialect, Text *lines, bool at_end) {
    const char *start = lines->data, *end = start + lines->length, *line_end = find(start, end, '\n');
    Record record = {0};
    for (const char *at = start; dialect->quoting != QUOTES_NONE && (at = find(at, line_end, '"')); at++) {
        if (!starts_cell(dialect, start, at))
            continue;
        record.has_quotes = true;
        if (!(at = pass_quotes(dialect, *lines, at, at_end, &record)))
            break;
        if (at > line_end)
            line_end = find(at, end, '\n');
    }
    record.text = (Text){start, line_end - start};
    *lines = text_from(*lines, record.text.length + 1);
    while (record.text.length && start[record.text.length - 1] == '\r')
        record.text.length--;
    return record;
}

int64_t whole_records(const Dialect *dialect, Text lines) {
    if (dialect->quoting == QUOTES_NONE || !text_has(lines, '"'))
        return lines.length;
    for (Text rest = lines; rest.length;) {
        Record record = take_record(dialect, &rest, false);
        if (record.status == RECORD_UNCLOSED)
            return record.text.data - lines.data;
    }
    return lines.length;
}

static void add_csv_cell(void *text, size_t length, void *grid) {
    grid_add(grid, (Text){text, (int64_t)length});
}

static int is_never(unsigned char c) {
    (void)c;
    return 0;
}

static void free_csv_parser(void *parser) {
    csv_free(parser);
}

/* libcsv trims spaces unless told that there are none, and gives the last cell only in csv_fini. The record's
 * end is known, so no character ends a line. Its strict mode would refuse 5" disk, so take_record checks the
 * quotes, and all that can fail here is an allocation. */
static void split_csv(const Dialect *dialect, Text record, Grid *grid, Arena *scratch) {
    if (!grid->state) {
        grid->state = NEW(scratch, struct csv_parser);
        csv_init(grid->state, 0);
        arena_defer(scratch, free_csv_parser, grid->state);
    }
    struct csv_parser *parser = grid->state;
    csv_set_delim(parser, (unsigned char)dialect->delimiter);
    csv_set_space_func(parser, dialect->trims ? NULL : is_never);
    csv_set_term_func(parser, is_never);
    csv_set_blk_size(parser, (size_t)record.length + 1); /* it grows by this much, and never doubles */
    if (csv_parse(parser, record.data, (size_t)record.length, add_csv_cell, NULL, grid) !=
        (size_t)record.length)
        out_of_memory();
    csv_fini(parser, add_csv_cell, NULL, grid);
}

static void add_unwrapped(Grid *grid, const char *open, const char *close) {
    for (const char *at = open + 1; at < close; at += 1 + (*at == '"'))
        buffer_char(grid->copy, *at);
    grid_end_cell(grid);
}

static void split_directly(const Dialect *dialect, const Record *record, Grid *grid) {
    for (Text rest = record->text; rest.data;) {
        const char *open = rest.data, *end = rest.data + rest.length, *close;
        while (open < end && is_padding(dialect, *open))
            open++;
        if (record->has_quotes && open < end && *open == '"' &&
            find_wrap(dialect, record->text, open, &close) == WRAP_CELL) {
            add_unwrapped(grid, open, close);
            rest = (Text){close, end - close};
            take_until(&rest, dialect->delimiter);
        } else {
            grid_add(grid, take_until(&rest, dialect->delimiter));
        }
    }
}

int64_t split_record(const Dialect *dialect, const Record *record, Grid *grid, Arena *scratch) {
    int64_t before = grid_cell_count(grid);
    if (record->has_quotes && dialect->quoting == QUOTES_CSV)
        split_csv(dialect, record->text, grid, scratch);
    else
        split_directly(dialect, record, grid);
    return grid_cell_count(grid) - before;
}

bool record_is_blank(const Dialect *dialect, Text record) {
    for (int64_t i = 0; i < record.length; i++)
        if (record.data[i] != dialect->delimiter && !is_blank(record.data[i]))
            return false;
    return true;
}

/* A bit for each of the next 64 bytes that ends a cell. */
static inline uint64_t find_ends(const char *text, char delimiter) {
    uint64_t bits = 0;
#ifdef __SSE2__
#pragma GCC unroll 4
    for (int i = 0; i < VECTOR_SIZE; i += 16) {
        __m128i bytes = _mm_loadu_si128((const __m128i *)(text + i));
        __m128i hits = _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(delimiter)),
                                    _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\n')));
        bits |= (uint64_t)(unsigned)_mm_movemask_epi8(hits) << i;
    }
#else
    for (int i = 0; i < VECTOR_SIZE; i++)
        bits |= (uint64_t)(text[i] == delimiter || text[i] == '\n') << i;
#endif
    return bits;
}

/* Lists the ends of cells, and gives their number; it stops soon after `most`. They are written eight at a
 * time, whether there are that many or not, which spares a branch that cannot be predicted. */
VECTORISED static int64_t list_ends(Text text, char delimiter, uint32_t *ends, int64_t most) {
    int64_t count = 0;
    for (int64_t at = 0; at < text.length && count <= most; at += VECTOR_SIZE) {
        uint64_t bits = find_ends(text.data + at, delimiter);
        uint32_t *next = ends + count;
        count += __builtin_popcountll(bits);
        for (; bits; next += 8)
#pragma GCC unroll 8
            for (int i = 0; i < 8; i++, bits &= bits - 1)
                next[i] = (uint32_t)(at + __builtin_ctzll(bits | UINT64_C(1) << 63));
    }
    return count;
}

bool split_regular(const Dialect *dialect, const Chunk *chunk, Grid *grid) {
    Text text = chunk->text;
    int64_t rows = chunk->line_count, width = dialect->width, cells = rows * width;
    if (cells > text.length || (dialect->quoting != QUOTES_NONE && text_has(text, '"')) ||
        text_has(text, '\r'))
        return false;
    uint32_t *ends = (uint32_t *)buffer_reserve(grid->ends, (size_t)(cells + 2 * VECTOR_SIZE) * sizeof *ends);
    int64_t *lines = (int64_t *)buffer_reserve(grid->lines, (size_t)rows * sizeof *lines);
    if (list_ends(text, dialect->delimiter, ends, cells) != cells)
        return false;
    for (int64_t row = 0, start = 0; row < rows; row++) {
        int64_t end = ends[(row + 1) * width - 1];
        if (text.data[end] != '\n' || record_is_blank(dialect, (Text){text.data + start, end - start}))
            return false;
        lines[row] = chunk->line + row;
        start = end + 1;
    }
    grid->text = text.data;
    grid->ends->length += (size_t)cells * sizeof *ends;
    grid->lines->length = (size_t)rows * sizeof *lines;
    return true;
}
