/* The operations on numbers and dates. Those that can fail take the expression's position. */
#ifndef SDQL_SCALAR_H
#define SDQL_SCALAR_H

#include "runtime/worker.h"

#include <math.h>

SDQL_INLINE void sdql_require(SdqlWorker *w, bool holds, SdqlFault fault, int position) {
    if (sdql_rarely(!holds))
        sdql_fault(w, fault, position);
}

SDQL_INLINE int64_t sdql_add(SdqlWorker *w, int64_t a, int64_t b, int position) {
    sdql_require(w, !__builtin_add_overflow(a, b, &a), SDQL_OVERFLOW, position);
    return a;
}

SDQL_INLINE int64_t sdql_subtract(SdqlWorker *w, int64_t a, int64_t b, int position) {
    sdql_require(w, !__builtin_sub_overflow(a, b, &a), SDQL_OVERFLOW, position);
    return a;
}

SDQL_INLINE int64_t sdql_multiply(SdqlWorker *w, int64_t a, int64_t b, int position) {
    sdql_require(w, !__builtin_mul_overflow(a, b, &a), SDQL_OVERFLOW, position);
    return a;
}

SDQL_INLINE int64_t sdql_div(SdqlWorker *w, int64_t a, int64_t b, int position) {
    sdql_require(w, b != 0, SDQL_DIVISION_BY_ZERO, position);
    return b == -1 ? sdql_subtract(w, 0, a, position) : a / b;
}

SDQL_INLINE int64_t sdql_mod(SdqlWorker *w, int64_t a, int64_t b, int position) {
    sdql_require(w, b != 0, SDQL_DIVISION_BY_ZERO, position);
    return b == -1 ? 0 : a % b;
}

/* Whether low <= x < low + count. */
SDQL_INLINE bool sdql_within(int64_t x, int64_t low, int64_t count) {
    return (uint64_t)x - (uint64_t)low < (uint64_t)count;
}

SDQL_INLINE int64_t sdql_least(int64_t a, int64_t b) {
    return b < a ? b : a;
}

SDQL_INLINE int64_t sdql_greatest(int64_t a, int64_t b) {
    return b > a ? b : a;
}

/* The tropical semi-rings have no NaN. */
SDQL_INLINE double sdql_lower(double a, double b) {
    return b < a ? b : a;
}

SDQL_INLINE double sdql_higher(double a, double b) {
    return b > a ? b : a;
}

SDQL_INLINE bool sdql_isnan(double x) {
    return x != x;
}

/* NaN stands for a missing value, and is not passed over. */
SDQL_INLINE double sdql_min(double a, double b) {
    return b < a || sdql_isnan(b) ? b : a;
}

SDQL_INLINE double sdql_max(double a, double b) {
    return b > a || sdql_isnan(b) ? b : a;
}

SDQL_INLINE bool sdql_same_real(double a, double b) {
    return (a == b) | ((a != a) & (b != b));
}

/* The same bits for reals that are equal as keys. */
SDQL_INLINE uint64_t sdql_real_bits(double x) {
    uint64_t bits;
    x = sdql_isnan(x) ? NAN : x + 0.0;
    memcpy(&bits, &x, sizeof bits);
    return bits ^ bits >> 32;
}

/* Years are counted from 1 March, 400 years before the year 0, so that a leap day comes last. */
enum { SDQL_EPOCH_DAY = 719468 + 146097 };

SDQL_INLINE uint32_t sdql_century_day(int64_t date) {
    return (4 * (uint32_t)(date + SDQL_EPOCH_DAY) + 3) % 146097 / 4;
}

SDQL_INLINE uint32_t sdql_year_day(int64_t date) {
    return (4 * sdql_century_day(date) + 3) % 1461 / 4;
}

SDQL_INLINE int64_t sdql_year(int64_t date) {
    uint32_t century = (4 * (uint32_t)(date + SDQL_EPOCH_DAY) + 3) / 146097;
    return 100 * century + (4 * sdql_century_day(date) + 3) / 1461 + (sdql_year_day(date) >= 306) - 400;
}

SDQL_INLINE int64_t sdql_month(int64_t date) {
    return ((5 * sdql_year_day(date) + 2) / 153 + 2) % 12 + 1;
}

SDQL_INLINE int64_t sdql_day(int64_t date) {
    return (5 * sdql_year_day(date) + 2) % 153 / 5 + 1;
}

#endif
