/* JSON Lines: an object for each outermost entry, with its key's fields and then its value's.
 *
 * Below that, an array is an array, and so are a set and a bag within a key, which is how they are loaded.
 * Any other dictionary is an array of such objects. */
#include "formats/writer.h"

#include "base/literal.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    bool sorted;
    const Column *rows; /* a dictionary, or records */
    bool repeats;
    const char *headings[MAX_TYPE_DEPTH]; /* of the scalar keys of the outer levels */
} Json;

/* Past the outer levels. */
enum { WITHIN_VALUE = MAX_TYPE_DEPTH, WITHIN_KEY };

static void print_value(Sink *sink, const Json *json, const Column *column, int64_t row, int depth);

/* JSON has no infinities, so they are strings. */
static void print_atom(Buffer *out, const Column *column, int64_t row) {
    bool is_real = type_holds_real(column->type) || column->type->kind == TYPE_COV;
    double real = is_real ? cells_real(&column->cells, row) : 0;
    const char *quote = isinf(real) || column->type->kind == TYPE_DATE ? "\"" : "";
    if (column->type->kind == TYPE_STRING) {
        print_string_literal(out, column_string(column, row));
    } else if (isnan(real)) {
        buffer_string(out, "null");
    } else {
        buffer_string(out, quote);
        print_scalar(out, column, row, true);
        buffer_string(out, quote);
    }
}

static void print_cov(Buffer *out, const Column *column, int64_t row) {
    int features = column->type->features;
    int64_t first = row * cov_size(features);
    buffer_string(out, "{\"s\":");
    print_atom(out, column, first);
    for (int i = -1; i < features; i++) {
        buffer_string(out, i < 0 ? ",\"v\":[" : i ? ",[" : "[");
        for (int j = 0; j < features; j++) {
            buffer_string(out, j ? "," : "");
            print_atom(out, column, first + (i < 0 ? 1 + j : cov_m_index(features, i, j)));
        }
        buffer_string(out, i < 0 ? "],\"m\":[" : "]");
    }
    buffer_string(out, "]}");
}

static void print_label(Buffer *out, const char *name, int *members) {
    buffer_string(out, (*members)++ ? "," : "");
    print_string_literal(out, text_of(name));
    buffer_char(out, ':');
}

/* A record's fields, if there is no `name`; else the value under that name. */
static void print_members(Sink *sink, const Json *json, const Column *column, int64_t row, int depth,
                          const char *name, int *members) {
    if (name) {
        print_label(&sink->text, name, members);
        print_value(sink, json, column, row, depth);
    }
    for (int i = 0; !name && i < column->type->field_count; i++)
        print_members(sink, json, column->fields[i], row, depth == WITHIN_KEY ? depth : WITHIN_VALUE,
                      column->type->fields[i].name, members);
}

/* Whether a key and a value would give an object one name twice. */
static bool names_clash(const Type *key, const char *key_name, const Type *value) {
    if (value->kind != TYPE_RECORD)
        return key_name ? !strcmp(key_name, "val") : type_field_index(key, "val") >= 0;
    for (int i = 0; i < key->field_count; i++)
        if (type_field_index(value, key->fields[i].name) >= 0)
            return true;
    return key_name && type_field_index(value, key_name) >= 0;
}

static void print_entry(Sink *sink, const Json *json, const Column *dict, int64_t row, int depth,
                        bool key_only) {
    const Type *type = dict->type;
    const char *key_name = type->key->kind == TYPE_RECORD ? NULL
                           : depth < WITHIN_VALUE         ? json->headings[depth]
                                                          : "key";
    bool clash = !key_only && names_clash(type->key, key_name, type->value);
    int members = 0;
    buffer_char(&sink->text, '{');
    if (dict->keys) {
        print_members(sink, json, dict->keys, row, WITHIN_KEY, clash ? "key" : key_name, &members);
    } else {
        print_label(&sink->text, clash ? "key" : key_name, &members);
        print_integer(&sink->text, row);
    }
    if (!key_only)
        print_members(sink, json, dict->values, row, depth + (depth < WITHIN_VALUE),
                      clash || type->value->kind != TYPE_RECORD ? "val" : NULL, &members);
    buffer_char(&sink->text, '}');
}

static void print_dict(Sink *sink, const Json *json, const Column *dict, int64_t row, int depth) {
    const Column *values = dict->values;
    bool is_bag = values->type->kind == TYPE_BOOL ||
                  (depth == WITHIN_KEY && type_is_integer(values->type) && values->stats.min >= 0);
    Entries entries = column_entries(dict, row, json->sorted);
    buffer_char(&sink->text, '[');
    for (int64_t i = 0, items = 0; i < entries.count; i++) {
        int64_t entry = entries_at(&entries, i);
        for (int64_t left = dict->keys && is_bag ? cells_int(&values->cells, entry) : 1;
             left > 0 && sink_break(sink); left--) {
            buffer_string(&sink->text, items++ ? "," : "");
            if (!dict->keys)
                print_value(sink, json, values, entry, depth + (depth < WITHIN_VALUE));
            else if (is_bag)
                print_value(sink, json, dict->keys, entry, WITHIN_KEY);
            else
                print_entry(sink, json, dict, entry, depth, false);
        }
    }
    buffer_char(&sink->text, ']');
    free(entries.order);
}

static void print_value(Sink *sink, const Json *json, const Column *column, int64_t row, int depth) {
    switch (column->type->kind) {
    case TYPE_COV: print_cov(&sink->text, column, row); break;
    case TYPE_DICT: print_dict(sink, json, column, row, depth); break;
    case TYPE_RECORD:
        buffer_char(&sink->text, '{');
        print_members(sink, json, column, row, depth, NULL, &(int){0});
        buffer_char(&sink->text, '}');
        break;
    default: print_atom(&sink->text, column, row);
    }
}

static void print_row(Sink *sink, const void *context, int64_t row) {
    const Json *json = context;
    const Column *rows = json->rows;
    for (int64_t left = json->repeats ? cells_int(&rows->values->cells, row) : 1;
         left > 0 && sink_break(sink); left--) {
        if (rows->type->kind == TYPE_DICT)
            print_entry(sink, json, rows, row, 0, json->repeats);
        else
            print_value(sink, json, rows, row, WITHIN_KEY);
        buffer_char(&sink->text, '\n');
    }
}

bool write_jsonl(Writer *writer) {
    const Column *value = writer->entry.value, *records = rows_of(writer);
    Json json = {.sorted = !writer->options->unsorted, .rows = records ? records : value};
    if (json.rows->type->kind != TYPE_DICT && !records) {
        print_value(&writer->sink, &json, value, 0, WITHIN_VALUE);
        buffer_char(&writer->sink.text, '\n');
        return true;
    }
    for (int depth = 0; depth < MAX_TYPE_DEPTH; depth++)
        json.headings[depth] = key_heading(writer, depth, &(int){0});
    json.repeats = !records && ((value->keys && value->values->type->kind == TYPE_BOOL) ||
                                counts_rows(writer, value->values));
    Entries rows = records ? (Entries){.count = records->count} : column_entries(value, 0, json.sorted);
    double fan_out = fan_out_of(value) / (double)(rows.count + 1);
    write_rows(writer, rows, fan_out * (json.repeats ? (double)value->values->stats.max : 1), print_row,
               &json);
    return true;
}
