/* TSV, CSV and dbgen's .tbl. */
#include "formats/reader.h"

#include "formats/heading.h"

enum { CHUNK_BYTES_PER_COLUMN = 64 };

/* Lines that draw a warning. */
typedef struct {
    int64_t count, first;
} Oddity;

typedef struct {
    Sheet sheet;
    Dialect dialect;
    int named_width; /* any cells after these must be empty */
    Oddity empty_rows, doubtful_quotes;
    int64_t last_line; /* of the last row so far */
    bool ends_in_total;
} Table;

static void note(Oddity *oddity, int64_t line) {
#pragma omp critical(note_oddity)
    if (!oddity->count++ || line < oddity->first)
        oddity->first = line;
}

static bool fail_quote(Chunk *chunk, const Record *record, int64_t line) {
    line += text_count((Text){record->text.data, record->fault - record->text.data}, '\n');
    if (record->status == RECORD_UNCLOSED)
        return chunk_fail(chunk, line,
                          "a quote opens here and is never closed; --no-quotes reads quotes as data");
    return chunk_fail(chunk, line,
                      "a quote opens here, and the next does not end the cell; a quote within quotes is "
                      "written twice, and --no-quotes reads quotes as data");
}

static bool fail_ragged(const Table *table, Chunk *chunk, int64_t line, int64_t width) {
    char delimiter = table->dialect.delimiter;
    return chunk_fail(chunk, line,
                      "the row has %lld cell%s, but the table has %d; the delimiter is '%s' (--delimiter)",
                      (long long)width, width == 1 ? "" : "s",
                      width > table->named_width ? table->named_width : table->dialect.width,
                      delimiter == '\t' ? "\\t" : (char[]){delimiter, '\0'});
}

static bool split_records(Table *table, Chunk *chunk, Grid *grid) {
    const Dialect *dialect = &table->dialect;
    int64_t line = chunk->line;
    for (Text rest = chunk->text; rest.length; line++) {
        Record record = take_record(dialect, &rest, true);
        if (record.status != RECORD_WHOLE)
            return fail_quote(chunk, &record, line);
        if (record.is_doubtful)
            note(&table->doubtful_quotes, line);
        if (record_is_blank(dialect, record.text)) {
            if (text_has(record.text, dialect->delimiter))
                note(&table->empty_rows, line);
            continue;
        }
        int64_t width = split_record(dialect, &record, grid, chunk->scratch);
        if (width != dialect->width)
            return fail_ragged(table, chunk, line, width);
        grid_end_row(grid, line);
        line += record.has_quotes ? text_count(record.text, '\n') : 0;
    }
    return true;
}

static void note_last_row(Table *table, Text first_cell, int64_t line) {
    Text word = trim(first_cell);
    bool is_total = text_is_any_case(word, "total") || text_is_any_case(word, "totals") ||
                    text_is_any_case(word, "grand total");
#pragma omp critical(note_oddity)
    if (line > table->last_line) {
        table->last_line = line;
        table->ends_in_total = is_total;
    }
}

static void parse_chunk(Chunk *chunk, void *context) {
    Table *table = context;
    Grid *grid = grid_of_chunk(chunk);
    if (!split_regular(&table->dialect, chunk, grid))
        split_records(table, chunk, grid);
    int64_t width = table->dialect.width, rows = (int64_t)(grid->lines->length / sizeof(int64_t));
    const int64_t *lines = (const int64_t *)grid->lines->data;
    if (rows)
        note_last_row(table, grid_cell(grid, (rows - 1) * width), lines[rows - 1]);
    for (int64_t row = 0; width > table->named_width && row < rows; row++)
        if (trim(grid_cell(grid, (row + 1) * width - 1)).length)
            fail_ragged(table, chunk, lines[row], width);
    sheet_add(&table->sheet, chunk, grid);
}

static int64_t cut_chunk(Text lines, void *context) {
    return whole_records(&((const Table *)context)->dialect, lines);
}

static bool choose_style(const Source *source, char delimiter, CellStyle *style) {
    const char *decimal = source->options->decimal;
    if (decimal && strcmp(decimal, ".") != 0 && strcmp(decimal, ",") != 0)
        return fail_usage(source->error, "--decimal takes . or , not '%s'", decimal);
    *style = (CellStyle){(char)(decimal ? *decimal : 0), !decimal && delimiter == ';',
                         source->options->date_format};
    return true;
}

static void report_oddities(const Table *table) {
    const Source *source = table->sheet.source;
    if (table->empty_rows.count)
        source_warn(source, table->empty_rows.first, "skipped %lld row%s in which every cell is empty",
                    (long long)table->empty_rows.count, table->empty_rows.count > 1 ? "s" : "");
    if (table->doubtful_quotes.count)
        source_warn(source, table->doubtful_quotes.first,
                    "a quote here and one on a later line are read as data, since both lines are full rows; "
                    "--no-quotes says so");
    if (table->ends_in_total)
        source_warn(source, table->last_line,
                    "the last row looks like a total, and is read like any other; head -n -1 leaves it out");
    for (int i = 0; source->options->shard && i < table->sheet.columns.count; i++)
        if (!table->sheet.columns.items[i].collector.declared) {
            source_warn(source, 0,
                        "the types of the columns come from this shard alone; --schema or --types makes them "
                        "the same in all");
            break;
        }
}

static bool read_table(Source *source, TableKind kind, Entry *entry) {
    Table table = {.sheet = {.source = source, .trims = source->options->trim}};
    kind.is_certain = source->options->format;
    if (!heading_read(&table.sheet, kind, &table.dialect) ||
        !choose_style(source, table.dialect.delimiter, &table.sheet.style))
        return false;
    table.named_width = table.sheet.width;
    table.sheet.width = table.dialect.width;
    ChunkParser parser = {parse_chunk, &table,
                          .least_size = (int64_t)CHUNK_BYTES_PER_COLUMN * table.dialect.width,
                          .whole_records = cut_chunk};
    if (!entry_of_sheet(&table.sheet, parser, entry))
        return false;
    report_oddities(&table);
    return true;
}

bool read_tsv(Source *source, Entry *entry) {
    return read_table(source, (TableKind){.usual_delimiter = '\t'}, entry);
}

bool read_csv(Source *source, Entry *entry) {
    return read_table(source, (TableKind){.usual_delimiter = ','}, entry);
}

bool read_tbl(Source *source, Entry *entry) {
    return read_table(source, (TableKind){.usual_delimiter = '|', .has_no_header = true}, entry);
}

bool read_delimited(Source *source, Entry *entry) {
    return read_table(source, (TableKind){0}, entry);
}
