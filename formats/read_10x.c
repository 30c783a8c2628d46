/* A folder from 10x Genomics' Cell Ranger: a Matrix Market file, and the names of its rows and columns. */
#include "formats/reader.h"

#include "base/bulk.h"
#include "base/file.h"
#include "formats/number.h"
#include "formats/split.h"
#include "store/gather.h"
#include "store/group.h"

#include <dirent.h>
#include <unistd.h>

typedef LIST(Text) Labels;

/* NULL if the folder has no such file, compressed or not. */
static const char *path_of(const Source *folder, Arena *scratch, const char *prefix, const char *name) {
    static const char *const suffixes[] = {"", ".gz", ".zst"};
    for (size_t i = 0; i < COUNT_OF(suffixes); i++) {
        const char *path = arena_format(scratch, "%s/%s%s%s", folder->path, prefix, name, suffixes[i]);
        if (access(path, F_OK) == 0)
            return path;
    }
    return NULL;
}

/* What precedes each file's name, as a sample's name does in a download from GEO. NULL after an error. */
static const char *find_prefix(const Source *folder, Arena *scratch) {
    if (path_of(folder, scratch, "", "matrix.mtx"))
        return "";
    DIR *listing = opendir(folder->path);
    if (!listing) {
        fail_errno(folder->error, "%s", folder->label);
        return NULL;
    }
    const char *prefix = "";
    for (const struct dirent *file; (file = readdir(listing));) {
        const char *name = file->d_name, *end = strstr(name, "matrix.mtx");
        const char *found = end && *name != '.' ? arena_string(scratch, name, (size_t)(end - name)) : "";
        if (!*found || !path_of(folder, scratch, found, "matrix.mtx"))
            continue;
        if (*prefix && strcmp(prefix, found) != 0)
            source_fail(folder, 0, "has both %smatrix.mtx and %smatrix.mtx; give each sample a folder",
                        prefix, found);
        prefix = found;
    }
    closedir(listing);
    return folder->error->status ? NULL : prefix;
}

static bool open_part(const Source *folder, Arena *scratch, const char *prefix, const char *name,
                      const char *old_name, Source *part) {
    const char *path = path_of(folder, scratch, prefix, name);
    if (!path && !(old_name && (path = path_of(folder, scratch, prefix, old_name))))
        return source_fail(folder, 0, "is a directory, but not a 10x folder: it has no %s%s", prefix, name);
    *part = (Source){.arena = folder->arena,
                     .options = folder->options,
                     .error = folder->error,
                     .path = path,
                     .label = path};
    int fd = file_open(scratch, path, folder->error);
    return fd >= 0 && source_open(part, scratch, fd, text_of(""));
}

/* The first cell of each record that is not blank; `least_width` is that of the narrowest. */
static Labels first_cells(Text lines, char delimiter, Arena *scratch, int64_t *least_width) {
    const Dialect dialect = {delimiter, QUOTES_WRAPPING, .trims = true};
    Grid *grid = grid_new(scratch);
    Labels labels = {0};
    for (*least_width = MAX_FIELDS; lines.length; grid_clear(grid)) {
        Record record = take_record(&dialect, &lines, true);
        if (record_is_blank(&dialect, record.text))
            continue;
        *least_width = smaller(*least_width, split_record(&dialect, &record, grid, scratch));
        Text name = trim(grid_cell(grid, 0));
        if (name.length)
            PUSH(scratch, labels, (Text){arena_copy(scratch, name.data, (size_t)name.length), name.length});
    }
    return labels;
}

/* Whether the labels count the rows, as the index that R or pandas writes does. */
static bool are_row_numbers(Labels labels) {
    int64_t first = 0, number;
    for (int i = 0; i < labels.count; i++) {
        if (!parse_integer(labels.items[i], &number) ||
            (i ? number != first + i : number != 0 && number != 1))
            return false;
        first = i ? first : number;
    }
    return labels.count > 1;
}

/* A name may have commas and the like in it. So without tabs, another delimiter counts only if every line has
 * it and the first cells still differ; a space, only after a quote. */
static Labels read_names(Source *source, Arena *scratch) {
    Text lines = source_peek(source, INT64_MAX);
    int64_t width, other_width;
    Labels labels = first_cells(lines, '\t', scratch, &width);
    for (const char *other = starts_with(lines, "\"") ? ",; " : ",;"; *other && width == 1; other++) {
        if (text_has(lines, '\t') || !text_has(lines, *other))
            continue;
        Labels split = first_cells(lines, *other, scratch, &other_width);
        if (other_width == 1 || split.count != labels.count ||
            !column_is_unique(column_of_texts(scratch, split.items, split.count)))
            continue;
        source_warn(source, 0, "there are no tabs, so each name is read up to its first '%c'", *other);
        labels = split;
        width = other_width;
    }
    if (width > 1 && are_row_numbers(labels))
        source_warn(source, 0,
                    "the first column gives the names, but it only counts the rows; cut -f 2- drops it");
    return labels;
}

/* The first cell of each line names the row or column of that number. */
static Column *read_labels(Source *source, Arena *scratch, int64_t count, const Column *indices) {
    Labels names = read_names(source, scratch);
    if (source->error->status || names.count != count) {
        source_fail(source, 0, "the file has %d names, but the matrix needs %lld%s", names.count,
                    (long long)count, names.count - 1 == count ? "; it must have no header" : "");
        return NULL;
    }
    Column *table = column_of_texts(scratch, names.items, names.count);
    if (!column_is_unique(table))
        source_warn(source, 0, "some names occur twice, and their counts are added together");
    return column_of_codes(source->arena, table, &indices->cells);
}

static bool read_parts(const Source *folder, Arena *scratch, Source *parts, Entry *entry) {
    const char *prefix = find_prefix(folder, scratch);
    if (!prefix || !open_part(folder, scratch, prefix, "matrix.mtx", NULL, &parts[2]) ||
        !open_part(folder, scratch, prefix, "features.tsv", "genes.tsv", &parts[0]) ||
        !open_part(folder, scratch, prefix, "barcodes.tsv", NULL, &parts[1]) || !read_mtx(&parts[2], entry))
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
    if (source->bytes)
        return source_fail(source, 0, "--format 10x reads a folder, and this is a file");
    Arena scratch = {0};
    Source parts[3];
    bool ok = read_parts(source, &scratch, parts, entry);
    arena_free(&scratch);
    return ok;
}
