/* Working out, from the first lines of a table, its delimiter, where it starts and what its columns are
 * called. */
#pragma once

#include "formats/sheet.h"
#include "formats/split.h"

typedef struct {
    char usual_delimiter; /* what the format's name suggests, or 0 */
    bool is_certain;      /* --format has said so */
    bool has_no_header;
} TableKind;

/* Takes all that comes before the first row, and declares the sheet's columns. Any cells of a row after those
 * of the sheet's `width` must be empty. */
bool heading_read(Sheet *sheet, TableKind kind, Dialect *dialect);
