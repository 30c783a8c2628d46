/* A folder from 10x Genomics' Cell Ranger: a Matrix Market file, and the names of its rows and columns. */
#include "formats/reader.h"

#include "base/file.h"
#include "store/gather.h"
#include "store/group.h"

#include <unistd.h>

static bool open_part(const Source *folder, Arena *scratch, const char *name, const char *old_name,
                      Source *part) {
    const char *suffixes[] = {"", ".gz", ".zst"};
    for (size_t i = 0; i < 2 * COUNT_OF(suffixes); i++) {
        const char *path =
            arena_format(scratch, "%s/%s%s", folder->path, i < COUNT_OF(suffixes) ? name : old_name,
                         suffixes[i % COUNT_OF(suffixes)]);
        if (access(path, F_OK) != 0)
            continue;
        *part = (Source){.arena = folder->arena,
                         .options = folder->options,
                         .error = folder->error,
                         .path = path,
                         .label = path};
        int fd = file_open(scratch, path, folder->error);
        return fd >= 0 && source_open(part, scratch, fd, text_of(""));
    }
    return source_fail(folder, 0, "is a directory, but not a 10x folder: it has no %s", name);
}

/* The first cell of each line names the row or column of that number. */
static Column *read_labels(Source *source, Arena *scratch, int64_t count, const Column *indices) {
    LIST(Text) names = {0};
    for (Text line; source_peek_line(source, &line); source_skip_line(source)) {
        Text name = trim(take_until(&line, '\t'));
        if (name.length)
            PUSH(scratch, names, (Text){arena_copy(scratch, name.data, (size_t)name.length), name.length});
    }
    if (source->error->status || names.count != count) {
        source_fail(source, 0, "the file has %d names, but the matrix needs %lld", names.count,
                    (long long)count);
        return NULL;
    }
    Column *table = column_of_texts(scratch, names.items, names.count);
    if (!column_is_unique(table))
        source_warn(source, 0, "some names occur twice, and their counts are added together");
    return column_of_codes(source->arena, table, &indices->cells);
}

static bool read_parts(const Source *folder, Arena *scratch, Source *parts, Entry *entry) {
    if (!open_part(folder, scratch, "matrix.mtx", "matrix.mtx", &parts[2]) ||
        !open_part(folder, scratch, "features.tsv", "genes.tsv", &parts[0]) ||
        !open_part(folder, scratch, "barcodes.tsv", "barcodes.tsv", &parts[1]) || !read_mtx(&parts[2], entry))
        return false;
    Column *labels[2], *values = entry->value->values;
    for (int i = 0; i < 2; i++)
        if (!(labels[i] = read_labels(&parts[i], scratch, entry->form.shape[i], entry_key_field(entry, i))))
            return false;
    const Type *key =
        type_record(folder->arena, (Field[]){{"feature", labels[0]->type}, {"barcode", labels[1]->type}}, 2);
    return entry_of_pairs(folder, column_of_fields(folder->arena, key, labels, values->count), values, entry);
}

bool read_10x(Source *source, Entry *entry) {
    Arena scratch = {0};
    Source parts[3];
    bool ok = read_parts(source, &scratch, parts, entry);
    arena_free(&scratch);
    return ok;
}
