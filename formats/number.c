#include "formats/number.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_DIGITS = 19, MAX_EXACT_POWER = 22, MAX_POWER_OF_FIVE = 27, HUGE_EXPONENT = 100000000 };

/* digits * 10^exponent */
typedef struct {
    uint64_t digits;
    int64_t exponent;
    bool negative;
    bool inexact; /* some digit past those that fit is not 0 */
} Decimal;

static inline bool take_sign(const char **at, const char *end) {
    bool negative = *at < end && **at == '-';
    *at += *at < end && (negative || **at == '+');
    return negative;
}

static bool signed_value(uint64_t size, bool negative, int64_t *value) {
    *value = (int64_t)(negative ? -size : size);
    return size <= (uint64_t)INT64_MAX + negative;
}

bool parse_long_integer(Text text, int64_t *value) {
    const char *at = text.data, *end = at + text.length;
    bool negative = take_sign(&at, end);
    uint64_t size = 0;
    if (at == end)
        return false;
    for (; at < end; at++)
        if (!is_digit(*at) || __builtin_mul_overflow(size, 10, &size) ||
            __builtin_add_overflow(size, *at - '0', &size))
            return false;
    return signed_value(size, negative, value);
}

/* Reads digits again, when there are more of them than always fit. */
static void scan_many_digits(const char *at, const char *end, Decimal *decimal) {
    decimal->digits = 0;
    for (int kept = 0; at < end; at++) {
        if (*at == '.')
            continue;
        if (kept < MAX_DIGITS) {
            decimal->digits = 10 * decimal->digits + (uint64_t)(*at - '0');
            kept += decimal->digits != 0;
        } else {
            decimal->exponent++;
            decimal->inexact |= *at != '0';
        }
    }
}

static bool scan_exponent(const char *at, const char *end, Decimal *decimal) {
    if (*at != 'e' && *at != 'E')
        return false;
    at++;
    bool negative = take_sign(&at, end);
    int64_t size = 0;
    const char *first = at;
    for (; at < end && is_digit(*at); at++)
        size = size < (int64_t)HUGE_EXPONENT * HUGE_EXPONENT ? 10 * size + (*at - '0') : size;
    decimal->exponent += negative ? -size : size;
    return at == end && at > first;
}

static inline bool scan_decimal(Text text, Decimal *decimal) {
    const char *at = text.data, *end = at + text.length;
    bool negative = take_sign(&at, end);
    const char *first = at, *fraction = NULL;
    uint64_t digits = 0;
    for (; at < end && is_digit(*at); at++)
        digits = 10 * digits + (uint64_t)(*at - '0');
    if (at < end && *at == '.')
        for (fraction = ++at; at < end && is_digit(*at); at++)
            digits = 10 * digits + (uint64_t)(*at - '0');
    int64_t count = at - first - (fraction != NULL);
    *decimal = (Decimal){digits, fraction ? fraction - at : 0, negative, false};
    if (count > MAX_DIGITS)
        scan_many_digits(first, at, decimal);
    return count > 0 && (at == end || scan_exponent(at, end, decimal));
}

/* digits / 10^places. The quotient by 5^places has 63 bits or more, and a last bit that is set if it is not
 * exact, so the conversion to double is the only rounding. */
static double divide_exactly(uint64_t digits, int places) {
    uint64_t divisor = 1;
    for (int i = 0; i < places; i++)
        divisor *= 5;
    int up = __builtin_clzll(digits), down = __builtin_clzll(divisor);
    unsigned __int128 dividend = (unsigned __int128)(digits << up) << 63;
    uint64_t quotient = (uint64_t)(dividend / (divisor << down));
    quotient |= (unsigned __int128)quotient * (divisor << down) != dividend;
    return ldexp((double)quotient, down - up - 63 - places);
}

/* The tools never set a locale, so strtod's is C. */
static double ask_strtod(Text text) {
    char small[64],
        *copy = text.length < (int64_t)sizeof small ? small : heap_resize(NULL, (size_t)text.length + 1, 1);
    *(char *)mempcpy(copy, text.data, (size_t)text.length) = '\0';
    double value = strtod(copy, NULL);
    if (copy != small)
        free(copy);
    return fabs(value);
}

bool parse_decimal(Text text, double *value) {
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    Decimal d;
    if (!scan_decimal(text, &d))
        return false;
    double size = (double)(int64_t)d.digits;
    /* With two exact operands, IEEE arithmetic rounds correctly by itself (Clinger, 1990). */
    if (d.digits <= UINT64_C(1) << 53 && llabs(d.exponent) <= MAX_EXACT_POWER)
        size = d.exponent < 0 ? size / powers[-d.exponent] : size * powers[d.exponent];
    else if (d.digits && !d.inexact && d.exponent <= 0 && d.exponent >= -MAX_POWER_OF_FIVE)
        size = divide_exactly(d.digits, (int)-d.exponent);
    else if (d.digits && (size = ask_strtod(text), size == 0 || isinf(size)))
        return false;
    *value = d.negative ? -size : size;
    return true;
}

bool parse_real(Text text, double *value) {
    if (parse_decimal(text, value))
        return true;
    const char *at = text.data, *end = at + text.length;
    bool negative = take_sign(&at, end);
    Text word = {at, end - at};
    *value = text_is_any_case(word, "nan") ? NAN : negative ? -INFINITY : INFINITY;
    if (isnan(*value) || text_is_any_case(word, "inf") || text_is_any_case(word, "infinity"))
        return true;
    char copy[64];
    for (int64_t i = 0; i < text.length && i < (int64_t)sizeof copy; i++)
        copy[i] = (char)(text.data[i] == 'D' || text.data[i] == 'd' ? 'e' : text.data[i]);
    return text.length <= (int64_t)sizeof copy && parse_decimal((Text){copy, text.length}, value);
}

bool parse_whole(Text text, int64_t *value) {
    Decimal d;
    if (parse_integer(text, value))
        return true;
    if (!scan_decimal(text, &d) || d.inexact)
        return false;
    for (; d.digits && d.exponent < 0; d.exponent++, d.digits /= 10)
        if (d.digits % 10)
            return false;
    for (; d.digits && d.exponent > 0; d.exponent--)
        if (__builtin_mul_overflow(d.digits, 10, &d.digits))
            return false;
    return signed_value(d.digits, d.negative, value);
}
