/* Dates are days since 1970-01-01 in the proleptic Gregorian calendar, in the years 0 to 9999. */
#pragma once

#include "base/buffer.h"

enum { DATE_MIN = -719528, DATE_MAX = 2932896 };

typedef struct {
    int year, month, day;
} Civil;

Civil date_to_civil(int64_t days);
/* False if there is no such day. */
bool date_from_civil(Civil civil, int64_t *days);
/* Reads exactly YYYY-MM-DD. */
bool date_parse(Text text, int64_t *days);
void date_print(Buffer *out, int64_t days);
