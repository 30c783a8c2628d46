/* One column of a table, from the text of its cells. Unless it is declared, its type is the first that fits
 * all of them: so it may widen from int to real to string as rows come, and loses nothing on the way. */
#pragma once

#include "formats/cell.h"
#include "formats/chunks.h"
#include "formats/pile.h"

/* The cells of one kind. */
typedef struct {
    int64_t count;
    int64_t line;  /* of the first */
    char *example; /* the first, on the heap */
} Tally;

typedef struct {
    const char *name;
    const Type *declared; /* int, nat, real, bool, date or string; or NULL */
    bool is_quiet;        /* missing values are ordinary here, and draw no warning */

    const Type *type; /* so far; NULL before any row */
    NumberPile numbers;
    StringPile strings;
    Buffer spellings; /* of the cells that printing their number would not give back */
    Tally tallies[CELL_KIND_COUNT];
} Collector;

/* Some rows of one column. */
typedef struct {
    int64_t count;
    const Text *cells;    /* TEXT_SLACK bytes can be read after each */
    const int64_t *lines; /* the number of each row's line */
    const bool *is_text;  /* if given, marks the cells that cannot be numbers or bools */
    int64_t *values;      /* room for the collector to work in */
    uint8_t *kinds;       /* the same */
} Batch;

enum { IN_TURN = -1 };

/* Parses the cells, and adds them in the chunk's turn; or at once, for IN_TURN. */
void collector_add(Collector *collector, const CellStyle *style, const Batch *batch, Chunk *chunk, int turn);
/* Gives the column, and says what is doubtful in it. `has_commas`: the file has decimal commas somewhere. */
Column *collector_finish(Collector *collector, const Source *source, bool has_commas);
void collector_free(Collector *collector);

/* Warns of what the types of the cells suggest. False if the column cannot be read without a flag. */
bool collector_review(const Collector *collector, const Source *source, bool has_commas);
int64_t collector_count_numbers(const Collector *collector);
bool collector_has_decimal_commas(const Collector *collector);
/* The first cell that is neither a number nor missing, or NULL. */
const Tally *collector_first_text(const Collector *collector);
