#include "formats/sheet.h"

#include "base/spelling.h"

SheetColumn *sheet_declare(Sheet *sheet, const char *name, const Type *type) {
    PUSH(sheet->source->arena, sheet->columns,
         (SheetColumn){{.name = name, .declared = type}, .cell = sheet->width++});
    return &sheet->columns.items[sheet->columns.count - 1];
}

/* From each name to the first column that has it. */
static Map index_names(Arena *scratch, const Sheet *sheet) {
    Map names = {0};
    for (int i = sheet->columns.count - 1; i >= 0; i--)
        map_put_name(scratch, &names, sheet->columns.items[i].collector.name, &sheet->columns.items[i]);
    return names;
}

static bool fail_unknown(const Sheet *sheet, const char *name, const char *flag) {
    Spelling spelling = {.word = name};
    for (int i = 0; i < sheet->columns.count; i++)
        spelling_consider(&spelling, sheet->columns.items[i].collector.name);
    return fail_usage(sheet->source->error, "%s: %s has no column %s%s", flag, sheet->source->label, name,
                      spelling_hint(sheet->source->arena, &spelling, ""));
}

static bool apply_types(const Sheet *sheet, const Map *names) {
    const Source *source = sheet->source;
    Fields types = {0};
    if (!parse_fields(source, source->options->types, "--types", &types))
        return false;
    for (int i = 0; i < types.count; i++) {
        SheetColumn *column = map_get_name(names, types.items[i].name);
        if (!column)
            return fail_unknown(sheet, types.items[i].name, "--types");
        if (!types.items[i].type)
            return fail_usage(source->error, "--types gives no type for %s", types.items[i].name);
        column->collector.declared = types.items[i].type;
    }
    return true;
}

static bool keep_columns(Sheet *sheet, const Map *names) {
    Arena *arena = sheet->source->arena;
    Names kept = split_names(arena, sheet->source->options->columns);
    const Sheet all = *sheet;
    sheet->columns.count = 0;
    for (int i = 0; i < kept.count; i++) {
        const SheetColumn *column = map_get_name(names, kept.items[i]);
        if (!column)
            return fail_unknown(&all, kept.items[i], "--columns");
        PUSH(arena, sheet->columns, *column);
        sheet->columns.items[i].is_optional = false;
    }
    return true;
}

static bool check_distinct(const Sheet *sheet, const Map *names) {
    for (int i = 0; i < sheet->columns.count; i++) {
        const char *name = sheet->columns.items[i].collector.name;
        if (map_get_name(names, name) != &sheet->columns.items[i])
            return fail_usage(sheet->source->error, "%s would have two columns called %s",
                              sheet->source->label, name);
    }
    return true;
}

bool sheet_choose(Sheet *sheet) {
    Arena scratch = {0};
    Map names = index_names(&scratch, sheet);
    bool ok = apply_types(sheet, &names);
    if (ok && sheet->source->options->columns) {
        ok = keep_columns(sheet, &names);
        names = index_names(&scratch, sheet);
    }
    ok = ok && check_distinct(sheet, &names);
    arena_free(&scratch);
    return ok;
}

void sheet_add(Sheet *sheet, Chunk *chunk, Grid *grid) {
    int64_t rows = (int64_t)(grid->lines->length / sizeof(int64_t)), width = sheet->width;
    Text *cells = (Text *)buffer_reserve(grid->work, (size_t)rows * (sizeof(Text) + sizeof(int64_t) + 1));
    Batch batch = {rows, cells, (const int64_t *)grid->lines->data, .values = (int64_t *)(cells + rows)};
    batch.kinds = (uint8_t *)(batch.values + rows);
    int first_turn = chunk->next_turn;
    for (int c = 0; c < sheet->columns.count; c++) {
        SheetColumn *column = &sheet->columns.items[c];
        for (int64_t row = 0, cell = column->cell; row < rows; row++, cell += width)
            cells[row] = grid_cell(grid, cell);
        for (int64_t row = 0; sheet->trims && row < rows; row++)
            cells[row] = trim(cells[row]);
        collector_add(&column->collector, &sheet->style, &batch, chunk, first_turn + c);
    }
}

static bool is_all_blank(const Column *column) {
    const Strings *strings = &column->strings;
    return column->type->kind == TYPE_STRING && column->count &&
           !trim((Text){strings->bytes, strings->offsets[strings->count]}).length;
}

Column *sheet_finish(Sheet *sheet) {
    const Source *source = sheet->source;
    Fields fields = {0};
    LIST(Column *) columns = {0};
    bool has_commas = false;
    int64_t rows = 0;
    for (int c = 0; c < sheet->columns.count; c++)
        has_commas |= collector_has_decimal_commas(&sheet->columns.items[c].collector);
    for (int c = 0; c < sheet->columns.count && !source->error->status; c++) {
        SheetColumn *declared = &sheet->columns.items[c];
        Column *column = collector_finish(&declared->collector, source, has_commas);
        rows = column ? column->count : 0;
        if (column && declared->is_asked_for && is_all_blank(column))
            source_warn(source, 0, "no line has a value for %s, so that column is empty",
                        declared->collector.name);
        if (column && !(declared->is_optional && is_all_blank(column))) {
            PUSH(source->arena, fields, (Field){declared->collector.name, column->type});
            PUSH(source->arena, columns, column);
        }
    }
    if (source->error->status)
        return NULL;
    return column_of_fields(source->arena, type_record(source->arena, fields.items, fields.count),
                            columns.items, rows);
}

void sheet_free(Sheet *sheet) {
    for (int c = 0; c < sheet->columns.count; c++)
        collector_free(&sheet->columns.items[c].collector);
}
