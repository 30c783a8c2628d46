#include "formats/tensor.h"

#include "base/bulk.h"
#include "formats/lists.h"
#include "formats/number.h"
#include "store/scan.h"

typedef struct {
    TensorFile file;
    int64_t base;
    int indices;                          /* on each line */
    int64_t limits[MAX_TYPE_DEPTH];       /* of each index, from 0 */
    NumberPile piles[MAX_TYPE_DEPTH + 1]; /* each index, then the values */
    _Atomic int64_t count;                /* of entries in the file */
    atomic_bool has_upper, has_lower;
} Tensor;

Text tensor_strip_remark(Text line) {
    for (int64_t i = 0; i < line.length; i++)
        if (line.data[i] == '#' || line.data[i] == '%')
            return trim((Text){line.data, i > 0 && !is_blank(line.data[i - 1]) ? line.length : i});
    return trim(line);
}

bool tensor_peek_line(Source *source, Text *line) {
    for (; source_peek_line(source, line); source_skip_line(source))
        if ((*line = tensor_strip_remark(*line)).length)
            return true;
    return false;
}

int tensor_parse_sizes(Text line, int64_t *sizes, int most) {
    int count = 0;
    for (Text word; (word = take_word(&line)).length; count++)
        if (count == most || !parse_integer(word, &sizes[count]) || sizes[count] < 0)
            return -1;
    return count;
}

static bool is_remark(Text word) {
    return word.length && (word.data[0] == '#' || word.data[0] == '%');
}

static bool fail_width(const Tensor *tensor, Chunk *chunk, int64_t number, Text line) {
    int found = 0, wanted = tensor->indices + tensor->file.has_values;
    for (line = tensor_strip_remark(line); take_word(&line).length;)
        found++;
    return chunk_fail(chunk, number, "the line has %d number%s, but an entry has %d", found,
                      found == 1 ? "" : "s", wanted);
}

static bool parse_index(const Tensor *tensor, Chunk *chunk, int64_t number, Text word, int level,
                        int64_t *index) {
    if (!parse_integer(word, index) && !parse_whole(word, index))
        return chunk_fail(chunk, number, "'%s' is not an index", excerpt(word).text);
    if (*index < tensor->base)
        return chunk_fail(
            chunk, number,
            *index ? "index %lld is negative"
                   : "index %lld, in a file that counts from 1; give --index-base 0 if it counts from 0",
            (long long)*index);
    *index -= tensor->base;
    return *index < tensor->limits[level] ||
           chunk_fail(chunk, number, "index %s is past the shape, whose size there is %lld",
                      excerpt(word).text, (long long)tensor->limits[level]);
}

static bool parse_value(const Tensor *tensor, Chunk *chunk, int64_t number, Text word, int64_t *value) {
    double real;
    if (tensor->file.type->kind == TYPE_INT)
        return parse_whole(word, value) ||
               chunk_fail(chunk, number, "'%s' is not an integer of 64 bits", excerpt(word).text);
    if (!parse_real(word, &real))
        return chunk_fail(chunk, number, "'%s' is not a number that a real can hold", excerpt(word).text);
    *value = bits_of(real);
    return true;
}

/* Fills in `entry`; false for a line that has none. */
static bool parse_line(const Tensor *tensor, Chunk *chunk, int64_t number, Text line, int64_t *entry) {
    Text rest = line, word = take_word(&rest);
    if (!word.length || is_remark(word))
        return false;
    for (int i = 0; i < tensor->indices + tensor->file.has_values; i++, word = take_word(&rest)) {
        if (!word.length || is_remark(word))
            return fail_width(tensor, chunk, number, line);
        if (i < tensor->indices ? !parse_index(tensor, chunk, number, word, i, &entry[i])
                                : !parse_value(tensor, chunk, number, word, &entry[i]))
            return false;
    }
    return !word.length || is_remark(word) || fail_width(tensor, chunk, number, line);
}

/* False if the value has no negative. */
static bool negate(const Type *type, int64_t *value) {
    if (type->kind == TYPE_INT)
        return !__builtin_sub_overflow(0, *value, value);
    *value ^= INT64_MIN;
    return true;
}

/* Turns a matrix's entry into its mirror image; false if it has none. */
static bool mirror(Tensor *tensor, Chunk *chunk, int64_t number, int64_t *entry) {
    int64_t row = entry[0];
    bool is_skew = tensor->file.symmetry == SKEW_SYMMETRIC;
    if (row == entry[1])
        return is_skew && entry[2] && entry[2] != INT64_MIN &&
               chunk_fail(chunk, number, "a skew-symmetric matrix has only zeros on its diagonal");
    atomic_bool *side = row < entry[1] ? &tensor->has_upper : &tensor->has_lower;
    if (!*side)
        *side = true;
    entry[0] = entry[1];
    entry[1] = row;
    return !is_skew || negate(tensor->file.type, &entry[2]) ||
           chunk_fail(chunk, number, "the value's negative does not fit 64 bits");
}

static void parse_chunk(Chunk *chunk, void *context) {
    Tensor *tensor = context;
    bool mirrors = tensor->file.symmetry != GENERAL && tensor->indices;
    int width = tensor->indices + 1;
    int64_t room =
        (1 + mirrors) * smaller(chunk->line_count, chunk->text.length / larger(tensor->indices, 1));
    int64_t *columns =
        (int64_t *)buffer_reserve(grid_of_chunk(chunk)->work, (size_t)(room * width) * sizeof *columns);
    int64_t count = 0, in_file = 0, number = chunk->line, entry[MAX_TYPE_DEPTH + 1] = {0};
    for (Text rest = chunk->text; rest.length && !chunk->fault_line; number++) {
        entry[tensor->indices] = bits_of(1);
        if (!parse_line(tensor, chunk, number, take_line(&rest), entry))
            continue;
        in_file++;
        for (int copy = 0; copy == 0 || (copy == 1 && mirrors && mirror(tensor, chunk, number, entry));
             copy++, count++)
            for (int i = 0; i < width; i++)
                columns[i * room + count] = entry[i];
    }
    tensor->count += in_file;
    for (int i = 0; i < width; i++) {
        chunk_take_turn(chunk, i);
        numbers_add(&tensor->piles[i < tensor->indices ? i : tensor->file.order], columns + i * room, count);
        chunk_end_turn(chunk);
    }
}

static void add_entry(Tensor *tensor, int64_t row, int64_t column, int64_t value) {
    const int64_t entry[] = {row, column, value};
    for (int i = 0; i < 3; i++)
        numbers_add(&tensor->piles[i], &entry[i], 1);
}

/* An array lists each column from the top; if symmetric, from the diagonal; if skew, from below that. */
static bool place_array(Tensor *tensor) {
    const TensorFile *file = &tensor->file;
    NumberPile listed = tensor->piles[2];
    Cells values = numbers_cells(&listed);
    tensor->piles[2] = (NumberPile){0};
    bool fits = true;
    for (int64_t column = 0, next = 0; next < values.count; column++)
        for (int64_t row = file->symmetry == GENERAL ? 0 : column + (file->symmetry == SKEW_SYMMETRIC);
             row < file->shape[0]; row++) {
            int64_t value = cells_int(&values, next++);
            add_entry(tensor, row, column, value);
            fits &= file->symmetry != SKEW_SYMMETRIC || negate(file->type, &value);
            if (file->symmetry != GENERAL && row != column)
                add_entry(tensor, column, row, value);
        }
    numbers_free(&listed);
    return fits || source_fail(file->source, 0, "a value's negative does not fit 64 bits");
}

static bool apply_options(Tensor *tensor) {
    TensorFile *file = &tensor->file;
    const Source *source = file->source;
    const LoadOptions *options = source->options;
    if (options->index_base && strcmp(options->index_base, "0") != 0 && strcmp(options->index_base, "1") != 0)
        return fail_usage(source->error, "--index-base takes 0 or 1, not '%s'", options->index_base);
    tensor->base = options->index_base ? *options->index_base - '0' : 1;
    if (file->is_array && (options->shard || options->shape))
        return source_fail(
            source, 0,
            "the values of an array are placed by their order, so --shard and --shape cannot apply");
    int order = file->order;
    if (options->shape && !shape_parse(source->arena, options->shape, &file->shape, &order, source->error))
        return false;
    if (file->order && order != file->order)
        return source_fail(source, 0, "--shape has %d sizes, but the tensor is of order %d", order,
                           file->order);
    if (!(file->order = order))
        return source_fail(source, 0, "the file is empty; --shape would make it a tensor without entries");
    if (file->symmetry != GENERAL && file->shape[0] != file->shape[1])
        return source_fail(source, file->header_line, "a symmetric matrix must be square");
    tensor->indices = file->is_array ? 0 : order;
    for (int i = 0; i < order; i++)
        tensor->limits[i] = file->shape ? file->shape[i] : INT64_MAX;
    if (options->semiring && type_is_integer(type_named(options->semiring)) && file->has_values)
        file->type = type_scalar(TYPE_INT); /* exact past 53 bits */
    return true;
}

static bool check_entries(const Tensor *tensor) {
    const TensorFile *file = &tensor->file;
    if (file->count >= 0 && tensor->count != file->count && !file->source->options->shard)
        return source_fail(file->source, file->header_line,
                           "the header promises %lld entries, but the file has %lld%s",
                           (long long)file->count, (long long)tensor->count,
                           tensor->count < file->count ? ": it is cut short" : "");
    if (tensor->has_upper && tensor->has_lower)
        source_warn(file->source, 0,
                    "a symmetric file has entries on both sides of the diagonal; each is mirrored, so any "
                    "listed on both sides count twice");
    return true;
}

static bool make_entry(Tensor *tensor, Entry *entry) {
    const TensorFile *file = &tensor->file;
    Arena *arena = file->source->arena;
    Field fields[MAX_TYPE_DEPTH];
    Column *indices[MAX_TYPE_DEPTH] = {0};
    int64_t *shape = NEW_ARRAY(arena, int64_t, file->order);
    for (int i = 0; i < file->order; i++) {
        fields[i] = (Field){form_level_name(arena, i, file->order), type_scalar(TYPE_INT)};
        indices[i] = numbers_finish(&tensor->piles[i], arena, fields[i].type);
        Stats found = scan_start();
        scan_cells(&indices[i]->cells, false, 0, indices[i]->count, &found);
        shape[i] = file->shape ? file->shape[i] : larger(found.max + 1, 0);
    }
    Column *values = numbers_finish(&tensor->piles[file->order], arena, file->type);
    Column *keys = file->order == 1 ? indices[0]
                                    : column_of_fields(arena, type_record(arena, fields, file->order),
                                                       indices, values->count);
    if (!entry_of_pairs(file->source, keys, values, entry))
        return false;
    entry->form.shape = shape;
    return true;
}

bool tensor_read(const TensorFile *file, Entry *entry) {
    Tensor tensor = {.file = *file};
    bool ok =
        apply_options(&tensor) &&
        chunks_parse(file->source, &(ChunkParser){parse_chunk, &tensor, .turn_count = tensor.indices + 1}) &&
        check_entries(&tensor) && (!file->is_array || place_array(&tensor)) && make_entry(&tensor, entry);
    for (size_t i = 0; i < COUNT_OF(tensor.piles); i++)
        numbers_free(&tensor.piles[i]);
    return ok;
}
