/* Text formats: from files to values, and back. docs/formats.md describes them. */
#pragma once

#include "store/stream.h"

#include <stdatomic.h>

/* How far some work has come, for another thread to show. A `total` of 0 is unknown. */
typedef struct {
    _Atomic int64_t done, total;
} Progress;

/* sdql-load's options, spelt as on its command line. {0} gives the defaults, on one thread. */
typedef struct {
    int threads;
    const Warnings *warnings;
    Progress *progress;
    const char *format, *encoding, *shard;
    /* Tables */
    const char *delimiter, *decimal, *schema, *types, *columns, *key, *date_format, *skip;
    bool header, no_header, no_quotes, trim, matrix;
    /* Tensors */
    const char *semiring, *index_base, *shape;
    /* Genomics */
    const char *info, *feature, *attributes;
    bool strip_chr, sparse;
} LoadOptions;

/* Adds to `stream` the entries of a .sdq file, or the one value of a text file or 10x folder, which is
 * sealed, has no `bytes`, and is named by format_value_name. "-" is standard input. */
bool format_load(Arena *arena, const char *path, const LoadOptions *options, Stream *stream, Error *error);
/* The base name up to its first dot; `input` for standard input. */
const char *format_value_name(Arena *arena, const char *path);

/* sdql-dump's options. */
typedef struct {
    const char *format; /* tsv, csv, sdql, jsonl, tns or mtx; NULL for tsv */
    const char *shape;  /* such as 100x20, for tns and mtx */
    bool unsorted, no_header, expand, excel;
    int threads;
    int max_lines; /* 0 for no limit; otherwise long lines are cut too */
} WriteOptions;

/* A usage error unless this is the name of a format that can be written. */
bool format_check_writable(const char *name, Error *error);
/* The writable format that a path's extension names, or NULL. The path may be NULL. */
const char *format_of_extension(const char *path);
/* Opens the entry's columns, and writes nothing if one is damaged. */
bool format_write(Output *output, const Entry *entry, const WriteOptions *options, Error *error);
