#include "formats/formats.h"

#include "base/file.h"

const char *format_value_name(Arena *arena, const char *path) {
    if (!strcmp(path, "-"))
        return "input";
    const char *end = path + strlen(path);
    while (end > path + 1 && end[-1] == '/')
        end--;
    const char *slash = memrchr(path, '/', (size_t)(end - path)), *base = slash ? slash + 1 : path;
    size_t length = strcspn(base, "./");
    return length ? arena_string(arena, base, length) : "input";
}

bool format_load(Arena *arena, const char *path, const LoadOptions *options, Stream *stream, Error *error) {
    (void)options;
    Text bytes;
    return file_read(arena, path, &bytes, error) && stream_parse(arena, bytes, path, stream, error);
}
