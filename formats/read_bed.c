/* BED: intervals from 0 with an open end, which become positions from 1 with both ends included. */
#include "formats/reader.h"

#include "formats/number.h"

enum { LEAST_COLUMNS = 3, NAMED_COLUMNS = 4 };

typedef struct {
    Sheet sheet;
    int width;     /* of a line */
    bool has_tabs; /* else any spaces part the cells */
} Bed;

Text contig_name(const LoadOptions *options, Text name) {
    if (!options->strip_chr || name.length <= 3 || !text_is_any_case((Text){name.data, 3}, "chr"))
        return name;
    return text_is(text_from(name, 3), "M") ? text_of("MT") : text_from(name, 3);
}

static bool is_preamble(Text line) {
    Text word = take_word(&line);
    bool has_position = line.length > 1 && line.data[0] == '\t' && is_digit(line.data[1]);
    return !word.length || starts_with(word, "#") ||
           ((text_is(word, "track") || text_is(word, "browser")) && !has_position);
}

static Text take_cell(const Bed *bed, Text *rest) {
    if (bed->has_tabs)
        return trim(take_until(rest, '\t'));
    Text word = rest->data ? take_word(rest) : text_of("");
    *rest = rest->length ? *rest : (Text){0};
    return word;
}

static int count_cells(const Bed *bed, Text line) {
    int count = 0;
    for (; line.data && count <= MAX_FIELDS; count++)
        take_cell(bed, &line);
    return count;
}

bool looks_like_bed(Text lines) {
    bool has_track = false;
    while (lines.length) {
        Text line = take_line(&lines);
        has_track |= starts_with(line, "track ") || starts_with(line, "browser ");
        if (starts_with(line, "#") && text_count(line, '\t') >= 2 && !has_track)
            return false; /* a table's header */
        if (is_preamble(line))
            continue;
        int64_t start, end;
        bool has_contig = has_track || (starts_with(line, "chr") && text_has(line, '\t'));
        return has_contig && take_word(&line).length && parse_whole(take_word(&line), &start) &&
               parse_whole(take_word(&line), &end) && start <= end;
    }
    return false;
}

static bool parse_line(const Bed *bed, Chunk *chunk, int64_t number, Text line, Grid *grid) {
    int width = count_cells(bed, line);
    if (width != bed->width)
        return chunk_fail(chunk, number, "the line has %d cells, but the first has %d", width, bed->width);
    Text contig = take_cell(bed, &line), from = take_cell(bed, &line), to = take_cell(bed, &line);
    int64_t start, end;
    if (!parse_whole(from, &start) || !parse_whole(to, &end) || start < 0 || end < start ||
        start == INT64_MAX)
        return chunk_fail(chunk, number, "'%s' to '%s' is not an interval of whole numbers from 0",
                          excerpt(from).text, excerpt(to).text);
    grid_add(grid, contig_name(bed->sheet.source->options, contig));
    grid_add_integer(grid, start + 1);
    grid_add_integer(grid, end);
    for (int i = LEAST_COLUMNS; i < bed->sheet.width; i++)
        grid_add(grid, take_cell(bed, &line));
    grid_end_row(grid, number);
    return true;
}

static void parse_chunk(Chunk *chunk, void *context) {
    Bed *bed = context;
    Grid *grid = grid_of_chunk(chunk);
    int64_t number = chunk->line;
    for (Text rest = chunk->text; rest.length; number++) {
        Text line = take_line(&rest);
        if (!is_preamble(line) && !parse_line(bed, chunk, number, bed->has_tabs ? line : trim(line), grid))
            break;
    }
    sheet_add(&bed->sheet, chunk, grid);
}

/* The columns after the strand differ between dialects, so they have BED's own names only in a file of 12. */
static void declare_columns(Bed *bed) {
    static const char *const names[] = {"contig", "start",       "end",         "name",
                                        "score",  "strand",      "thick_start", "thick_end",
                                        "rgb",    "block_count", "block_sizes", "block_starts"};
    static const char types[] = "siis?s??s?ss";
    int named = bed->width == COUNT_OF(names) ? bed->width : 6;
    for (int i = 0; i < bed->width || i < NAMED_COLUMNS; i++) {
        char type = (char)(i < named ? types[i] : '?');
        SheetColumn *column = sheet_declare(
            &bed->sheet, i < named ? names[i] : arena_format(bed->sheet.source->arena, "c%d", i + 1),
            type == '?' ? NULL : type_scalar(type == 'i' ? TYPE_INT : TYPE_STRING));
        column->collector.is_quiet = true;
    }
}

/* A line of column names is not BED, but is often there. */
static bool is_heading(Text line) {
    take_word(&line);
    Text start = take_word(&line);
    return text_is_any_case(start, "start") || text_is_any_case(start, "chromStart");
}

bool read_bed(Source *source, Entry *entry) {
    Text line;
    bool has_line;
    while ((has_line = source_peek_line(source, &line)) && (is_preamble(line) || is_heading(line)))
        source_skip_line(source);
    Bed bed = {.sheet.source = source, .has_tabs = text_has(trim(line), '\t')};
    bed.width = has_line ? count_cells(&bed, bed.has_tabs ? line : trim(line)) : LEAST_COLUMNS;
    if (bed.width < LEAST_COLUMNS || bed.width > MAX_FIELDS)
        return source_fail(source, source->line,
                           "a BED line has a contig, a start and an end, and at most 1,000,000 columns");
    declare_columns(&bed);
    return entry_of_sheet(&bed.sheet, (ChunkParser){.parse = parse_chunk, .context = &bed}, entry);
}
