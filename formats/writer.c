/* The table of writers, and their way to the output. */
#include "formats/writer.h"

#include "base/bulk.h"
#include "base/spelling.h"

#include <stdlib.h>
#include <strings.h>

enum { FLUSH_SIZE = 1 << 18, ROWS_PER_TASK = 1 << 13, SCREEN_WIDTH = 160 };

typedef struct {
    const char *name;
    bool (*write)(Writer *writer);
} WriterRow;

static const WriterRow writers[] = {
    {"tsv", write_tsv},     {"csv", write_csv}, {"sdql", write_sdql},
    {"jsonl", write_jsonl}, {"tns", write_tns}, {"mtx", write_mtx},
};

static const WriterRow *writer_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(writers); i++)
        if (!strcasecmp(name, writers[i].name))
            return &writers[i];
    return NULL;
}

bool format_check_writable(const char *name, Error *error) {
    if (writer_named(name))
        return true;
    Arena arena = {0};
    Spelling spelling = {.word = name};
    for (size_t i = 0; i < COUNT_OF(writers); i++)
        spelling_consider(&spelling, writers[i].name);
    fail_usage(error, "cannot write the format '%s' (tsv, csv, sdql, jsonl, tns, mtx)%s", name,
               spelling_hint(&arena, &spelling, ""));
    arena_free(&arena);
    return false;
}

const char *format_of_extension(const char *path) {
    const char *dot = path ? strrchr(path, '.') : NULL;
    const WriterRow *writer = dot ? writer_named(dot + 1) : NULL;
    return writer ? writer->name : NULL;
}

/* Cuts whole lines to the screen, and keeps control characters in the data from acting on the terminal. */
static void fit_to_screen(Sink *sink) {
    Buffer fitted = {0};
    int width = 0;
    for (size_t i = 0; i < sink->text.length && !sink->stopped; i++) {
        unsigned char c = (unsigned char)sink->text.data[i];
        width += (c & 0xc0) != 0x80;
        if (!sink->lines_left) {
            buffer_string(&fitted, "... (for the rest, use sdql-dump)\n");
            sink->stopped = true;
        } else if (c == '\n') {
            buffer_string(&fitted, width > SCREEN_WIDTH + 1 ? "...\n" : "\n");
            sink->lines_left--;
            width = 0;
        } else if (width <= SCREEN_WIDTH) {
            buffer_char(&fitted, (char)(c < ' ' && c != '\t' ? '?' : c));
        }
    }
    buffer_free(&sink->text);
    sink->text = fitted;
}

static void flush(Sink *sink) {
    if (sink->lines_left >= 0)
        fit_to_screen(sink);
    sink->stopped |=
        sink->error->status || !output_write(sink->output, sink->text.data, sink->text.length, sink->error);
    sink->text.length = 0;
}

bool sink_break(Sink *sink) {
    if (sink->output && sink->text.length >= FLUSH_SIZE)
        flush(sink);
    return !sink->stopped;
}

static void write_in_parallel(Writer *writer, const Entries *rows, int64_t step, PrintRow *print,
                              const void *context) {
    flush(&writer->sink);
    atomic_bool failed = writer->sink.stopped;
#pragma omp parallel num_threads(writer->options->threads)
    {
        Sink mine = {0};
#pragma omp for ordered schedule(dynamic)
        for (int64_t from = 0; from < rows->count; from += step) {
            mine.text.length = 0;
            for (int64_t i = from; i < smaller(from + step, rows->count) && !failed; i++)
                print(&mine, context, entries_at(rows, i));
#pragma omp ordered
            failed =
                failed || !output_write(writer->sink.output, mine.text.data, mine.text.length, writer->error);
        }
        buffer_free(&mine.text);
    }
}

void write_rows(Writer *writer, Entries rows, double fan_out, PrintRow *print, const void *context) {
    int64_t step = (int64_t)(ROWS_PER_TASK / (fan_out > 1 ? fan_out : 1));
    if (writer->options->threads > 1 && !writer->options->max_lines && step > 0 && rows.count > step)
        write_in_parallel(writer, &rows, step, print, context);
    else
        for (int64_t i = 0; i < rows.count && sink_break(&writer->sink); i++)
            print(&writer->sink, context, entries_at(&rows, i));
    free(rows.order);
}

double fan_out_of(const Column *column) {
    double most = 1;
    for (int c = 0; c < column_child_count(column); c++) {
        double below = fan_out_of(column_child(column, c));
        most = below > most ? below : most;
    }
    return column->type->kind == TYPE_DICT ? most * (double)larger(column->stats.longest, 1) : most;
}

const Column *rows_of(Writer *writer) {
    const Column *value = writer->entry.value;
    if (writer->entry.form.layout != LAYOUT_COLUMNAR)
        return writer->entry.form.layout == LAYOUT_ROW ? value->values : NULL;
    int count = value->type->field_count;
    Field *fields = NEW_ARRAY(&writer->arena, Field, count);
    Column **columns = NEW_ARRAY(&writer->arena, Column *, count);
    for (int i = 0; i < count; i++) {
        columns[i] = value->fields[i]->values;
        fields[i] = (Field){value->type->fields[i].name, columns[i]->type};
        if (columns[i]->count != columns[0]->count)
            return NULL;
    }
    return column_of_fields(&writer->arena, type_record(&writer->arena, fields, count), columns,
                            columns[0]->count);
}

const char *key_heading(Writer *writer, int depth, int *unnamed) {
    const Form *form = &writer->entry.form;
    bool is_named = form->dict_type && !form->is_inferred &&
                    (form->key_name || form->dict_type->key->kind == TYPE_RECORD);
    if (is_named && form->layout == LAYOUT_CURRIED && depth < form->level_count)
        return form_field(form, form->levels[depth]).name;
    if (is_named && depth < (form->layout == LAYOUT_DENSE ? form_order(form) : form->key_name != NULL))
        return form_field(form, depth).name;
    return ++*unnamed == 1 ? "key" : arena_format(&writer->arena, "key%d", *unnamed);
}

bool counts_rows(const Writer *writer, const Column *values) {
    return type_is_integer(values->type) && values->stats.min >= 0 &&
           (writer->options->expand || writer->entry.form.is_table);
}

static const Column *innermost(const Column *column) {
    return column->type->kind == TYPE_DICT ? innermost(column->values) : column;
}

bool format_write(Output *output, const Entry *entry, const WriteOptions *options, Error *error) {
    const char *name = options->format ? options->format : "tsv";
    if (!format_check_writable(name, error) || !column_open_tree(entry->value, error))
        return false;
    const Column *values = innermost(entry->value);
    if (options->expand &&
        (!type_holds_int(values->type) || !values->type->additive || values->stats.min < 0) &&
        !entry->form.is_table)
        return fail(error, "--expand needs a bag, and the values of %s are not counts", entry->name);
    Writer writer = {.entry = *entry, .options = options, .error = error};
    writer.sink =
        (Sink){.output = output, .error = error, .lines_left = options->max_lines ? options->max_lines : -1};
    if (writer_named(name)->write(&writer))
        flush(&writer.sink);
    buffer_free(&writer.sink.text);
    arena_free(&writer.arena);
    return !error->status;
}
