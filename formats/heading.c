#include "formats/heading.h"

#include "base/bulk.h"
#include "formats/number.h"
#include "formats/sample.h"

enum { MAX_TITLE_ROWS = 20, MAX_NAME_PAIRS = 1 << 16 };

static int64_t count_cells(const Sample *sample, const Row *row, bool only_values) {
    const CellStyle style = {.allows_comma = true};
    int64_t count = 0, value;
    for (int64_t i = 0; i < row->width; i++) {
        Text cell = trim(sample_cell(sample, row, i));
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
    bool is_one_cell = count_cells(sample, row, false) == 1 && sample_cell(sample, row, 0).length;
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
    Text cell = sample_cell(sample, header, index), name = trim(cell);
    if (header == &sample->remark && index == 0 && name.length > 1)
        name = trim(text_from(name, 1));
    if (name.length < cell.length && name.length >= 2 && name.data[0] == '"' &&
        name.data[name.length - 1] == '"')
        name = (Text){name.data + 1, name.length - 2};
    return arena_string(arena, name.data, (size_t)name.length);
}

static bool rows_end_empty(const Sample *sample, int first, int64_t width) {
    for (int i = first; i < sample->count; i++)
        if (sample->rows[i].width == width && trim(sample_cell(sample, &sample->rows[i], width - 1)).length)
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
        if (!starts_with(sample_cell(sample, row, i), " "))
            return false;
        has_text |=
            cell_classify(sample_cell(sample, row, i), &(CellStyle){0}, false, &(int64_t){0}) == CELL_TEXT;
    }
    return has_text;
}

typedef struct {
    Sheet *sheet;
    Source *source;
    const Sample *sample;
    const Row *header; /* NULL if there is none */
    int first_row;
    Map names;
    Arena *scratch;
} Heading;

static int64_t line_of(const Heading *heading, const Row *row) {
    return heading->source->line + text_count((Text){heading->sample->lines.data, row->offset}, '\n');
}

/* An empty name is c and the column's number; a repeated one gains that number. */
static void declare(Heading *heading, const char *name) {
    Sheet *sheet = heading->sheet;
    Arena *arena = heading->source->arena;
    const char *own = *name ? name : arena_format(arena, "c%d", sheet->width + 1);
    while (map_get_name(&heading->names, own))
        own = arena_format(arena, "%s_%d", own, sheet->width + 1);
    if (*name && own != name)
        source_warn(heading->source, line_of(heading, heading->header),
                    "two columns are called %s; the later is read as %s", name, own);
    map_put_name(heading->scratch, &heading->names, own, own);
    sheet_declare(sheet, own, NULL)->is_optional = !*name && heading->header;
}

static bool repeats_names(const Heading *heading, const Row *row, Fields schema, bool in_order) {
    int matches = 0;
    for (int i = 0; i < schema.count && i < row->width; i++) {
        Text name = text_of(name_in(heading->scratch, heading->sample, row, i));
        for (int j = in_order ? i : 0;
             j < (in_order ? i + 1 : smaller(schema.count, MAX_NAME_PAIRS / schema.count + 1)); j++)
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
                source, line_of(heading, &sample->rows[i]),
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
    int64_t line = line_of(heading, header);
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

static void report_skipped(const Heading *heading) {
    const Sample *sample = heading->sample;
    const Source *source = heading->source;
    if (heading->first_row > 1)
        source_warn(source, line_of(heading, sample->rows),
                    "skipped %d line%s of title above the header: '%s'; --skip N says where the table starts",
                    heading->first_row - 1, heading->first_row > 2 ? "s" : "",
                    excerpt(sample->rows[0].record.text).text);
    const Row *remark = &sample->remark;
    if (!heading->header && remark->width == sample->width && count_cells(sample, remark, true))
        source_warn(source, line_of(heading, remark),
                    "skipped a line that starts with #, though it looks like a row");
}

static bool read_heading(Heading *heading, TableKind kind, Dialect *dialect) {
    Source *source = heading->source;
    const LoadOptions *options = source->options;
    char delimiter;
    if (!skip_lines(source) || !given_delimiter(source, kind, &delimiter))
        return false;
    const Sample *sample = heading->sample =
        sample_take(source, delimiter, kind.usual_delimiter, heading->scratch);
    if (!sample)
        return false;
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
                                        : sample->lines.length);
    return true;
}

bool heading_read(Sheet *sheet, TableKind kind, Dialect *dialect) {
    Arena scratch = {0};
    Heading heading = {.sheet = sheet, .source = sheet->source, .scratch = &scratch};
    bool ok = read_heading(&heading, kind, dialect);
    arena_free(&scratch);
    return ok;
}
