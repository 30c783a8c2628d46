/* Parsing the headers of a stream. Nothing in them is trusted: after this, every count and block is within
 * the file, and the statistics are at least possible. */
#include "store/stream.h"

#include "base/bulk.h"
#include "base/date.h"
#include "base/file.h"
#include "store/scan.h"
#include "store/sdq.h"

#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>

/* The dict form of a value may be a little deeper than the value. */
enum { MAX_FORM_DEPTH = MAX_TYPE_DEPTH + 2 };

typedef struct {
    Arena *arena;
    const char *path, *entry;
    Text header, body; /* what is left of each */
    bool is_bad;       /* from then on every word reads as its least value */
} Reader;

/* The rows of the record above a column, if it is stored by row. */
typedef struct {
    Block *block;
    int64_t stride;
} Rows;

static void require(Reader *reader, bool holds) {
    reader->is_bad |= !holds;
}

static Text take(Reader *reader, Text *from, int64_t size) {
    require(reader, size <= from->length);
    Text taken = {from->data, reader->is_bad ? 0 : size};
    *from = (Text){from->data + taken.length, from->length - taken.length};
    return taken;
}

static int64_t get(Reader *reader, int64_t min, int64_t max) {
    int64_t word = 0;
    Text bytes = take(reader, &reader->header, sizeof word);
    memcpy(&word, bytes.data, (size_t)bytes.length);
    require(reader, word >= min && word <= max);
    return reader->is_bad ? min : word;
}

static int64_t get_any(Reader *reader) {
    return get(reader, INT64_MIN, INT64_MAX);
}

static Text get_text(Reader *reader) {
    return take(reader, &reader->header, get(reader, 0, INT64_MAX));
}

static const char *get_name(Reader *reader) {
    Text name = get_text(reader);
    require(reader, !memchr(name.data, '\0', (size_t)name.length));
    return arena_string(reader->arena, name.data, (size_t)name.length);
}

static const Type *get_type(Reader *reader, int depth_left, bool is_key);

static const Type *get_record_type(Reader *reader, int depth_left) {
    int count = (int)get(reader, 0, smaller(MAX_FIELDS, reader->header.length / 16));
    LIST(Field) fields = {0};
    for (int i = 0; i < count && !reader->is_bad; i++) {
        const char *name = get_name(reader);
        PUSH(reader->arena, fields, (Field){name, get_type(reader, depth_left - 1, false)});
    }
    const Type *record = type_record(reader->arena, fields.items, fields.count);
    for (int i = 0; i < fields.count; i++)
        require(reader, type_field_index(record, fields.items[i].name) == i);
    return record;
}

static const Type *get_type(Reader *reader, int depth_left, bool is_key) {
    TypeKind kind = (TypeKind)get(reader, 0, depth_left > 0 ? TYPE_DICT : TYPE_COV);
    require(reader, kind != TYPE_DENSE_INT || is_key);
    if (kind == TYPE_COV)
        return type_cov(reader->arena, (int)get(reader, 0, MAX_COV_FEATURES));
    if (kind == TYPE_RECORD)
        return get_record_type(reader, depth_left);
    if (kind != TYPE_DICT)
        return type_scalar(kind);
    const Type *key = get_type(reader, depth_left - 1, true);
    return type_dict(reader->arena, key, get_type(reader, depth_left - 1, false));
}

static void get_levels(Reader *reader, Form *form) {
    int order = form_order(form), is_curried = form->layout == LAYOUT_CURRIED;
    form->level_count = (int)get(reader, is_curried, is_curried ? smaller(order, MAX_TYPE_DEPTH) : 0);
    int *levels = NEW_ARRAY(reader->arena, int, form->level_count);
    for (int i = 0; i < form->level_count; i++) {
        levels[i] = (int)get(reader, 0, order - 1);
        for (int before = 0; before < i; before++)
            require(reader, levels[before] != levels[i]);
    }
    form->levels = levels;
}

static Form get_form(Reader *reader, const Type *type) {
    int64_t flags = get(reader, 0, INT64_MAX);
    if (!(flags & FORM_HAS_DICT))
        return (Form){0};
    Form form = {.is_table = flags & FORM_TABLE, .is_inferred = flags & FORM_INFERRED};
    form.layout = (Layout)get(reader, 0, LAYOUT_COUNT - 1);
    form.dict_type = get_type(reader, MAX_FORM_DEPTH, false);
    require(reader, form.dict_type->kind == TYPE_DICT && !type_is_array(form.dict_type));
    if (reader->is_bad)
        return (Form){0};
    get_levels(reader, &form);
    int order = form_order(&form);
    int64_t *shape = flags & FORM_HAS_SHAPE ? NEW_ARRAY(reader->arena, int64_t, order) : NULL;
    for (int i = 0; shape && i < order; i++)
        shape[i] = get(reader, 0, INT64_MAX);
    form.shape = shape;
    form.key_name = flags & FORM_NAMED_KEY ? get_name(reader) : NULL;
    require(reader, !form.is_table || form.dict_type->value->kind == TYPE_INT);
    require(reader, order > 0 || form.layout == LAYOUT_DICT || form.layout == LAYOUT_ROW);
    for (int i = 0; form.layout == LAYOUT_DENSE && i < order; i++)
        require(reader, i < MAX_TYPE_DEPTH && type_is_integer(form_field(&form, i).type));
    require(reader, !reader->is_bad && type_equal(form_type(reader->arena, &form), type));
    return form;
}

static void free_inflated(void *block) {
    free(((Block *)block)->inflated);
}

/* A `count` of -1 accepts any size. */
static Block *get_block(Reader *reader, int64_t count, int64_t unit) {
    Block *block = NEW(reader->arena, Block);
    block->size = get(reader, 0, INT64_MAX / 2);
    require(reader, count < 0 || (block->size % unit == 0 && block->size / unit == count));
    block->codec = (int)get(reader, CODEC_NONE, CODEC_ZSTD);
    int64_t length = get(reader, block->codec == CODEC_NONE ? block->size : 0, block->size);
    block->checksum = (uint64_t)get_any(reader);
    block->stored = (Text){take(reader, &reader->body, round_up(length, SDQ_ALIGNMENT)).data, length};
    if (block->codec == CODEC_ZSTD)
        arena_defer(reader->arena, free_inflated, block);
    return block;
}

static void get_stats(Reader *reader, Column *column) {
    Stats *stats = &column->stats;
    int64_t flags = get(reader, 0, INT64_MAX);
    *stats = (Stats){.sorted = flags & STATS_SORTED,
                     .unique = flags & STATS_UNIQUE,
                     .has_nan = flags & STATS_HAS_NAN,
                     .keys_sorted = flags & STATS_KEYS_SORTED,
                     .distinct = get(reader, 0, column->count)};
    TypeKind kind = column->type->kind;
    if (type_holds_real(column->type)) {
        memcpy(&stats->real_min, &(int64_t){get_any(reader)}, sizeof(double));
        memcpy(&stats->real_max, &(int64_t){get_any(reader)}, sizeof(double));
        require(reader, stats->real_min <= stats->real_max);
        return;
    }
    int64_t high = kind == TYPE_BOOL ? 1 : kind == TYPE_DATE ? DATE_MAX : INT64_MAX;
    stats->min = get(reader, kind == TYPE_INT ? INT64_MIN : kind == TYPE_DATE ? DATE_MIN : 0, high);
    stats->max = get(reader, stats->min, high);
}

static void get_cells(Reader *reader, Column *column, Rows rows) {
    Cells *cells = &column->cells;
    const Stats *stats = &column->stats;
    bool is_real = type_holds_real(column->type);
    *cells = cells_packed(NULL, column->count, (int)get(reader, 0, 8));
    require(reader, !(cells->width & (cells->width - 1)) && (!is_real || cells->width % 8 == 0));
    if (stats->unique && !is_real && column->count)
        require(reader, (uint64_t)stats->max - (uint64_t)stats->min >= (uint64_t)column->count - 1);
    if (!cells->width) {
        cells->constant = get_any(reader);
        require(reader, !stats->unique || column->count <= 1);
        return;
    }
    int64_t position = get(reader, OWN_BLOCK, larger(OWN_BLOCK, rows.stride - cells->width));
    if (position == OWN_BLOCK) {
        column->source->cells = get_block(reader, column->count, cells->width);
        return;
    }
    require(reader, position % cells->width == 0 && rows.stride % cells->width == 0);
    cells->stride = rows.stride;
    column->source->cells = rows.block;
    column->source->position = position;
}

static void get_strings(Reader *reader, Column *column) {
    column->coded = get(reader, 0, 1);
    column->strings.count = get(reader, column->coded ? 0 : column->count, column->count);
    require(reader, !column->coded || !column->count || column->stats.max < column->strings.count);
    column->source->offsets = get_block(reader, column->strings.count + 1, 8);
    column->source->bytes = get_block(reader, -1, 1);
}

static void get_wide_cells(Reader *reader, Column *column, int64_t count, int64_t per_value) {
    column->source->cells = get_block(reader, count, 8 * per_value);
    column->cells = cells_packed(NULL, column->source->cells->size / 8, 8);
}

static void ask_for_stalls(Column *ascending) {
    Column *leader = scan_leader(ascending);
    leader->source->counts_stalls = column_has_cells(leader);
}

static void get_column(Reader *reader, Column *column, int64_t count, const char *field, Rows rows) {
    const Type *type = column->type;
    column->count = count;
    column->source = NEW(reader->arena, ColumnSource);
    *column->source = (ColumnSource){.path = reader->path, .entry = reader->entry, .field = field};
    get_stats(reader, column);
    if (type->kind == TYPE_RECORD) {
        Rows own = {.stride = get(reader, 0, 8 * (int64_t)type->field_count)};
        own.block = column->source->cells = own.stride ? get_block(reader, count, own.stride) : NULL;
        for (int i = 0; i < type->field_count; i++)
            get_column(reader, column->fields[i], count, type->fields[i].name, own);
    } else if (type->kind == TYPE_DICT) {
        int64_t entries = get(reader, 0, SDQ_MAX_COUNT);
        column->stats.longest = get(reader, count == 1 ? entries : 0, entries);
        get_wide_cells(reader, column, count + 1, 1);
        for (int c = 0; c < column_child_count(column); c++)
            get_column(reader, column_child(column, c), entries, field, (Rows){0});
    } else if (type->kind == TYPE_COV) {
        get_wide_cells(reader, column, count, cov_size(type->features));
    } else if (type->kind == TYPE_STRING) {
        get_strings(reader, column);
    }
    if (column_has_cells(column))
        get_cells(reader, column, rows);
    if (column->stats.sorted && column->stats.unique)
        ask_for_stalls(column);
    if (column->keys && column->stats.keys_sorted && column->stats.longest > 1)
        ask_for_stalls(column->keys);
}

/* Words after the last that this version knows belong to optional features, and so may blocks. */
static bool get_entry(Reader *reader, const Prelude *prelude, Entry *entry) {
    entry->name = reader->entry = get_name(reader);
    if (prelude->kind == SDQ_PROGRAM) {
        entry->program = get_text(reader);
    } else {
        const Type *type = get_type(reader, MAX_TYPE_DEPTH, false);
        entry->form = get_form(reader, type);
        entry->value = column_new(reader->arena, type);
        get_column(reader, entry->value, 1, NULL, (Rows){0});
    }
    require(reader, prelude->optional || (!reader->header.length && !reader->body.length));
    return !reader->is_bad;
}

bool stream_has_magic(Text start) {
    return start.length && !memcmp(start.data, SDQ_MAGIC, (size_t)smaller(start.length, SDQ_MAGIC_SIZE));
}

static bool fail_cut(const char *path, Error *error) {
    return fail(error, "%s: the .sdq stream is cut short: it ends inside an entry", path);
}

static bool check_prelude(Text bytes, const char *path, bool is_first, Error *error) {
    const Prelude *prelude = (const Prelude *)bytes.data;
    if (!stream_has_magic(bytes))
        return is_first ? fail(error, "%s: not a .sdq file; sdql-load makes one from text", path)
                        : fail(error, "%s: damaged: what follows an entry is not another", path);
    if (bytes.length < (int64_t)sizeof *prelude)
        return fail_cut(path, error);
    if (prelude->checksum != prelude_checksum(prelude))
        return fail(error, "%s: damaged: the start of an entry fails its checksum", path);
    if (prelude->version != SDQ_VERSION || prelude->required & ~(uint64_t)SDQ_NEEDS_ZSTD ||
        (prelude->kind != SDQ_VALUE && prelude->kind != SDQ_PROGRAM))
        return fail(error, "%s: needs a newer sdql (format version %u, kind %u, features 0x%llx)", path,
                    prelude->version, prelude->kind, (unsigned long long)prelude->required);
    if (prelude->header_size > (uint64_t)bytes.length || prelude->body_size > (uint64_t)bytes.length)
        return fail_cut(path, error);
    return prelude->body_size % SDQ_ALIGNMENT == 0 ||
           fail(error, "%s: damaged: an entry is not aligned", path);
}

/* Reads the entry at the start of `bytes`. */
static bool parse_entry(Arena *arena, Text bytes, const char *path, StreamEntry *read, Error *error) {
    const Prelude *prelude = (const Prelude *)bytes.data;
    Text header = {bytes.data + sizeof *prelude, (int64_t)prelude->header_size};
    int64_t body_start = (int64_t)sizeof *prelude + round_up(header.length, SDQ_ALIGNMENT);
    int64_t body_end = body_start + (int64_t)prelude->body_size;
    EndMark end = {SDQ_END_MAGIC, prelude->checksum, {0}};
    read->bytes = (Text){bytes.data, body_end + (int64_t)sizeof end};
    if (read->bytes.length > bytes.length)
        return fail_cut(path, error);
    if (checksum_of(header) != prelude->header_checksum || !is_padded_with_zeros(header))
        return fail(error, "%s: damaged: a header fails its checksum", path);
    if (memcmp(bytes.data + body_end, &end, sizeof end) != 0)
        return fail(error, "%s: damaged or cut: an entry has no end mark", path);
    Reader reader = {arena, path, NULL, header, {bytes.data + body_start, body_end - body_start}, false};
    return get_entry(&reader, prelude, &read->entry) ||
           fail(error, "%s: damaged: a header is not valid", path);
}

bool stream_parse(Arena *arena, Text bytes, const char *path, Stream *stream, Error *error) {
    path = arena_format(arena, "%s", file_label(path));
    if (!bytes.length)
        return fail(error, "%s is empty: there is no .sdq value in it", path);
    /* What is not in the cache yet is then read into huge pages. It fails harmlessly on the heap. */
    if (bytes.length >= 2 * HUGE_PAGE)
        madvise((void *)bytes.data, (size_t)bytes.length, MADV_HUGEPAGE);
    for (bool is_first = true; bytes.length; is_first = false) {
        StreamEntry read = {0};
        if (!check_prelude(bytes, path, is_first, error) || !parse_entry(arena, bytes, path, &read, error))
            return false;
        PUSH(arena, *stream, read);
        bytes = (Text){bytes.data + read.bytes.length, bytes.length - read.bytes.length};
    }
    return true;
}
