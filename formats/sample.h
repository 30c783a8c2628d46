/* The first rows of a table, split at the delimiter that fits them best. */
#pragma once

#include "formats/split.h"

enum { SAMPLE_ROWS = 64 };

/* A record of the sample that is not blank. */
typedef struct {
    Record record;
    int64_t first_cell, width;
    int64_t offset, end; /* in the source's lines */
    bool before_blank;
} Row;

typedef struct {
    Text lines; /* the source's, not yet taken */
    Dialect dialect;
    Grid *grid;
    Row rows[SAMPLE_ROWS];
    int count;
    int64_t width; /* the most common */
    int score;     /* how many rows agree with that */
    Row remark;    /* the # line directly above the first row; its width is 0 if there is none */
} Sample;

/* A `delimiter` of 0 is detected, and `usual`, unless 0, is favoured. NULL if the table is too wide. */
const Sample *sample_take(Source *source, char delimiter, char usual, Arena *scratch);

static inline Text sample_cell(const Sample *sample, const Row *row, int64_t index) {
    return grid_cell(sample->grid, row->first_cell + index);
}
