/* Scalars as text, without printf, which would take most of a dump's time. */
#include "formats/writer.h"

#include "base/date.h"
#include "base/literal.h"

#include <math.h>

typedef unsigned __int128 Wide;

/* Writes at least `width` digits that end before `end`, and gives their start. */
static char *digits_before(char *end, uint64_t number, int width) {
    do {
        *--end = (char)('0' + number % 10);
        number /= 10;
    } while (--width > 0 || number);
    return end;
}

void print_integer(Buffer *out, int64_t value) {
    char text[24], *end = text + sizeof text;
    char *start = digits_before(end, value < 0 ? -(uint64_t)value : (uint64_t)value, 1);
    if (value < 0)
        *--start = '-';
    buffer_add(out, start, (size_t)(end - start));
}

/* Finds the integer nearest to size * 10^places, exactly, and whether that decimal reads back as `size`.
 * In the units used here, neighbouring doubles are 5^places apart; half that just below a power of two. */
static bool round_trips(double size, int places, uint64_t *digits) {
    int exponent;
    uint64_t mantissa = (uint64_t)(frexp(size, &exponent) * 0x1p53), gap = 1;
    for (int i = 0; i < places; i++)
        gap *= 5;
    int shift = 53 - exponent - places;
    Wide exact = (Wide)mantissa * gap, half = (Wide)1 << (shift - 1);
    *digits = (uint64_t)((exact + half - 1 + (exact >> shift & 1)) >> shift);
    Wide near = (Wide)*digits << shift;
    if (near >= exact)
        return 2 * (near - exact) < gap;
    return (mantissa == UINT64_C(1) << 52 ? 4 : 2) * (exact - near) < gap;
}

/* As print_real does, for a size from 1e-4 up to 1e14, where that uses no exponent. */
static void print_plain_real(Buffer *out, double value) {
    static const double bounds[] = {1e-3, 1e-2, 1e-1, 1e0, 1e1,  1e2,  1e3,  1e4,  1e5,
                                    1e6,  1e7,  1e8,  1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
    double size = fabs(value);
    int places = 18; /* which gives 15 significant digits */
    for (const double *bound = bounds; size >= *bound; bound++)
        places--;
    uint64_t digits;
    while (!round_trips(size, places, &digits))
        places++;
    for (; places >= 4 && digits % 10000 == 0; places -= 4)
        digits /= 10000;
    for (; places && digits % 10 == 0; places--)
        digits /= 10;
    char text[32], *end = text + sizeof text, *start = digits_before(end, digits, places + 1);
    if (value < 0)
        *--start = '-';
    buffer_add(out, start, (size_t)(end - places - start));
    if (places) {
        buffer_char(out, '.');
        buffer_add(out, end - places, (size_t)places);
    }
}

static void print_shortest(Buffer *out, double value, bool point) {
    if (value == 0 || (fabs(value) < 1e14 && value == (double)(int64_t)value)) {
        buffer_string(out, signbit(value) ? "-" : "");
        print_integer(out, (int64_t)fabs(value));
        buffer_string(out, point ? ".0" : "");
    } else if (fabs(value) >= 1e-4 && fabs(value) < 1e14) {
        print_plain_real(out, value);
    } else {
        (point ? print_real_literal : print_real)(out, value);
    }
}

void print_scalar(Buffer *out, const Column *column, int64_t row, bool point) {
    switch (column->type->kind) {
    case TYPE_BOOL: buffer_string(out, cells_int(&column->cells, row) ? "true" : "false"); break;
    case TYPE_DATE: date_print(out, cells_int(&column->cells, row)); break;
    case TYPE_STRING: {
        Text text = column_string(column, row);
        buffer_add(out, text.data, (size_t)text.length);
        break;
    }
    default:
        if (type_is_integer(column->type))
            print_integer(out, cells_int(&column->cells, row));
        else
            print_shortest(out, cells_real(&column->cells, row), point);
    }
}
