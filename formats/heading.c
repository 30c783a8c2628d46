#include "formats/heading.h"

#include "base/bulk.h"
#include "formats/number.h"

enum { SAMPLE_ROWS = 64, MAX_TITLE_ROWS = 20, SAMPLE_SIZE = 1 << 16 };

/* A record of the sample that is not blank. */
typedef struct {
    Record record;
    int64_t first_cell, width;
    int64_t offset, end; /* in the source's lines */
    bool before_blank;
} Row;

typedef struct {
    Dialect dialect;
    Grid *grid;
    Row rows[SAMPLE_ROWS];
    int count;
    int64_t width; /* the most common */
    int score;     /* how many rows agree with that */
    Row remark;    /* the # line directly above the first row; its width is 0 if there is none */
} Sample;

static Text cell_of(const Sample *sample, const Row *row, int64_t index) {
    return grid_cell(sample->grid, row->first_cell + index);
}

static Row split_row(Sample *sample, Text all, Text *rest, Arena *scratch) {
    Row row = {.first_cell = grid_cell_count(sample->grid), .offset = all.length - rest->length};
    row.record = take_record(&sample->dialect, rest, true);
    row.record.has_quotes &= row.record.status == RECORD_WHOLE; /* the fault is reported when it is reached */
    row.end = all.length - rest->length;
    row.width = split_record(&sample->dialect, &row.record, sample->grid, scratch);
    return row;
}

/* Of equally common widths the first wins, unless it is that of a title or of R's short header. */
static void find_width(Sample *sample) {
    for (int i = 0; i < sample->count; i++) {
        int64_t width = sample->rows[i].width;
        int agreeing = 0;
        for (int j = 0; j < sample->count; j++)
            agreeing += sample->rows[j].width == width && sample->rows[j].record.status == RECORD_WHOLE;
        if (!i || agreeing > sample->score ||
            (agreeing == sample->score && width > sample->width &&
             (sample->width == 1 || width == sample->width + 1))) {
            sample->score = agreeing;
            sample->width = width;
        }
    }
    sample->score += sample->count && sample->width > 2 && sample->rows[0].width == sample->width - 1;
}

static Sample *take_sample(Text lines, Dialect dialect, Arena *scratch) {
    Sample *sample = NEW(scratch, Sample);
    *sample = (Sample){.dialect = dialect, .grid = grid_new(scratch)};
    Text remark = {0};
    for (Text rest = lines; rest.length && sample->count < SAMPLE_ROWS;) {
        Text after = rest, line = take_line(&after);
        bool is_remark = !sample->count && starts_with(line, "#");
        if (!is_remark && !record_is_blank(&dialect, line)) {
            sample->rows[sample->count++] = split_row(sample, lines, &rest, scratch);
            continue;
        }
        if (sample->count)
            sample->rows[sample->count - 1].before_blank = true;
        else if (is_remark)
            remark = (Text){rest.data, rest.length - after.length};
        rest = after;
    }
    if (remark.length)
        sample->remark =
            split_row(sample, (Text){lines.data, remark.data + remark.length - lines.data}, &remark, scratch);
    find_width(sample);
    if (!sample->count)
        sample->width = sample->remark.width;
    return sample;
}

static Dialect dialect_of(const LoadOptions *options, char delimiter) {
    Quoting quoting = delimiter == '\t' || delimiter == '|' ? QUOTES_WRAPPING : QUOTES_CSV;
    return (Dialect){delimiter, options->no_quotes ? QUOTES_NONE : quoting, options->trim, 0};
}

/* The delimiter that splits the most rows alike. Commas come last, as they are the likeliest in the data. If
 * none does, one that splits the first row will show the others to be ragged. */
static Sample *detect_delimiter(const LoadOptions *options, Text lines, char usual, Arena *scratch) {
    const char candidates[] = {(char)(usual == ',' || !usual ? '\t' : usual), '\t', ';', '|', ','};
    Sample *best = NULL;
    int best_rank = 0;
    for (size_t i = 0; i < sizeof candidates; i++) {
        Sample *sample = take_sample(lines, dialect_of(options, candidates[i]), scratch);
        bool splits_first = sample->count && sample->rows[0].width > 1;
        bool is_header_split = splits_first && sample->rows[0].width >= sample->width - 1;
        int rank = sample->width > 1 ? 2 + 4 * sample->score + 2 * is_header_split +
                                           (candidates[i] == usual && usual != ',')
                                     : splits_first;
        /* In a file that is named as TSV, a comma in each cell of one column is no delimiter. */
        if (usual == '\t' && candidates[i] != usual && !splits_first && sample->count &&
            !sample->rows[0].before_blank && sample->width == 2)
            rank = 0;
        if (rank > best_rank) {
            best = sample;
            best_rank = rank;
        }
    }
    return best ? best : take_sample(lines, dialect_of(options, (char)(usual ? usual : '\t')), scratch);
}

static int64_t count_cells(const Sample *sample, const Row *row, bool only_values) {
    const CellStyle style = {.allows_comma = true};
    int64_t count = 0, value;
    for (int64_t i = 0; i < row->width; i++) {
        Text cell = trim(cell_of(sample, row, i));
        CellKind kind = only_values ? cell_classify(cell, &style, false, &value) : CELL_INT;
        count += cell.length && kind != CELL_TEXT && kind != CELL_MISSING;
    }
    return count;
}

static bool has_values(const Sample *sample, int index) {
    return index < sample->count && count_cells(sample, &sample->rows[index], true) > 0;
}

/* A full row of words above a row with numbers or dates. */
static bool is_evident_header(const Sample *sample, int index) {
    return index < sample->count && sample->rows[index].width >= sample->width - 1 &&
           !has_values(sample, index) && has_values(sample, index + 1);
}

static bool is_title(const Sample *sample, int index) {
    const Row *row = &sample->rows[index], *next = row + 1;
    if (index + 1 >= sample->count)
        return false;
    bool stands_apart = row->before_blank && !next->before_blank && index + 2 < sample->count;
    if (row->width == sample->width && sample->width == 1)
        return stands_apart && is_evident_header(sample, index + 1) && text_has(row->record.text, ' ');
    bool is_one_cell = count_cells(sample, row, false) == 1 && cell_of(sample, row, 0).length;
    if (is_one_cell && sample->width == 2 && !stands_apart && has_values(sample, index + 1))
        return row->width == 1 && !row->record.has_quotes &&
               text_has(row->record.text, ' '); /* else R's header */
    if (is_one_cell)
        return row->width != sample->width || count_cells(sample, next, false) > 1 ||
               is_title(sample, index + 1);
    if (row->width == sample->width)
        return stands_apart && is_evident_header(sample, index + 1);
    return stands_apart || is_evident_header(sample, index + 1) ||
           (next->width != sample->width && is_title(sample, index + 1));
}

/* #chrom directly above the data is a header; a remark that happens to split like one is not. */
static bool is_remark_header(const Sample *sample) {
    const Row *remark = &sample->remark;
    if (!remark->width || remark->width != sample->width || starts_with(remark->record.text, "##"))
        return false;
    if (!sample->count || has_values(sample, 0))
        return !sample->count || sample->rows[0].width == sample->width;
    return sample->width > 1 && !starts_with(remark->record.text, "# ") && !is_evident_header(sample, 0) &&
           !is_title(sample, 0);
}

/* Spaces around a name mean nothing, even outside its quotes. */
static const char *name_in(Arena *arena, const Sample *sample, const Row *header, int64_t index) {
    Text cell = cell_of(sample, header, index), name = trim(cell);
    if (header == &sample->remark && index == 0 && name.length > 1)
        name = trim(text_from(name, 1));
    if (name.length < cell.length && name.length >= 2 && name.data[0] == '"' &&
        name.data[name.length - 1] == '"')
        name = (Text){name.data + 1, name.length - 2};
    return arena_string(arena, name.data, (size_t)name.length);
}

static int64_t line_of(const Source *source, Text lines, const Row *row) {
    return source->line + text_count((Text){lines.data, row->offset}, '\n');
}

static bool rows_end_empty(const Sample *sample, int first, int64_t width) {
    for (int i = first; i < sample->count; i++)
        if (sample->rows[i].width == width && trim(cell_of(sample, &sample->rows[i], width - 1)).length)
            return false;
    return true;
}

/* Whether a row is written as in "1, a, b". */
static bool is_spaced_out(const Sample *sample, int index) {
    if (index >= sample->count)
        return false;
    const Row *row = &sample->rows[index];
    bool has_text = false;
    for (int64_t i = 1; i < row->width; i++) {
        if (!starts_with(cell_of(sample, row, i), " "))
            return false;
        has_text |=
            cell_classify(cell_of(sample, row, i), &(CellStyle){0}, false, &(int64_t){0}) == CELL_TEXT;
    }
    return has_text;
}

typedef struct {
    Sheet *sheet;
    Source *source;
    Sample *sample;
    Text lines;
    const Row *header; /* NULL if there is none */
    int first_row;
    Map names;
    Arena *scratch;
} Heading;

/* An empty name is c and the column's number; a repeated one gains that number. */
static void declare(Heading *heading, const char *name) {
    Sheet *sheet = heading->sheet;
    Arena *arena = heading->source->arena;
    const char *own = *name ? name : arena_format(arena, "c%d", sheet->width + 1);
    while (map_get_name(&heading->names, own))
        own = arena_format(arena, "%s_%d", own, sheet->width + 1);
    if (*name && own != name)
        source_warn(heading->source, line_of(heading->source, heading->lines, heading->header),
                    "two columns are called %s; the later is read as %s", name, own);
    map_put_name(heading->scratch, &heading->names, own, own);
    sheet_declare(sheet, own, NULL)->is_optional = !*name && heading->header;
}

static bool repeats_names(const Heading *heading, const Row *row, Fields schema, bool in_order) {
    int matches = 0;
    for (int i = 0; i < schema.count && i < row->width; i++) {
        Text name = text_of(name_in(heading->scratch, heading->sample, row, i));
        for (int j = in_order ? i : 0;
             j < (in_order ? i + 1 : smaller(schema.count, SAMPLE_SIZE / schema.count + 1)); j++)
            matches += text_is_any_case(name, schema.items[j].name);
    }
    return matches >= schema.count;
}

static bool follow_schema(Heading *heading, int64_t *width) {
    Source *source = heading->source;
    const Sample *sample = heading->sample;
    Fields schema = {0};
    if (!parse_fields(source, source->options->schema, "--schema", &schema))
        return false;
    for (int i = 0; i < schema.count; i++)
        sheet_declare(heading->sheet, schema.items[i].name, schema.items[i].type);
    for (int i = 0; i < smaller(sample->count, MAX_TITLE_ROWS) && !source->options->no_header; i++) {
        if (repeats_names(heading, &sample->rows[i], schema, true) ||
            (source->options->header && !is_title(sample, i))) {
            heading->header = &sample->rows[i];
            heading->first_row = i + 1;
            break;
        }
        if (repeats_names(heading, &sample->rows[i], schema, false))
            return source_fail(
                source, line_of(source, heading->lines, &sample->rows[i]),
                "the header has the names of --schema in another order; --types gives types by name");
        if (!is_title(sample, i))
            break;
    }
    *width = schema.count +
             (sample->width == schema.count + 1 && rows_end_empty(sample, heading->first_row, sample->width));
    return true;
}

static void find_header(Heading *heading) {
    const Sample *sample = heading->sample;
    if (is_remark_header(sample)) {
        heading->header = &sample->remark;
        return;
    }
    int index = 0;
    while (!heading->source->options->skip && index < MAX_TITLE_ROWS && is_title(sample, index))
        index++;
    if (index && count_cells(sample, &sample->rows[index], true) == sample->rows[index].width)
        index = 0; /* what follows is data, so that was a header of the wrong width */
    heading->header = &sample->rows[index];
    heading->first_row = index + 1;
}

static bool follow_header(Heading *heading, int64_t *width) {
    Source *source = heading->source;
    const Sample *sample = heading->sample;
    find_header(heading);
    const Row *header = heading->header;
    int64_t line = line_of(source, heading->lines, header);
    if (header->record.status != RECORD_WHOLE)
        return source_fail(
            source, line,
            "a quote in the header is not closed at the end of its cell; --no-quotes reads quotes as data");
    bool is_short = sample->width == header->width + 1 && heading->first_row < sample->count &&
                    sample->rows[heading->first_row].width == sample->width;
    bool has_rownames = is_short && !rows_end_empty(sample, heading->first_row, sample->width);
    if (has_rownames && header->width == 1 && sample->dialect.delimiter != '\t' &&
        !source->options->delimiter)
        return source_fail(source, line,
                           "the header has one name, but the rows split in two at '%c'; --delimiter tab "
                           "reads one column, and --delimiter '%c' two",
                           sample->dialect.delimiter, sample->dialect.delimiter);
    if (count_cells(sample, header, true) == header->width && !source->options->header &&
        !source->options->matrix)
        source_warn(
            source, line,
            "the first row is taken for the header, though it has no words; --no-header reads it as data");
    if (!source->options->trim && is_spaced_out(sample, heading->first_row))
        source_warn(source, line, "each delimiter has a space after it, which strings keep; --trim drops it");
    if (has_rownames)
        declare(heading, "rowname");
    for (int64_t i = 0; i < header->width; i++) {
        const char *name = name_in(source->arena, sample, header, i);
        declare(heading, *name || heading->sheet->width ? name : "rowname");
    }
    *width = header->width + is_short;
    return true;
}

static void number_columns(Heading *heading, int64_t *width) {
    const Sample *sample = heading->sample;
    *width = sample->count ? sample->rows[0].width : 0;
    for (int64_t i = 0; i < *width; i++)
        declare(heading, "");
    if (*width > 1 && sample->dialect.delimiter == '|')
        heading->sheet->columns.items[*width - 1].is_optional = true;
}

static bool given_delimiter(Source *source, TableKind kind, char *delimiter) {
    static const char *const names[][2] = {{"tab", "\t"},      {"\\t", "\t"}, {"comma", ","},
                                           {"semicolon", ";"}, {"pipe", "|"}, {"space", " "}};
    const char *given = source->options->delimiter;
    *delimiter = (char)(kind.is_certain && kind.usual_delimiter != ',' ? kind.usual_delimiter : 0);
    Text line;
    if (source_peek_line(source, &line) && line.length == 5 && starts_with(line, "sep=") &&
        line.data[4] != '"') { /* Excel's hint */
        *delimiter = line.data[4];
        source_skip_line(source);
    }
    for (size_t i = 0; given && i < COUNT_OF(names); i++)
        given = strcmp(given, names[i][0]) ? given : names[i][1];
    if (given && (strlen(given) != 1 || strchr("\"\r\n", *given) || (unsigned char)*given > 127))
        return fail_usage(source->error, "--delimiter takes one ASCII character, or tab, not '%s'", given);
    if (given)
        *delimiter = *given;
    return true;
}

static bool skip_lines(Source *source) {
    int64_t count = 0;
    const char *skip = source->options->skip;
    if (skip && (!parse_integer(text_of(skip), &count) || count < 0))
        return fail_usage(source->error, "--skip takes a number of lines, not '%s'", skip);
    for (Text line; count > 0 && source_peek_line(source, &line); count--)
        source_skip_line(source);
    return true;
}

/* Enough lines to go by: any number of remarks, and several rows after them, however long. */
static Text sample_lines(Source *source) {
    for (int64_t size = SAMPLE_SIZE;;) {
        Text lines = source_peek(source, size), rest = lines;
        int rows = 0;
        while (rest.length && rows < SAMPLE_ROWS &&
               (rows < 4 || lines.length - rest.length < 64 * SAMPLE_SIZE)) {
            Text line = take_line(&rest);
            rows += line.length && (rows || !starts_with(line, "#"));
        }
        if (rest.length || source->at_end || !lines.length)
            return rows < SAMPLE_ROWS ? (Text){lines.data, lines.length - rest.length} : lines;
        size = 2 * lines.length;
    }
}

static void report_skipped(const Heading *heading) {
    const Sample *sample = heading->sample;
    const Source *source = heading->source;
    if (heading->first_row > 1)
        source_warn(source, line_of(source, heading->lines, sample->rows),
                    "skipped %d line%s of title above the header: '%s'; --skip N says where the table starts",
                    heading->first_row - 1, heading->first_row > 2 ? "s" : "",
                    excerpt(sample->rows[0].record.text).text);
    const Row *remark = &sample->remark;
    if (!heading->header && remark->width == sample->width && count_cells(sample, remark, true))
        source_warn(source, line_of(source, heading->lines, remark),
                    "skipped a line that starts with #, though it looks like a row");
}

static bool is_too_wide(Text lines) {
    Text first = take_line(&lines);
    for (const char *delimiter = "\t,;|"; *delimiter; delimiter++)
        if (text_count(first, *delimiter) > 2 * MAX_FIELDS)
            return true;
    return false;
}

static bool read_heading(Heading *heading, TableKind kind, Dialect *dialect) {
    Source *source = heading->source;
    const LoadOptions *options = source->options;
    char delimiter;
    if (!skip_lines(source) || !given_delimiter(source, kind, &delimiter))
        return false;
    Text lines = heading->lines = sample_lines(source);
    const Sample *sample = heading->sample =
        is_too_wide(lines) ? NULL
        : delimiter        ? take_sample(lines, dialect_of(options, delimiter), heading->scratch)
                           : detect_delimiter(options, lines, kind.usual_delimiter, heading->scratch);
    if (!sample || sample->width > MAX_FIELDS)
        return source_fail(source, source->line, "the table has more than the limit of 1,000,000 columns");
    int64_t width = 0;
    if (options->schema)
        follow_schema(heading, &width);
    else if (options->no_header || (kind.has_no_header && !options->header))
        number_columns(heading, &width);
    else if (sample->count || is_remark_header(sample))
        follow_header(heading, &width);
    if (source->error->status || !width)
        return source_fail(source, 0, "the file is empty: it has no header and no rows");
    report_skipped(heading);
    *dialect = sample->dialect;
    dialect->width = (int)width;
    source_skip(source, heading->header ? heading->header->end
                        : sample->count ? sample->rows[0].offset
                                        : lines.length);
    return true;
}

bool heading_read(Sheet *sheet, TableKind kind, Dialect *dialect) {
    Arena scratch = {0};
    Heading heading = {.sheet = sheet, .source = sheet->source, .scratch = &scratch};
    bool ok = read_heading(&heading, kind, dialect);
    arena_free(&scratch);
    return ok;
}
