/* FROSTT's .tns: a line for each entry, perhaps after a header of the order, the count and the shape. */
#include "formats/tensor.h"

#include "formats/number.h"

enum { SAMPLE_SIZE = 1 << 16, SAMPLE_LINES = 16 };

static Text next_line(Text *lines) {
    Text line = text_of("");
    while (lines->length && !line.length)
        line = tensor_strip_remark(take_line(lines));
    return line;
}

static int64_t count_words(Text line) {
    int64_t count = 0;
    while (take_word(&line).length)
        count++;
    return count;
}

/* Numbers with only tabs between them are taken for a table. */
bool looks_like_tns(Text lines) {
    int found = 0;
    bool has_space = false;
    for (Text line; found < SAMPLE_LINES && (line = next_line(&lines)).length; found++) {
        has_space |= text_has(line, ' ');
        double number;
        for (Text word; (word = take_word(&line)).length;)
            if (!parse_real(word, &number))
                return false;
    }
    return has_space;
}

/* A header is the order, or the order and the count, and then that many sizes. Its first two lines could be
 * entries of a vector only for order 2, and then the third tells. */
static bool has_header(Text lines, int64_t *first, int64_t *shape) {
    first[1] = -1;
    int count = tensor_parse_sizes(next_line(&lines), first, 2);
    if (count < 1 || first[0] < 1 || tensor_parse_sizes(next_line(&lines), shape, MAX_TYPE_DEPTH) != first[0])
        return false;
    int64_t third = count_words(next_line(&lines));
    return count == 1 || first[0] != 2 || third == 3 || (!third && first[1] == 0);
}

bool read_tns(Source *source, Entry *entry) {
    TensorFile file = {.source = source, .type = type_scalar(TYPE_REAL), .has_values = true, .count = -1};
    int64_t first[2], shape[MAX_TYPE_DEPTH];
    Text line;
    tensor_peek_line(source, &line);
    int64_t order = count_words(line) - 1;
    file.header_line = source->line;
    if (!source->options->no_header && has_header(source_peek(source, SAMPLE_SIZE), first, shape)) {
        order = first[0];
        file.count = first[1];
        file.shape = shape;
        for (int i = 0; i < 2 && tensor_peek_line(source, &line); i++)
            source_skip_line(source);
    }
    if (order == 0)
        return source_fail(source, source->line,
                           "'%s' is no entry, which has indices and a value, and starts no header",
                           excerpt(source_peek_line(source, &line) ? line : text_of("")).text);
    if (order > MAX_TYPE_DEPTH)
        return source_fail(source, source->line, "the tensor's order is over the limit of %d",
                           MAX_TYPE_DEPTH);
    file.order = order < 0 ? 0 : (int)order;
    return !source->error->status && tensor_read(&file, entry);
}
