/* The names of a 10x folder. The matrix is fixed: tensor.c tries that reader. */
#include "tests/fuzz/text.h"

#include <stdio.h>
#include <stdlib.h>

static const char matrix[] = "%%MatrixMarket matrix coordinate integer general\n3 3 3\n1 1 5\n2 3 1\n3 3 7\n";

static const char *put_file(Arena *arena, const char *folder, const char *name, const void *data,
                            size_t size) {
    const char *path = arena_format(arena, "%s/%s", folder, name);
    FILE *file = fopen(path, "w");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        BUG("cannot write %s", path);
    return path;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char folder[] = "/dev/shm/sdql-fuzz-XXXXXX";
    if (!mkdtemp(folder))
        BUG("cannot make a folder");
    Arena arena = {0};
    const char *paths[] = {put_file(&arena, folder, "matrix.mtx", matrix, sizeof matrix - 1),
                           put_file(&arena, folder, "features.tsv", data, size),
                           put_file(&arena, folder, "barcodes.tsv", data, size), folder};
    Stream stream = {0};
    bool is_read = format_load(&arena, folder, &(LoadOptions){0}, &stream, &(Error){0});
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        remove(paths[i]);
    if (is_read) {
        verify(&arena, &stream.items[0].entry);
        exercise(&stream.items[0].entry);
    }
    arena_free(&arena);
    return 0;
}
