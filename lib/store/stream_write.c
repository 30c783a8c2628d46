/* Writing an entry. The header describes every block, so all of them are made before a byte goes out. */
#include "store/stream.h"

#include "base/bulk.h"
#include "store/sdq.h"

typedef struct {
    Arena arena;
    Buffer header;
    LIST(Text) blocks;
    int compression;
    Prelude prelude;
    const Column *by_row; /* the record whose fields are interleaved, if any */
} Writer;

static void put(Writer *writer, int64_t word) {
    buffer_add(&writer->header, &word, sizeof word);
}

static void put_text(Writer *writer, Text text) {
    put(writer, text.length);
    buffer_add(&writer->header, text.data, (size_t)text.length);
}

static void put_type(Writer *writer, const Type *type) {
    if (type->kind == TYPE_UNKNOWN)
        BUG("a value of unknown type cannot be written");
    put(writer, type->kind);
    if (type->kind == TYPE_COV)
        put(writer, type->features);
    if (type->kind == TYPE_RECORD)
        put(writer, type->field_count);
    for (int i = 0; i < type->field_count; i++) {
        put_text(writer, text_of(type->fields[i].name));
        put_type(writer, type->fields[i].type);
    }
    if (type->kind == TYPE_DICT) {
        put_type(writer, type->key);
        put_type(writer, type->value);
    }
}

static void put_form(Writer *writer, const Form *form) {
    if (!form->dict_type) {
        put(writer, 0);
        return;
    }
    put(writer, FORM_HAS_DICT | (form->is_table ? FORM_TABLE : 0) | (form->shape ? FORM_HAS_SHAPE : 0) |
                    (form->key_name ? FORM_NAMED_KEY : 0) | (form->is_inferred ? FORM_INFERRED : 0));
    put(writer, form->layout);
    put_type(writer, form->dict_type);
    put(writer, form->level_count);
    for (int i = 0; i < form->level_count; i++)
        put(writer, form->levels[i]);
    for (int i = 0; form->shape && i < form_order(form); i++)
        put(writer, form->shape[i]);
    if (form->key_name)
        put_text(writer, text_of(form->key_name));
}

static void put_block(Writer *writer, const void *data, int64_t size) {
    Block block = block_pack(&writer->arena, (Text){data, size}, writer->compression);
    put(writer, block.size);
    put(writer, block.codec);
    put(writer, block.stored.length);
    put(writer, (int64_t)block.checksum);
    PUSH(&writer->arena, writer->blocks, block.stored);
    writer->prelude.body_size += (uint64_t)round_up(block.stored.length, SDQ_ALIGNMENT);
    writer->prelude.required |= block.codec == CODEC_ZSTD ? SDQ_NEEDS_ZSTD : 0;
}

static void put_stats(Writer *writer, const Column *column) {
    const Stats *stats = &column->stats;
    put(writer, (stats->sorted ? STATS_SORTED : 0) | (stats->unique ? STATS_UNIQUE : 0) |
                    (stats->has_nan ? STATS_HAS_NAN : 0) | (stats->keys_sorted ? STATS_KEYS_SORTED : 0));
    put(writer, stats->distinct);
    if (!type_holds_real(column->type)) {
        put(writer, stats->min);
        put(writer, stats->max);
    } else {
        buffer_add(&writer->header, (double[]){stats->real_min, stats->real_max}, 2 * sizeof(double));
    }
}

static void put_cells(Writer *writer, const Cells *cells, int64_t position) {
    put(writer, cells->width);
    put(writer, cells->width ? position : cells->constant);
    if (cells->width && position == OWN_BLOCK) {
        Cells packed =
            cells->stride == cells->width ? *cells : cells_repack(&writer->arena, cells, cells->width);
        put_block(writer, packed.data, cells->count * cells->width);
    }
}

static int width_in_row(const Column *field) {
    return column_has_cells(field) ? field->cells.width : 0;
}

/* Gives each field that has cells a position in a row, the widest first so that all are aligned. */
static int64_t lay_out_row(const Column *record, int64_t *positions) {
    int64_t size = 0, widest = 1;
    for (int width = 8; width; width /= 2)
        for (int i = 0; i < record->type->field_count; i++)
            if (width_in_row(record->fields[i]) == width) {
                positions[i] = size;
                size += width;
                widest = larger(widest, width);
            }
    return round_up(size, widest);
}

static const char *interleave(Arena *arena, const Column *record, const int64_t *positions, int64_t stride) {
    char *rows = arena_array(arena, (size_t)record->count, (size_t)stride);
#pragma omp parallel for if (record->count * stride > PIECE_SIZE * PIECES_WORTH_THREADS)
    for (int64_t from = 0; from < record->count; from += CELL_BATCH)
        for (int i = 0; i < record->type->field_count; i++) {
            int64_t values[CELL_BATCH], count = smaller(CELL_BATCH, record->count - from);
            int width = width_in_row(record->fields[i]);
            if (!width)
                continue;
            cells_read(&record->fields[i]->cells, from, count, values);
            for (int64_t row = 0; row < count; row++)
                memcpy(rows + (from + row) * stride + positions[i], &values[row], (size_t)width);
        }
    return rows;
}

static void put_column(Writer *writer, const Column *column, int64_t position);

static void put_record(Writer *writer, const Column *record) {
    int64_t *positions = NEW_ARRAY(&writer->arena, int64_t, record->type->field_count);
    int64_t stride = record == writer->by_row ? lay_out_row(record, positions) : 0;
    put(writer, stride);
    if (stride)
        put_block(writer, interleave(&writer->arena, record, positions, stride), record->count * stride);
    for (int i = 0; i < record->type->field_count; i++)
        put_column(writer, record->fields[i], stride ? positions[i] : OWN_BLOCK);
}

static void put_strings(Writer *writer, const Column *column) {
    const Strings *strings = &column->strings;
    put(writer, column->coded);
    put(writer, strings->count);
    static const int64_t no_offsets[1];
    const int64_t *offsets = strings->count ? strings->offsets : no_offsets;
    put_block(writer, offsets, (strings->count + 1) * 8);
    put_block(writer, strings->bytes, offsets[strings->count]);
}

static void put_column(Writer *writer, const Column *column, int64_t position) {
    put_stats(writer, column);
    switch (column->type->kind) {
    case TYPE_RECORD: put_record(writer, column); break;
    case TYPE_COV: put_block(writer, column->cells.data, column->cells.count * 8); break;
    case TYPE_DICT:
        put(writer, column->values->count);
        put(writer, column->stats.longest);
        put_block(writer, column->cells.data, column->cells.count * 8);
        for (int c = 0; c < column_child_count(column); c++)
            put_column(writer, column_child(column, c), OWN_BLOCK);
        break;
    case TYPE_STRING: put_strings(writer, column); break;
    default: break;
    }
    if (column_has_cells(column))
        put_cells(writer, &column->cells, position);
}

/* Writes whole huge pages, and keeps the rest pending. The kernel can then cache the file in pages of that
 * size, which the next tool maps several times faster. */
static bool send(Output *output, Buffer *pending, Text bytes, Error *error) {
    int64_t head = smaller(bytes.length, -(int64_t)pending->length & (HUGE_PAGE - 1));
    int64_t whole = (bytes.length - head) / HUGE_PAGE * HUGE_PAGE;
    buffer_add(pending, bytes.data, (size_t)head);
    if (pending->length == HUGE_PAGE) {
        output_write(output, pending->data, HUGE_PAGE, error);
        pending->length = 0;
    }
    if (head < bytes.length && !error->status &&
        output_write(output, bytes.data + head, (size_t)whole, error))
        buffer_add(pending, bytes.data + head + whole, (size_t)(bytes.length - head - whole));
    return !error->status;
}

static bool send_padded(Output *output, Buffer *pending, Text bytes, Error *error) {
    static const char zeros[SDQ_ALIGNMENT];
    return send(output, pending, bytes, error) &&
           send(output, pending, (Text){zeros, -bytes.length & (SDQ_ALIGNMENT - 1)}, error);
}

static bool send_entry(Output *output, Writer *writer, Error *error) {
    Text header = {writer->header.data, (int64_t)writer->header.length};
    Prelude *prelude = &writer->prelude;
    memcpy(prelude->magic, SDQ_MAGIC, SDQ_MAGIC_SIZE);
    prelude->version = SDQ_VERSION;
    prelude->header_size = (uint64_t)header.length;
    prelude->header_checksum = checksum_of(header);
    prelude->checksum = prelude_checksum(prelude);
    EndMark end = {SDQ_END_MAGIC, prelude->checksum, {0}};

    Buffer pending = {0};
    bool ok = send(output, &pending, (Text){(const char *)prelude, sizeof *prelude}, error) &&
              send_padded(output, &pending, header, error);
    for (int i = 0; ok && i < writer->blocks.count; i++)
        ok = send_padded(output, &pending, writer->blocks.items[i], error);
    ok = ok && send(output, &pending, (Text){(const char *)&end, sizeof end}, error) &&
         output_write(output, pending.data, pending.length, error);
    buffer_free(&pending);
    return ok;
}

bool stream_write(Output *output, const Entry *entry, int compression, Error *error) {
    if (entry->value && entry->value->type->depth > MAX_TYPE_DEPTH)
        return fail(error, "%s is nested over %d deep", entry->name, MAX_TYPE_DEPTH);
    if (entry->value && !column_open_tree(entry->value, error))
        return false;
    Writer writer = {.compression = compression, .prelude.kind = entry->value ? SDQ_VALUE : SDQ_PROGRAM};
    put_text(&writer, text_of(entry->name ? entry->name : ""));
    if (entry->value) {
        writer.by_row = entry->form.layout == LAYOUT_ROW ? entry->value->values : NULL;
        put_type(&writer, entry->value->type);
        put_form(&writer, &entry->form);
        put_column(&writer, entry->value, OWN_BLOCK);
    } else {
        put_text(&writer, entry->program);
    }
    bool ok = send_entry(output, &writer, error);
    buffer_free(&writer.header);
    arena_free(&writer.arena);
    return ok;
}
