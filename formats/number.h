/* Numbers in text. Reals are correctly rounded, and no locale has a say. Each function takes the whole text
 * or fails. */
#pragma once

#include "formats/text.h"

/* Digits after an optional sign. False past 64 bits. */
bool parse_long_integer(Text text, int64_t *value);

static inline bool parse_integer(Text text, int64_t *value) {
    enum { SAFE_DIGITS = 18 };
    uint64_t number = 0;
    int64_t i = 0;
    for (; i < text.length && is_digit(text.data[i]); i++)
        number = 10 * number + (uint64_t)(text.data[i] - '0');
    *value = (int64_t)number;
    return (i == text.length && i > 0 && i <= SAFE_DIGITS) || parse_long_integer(text, value);
}

/* A decimal with an optional exponent. False if it is too large for a double, or would round to 0. */
bool parse_decimal(Text text, double *value);
/* The same; or inf, infinity or nan in any case; or with Fortran's D for the exponent. */
bool parse_real(Text text, double *value);
/* An integer however it is spelt, such as 12.0 or 1.86e+08, and exactly. */
bool parse_whole(Text text, int64_t *value);

static inline int64_t bits_of(double value) {
    int64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}
