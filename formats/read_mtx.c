/* Matrix Market. */
#include "formats/tensor.h"

/* The words of the banner after its name; `data` is NULL if the line is no banner. */
static Text banner_words(Text line) {
    line = trim(line);
    if (!starts_with(line, "%"))
        return (Text){0};
    line = text_from(line, starts_with(line, "%%") ? 2 : 1);
    return text_is_any_case(take_word(&line), "MatrixMarket") ? line : (Text){0};
}

bool looks_like_mtx(Text lines) {
    Text line = {0};
    while (lines.length && !line.length)
        line = trim(take_line(&lines));
    return line.length && banner_words(line).data;
}

/* The position of the word among the choices, or -1. */
static int choose(Text word, const char *const *choices) {
    for (int i = 0; choices[i]; i++)
        if (text_is_any_case(word, choices[i]))
            return i;
    return -1;
}

static bool read_banner(TensorFile *file) {
    enum { REAL, DOUBLE, INTEGER, PATTERN };
    Source *source = file->source;
    Text line;
    while (source_peek_line(source, &line) && !trim(line).length)
        source_skip_line(source);
    Text words = banner_words(line);
    if (!words.data)
        return source_fail(source, source->line,
                           "a Matrix Market file starts with a banner, such as %%%%MatrixMarket matrix "
                           "coordinate real general");
    Text object = take_word(&words), storage = take_word(&words), field = take_word(&words),
         symmetry = take_word(&words);
    if (text_is_any_case(field, "complex") || text_is_any_case(symmetry, "hermitian"))
        return source_fail(source, source->line, "complex matrices are not supported");
    int is_array = choose(storage, (const char *[]){"coordinate", "array", NULL});
    int values = choose(field, (const char *[]){"real", "double", "integer", "pattern", NULL});
    int mirror = symmetry.length
                     ? choose(symmetry, (const char *[]){"general", "symmetric", "skew-symmetric", NULL})
                     : GENERAL;
    if (!text_is_any_case(object, "matrix") || is_array < 0 || values < 0 || mirror < 0 ||
        (is_array && values == PATTERN))
        return source_fail(source, source->line,
                           "the banner must say: matrix; coordinate or array; real, integer or (not for an "
                           "array) pattern; and general, symmetric or skew-symmetric");
    file->is_array = is_array;
    file->has_values = values != PATTERN;
    file->type = type_scalar(values == INTEGER ? TYPE_INT : TYPE_REAL);
    file->symmetry = (Symmetry)mirror;
    return true;
}

static int64_t array_count(const int64_t *sizes, Symmetry symmetry) {
    __int128 rows = sizes[0], count = symmetry == GENERAL
                                          ? rows * sizes[1]
                                          : rows * (symmetry == SYMMETRIC ? rows + 1 : rows - 1) / 2;
    return count < INT64_MAX ? (int64_t)count : INT64_MAX;
}

bool read_mtx(Source *source, Entry *entry) {
    int64_t sizes[3] = {0};
    TensorFile file = {.source = source, .order = 2, .shape = sizes};
    Text line;
    if (!read_banner(&file))
        return false;
    if (!tensor_peek_line(source, &line) || tensor_parse_sizes(line, sizes, 3) != 3 - file.is_array)
        return source_fail(source, source->line, "the sizes should be here: rows, columns%s",
                           file.is_array ? "" : " and entries");
    file.count = file.is_array ? array_count(sizes, file.symmetry) : sizes[2];
    file.header_line = source->line;
    source_skip_line(source);
    return tensor_read(&file, entry);
}
