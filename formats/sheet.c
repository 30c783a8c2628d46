#include "formats/sheet.h"

#include "base/spelling.h"
#include "formats/writer.h"

Grid *grid_new(Arena *scratch) {
    Grid *grid = NEW(scratch, Grid);
    *grid = (Grid){.ends = scratch_buffer(scratch),
                   .lines = scratch_buffer(scratch),
                   .copy = scratch_buffer(scratch),
                   .work = scratch_buffer(scratch)};
    grid_clear(grid);
    return grid;
}

void grid_clear(Grid *grid) {
    grid->ends->length = grid->lines->length = grid->copy->length = 0;
    buffer_add(grid->ends, &(uint32_t){UINT32_MAX}, sizeof(uint32_t));
}

Grid *grid_of_chunk(Chunk *chunk) {
    if (!chunk->state)
        chunk->state = grid_new(chunk->scratch);
    grid_clear(chunk->state);
    return chunk->state;
}

void grid_end_cell(Grid *grid) {
    if (grid->copy->length >= UINT32_MAX)
        out_of_memory();
    *(uint32_t *)buffer_reserve(grid->ends, sizeof(uint32_t)) = (uint32_t)grid->copy->length;
    grid->ends->length += sizeof(uint32_t);
    *buffer_reserve(grid->copy, 1 + TEXT_SLACK) = '\0';
    grid->copy->length++;
    grid->text = grid->copy->data;
}

void grid_add(Grid *grid, Text cell) {
    buffer_add(grid->copy, cell.data, (size_t)cell.length);
    grid_end_cell(grid);
}

void grid_add_integer(Grid *grid, int64_t value) {
    print_integer(grid->copy, value);
    grid_end_cell(grid);
}

void grid_end_row(Grid *grid, int64_t line) {
    buffer_add(grid->lines, &line, sizeof line);
}

void grid_truncate(Grid *grid, int64_t cell_count) {
    grid->ends->length = (size_t)(cell_count + 1) * sizeof(uint32_t);
    grid->copy->length = (uint32_t)(((const uint32_t *)grid->ends->data)[cell_count] + 1);
}

/* Takes a name, in backticks or up to one of `stops`, and leaves `*at` after it and any spaces. */
static const char *take_name(Arena *arena, const char **at, const char *stops) {
    const char *start = *at + strspn(*at, " \n"), *close = *start == '`' ? strchr(start + 1, '`') : NULL;
    Text name =
        close ? (Text){start + 1, close - start - 1} : trim((Text){start, (int64_t)strcspn(start, stops)});
    *at = close ? close + 1 + strspn(close + 1, " ") : start + strcspn(start, stops);
    return arena_string(arena, name.data, (size_t)name.length);
}

Names split_names(Arena *arena, const char *list) {
    Names names = {0};
    for (; list; list = *list ? list + 1 : NULL)
        PUSH(arena, names, take_name(arena, &list, ","));
    return names;
}

bool parse_fields(const Source *source, const char *list, const char *flag, Fields *fields) {
    for (; list; list = *list ? list + 1 : NULL) {
        const char *name = take_name(source->arena, &list, ",:"), *type_name = NULL;
        if (*list == ':') {
            list++;
            type_name = take_name(source->arena, &list, ",");
        }
        const Type *type = type_name ? type_named(type_name) : NULL;
        if (!*name || (*list && *list != ','))
            return fail_usage(source->error, "%s takes names and types, as in a:int,b:string", flag);
        if (type_name &&
            !(type && (type->kind <= TYPE_REAL || type->kind == TYPE_STRING || type->kind == TYPE_DATE)))
            return fail_usage(source->error,
                              "%s: the type of %s must be int, nat, real, bool, date or string, not '%s'",
                              flag, name, type_name);
        PUSH(source->arena, *fields, (Field){name, type});
    }
    return true;
}

SheetColumn *sheet_declare(Sheet *sheet, const char *name, const Type *type) {
    PUSH(sheet->source->arena, sheet->columns,
         (SheetColumn){{.name = name, .declared = type}, sheet->width++, false});
    return &sheet->columns.items[sheet->columns.count - 1];
}

int sheet_find(const Sheet *sheet, const char *name, const char *flag) {
    for (int i = 0; i < sheet->columns.count; i++)
        if (!strcmp(sheet->columns.items[i].collector.name, name))
            return i;
    Spelling spelling = {.word = name};
    for (int i = 0; i < sheet->columns.count; i++)
        spelling_consider(&spelling, sheet->columns.items[i].collector.name);
    fail_usage(sheet->source->error, "%s: %s has no column %s%s", flag, sheet->source->label, name,
               spelling_hint(sheet->source->arena, &spelling, ""));
    return -1;
}

static bool check_names(const Sheet *sheet) {
    Arena scratch = {0};
    Map seen = {0};
    for (int i = 0; i < sheet->columns.count; i++) {
        const char *name = sheet->columns.items[i].collector.name;
        if (map_get_name(&seen, name))
            fail_usage(sheet->source->error, "%s would have two columns called %s", sheet->source->label,
                       name);
        map_put_name(&scratch, &seen, name, name);
    }
    arena_free(&scratch);
    return !sheet->source->error->status;
}

bool sheet_choose(Sheet *sheet) {
    const Source *source = sheet->source;
    Fields types = {0};
    if (!parse_fields(source, source->options->types, "--types", &types))
        return false;
    for (int i = 0; i < types.count; i++) {
        int found = sheet_find(sheet, types.items[i].name, "--types");
        if (found < 0 || !types.items[i].type)
            return fail_usage(source->error, "--types gives no type for %s", types.items[i].name);
        sheet->columns.items[found].collector.declared = types.items[i].type;
    }
    Names kept = split_names(source->arena, source->options->columns);
    Sheet all = *sheet;
    sheet->columns.count = kept.count ? 0 : all.columns.count;
    for (int i = 0; i < kept.count; i++) {
        int found = sheet_find(&all, kept.items[i], "--columns");
        if (found < 0)
            return false;
        PUSH(source->arena, sheet->columns, all.columns.items[found]);
        sheet->columns.items[i].is_optional = false;
    }
    return check_names(sheet);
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
