/* Values as columns: the one storage model, in a file, in a pipe and in memory.
 *
 * A Column holds `count` values of one type, and the tree of columns mirrors the type. A whole value is a
 * column with a count of 1. Dictionaries are canonical: distinct keys and no zero entries, arrays apart. */
#pragma once

#include "type/type.h"

#include <string.h>

/* A run of numbers: signed integers of `width` bytes, or doubles. */
typedef struct {
    const char *data; /* cell i is at data + i * stride, aligned to its width; NULL if width is 0 */
    int64_t count;
    int64_t stride;   /* the width, unless the cells are interleaved with others, by row */
    int width;        /* 1, 2, 4 or 8; or 0, when every cell is `constant` */
    int64_t constant; /* for doubles, the bits */
} Cells;

/* String i is bytes[offsets[i]] up to bytes[offsets[i + 1]]. */
typedef struct {
    int64_t count;
    const int64_t *offsets;
    const char *bytes;
} Strings;

/* What a file knows of a column. All but `distinct` are promises; a false flag promises nothing. */
typedef struct {
    int64_t min, max; /* of integer cells: integers, bools, dates, string codes; 0 if there are none */
    double real_min, real_max; /* of reals and tropical values, NaN left out */
    bool has_nan;
    bool sorted;      /* the whole column never decreases; for a record, field by field */
    bool unique;      /* no two values in the whole column are equal */
    bool keys_sorted; /* dictionary: the keys ascend within each one */
    int64_t longest;  /* dictionary: the most entries in any one */
    int64_t distinct; /* an estimate of the number of different values */
} Stats;

typedef struct Column {
    const Type *type;
    int64_t count;
    /* A number, bool or date: its cells. cov[n]: cov_size(n) doubles for each value, never constant.
     * A coded string: its codes. A dictionary: count + 1 offsets into `keys` and `values`, from 0. */
    Cells cells;
    bool coded;      /* string: `cells` index `strings`, which are distinct and ascending */
    Strings strings; /* string: the table of a coded column, else the values themselves */
    struct Column **fields;
    struct Column *keys; /* NULL for an array */
    struct Column *values;
    Stats stats;
    /* For a column read from a file: where its bytes are. Until column_open has checked them, only the
     * counts, widths, strides, constants, `coded` and `stats` may be used. */
    struct ColumnSource *source;
} Column;

static inline int64_t cells_int(const Cells *cells, int64_t i) {
    switch (cells->width) {
    case 1: return *(const int8_t *)(cells->data + i * cells->stride);
    case 2: return *(const int16_t *)(cells->data + i * cells->stride);
    case 4: return *(const int32_t *)(cells->data + i * cells->stride);
    case 8: return *(const int64_t *)(cells->data + i * cells->stride);
    default: return cells->constant;
    }
}

static inline double cells_real(const Cells *cells, int64_t i) {
    double value;
    memcpy(&value, cells->width ? cells->data + i * cells->stride : (const char *)&cells->constant, 8);
    return value;
}

static inline Text strings_at(const Strings *strings, int64_t i) {
    return (Text){strings->bytes + strings->offsets[i], strings->offsets[i + 1] - strings->offsets[i]};
}

static inline Text column_string(const Column *column, int64_t row) {
    return strings_at(&column->strings, column->coded ? cells_int(&column->cells, row) : row);
}

/* An empty tree of columns for `type`, to be filled in and sealed. */
Column *column_new(Arena *arena, const Type *type);

/* Finishes a tree whose counts, cells and strings are filled in, at any width, coded or not: computes the
 * statistics, narrows the cells and codes repetitive strings. The dictionaries must be canonical. It
 * neither frees nor writes to the arrays that it was given. */
void column_seal(Arena *arena, Column *column, int threads);

/* Makes this column's own cells and strings readable, not its children's: decompresses them, and verifies
 * checksums, offsets, codes and statistics. Costs nothing the second time, or for a column made in memory. */
bool column_open(Column *column, Error *error);
bool column_open_tree(Column *column, Error *error);
/* Opens the tree, and also verifies what is too slow for every run: uniqueness, and that dictionaries are
 * canonical. */
bool column_check(Column *column, Error *error);

/* A record's fields, or a dictionary's keys and values. */
int column_child_count(const Column *column);
Column *column_child(const Column *column, int index) __attribute__((returns_nonnull));

/* Whether the column is a scalar with one cell for each value: any scalar but a string that is not coded. */
bool column_has_cells(const Column *column);
/* Where the entries of dictionary `row` start; they end where those of the next one start. */
static inline int64_t column_start(const Column *dict, int64_t row) {
    return cells_int(&dict->cells, row);
}
bool column_is_zero(const Column *column, int64_t row);

/* Constructors, which borrow what they are given. `cells` are int64_t or double. */
Column *column_of_cells(Arena *arena, const Type *type, const void *cells, int64_t count);
Column *column_of_constant(Arena *arena, const Type *type, int64_t constant, int64_t count);
Column *column_of_fields(Arena *arena, const Type *record, Column *const *fields, int64_t count);
/* `count` dictionaries, or arrays if there are no keys. Without offsets, one that has all the entries. */
Column *column_of_entries(Arena *arena, Column *keys, Column *values, const int64_t *offsets, int64_t count);

/* Loops over cells work on this many at a time, so that their scratch arrays stay in the first cache. */
enum { CELL_BATCH = 1024 };

Cells cells_packed(const void *data, int64_t count, int width);
int cells_width_for(int64_t min, int64_t max);
/* Widens `count` cells from `from` on; doubles come as their bits. */
void cells_read(const Cells *cells, int64_t from, int64_t count, int64_t *values);
/* The reverse, into packed cells. */
void cells_write(char *data, int width, const int64_t *values, int64_t count);
/* A packed copy at another width, which must fit. */
Cells cells_repack(Arena *arena, const Cells *cells, int width);
/* A copy with new_codes[c] for each code c, as narrow as `new_count` codes allow. */
Cells cells_translate(Arena *arena, const Cells *codes, const int64_t *new_codes, int64_t new_count);
