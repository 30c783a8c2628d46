/* What the text of one cell of a table spells. */
#pragma once

#include "formats/text.h"

typedef struct {
    char decimal;      /* '.' or ',' if --decimal says so; the other may then group thousands */
    bool allows_comma; /* without --decimal, 1,5 is a number too: the file has semicolons */
    const char *date_format;
} CellStyle;

typedef enum {
    CELL_INT,
    CELL_LONG_INT, /* that no double equals */
    CELL_REAL,
    CELL_POINT_REAL,    /* where a comma is allowed: 1.5 */
    CELL_DOUBTFUL_REAL, /* where a comma is allowed: 1.234, which may be thousands */
    CELL_COMMA_REAL,
    CELL_MISSING, /* like the four before it, has the bits of a double for its value */
    CELL_DATE,
    CELL_BOOL,
    CELL_NEARLY_NUMBER, /* 1,234.5 or $3 */
    CELL_NEARLY_DATE,   /* 01/02/2024 */
    CELL_TEXT,
    CELL_KIND_COUNT
} CellKind;

/* Spaces around the text mean nothing. Digits with a leading zero, or past 64 bits, are text unless the
 * column is `declared` numeric. */
CellKind cell_classify(Text text, const CellStyle *style, bool declared, int64_t *value);
/* For a column declared int: 12.0 and 1e3 are integers too. */
bool cell_whole_number(Text text, const CellStyle *style, int64_t *value);

static inline bool cell_is_number(CellKind kind) {
    return kind < CELL_MISSING;
}

static inline bool cell_is_integer(CellKind kind) {
    return kind <= CELL_LONG_INT;
}
