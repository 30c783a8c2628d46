/* The table of readers, and the choice among them. */
#include "formats/reader.h"

#include "base/file.h"
#include "base/spelling.h"
#include "type/semiring.h"

#include <strings.h>
#include <sys/stat.h>

enum { SAMPLE_SIZE = 1 << 16, MAGIC_SIZE = 8 };

/* The groups of options that a format heeds. */
enum {
    DELIMITED = 1,
    TYPED = 2,
    KEYED = 4,
    DATED = 8,
    TENSOR = 16,
    CONTIGS = 32,
    CALLS = 64,
    FEATURES = 128,
    HEADED = 256
};
enum { SHEET = TYPED | KEYED, TABLE = DELIMITED | SHEET | DATED | HEADED };

typedef struct {
    const char *name; /* and extension */
    const char *other_names[3];
    bool (*read)(Source *source, Entry *entry);
    int heeds;
    bool (*looks_like)(Text lines);
    bool is_unmistakable; /* its look counts for more than a file's name */
} Reader;

static const Reader readers[] = {
    {"mtx", {"mm"}, read_mtx, TENSOR, looks_like_mtx, true},
    {"vcf", {"bcf"}, read_vcf, SHEET | CONTIGS | CALLS, looks_like_vcf, true},
    {"jsonl", {"ndjson", "json"}, read_jsonl, KEYED | DATED, looks_like_jsonl, true},
    {"gff", {"gff3", "gtf"}, read_gff, SHEET | CONTIGS | FEATURES, looks_like_gff, true},
    {"bed", {0}, read_bed, SHEET | CONTIGS, looks_like_bed, false},
    {"tns", {0}, read_tns, TENSOR | HEADED, looks_like_tns, false},
    {"tsv", {"tab"}, read_tsv, TABLE, NULL, false},
    {"csv", {0}, read_csv, TABLE, NULL, false},
    {"tbl", {0}, read_tbl, TABLE, NULL, false},
    {"10x", {0}, read_10x, TENSOR, NULL, false},
};

static const Reader any_table = {"table", {0}, read_delimited, TABLE, NULL, false};

/* An option that was given and that the reader would not heed, or NULL. */
static const char *unheeded_option(const Reader *reader, const LoadOptions *o) {
    const struct {
        const char *flag;
        bool is_given;
        int group;
    } options[] = {
        {"--delimiter", o->delimiter, DELIMITED},
        {"--decimal", o->decimal, DELIMITED},
        {"--schema", o->schema, DELIMITED},
        {"--skip", o->skip, DELIMITED},
        {"--header", o->header, DELIMITED},
        {"--no-quotes", o->no_quotes, DELIMITED},
        {"--trim", o->trim, DELIMITED},
        {"--matrix", o->matrix, DELIMITED},
        {"--no-header", o->no_header, HEADED},
        {"--types", o->types, TYPED},
        {"--columns", o->columns, TYPED},
        {"--key", o->key, KEYED},
        {"--date-format", o->date_format, DATED},
        {"--index-base", o->index_base, TENSOR},
        {"--shape", o->shape, TENSOR},
        {"--strip-chr", o->strip_chr, CONTIGS},
        {"--info", o->info, CALLS},
        {"--sparse", o->sparse, CALLS},
        {"--feature", o->feature, FEATURES},
        {"--attributes", o->attributes, FEATURES},
    };
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (options[i].is_given && !(reader->heeds & options[i].group))
            return options[i].flag;
    return NULL;
}

static const Reader *reader_named(Text name) {
    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        if (text_is_any_case(name, readers[i].name))
            return &readers[i];
        for (const char *const *other = readers[i].other_names; *other; other++)
            if (text_is_any_case(name, *other))
                return &readers[i];
    }
    return NULL;
}

/* By the last extension that is not a compressor's, or the number of one of dbgen's parts. */
static const Reader *reader_of_path(const char *path) {
    Text rest = text_of(path);
    for (const char *dot; (dot = memrchr(rest.data, '.', (size_t)rest.length));
         rest.length = dot - rest.data) {
        Text extension = text_from(rest, dot + 1 - rest.data);
        if (!text_is_any_case(extension, "gz") && !text_is_any_case(extension, "bgz") &&
            !text_is_any_case(extension, "zst") &&
            !(extension.length && is_digit(extension.data[extension.length - 1]) &&
              is_digit(extension.data[0])))
            return reader_named(extension);
    }
    return NULL;
}

static const Reader *choose_reader(Source *source) {
    const LoadOptions *options = source->options;
    if (options->format)
        return reader_named(text_of(options->format));
    const Reader *named = reader_of_path(source->path);
    Text lines = source_peek(source, SAMPLE_SIZE);
    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        const Reader *reader = &readers[i];
        bool may_be =
            reader->is_unmistakable || (!named && !options->no_header && !unheeded_option(reader, options));
        if (may_be && reader->looks_like && reader->looks_like(lines))
            return reader;
    }
    if (!named && (options->index_base || options->shape))
        return reader_named(text_of("tns"));
    return named ? named : &any_table;
}

static bool check_options(Arena *arena, const LoadOptions *options, Error *error) {
    if (options->format && !reader_named(text_of(options->format))) {
        Spelling spelling = {.word = options->format};
        for (size_t i = 0; i < COUNT_OF(readers); i++)
            spelling_consider(&spelling, readers[i].name);
        return fail_usage(
            error,
            "cannot read the format '%s' (tsv, csv, tbl, tns, mtx, 10x, vcf, bcf, bed, gtf, gff3, jsonl)%s",
            options->format, spelling_hint(arena, &spelling, ""));
    }
    const Type *semiring = options->semiring ? type_named(options->semiring) : NULL;
    if (options->semiring && !(semiring && semiring_of(semiring)))
        return fail_usage(error,
                          "--semiring takes bool, nat, int, real, mnpr, mxpr, mnsm, mxsm or mxmn, not '%s'",
                          options->semiring);
    if (options->matrix && options->key)
        return fail_usage(error, "--matrix and --key cannot both be given");
    if (options->header && options->no_header)
        return fail_usage(error, "--header and --no-header cannot both be given");
    return true;
}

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

static bool read_text(Source *source, const Reader *reader, Stream *stream) {
    const LoadOptions *options = source->options;
    const char *unheeded = unheeded_option(reader, options);
    if (unheeded)
        source_warn(source, 0,
                    "%s does not apply to this file, which is read as %s; --format names another format",
                    unheeded, reader->name);
    StreamEntry read = {0};
    bool is_empty = source->bytes && !source_peek(source, 1).length;
    if (source->error->status || !reader->read(source, &read.entry))
        return false;
    if (is_empty)
        source_warn(source, 0, "the file is empty");
    read.entry.name = format_value_name(source->arena, source->path);
    column_seal(source->arena, read.entry.value, options->threads);
    PUSH(source->arena, *stream, read);
    return true;
}

static bool load_file(Source *source, Arena *scratch, Stream *stream) {
    char magic[MAGIC_SIZE];
    Error *error = source->error;
    int fd = file_open(scratch, source->path, error);
    Text start = {magic, fd < 0 ? -1 : file_read_some(fd, source->path, magic, sizeof magic, error)}, bytes;
    if (start.length < 0)
        return false;
    const char *dot = strrchr(source->path, '.');
    if (!stream_has_magic(start) && !(dot && !strcmp(dot, ".sdq") && !source->options->format))
        return source_open(source, scratch, fd, start) && read_text(source, choose_reader(source), stream);
    if (source->options->shard)
        return source_fail(source, 0, "--shard reads a part of a text file, and this is a .sdq file");
    return file_read_rest(source->arena, fd, source->path, start, &bytes, error) &&
           stream_parse(source->arena, bytes, source->path, stream, error);
}

bool format_load(Arena *arena, const char *path, const LoadOptions *options, Stream *stream, Error *error) {
    if (!check_options(arena, options, error))
        return false;
    Source source = {
        .arena = arena, .options = options, .error = error, .path = path, .label = file_label(path)};
    struct stat status;
    if (strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return read_text(&source, reader_named(text_of("10x")), stream);
    Arena scratch = {0};
    bool ok = load_file(&source, &scratch, stream);
    arena_free(&scratch);
    return ok;
}
