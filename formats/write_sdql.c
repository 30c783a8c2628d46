/* A value as one SDQL literal. */
#include "formats/writer.h"

#include "base/literal.h"

#include <stdlib.h>

/* Row i of a cov's m; or its v, for a row of -1. */
static void print_cov_row(Buffer *out, const Column *column, int64_t first, int i) {
    int features = column->type->features;
    buffer_string(out, "[|");
    for (int j = 0; j < features; j++) {
        buffer_string(out, j ? ", " : " ");
        print_scalar(out, column, first + (i < 0 ? 1 + j : cov_m_index(features, i, j)), true);
    }
    buffer_string(out, " |]");
}

static void print_cov(Buffer *out, const Column *column, int64_t row) {
    int64_t first = row * cov_size(column->type->features);
    buffer_string(out, "<s=");
    print_scalar(out, column, first, true);
    buffer_string(out, ", v=");
    print_cov_row(out, column, first, -1);
    buffer_string(out, ", m=[|");
    for (int i = 0; i < column->type->features; i++) {
        buffer_string(out, i ? ", " : " ");
        print_cov_row(out, column, first, i);
    }
    buffer_string(out, " |]>");
}

static void print_record(Sink *sink, const Column *column, int64_t row, bool sorted) {
    buffer_char(&sink->text, '<');
    for (int i = 0; i < column->type->field_count; i++) {
        buffer_string(&sink->text, i ? ", " : "");
        print_name(&sink->text, column->type->fields[i].name);
        buffer_char(&sink->text, '=');
        print_literal(sink, column->fields[i], row, sorted);
    }
    buffer_char(&sink->text, '>');
}

static void print_dict(Sink *sink, const Column *column, int64_t row, bool sorted) {
    Entries entries = column_entries(column, row, sorted);
    buffer_string(&sink->text, column->keys ? "{" : "[|");
    for (int64_t i = 0; i < entries.count && sink_break(sink); i++) {
        buffer_string(&sink->text, i ? ", " : " ");
        if (column->keys) {
            print_literal(sink, column->keys, entries_at(&entries, i), sorted);
            buffer_string(&sink->text, " -> ");
        }
        print_literal(sink, column->values, entries_at(&entries, i), sorted);
    }
    buffer_string(&sink->text, column->keys ? " }" : " |]");
    free(entries.order);
}

void print_literal(Sink *sink, const Column *column, int64_t row, bool sorted) {
    Buffer *out = &sink->text;
    switch (column->type->kind) {
    case TYPE_STRING: print_string_literal(out, column_string(column, row)); break;
    case TYPE_COV: print_cov(out, column, row); break;
    case TYPE_RECORD: print_record(sink, column, row, sorted); break;
    case TYPE_DICT: print_dict(sink, column, row, sorted); break;
    case TYPE_DATE:
        buffer_string(out, "date(\"");
        print_scalar(out, column, row, true);
        buffer_string(out, "\")");
        break;
    default: print_scalar(out, column, row, true);
    }
}

bool write_sdql(Writer *writer) {
    print_literal(&writer->sink, writer->entry.value, 0, !writer->options->unsorted);
    buffer_char(&writer->sink.text, '\n');
    return true;
}
