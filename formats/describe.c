#include "formats/describe.h"

#include "base/bulk.h"
#include "base/date.h"
#include "base/literal.h"
#include "store/sdq.h"

#include <math.h>

enum { PICTURE_WIDTH = 72, PICTURE_HEIGHT = 36 };

static int64_t stored_size(const Column *column) {
    const ColumnSource *source = column->source;
    bool is_in_rows = column_has_cells(column) && column->cells.stride != column->cells.width;
    const Block *blocks[] = {is_in_rows ? NULL : source->cells, source->offsets, source->bytes};
    int64_t size = 0;
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        size += blocks[i] ? blocks[i]->stored.length : 0;
    return size;
}

static void describe_storage(Buffer *out, const Column *column) {
    const Cells *cells = &column->cells;
    if (column->type->kind == TYPE_DICT)
        buffer_format(out, "offsets, longest %lld", (long long)column->stats.longest);
    else if (column->type->kind == TYPE_RECORD)
        buffer_string(out, column->source->cells ? "by row" : "by column");
    else if (!column_has_cells(column))
        buffer_string(out, "plain");
    else if (!cells->width)
        buffer_string(out, "constant");
    else
        buffer_format(out, "%d-byte %s", cells->width, column->coded ? "codes" : "cells");
}

static void describe_bound(Buffer *out, const Column *column, int64_t integer, double real) {
    buffer_char(out, '\t');
    if (column->count && column->type->kind == TYPE_DATE)
        date_print(out, integer);
    else if (column->count && type_holds_int(column->type))
        buffer_format(out, "%lld", (long long)integer);
    else if (column->count && type_holds_real(column->type))
        print_real(out, real);
}

static void describe_column(Arena *arena, Buffer *out, const Column *column, const char *path) {
    const Type *type = column->type;
    const Stats *stats = &column->stats;
    const char *kind = type->kind == TYPE_RECORD ? "record"
                       : type->kind == TYPE_DICT ? (column->keys ? "dict" : "array")
                                                 : type_text(arena, type);
    buffer_format(out, "%s\t%s\t%lld\t%lld\t", path, kind, (long long)column->count,
                  (long long)stored_size(column));
    describe_storage(out, column);
    describe_bound(out, column, stats->min, stats->real_min);
    describe_bound(out, column, stats->max, stats->real_max);
    const char *facts =
        arena_format(arena, "%s%s%s%s", stats->sorted && column->count > 1 ? " sorted" : "",
                     stats->unique && column->count > 1 ? " unique" : "", stats->has_nan ? " nan" : "",
                     stats->keys_sorted && column->keys ? " keys-sorted" : "");
    buffer_format(out, "\t%lld\t%s\n", (long long)stats->distinct, facts + (*facts == ' '));
    for (int c = 0; c < column_child_count(column); c++) {
        const Column *child = column_child(column, c);
        const char *name = type->kind == TYPE_RECORD            ? type->fields[c].name
                           : c + 1 < column_child_count(column) ? "key"
                                                                : "val";
        describe_column(arena, out, child, arena_format(arena, "%s.%s", path, name));
    }
}

void describe_entry(Arena *arena, Buffer *out, const StreamEntry *read) {
    const Entry *entry = &read->entry;
    const Form *form = &entry->form;
    buffer_format(out, "name\t%s\nbytes\t%lld\ntype\t%s\n", entry->name, (long long)read->bytes.length,
                  entry->value ? type_text(arena, entry->value->type) : "program");
    if (!entry->value)
        return;
    if (form->dict_type) {
        buffer_format(out, "layout\t%s", layout_name(form->layout));
        for (int i = 0; i < form->level_count; i++)
            buffer_format(out, "%s%s", i ? ", " : "(", form_field(form, form->levels[i]).name);
        buffer_string(out, form->level_count ? ")\n" : "\n");
    }
    for (int i = 0; form->shape && i < form_order(form); i++)
        buffer_format(out, "%s%lld%s", i ? "x" : "shape\t", (long long)form->shape[i],
                      i + 1 < form_order(form) ? "" : "\n");
    buffer_string(out, "\ncolumn\ttype\tcount\tbytes\tstored as\tmin\tmax\tdistinct\tfacts\n");
    describe_column(arena, out, entry->value, entry->name);
}

static void draw_rule(Buffer *out, int64_t width) {
    buffer_char(out, '+');
    for (int64_t x = 0; x < width; x++)
        buffer_char(out, '-');
    buffer_string(out, "+\n");
}

/* Each character stands for a block of the matrix, and is darker the more entries that block has. */
bool describe_pattern(Arena *arena, Buffer *out, const Entry *entry, Error *error) {
    static const char shades[] = " .:+*#";
    Entry matrix = *entry;
    if (!entry_to_dict(arena, &matrix, error))
        return false;
    if (form_order(&matrix.form) != 2)
        return fail(error, "--spy draws a matrix, and %s is of order %d", entry->name,
                    form_order(&matrix.form));
    const int64_t *shape = entry_shape(arena, &matrix, error);
    if (!shape)
        return false;
    int64_t tall = (shape[0] - 1) / PICTURE_HEIGHT + 1, wide = (shape[1] - 1) / PICTURE_WIDTH + 1;
    int64_t counts[PICTURE_HEIGHT][PICTURE_WIDTH] = {{0}}, most = 1, entries = matrix.value->values->count;
    const Cells *rows = &entry_key_field(&matrix, 0)->cells, *columns = &entry_key_field(&matrix, 1)->cells;
    for (int64_t i = 0; i < entries; i++)
        most = larger(most, ++counts[cells_int(rows, i) / tall][cells_int(columns, i) / wide]);
    int64_t height = shape[0] ? (shape[0] - 1) / tall + 1 : 0,
            width = shape[1] ? (shape[1] - 1) / wide + 1 : 0;
    buffer_format(out, "%s: %lldx%lld, %lld entries; a character is %lldx%lld\n", entry->name,
                  (long long)shape[0], (long long)shape[1], (long long)entries, (long long)tall,
                  (long long)wide);
    draw_rule(out, width);
    for (int64_t y = 0; y < height; y++) {
        buffer_char(out, '|');
        for (int64_t x = 0; x < width; x++)
            buffer_char(out, shades[(counts[y][x] * (int64_t)(sizeof shades - 2) + most - 1) / most]);
        buffer_string(out, "|\n");
    }
    draw_rule(out, width);
    return true;
}
