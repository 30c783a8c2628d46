/* From the rows that a reader found to the value that was asked for. */
#include "formats/reader.h"

#include "base/bulk.h"
#include "base/literal.h"
#include "base/spelling.h"
#include "formats/number.h"
#include "store/gather.h"
#include "store/group.h"
#include "store/sum.h"
#include "type/semiring.h"

#include <math.h>

static double number_at(const Column *column, int64_t row) {
    return type_holds_real(column->type) ? cells_real(&column->cells, row)
                                         : (double)cells_int(&column->cells, row);
}

static bool promote_cell(const Column *column, int64_t row, const Type *type, int64_t *cell) {
    const Semiring *semiring = semiring_of(type);
    double value = number_at(column, row);
    if (type->kind == TYPE_BOOL || type_holds_real(type)) {
        *cell = type->kind == TYPE_BOOL ? value != 0 : bits_of(value);
        return type->kind <= TYPE_REAL || (value >= semiring->low && value <= semiring->high);
    }
    if (type_holds_real(column->type) && !(value == floor(value) && fabs(value) <= 0x1p53))
        return false;
    *cell = type_holds_real(column->type) ? (int64_t)value : cells_int(&column->cells, row);
    return value >= semiring->low;
}

static Column *promote(const Source *source, Column *column, const Type *type) {
    Arena *arena = source->arena;
    if (column->type->kind == TYPE_RECORD) {
        Field *fields = NEW_ARRAY(arena, Field, column->type->field_count);
        for (int i = 0; i < column->type->field_count; i++) {
            fields[i] = (Field){column->type->fields[i].name, type};
            if (!(column->fields[i] = promote(source, column->fields[i], type)))
                return NULL;
        }
        return column_of_fields(arena, type_record(arena, fields, column->type->field_count), column->fields,
                                column->count);
    }
    if (column->type == type)
        return column;
    int64_t *cells = NEW_BULK(arena, int64_t, column->count);
    for (int64_t row = 0; row < column->count; row++)
        if (!promote_cell(column, row, type, &cells[row])) {
            Buffer value = {0};
            print_real(&value, number_at(column, row));
            source_fail(source, 0, "the value %s is outside the domain of --semiring %s: %s",
                        buffer_finish(&value, arena), type_text(arena, type), semiring_of(type)->domain);
            return NULL;
        }
    return column_of_cells(arena, type, cells, column->count);
}

bool entry_of_pairs(const Source *source, Column *keys, Column *values, Entry *entry) {
    const char *semiring = source->options->semiring;
    if (semiring && !(values = promote(source, values, type_named(semiring))))
        return false;
    Error error = {0};
    if (!(entry->value = column_of_pairs(source->arena, keys, values, &error)))
        return source_fail(source, 0, "%s", error.message);
    entry->form = (Form){.dict_type = entry->value->type};
    return true;
}

static bool entry_of_counts(const Source *source, Column *keys, Entry *entry) {
    if (!entry_of_pairs(source, keys,
                        column_of_constant(source->arena, type_scalar(TYPE_INT), 1, keys->count), entry))
        return false;
    entry->form.is_table = entry->value->values->type->kind == TYPE_INT;
    return true;
}

typedef struct {
    Fields fields;
    LIST(Column *) columns;
} Picked;

static void pick(Arena *arena, Picked *picked, const Column *rows, int index) {
    PUSH(arena, picked->fields, rows->type->fields[index]);
    PUSH(arena, picked->columns, rows->fields[index]);
}

/* One column is itself; several are a record. */
static Column *together(Arena *arena, const Picked *picked, int64_t count) {
    if (picked->columns.count == 1)
        return picked->columns.items[0];
    return column_of_fields(arena, type_record(arena, picked->fields.items, picked->fields.count),
                            picked->columns.items, count);
}

static bool pick_keys(const Source *source, const Column *rows, Picked *keys, bool *is_key) {
    Names names = split_names(source->arena, source->options->key);
    for (int i = 0; i < names.count; i++) {
        int index = type_field_index(rows->type, names.items[i]);
        Spelling spelling = {.word = names.items[i]};
        for (int f = 0; index < 0 && f < rows->type->field_count; f++)
            spelling_consider(&spelling, rows->type->fields[f].name);
        if (index < 0)
            return fail_usage(source->error, "--key: %s has no column %s%s", source->label, names.items[i],
                              spelling_hint(source->arena, &spelling, ""));
        if (is_key[index])
            return fail_usage(source->error, "--key names %s twice", names.items[i]);
        is_key[index] = true;
        pick(source->arena, keys, rows, index);
    }
    return true;
}

static bool is_numeric(const Type *type) {
    return type_is_number(type) && type->kind != TYPE_BOOL;
}

static bool entry_of_keyed_rows(const Source *source, const Column *rows, Entry *entry) {
    Arena *arena = source->arena;
    Picked keys = {0}, values = {0};
    bool *is_key = NEW_ARRAY(arena, bool, rows->type->field_count);
    if (!pick_keys(source, rows, &keys, is_key) || !keys.fields.items)
        return false;
    for (int i = 0; i < rows->type->field_count; i++) {
        if (!is_key[i] && is_numeric(rows->fields[i]->type))
            pick(arena, &values, rows, i);
        else if (!is_key[i])
            source_warn(source, 0, "column %s is left out: it is not in --key, and not numeric",
                        rows->type->fields[i].name);
    }
    Column *key = together(arena, &keys, rows->count);
    if (values.columns.count ? !entry_of_pairs(source, key, together(arena, &values, rows->count), entry)
                             : !entry_of_counts(source, key, entry))
        return false;
    entry->form.key_name =
        keys.fields.count == 1 && key->type->kind != TYPE_RECORD ? keys.fields.items[0].name : NULL;
    return true;
}

bool entry_of_rows(const Source *source, Column *rows, Entry *entry) {
    return rows && (source->options->key ? entry_of_keyed_rows(source, rows, entry)
                                         : entry_of_counts(source, rows, entry));
}

/* The type that all but the first column share, or NULL. */
static const Type *matrix_type(const Sheet *sheet, const Column *rows) {
    const Type *type = type_scalar(TYPE_INT);
    for (int i = 1; i < rows->type->field_count; i++) {
        const Field *field = &rows->type->fields[i];
        type = field->type->kind == TYPE_REAL ? field->type : type;
        if (is_numeric(field->type) || !rows->count)
            continue;
        const SheetColumn *column = sheet->columns.items;
        while (strcmp(column->collector.name, field->name) != 0)
            column++;
        const Tally *text = collector_first_text(&column->collector);
        source_fail(sheet->source, text ? text->line : 0,
                    "--matrix needs numbers, and column %s has %s%s%s; --columns keeps some columns only",
                    field->name, text ? "'" : "none that fit", text ? text->example : "", text ? "'" : "");
        return NULL;
    }
    return type;
}

/* Lists the cells row by row: their rows, columns and values. */
static void list_cells(const Column *rows, const Type *type, bool keeps_zeros, NumberPile *piles) {
    int64_t batch[3][CELL_BATCH], count = 0;
    for (int64_t row = 0; row < rows->count; row++)
        for (int i = 1; i < rows->type->field_count; i++) {
            const Column *column = rows->fields[i];
            batch[0][count] = row;
            batch[1][count] = i - 1;
            batch[2][count] =
                type->kind == TYPE_REAL ? bits_of(number_at(column, row)) : cells_int(&column->cells, row);
            count += keeps_zeros || batch[2][count];
            for (int p = 0; count == CELL_BATCH && p < 3; p++)
                numbers_add(&piles[p], batch[p], count);
            count %= CELL_BATCH;
        }
    for (int p = 0; p < 3; p++)
        numbers_add(&piles[p], batch[p], count);
}

static Column *labels_of(Arena *arena, const Column *names, NumberPile *positions) {
    Cells codes = numbers_cells(positions);
    Column *labels = column_of_codes(arena, names, &codes);
    numbers_free(positions);
    return labels;
}

static bool entry_of_wide_rows(const Sheet *sheet, Column *rows, Entry *entry) {
    const Source *source = sheet->source;
    Arena *arena = source->arena;
    int columns = rows->type->field_count - 1;
    if (columns < 1)
        return source_fail(source, 0, "--matrix needs a column of row names, and columns of numbers");
    const Type *type = matrix_type(sheet, rows), *string = type_scalar(TYPE_STRING);
    if (!type)
        return false;
    if (!column_is_unique(rows->fields[0]))
        source_warn(source, 0, "some rows have the same name in column %s, and are added together",
                    rows->type->fields[0].name);
    Text *names = NEW_ARRAY(arena, Text, columns);
    for (int i = 0; i < columns; i++)
        names[i] = text_of(rows->type->fields[i + 1].name);
    NumberPile piles[3] = {0};
    list_cells(rows, type, source->options->semiring, piles);
    Column *values = numbers_finish(&piles[2], arena, type);
    Column *labels[] = {labels_of(arena, rows->fields[0], &piles[0]),
                        labels_of(arena, column_of_texts(arena, names, columns), &piles[1])};
    const Type *key = type_record(arena, (Field[]){{"row", string}, {"col", string}}, 2);
    return entry_of_pairs(source, column_of_fields(arena, key, labels, values->count), values, entry);
}

bool entry_of_sheet(Sheet *sheet, ChunkParser parser, Entry *entry) {
    Source *source = sheet->source;
    bool ok = sheet_choose(sheet);
    if (ok && source->options->matrix)
        sheet->columns.items[0].collector.declared = type_scalar(TYPE_STRING);
    parser.turn_count += sheet->columns.count;
    Column *rows = ok && chunks_parse(source, &parser) ? sheet_finish(sheet) : NULL;
    ok = rows && (source->options->matrix ? entry_of_wide_rows(sheet, rows, entry)
                                          : entry_of_rows(source, rows, entry));
    sheet_free(sheet);
    return ok;
}
