/* TSV and CSV: a line for each innermost entry. A container within a key or a record is a literal in one
 * cell. */
#include "formats/writer.h"

#include "formats/text.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const char *heading;
    const Column *column; /* NULL for the index of an array */
    int depth;            /* of the dictionaries that lead to it */
    bool point;           /* all its reals are whole, and would read back as integers */
} Cell;

typedef struct {
    const WriteOptions *options;
    char delimiter;
    bool needs_quotes[256];
    LIST(Cell) cells;
    LIST(const Column *) levels;
    const Column *counts; /* how often each line is written; NULL for once */
} Table;

static bool is_all_whole(const Column *column) {
    for (int64_t i = 0; i < (column->cells.width ? column->count : 1); i++) {
        double value = cells_real(&column->cells, i);
        if (isfinite(value) && value != floor(value))
            return false;
    }
    return true;
}

/* The fields of a record within a record are headed outer.inner. */
static void add_cells(Arena *arena, Table *table, const Column *column, const char *heading, bool is_field) {
    if (column->type->kind != TYPE_RECORD) {
        bool point = type_holds_real(column->type) && is_all_whole(column);
        PUSH(arena, table->cells, (Cell){heading, column, table->levels.count, point});
    }
    for (int i = 0; i < column->type->field_count; i++) {
        const char *name = column->type->fields[i].name;
        add_cells(arena, table, column->fields[i],
                  is_field ? arena_format(arena, "%s.%s", heading, name) : name, true);
    }
}

static const char *value_heading(const Table *table) {
    for (int i = 0; i < table->cells.count; i++)
        if (text_equal(text_of(table->cells.items[i].heading), text_of("val")))
            return "val2";
    return "val";
}

static void plan_table(Writer *writer, Table *table) {
    Arena *arena = &writer->arena;
    const Column *column = writer->entry.value;
    bool is_set = false;
    for (int unnamed = 0; column->type->kind == TYPE_DICT; column = column->values) {
        bool is_record = column->keys && column->keys->type->kind == TYPE_RECORD;
        const char *heading = is_record ? NULL : key_heading(writer, table->levels.count, &unnamed);
        PUSH(arena, table->levels, column);
        if (column->keys)
            add_cells(arena, table, column->keys, heading, false);
        else
            PUSH(arena, table->cells, (Cell){heading, NULL, table->levels.count, false});
        is_set = column->keys && column->values->type->kind == TYPE_BOOL;
    }
    if (table->cells.count && (is_set || counts_rows(writer, column)))
        table->counts = column;
    else
        add_cells(arena, table, column, value_heading(table), false);
}

static void print_text(Buffer *out, const Table *table, Text text, bool quote) {
    bool is_formula = table->options->excel && text.length && text_has(text_of("=+-@\t\r"), text.data[0]);
    for (int64_t i = 0; i < text.length; i++)
        quote |= table->needs_quotes[(unsigned char)text.data[i]];
    if (!quote && !is_formula) {
        buffer_add(out, text.data, (size_t)text.length);
        return;
    }
    buffer_string(out, is_formula ? "\"'" : "\"");
    for (int64_t i = 0; i < text.length; i++)
        buffer_add(out, text.data[i] == '"' ? "\"\"" : text.data + i, 1 + (text.data[i] == '"'));
    buffer_char(out, '"');
}

static void print_cell(Buffer *out, const Table *table, const Cell *cell, const int64_t *rows, bool quote) {
    const Column *column = cell->column;
    int64_t row = rows[cell->depth];
    if (!column) {
        print_integer(out, row - column_start(table->levels.items[cell->depth - 1], rows[cell->depth - 1]));
    } else if (column->type->kind == TYPE_STRING) {
        print_text(out, table, column_string(column, row), quote);
    } else if (!type_is_scalar(column->type)) {
        Sink literal = {0};
        print_literal(&literal, column, row, !table->options->unsorted);
        print_text(out, table, (Text){literal.text.data, (int64_t)literal.text.length}, false);
        buffer_free(&literal.text);
    } else if (type_holds_real(column->type) && isnan(cells_real(&column->cells, row))) {
        buffer_string(out, "NA");
    } else {
        print_scalar(out, column, row, cell->point);
    }
}

/* A line that looks blank would not be read back, so its strings are written again, in quotes. */
static void print_line(Buffer *out, const Table *table, const int64_t *rows, bool quote) {
    size_t start = out->length;
    for (int i = 0; i < table->cells.count; i++) {
        if (i)
            buffer_char(out, table->delimiter);
        print_cell(out, table, &table->cells.items[i], rows, quote);
    }
    size_t mark = start;
    while (mark < out->length && (out->data[mark] == ' ' || out->data[mark] == table->delimiter))
        mark++;
    if (mark == out->length && !quote) {
        out->length = start;
        print_line(out, table, rows, true);
    } else {
        buffer_char(out, '\n');
    }
}

/* `rows` has the row at each depth down to this one. */
static void print_lines(Sink *sink, const Table *table, int64_t *rows, int depth) {
    if (depth == table->levels.count) {
        int64_t left = table->counts ? cells_int(&table->counts->cells, rows[depth]) : 1;
        for (; left > 0 && sink_break(sink); left--)
            print_line(&sink->text, table, rows, false);
        return;
    }
    Entries entries = column_entries(table->levels.items[depth], rows[depth], !table->options->unsorted);
    for (int64_t i = 0; i < entries.count && !sink->stopped; i++) {
        rows[depth + 1] = entries_at(&entries, i);
        print_lines(sink, table, rows, depth + 1);
    }
    free(entries.order);
}

static void print_outer_entry(Sink *sink, const void *context, int64_t row) {
    const Table *table = context;
    int64_t rows[MAX_TYPE_DEPTH + 1];
    int depth = table->levels.count > 0;
    rows[0] = 0;
    rows[depth] = row;
    print_lines(sink, table, rows, depth);
}

/* Unquoted, a name would be trimmed, taken for a comment, or split at another delimiter. */
static void print_header(Buffer *out, const Table *table) {
    for (int i = 0; i < table->cells.count; i++) {
        Text name = text_of(table->cells.items[i].heading);
        bool quote = !name.length || name.data[0] == ' ' || name.data[name.length - 1] == ' ' ||
                     (i == 0 && name.data[0] == '#') || strpbrk(name.data, "\t,;|");
        buffer_add(out, &table->delimiter, i > 0);
        print_text(out, table, name, quote);
    }
    buffer_char(out, '\n');
}

static bool write_table(Writer *writer, char delimiter) {
    const Column *value = writer->entry.value, *records = rows_of(writer);
    if (value->type->kind == TYPE_COV)
        return write_sdql(writer);
    Table table = {.options = writer->options, .delimiter = delimiter};
    table.needs_quotes['"'] = table.needs_quotes['\n'] = table.needs_quotes['\r'] = true;
    table.needs_quotes[(int)delimiter] = true;
    if (records)
        add_cells(&writer->arena, &table, records, NULL, false);
    else
        plan_table(writer, &table);
    /* With one column, nothing else would tell a reader that these are not the delimiter. */
    for (const char *other = "\t,;|"; table.cells.count == 1 && !type_is_scalar(value->type) && *other;
         other++)
        table.needs_quotes[(int)*other] = true;
    if (!writer->options->no_header && !type_is_scalar(value->type))
        print_header(&writer->sink.text, &table);
    Entries rows = table.levels.count ? column_entries(value, 0, !writer->options->unsorted)
                                      : (Entries){.count = records ? records->count : 1};
    double fan_out = fan_out_of(value) / (double)(rows.count + 1);
    write_rows(writer, rows, fan_out * (table.counts ? (double)table.counts->stats.max : 1),
               print_outer_entry, &table);
    return true;
}

bool write_tsv(Writer *writer) {
    return write_table(writer, '\t');
}

bool write_csv(Writer *writer) {
    return write_table(writer, ',');
}
