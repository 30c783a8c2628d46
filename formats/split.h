/* Splitting delimited text into records and cells. */
#pragma once

#include "formats/grid.h"

typedef enum {
    QUOTES_CSV,      /* a quote that starts a cell must be closed at its end */
    QUOTES_WRAPPING, /* quotes are data, unless they wrap a whole cell */
    QUOTES_NONE,
} Quoting;

typedef struct {
    char delimiter;
    Quoting quoting;
    bool trims; /* spaces may surround quotes */
    int width;  /* cells in a record; 0 until it is known */
} Dialect;

typedef enum { RECORD_WHOLE, RECORD_UNCLOSED, RECORD_TEXT_AFTER_QUOTE } RecordStatus;

typedef struct {
    Text text; /* without its line end */
    RecordStatus status;
    const char *fault; /* the quote that is at fault */
    bool has_quotes;
    bool is_doubtful; /* quotes that could wrap a cell of several lines were taken for data */
} Record;

/* Takes the first record off whole lines. Unless `at_end`, a quote that later lines may close is unclosed. */
Record take_record(const Dialect *dialect, Text *lines, bool at_end);
/* The length of the records at the start of `lines` that no later line can change. */
int64_t whole_records(const Dialect *dialect, Text lines);
/* Adds the cells of a whole record to the grid, and gives their number. */
int64_t split_record(const Dialect *dialect, const Record *record, Grid *grid, Arena *scratch);
/* Whether the record has nothing but delimiters and spaces. */
bool record_is_blank(const Dialect *dialect, Text record);
/* The quick way to fill an empty grid. False, with the grid still empty, unless each line of the chunk is a
 * record of the right width that has no quote and is not blank. */
bool split_regular(const Dialect *dialect, const Chunk *chunk, Grid *grid);
