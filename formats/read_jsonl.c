/* JSON Lines. Threads parse lines with jansson; then, in turn, they spread the values over a tree that has a
 * node for each path. Scalars go on as text, to be typed as the cells of a table are. */
#include "formats/reader.h"

#include "base/bulk.h"
#include "formats/number.h"
#include "formats/writer.h"
#include "store/sum.h"

#include <jansson.h>
#include <stdlib.h>

enum { BATCH_ROWS = 512 };

typedef enum { NODE_UNKNOWN, NODE_SCALAR, NODE_OBJECT, NODE_ARRAY } NodeKind;

typedef struct Node {
    NodeKind kind;
    const char *name, *path;
    int depth;     /* of its type within the table's */
    int64_t count; /* of values so far */
    int64_t first_line;
    /* A scalar: the cells that its collector has yet to see. */
    Collector collector;
    Grid *cells;
    Buffer *is_text;
    int64_t nulls, null_line;
    /* An object's fields, or an array's one element. */
    LIST(struct Node *) children;
    Map by_name;
    NumberPile ends; /* of the arrays */
} Node;

typedef struct {
    Source *source;
    Arena scratch;
    CellStyle style;
    Node *root;
    int64_t node_count;
    bool has_failed;
    Chunk *chunk; /* whose turn it is */
    int64_t line;
} Json;

bool looks_like_jsonl(Text lines) {
    Text line = text_of("");
    while (lines.length && !line.length)
        line = trim(take_line(&lines));
    if (starts_with(line, "["))
        line = trim(text_from(line, 1));
    else if (!starts_with(line, "{"))
        return false;
    Text after = trim(text_from(line, line.length > 0));
    return !line.length ||
           (starts_with(line, "{") && (!after.length || starts_with(after, "\"") || starts_with(after, "}")));
}

static void free_node(void *resource) {
    Node *node = resource;
    collector_free(&node->collector);
    numbers_free(&node->ends);
}

static Node *new_node(Json *json, Node *parent, const char *name) {
    Arena *scratch = &json->scratch;
    Node *node = NEW(scratch, Node);
    arena_defer(scratch, free_node, node);
    json->node_count++;
    node->first_line = json->line;
    node->depth = parent ? parent->depth + 1 : 1;
    node->name = name ? arena_format(json->source->arena, "%s", name) : NULL;
    node->path = !parent ? ""
                 : !name ? arena_format(scratch, "%s[]", parent->path)
                         : arena_format(scratch, "%s%s%s", parent->path, *parent->path ? "." : "", name);
    node->collector.name = node->path;
    if (parent)
        PUSH(scratch, parent->children, node);
    if (parent && name)
        map_put_name(scratch, &parent->by_name, node->name, node);
    return node;
}

static void flush_cells(Json *json, Node *node) {
    Text cells[BATCH_ROWS];
    int64_t values[BATCH_ROWS], count = grid_cell_count(node->cells);
    uint8_t kinds[BATCH_ROWS];
    for (int64_t i = 0; i < count; i++)
        cells[i] = grid_cell(node->cells, i);
    Batch batch = {
        count,  cells, (const int64_t *)node->cells->lines->data, (const bool *)node->is_text->data,
        values, kinds};
    collector_add(&node->collector, &json->style, &batch, NULL, IN_TURN);
    grid_clear(node->cells);
    node->is_text->length = 0;
}

static void add_scalar(Json *json, Node *node, const json_t *value, int64_t line) {
    Buffer *text = node->cells->copy;
    if (json_is_string(value)) {
        buffer_add(text, json_string_value(value), json_string_length(value));
    } else if (json_is_integer(value)) {
        print_integer(text, json_integer_value(value));
    } else if (json_is_real(value)) {
        Column real = {.type = type_scalar(TYPE_REAL), .cells.constant = bits_of(json_real_value(value))};
        print_scalar(text, &real, 0, true);
    } else if (json_is_boolean(value)) {
        buffer_string(text, json_is_true(value) ? "true" : "false");
    } else if (!node->nulls++) {
        node->null_line = line;
    }
    grid_end_cell(node->cells);
    grid_end_row(node->cells, line);
    buffer_add(node->is_text, &(bool){json_is_string(value)}, sizeof(bool));
    if (grid_cell_count(node->cells) == BATCH_ROWS)
        flush_cells(json, node);
}

/* Adds missing values until the node has `count`. An object's fields catch up when they next have a value. */
static void fill_up(Json *json, Node *node, int64_t count, int64_t line) {
    for (; node->count < count && (node->kind == NODE_SCALAR || node->kind == NODE_ARRAY); node->count++) {
        if (node->kind == NODE_SCALAR)
            add_scalar(json, node, NULL, line);
        else
            numbers_add(&node->ends, &node->children.items[0]->count, 1);
    }
    node->count = count;
}

static void settle(Json *json, Node *node, NodeKind kind) {
    node->kind = kind;
    if (kind == NODE_SCALAR) {
        node->cells = grid_new(&json->scratch);
        node->is_text = scratch_buffer(&json->scratch);
    } else if (kind == NODE_ARRAY) {
        new_node(json, node, NULL);
        numbers_add(&node->ends, &(int64_t){0}, 1);
    }
    int64_t count = node->count;
    node->count = 0;
    fill_up(json, node, count, node->first_line);
}

static bool fail_too_deep(Chunk *chunk, int64_t line) {
    return chunk_fail(chunk, line, "the value is nested over the limit of %d deep", MAX_TYPE_DEPTH);
}

static bool fail_too_wide(Chunk *chunk, int64_t line) {
    return chunk_fail(chunk, line, "there are more than the limit of 1,000,000 columns");
}

static bool add_value(Json *json, Node *node, json_t *value);

static bool add_fields(Json *json, Node *node, json_t *object) {
    const char *name;
    json_t *value;
    json_object_foreach(object, name, value) {
        Node *field = map_get_name(&node->by_name, name);
        if (!field && json->node_count > MAX_FIELDS)
            return fail_too_wide(json->chunk, json->line);
        field = field ? field : new_node(json, node, name);
        fill_up(json, field, node->count, json->line);
        if (!add_value(json, field, value))
            return false;
    }
    return true;
}

static bool add_value(Json *json, Node *node, json_t *value) {
    static const char *const kinds[] = {"", "a scalar", "an object", "an array"};
    NodeKind kind = json_is_object(value) ? NODE_OBJECT : json_is_array(value) ? NODE_ARRAY : NODE_SCALAR;
    if (json_is_null(value)) {
        fill_up(json, node, node->count + 1, json->line);
        return true;
    }
    if (kind != NODE_SCALAR && node->depth >= MAX_TYPE_DEPTH)
        return fail_too_deep(json->chunk, json->line);
    if (node->kind == NODE_UNKNOWN)
        settle(json, node, kind);
    if (node->kind != kind)
        return chunk_fail(json->chunk, json->line, "%s is %s here, but %s before", node->path, kinds[kind],
                          kinds[node->kind]);
    if (kind == NODE_SCALAR)
        add_scalar(json, node, value, json->line);
    if (kind == NODE_OBJECT && !add_fields(json, node, value))
        return false;
    for (size_t i = 0; i < json_array_size(value); i++)
        if (!add_value(json, node->children.items[0], json_array_get(value, i)))
            return false;
    if (kind == NODE_ARRAY)
        numbers_add(&node->ends, &node->children.items[0]->count, 1);
    node->count++;
    return true;
}

/* The length of the string, the word or the one character that starts the text. */
static int64_t token_length(Text text) {
    int64_t length = 1;
    if (text.data[0] == '"') {
        while (length < text.length && text.data[length] != '"')
            length += 1 + (text.data[length] == '\\');
        return smaller(length + 1, text.length);
    }
    const Text marks = text_of("\"{}[],: \t");
    while (length < text.length && !text_has(marks, text.data[0]) && !text_has(marks, text.data[length]))
        length++;
    return length;
}

/* Python writes NaN and Infinity, which JSON lacks. An integer past 64 bits is a string, as in a table. */
static void respell(Buffer *out, Text line) {
    for (Text token; line.length; line = text_from(line, token.length)) {
        token = (Text){line.data, token_length(line)};
        int64_t digits = starts_with(token, "-"), value;
        while (digits < token.length && is_digit(token.data[digits]))
            digits++;
        if (text_is(token, "NaN"))
            buffer_string(out, "null");
        else if (text_is(token, "Infinity") || text_is(token, "-Infinity"))
            buffer_string(out, token.data[0] == '-' ? "\"-inf\"" : "\"inf\"");
        else if (digits == token.length && digits > 1 && !parse_integer(token, &value))
            buffer_format(out, "\"%.*s\"", (int)token.length, token.data);
        else
            buffer_add(out, token.data, (size_t)token.length);
    }
}

/* Whether a line has too many members, counting only one element of each array. jansson would take hundreds
 * of megabytes to find that out. */
static bool is_too_wide(Text line) {
    if (line.length <= MAX_FIELDS || text_count(line, ':') <= MAX_FIELDS)
        return false;
    int before[MAX_TYPE_DEPTH + 1] = {0}, depth = 0,
                                members = 0; /* before each open array; -1 for an object */
    for (; line.length; line = text_from(line, token_length(line))) {
        char mark = *line.data;
        if (mark == '{' || mark == '[') {
            if (depth == MAX_TYPE_DEPTH)
                return false;
            before[++depth] = mark == '[' ? members : -1;
        } else if (mark == '}' || mark == ']') {
            depth -= depth > 0;
        } else if (mark == ',' && before[depth] >= 0) {
            members = before[depth];
        } else if (mark == ':' && ++members > MAX_FIELDS) {
            return true;
        }
    }
    return false;
}

static json_t *parse_line(Chunk *chunk, int64_t number, Text line) {
    enum { FLAGS = JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL | JSON_DECODE_ANY };
    if (is_too_wide(line)) {
        fail_too_wide(chunk, number);
        return NULL;
    }
    json_error_t error;
    json_t *value = json_loadb(line.data, (size_t)line.length, FLAGS, &error);
    if (!value) {
        Buffer respelt = {0};
        respell(&respelt, line);
        value = json_loadb(respelt.data, respelt.length, FLAGS, &error);
        buffer_free(&respelt);
    }
    if (json_is_object(value))
        return value;
    if (!value && json_error_code(&error) == json_error_stack_overflow)
        fail_too_deep(chunk, number);
    else if (starts_with(line, "[") || text_is(line, "{"))
        chunk_fail(chunk, number,
                   "JSON Lines has one whole object on each line; jq -c '%s' makes that of JSON",
                   *line.data == '[' ? ".[]" : ".");
    else
        chunk_fail(chunk, number, "not a JSON object: %s", excerpt(value ? line : text_of(error.text)).text);
    json_decref(value);
    return NULL;
}

static void parse_chunk(Chunk *chunk, void *context) {
    Json *json = context;
    json_t **objects =
        (json_t **)buffer_reserve(grid_of_chunk(chunk)->work, (size_t)chunk->line_count * sizeof *objects);
    int64_t count = 0;
    for (Text rest = chunk->text; rest.length && !chunk->fault_line; count++) {
        Text line = trim(take_line(&rest));
        objects[count] = line.length ? parse_line(chunk, chunk->line + count, line) : NULL;
    }
    chunk_take_turn(chunk, 0);
    json->chunk = chunk;
    for (int64_t i = 0; i < count && !json->has_failed; i++) {
        json->line = chunk->line + i;
        json->has_failed = objects[i] && !add_value(json, json->root, objects[i]);
    }
    chunk_end_turn(chunk);
    for (int64_t i = 0; i < count; i++)
        json_decref(objects[i]);
}

static Column *finish_node(Json *json, Node *node);

static Column *finish_object(Json *json, Node *node) {
    Arena *arena = json->source->arena;
    Field *fields = NEW_ARRAY(arena, Field, node->children.count);
    Column **columns = NEW_ARRAY(arena, Column *, node->children.count);
    for (int i = 0; i < node->children.count; i++) {
        Node *field = node->children.items[i];
        fill_up(json, field, node->count, json->line);
        if (!(columns[i] = finish_node(json, field)))
            return NULL;
        fields[i] = (Field){field->name, columns[i]->type};
    }
    return column_of_fields(arena, type_record(arena, fields, node->children.count), columns, node->count);
}

static Column *finish_array(Json *json, Node *node) {
    Arena *arena = json->source->arena;
    const Type *integer = type_scalar(TYPE_INT);
    Column *elements = finish_node(json, node->children.items[0]);
    if (!elements)
        return NULL;
    Column *bags = column_of_entries(arena, elements, column_of_constant(arena, integer, 1, elements->count),
                                     NULL, node->count);
    bags->cells = numbers_finish(&node->ends, arena, integer)->cells;
    return column_sum(arena, bags, NULL, node->count, json->source->error);
}

/* A path that never has a value is a string. */
static Column *finish_node(Json *json, Node *node) {
    if (node->kind == NODE_UNKNOWN)
        settle(json, node, NODE_SCALAR);
    if (node->kind != NODE_SCALAR)
        return node->kind == NODE_OBJECT ? finish_object(json, node) : finish_array(json, node);
    flush_cells(json, node);
    Column *column = collector_finish(&node->collector, json->source, false);
    if (column && column->type->kind == TYPE_STRING && node->nulls)
        source_warn(json->source, node->null_line, "column %s has %lld missing value%s, read as \"\"",
                    node->path, (long long)node->nulls, node->nulls > 1 ? "s" : "");
    return column;
}

/* jansson reports a failed allocation as bad syntax, and while it reads a token not at all. */
static void *allocate(size_t size) {
    return heap_resize(NULL, size, 1);
}

bool read_jsonl(Source *source, Entry *entry) {
    Json json = {.source = source, .style.date_format = source->options->date_format};
    json_set_alloc_funcs(allocate, free);
    json_object_seed(0); /* before there are threads */
    json.root = new_node(&json, NULL, NULL);
    json.root->kind = NODE_OBJECT;
    bool ok = chunks_parse(source, &(ChunkParser){parse_chunk, &json, .turn_count = 1}) &&
              (json.root->count || source_fail(source, 0, "the file is empty, so its fields are unknown")) &&
              entry_of_rows(source, finish_node(&json, json.root), entry);
    arena_free(&json.scratch);
    return ok;
}
