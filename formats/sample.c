#include "formats/sample.h"

enum { SAMPLE_SIZE = 1 << 16 };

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

static Sample *split_lines(Text lines, Dialect dialect, Arena *scratch) {
    Sample *sample = NEW(scratch, Sample);
    *sample = (Sample){.lines = lines, .dialect = dialect, .grid = grid_new(scratch)};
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
        Sample *sample = split_lines(lines, dialect_of(options, candidates[i]), scratch);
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
    return best ? best : split_lines(lines, dialect_of(options, (char)(usual ? usual : '\t')), scratch);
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

/* Spares splitting a first row that is far too wide. */
static bool is_too_wide(Text lines, char delimiter) {
    const char given[] = {delimiter, '\0'};
    Text line;
    do {
        line = take_line(&lines);
        for (const char *each = delimiter ? given : "\t,;|"; *each; each++)
            if (text_count(line, *each) > 2 * MAX_FIELDS)
                return true;
    } while (lines.length && (!line.length || starts_with(line, "#")));
    return false;
}

const Sample *sample_take(Source *source, char delimiter, char usual, Arena *scratch) {
    Text lines = sample_lines(source);
    const Sample *sample = is_too_wide(lines, delimiter) ? NULL
                           : delimiter ? split_lines(lines, dialect_of(source->options, delimiter), scratch)
                                       : detect_delimiter(source->options, lines, usual, scratch);
    if (sample && sample->width <= MAX_FIELDS)
        return sample;
    source_fail(source, source->line, "the table has more than the limit of 1,000,000 columns");
    return NULL;
}
