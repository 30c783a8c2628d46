/* The lines of .tns and Matrix Market files: indices, then a value. */
#pragma once

#include "formats/reader.h"

typedef enum { GENERAL, SYMMETRIC, SKEW_SYMMETRIC } Symmetry;

typedef struct {
    Source *source;
    int order;
    const Type *type;     /* int or real */
    bool has_values;      /* if not, each is 1 */
    bool is_array;        /* the lines have only values, column by column */
    Symmetry symmetry;    /* the entries are mirrored */
    const int64_t *shape; /* NULL if the file gives none */
    int64_t count;        /* of entries in the file, as its header gives it; or -1 */
    int64_t header_line;
} TensorFile;

/* Reads the entries, which are all that is left of the source. */
bool tensor_read(const TensorFile *file, Entry *entry);
/* The next line that is neither blank nor a remark, without taking it. */
bool tensor_peek_line(Source *source, Text *line);
/* The line without its remark, which starts with # or %. */
Text tensor_strip_remark(Text line);
/* Reads a line of up to `most` integers from 0, and gives their number, or -1. */
int tensor_parse_sizes(Text line, int64_t *sizes, int most);
