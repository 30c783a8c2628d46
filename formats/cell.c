#include "formats/cell.h"

#include "base/date.h"
#include "formats/number.h"

#include <ctype.h>
#include <math.h>
#include <time.h>

enum { LONGEST_SPELLING = 64 };

static bool is_missing(Text text) {
    static const char *const words[] = {"", "NA", "N/A", "NaN", "-NaN", "NULL", ".", "\\N"};
    for (size_t i = 0; text.length <= 4 && i < COUNT_OF(words); i++)
        if (text_is_any_case(text, words[i]))
            return true;
    return false;
}

static int take_digits(Text *rest, int most, int *number) {
    int count = 0;
    for (*number = 0; count < most && count < rest->length && is_digit(rest->data[count]); count++)
        *number = 10 * *number + (rest->data[count] - '0');
    *rest = text_from(*rest, count);
    return count;
}

static bool take_char(Text *rest, const char *choices) {
    bool found = rest->length && rest->data[0] && strchr(choices, rest->data[0]);
    *rest = text_from(*rest, found);
    return found;
}

/* Spreadsheets and pandas write a date with a time of zero. */
static bool is_midnight(Text rest) {
    if (!rest.length)
        return true;
    if (!take_char(&rest, " T") || !(starts_with(rest, "00:00") || starts_with(rest, "0:00")))
        return false;
    while (take_char(&rest, "0:."))
        continue;
    return !rest.length || text_is(rest, "Z");
}

/* 2024-02-01, 2024/2/1 or 2024.02.01; but 2024.2.1 is more often a version. */
static bool parse_year_first(Text rest, int64_t *days) {
    Civil civil;
    if (take_digits(&rest, 4, &civil.year) != 4 || !rest.length)
        return false;
    const char separator[] = {rest.data[0], '\0'};
    int least = *separator == '.' ? 2 : 1;
    return take_char(&rest, "-/.") && take_digits(&rest, 2, &civil.month) >= least &&
           take_char(&rest, separator) && take_digits(&rest, 2, &civil.day) >= least && is_midnight(rest) &&
           date_from_civil(civil, days);
}

/* A year before 1000 is two digits misread by %Y. A time of day would be lost, so it makes no date. */
static bool parse_by_format(Text text, const char *format, int64_t *days) {
    char copy[LONGEST_SPELLING] = {0};
    if (text.length >= LONGEST_SPELLING)
        return false;
    memcpy(copy, text.data, (size_t)text.length);
    struct tm time = {.tm_year = -1900, .tm_mday = 1};
    const char *end = strptime(copy, format, &time);
    return end && is_midnight(text_of(end)) && !time.tm_hour && !time.tm_min && !time.tm_sec &&
           time.tm_year >= -900 &&
           date_from_civil((Civil){time.tm_year + 1900, time.tm_mon + 1, time.tm_mday}, days);
}

static bool is_nearly_date(Text text) {
    static const char *const formats[] = {
        "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d.%m.%Y", "%d.%m.%y",  "%d-%m-%Y", "%m-%d-%Y",
        "%d-%m-%y", "%m-%d-%y", "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%b %d, %Y", "%b %d %Y", "%Y-%b-%d"};
    int64_t days;
    if (text.length < 6 || text.length > 24 || !is_digit(text.data[text.length - 1]) ||
        !(is_digit(text.data[0]) || text_has(text, ' ')))
        return false;
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (parse_by_format(text, formats[i], &days))
            return true;
    return false;
}

typedef struct {
    char text[LONGEST_SPELLING];
    int length;
} Plain;

/* Respells a number with `decimal` for its point, and perhaps thousands in groups, the way C does. */
static bool make_plain(Text rest, char decimal, Plain *plain) {
    if (rest.length >= LONGEST_SPELLING)
        return false;
    plain->length = 0;
    bool is_minus = starts_with(rest, "\u2212");
    if (is_minus || starts_with(rest, "-") || starts_with(rest, "+")) {
        plain->text[plain->length++] = (char)(is_minus ? '-' : rest.data[0]);
        rest = text_from(rest, is_minus ? 3 : 1);
    }
    const char marks[] = {decimal == '.' ? ',' : '.', '\'', '\0'};
    for (int groups = 0;; groups++) {
        int run = 0;
        for (; run < rest.length && is_digit(rest.data[run]); run++)
            plain->text[plain->length++] = rest.data[run];
        bool leads_with_zero = !groups && starts_with(rest, "0");
        rest = text_from(rest, run);
        int space = space_length(rest);
        rest = text_from(rest, space);
        bool goes_on = space || take_char(&rest, marks);
        if (groups ? run != 3 : goes_on && (run < 1 || run > 3 || leads_with_zero))
            return false;
        if (!goes_on)
            break;
    }
    for (int64_t i = 0; i < rest.length; i++)
        plain->text[plain->length++] = (char)(rest.data[i] == decimal ? '.'
                                              : rest.data[i] == '.'   ? '?'
                                                                      : rest.data[i]);
    return true;
}

static CellKind classify_plain(Text text, bool declared, int64_t *value) {
    Text digits = text_from(text, starts_with(text, "-") || starts_with(text, "+"));
    if (!declared && digits.length > 1 && digits.data[0] == '0' && is_digit(digits.data[1]))
        return CELL_TEXT;
    if (parse_integer(text, value))
        return (__int128)(double)*value == *value ? CELL_INT : CELL_LONG_INT;
    double real;
    bool is_word = digits.length && isalpha((unsigned char)digits.data[0]);
    if (!(is_word || declared ? parse_real(text, &real) : parse_decimal(text, &real)))
        return CELL_TEXT;
    *value = bits_of(real);
    return declared || is_word || fabs(real) < 0x1p63 || text_has(text, '.') || text_has(text, 'e') ||
                   text_has(text, 'E')
               ? CELL_REAL
               : CELL_TEXT;
}

static CellKind classify_respelt(Text text, char decimal, bool declared, int64_t *value) {
    Plain plain;
    return make_plain(text, decimal, &plain)
               ? classify_plain((Text){plain.text, plain.length}, declared, value)
               : CELL_TEXT;
}

static CellKind classify_number(Text text, const CellStyle *style, bool declared, int64_t *value) {
    CellKind kind =
        style->decimal == ',' && text_has(text, '.') ? CELL_TEXT : classify_plain(text, declared, value);
    if (style->decimal)
        return kind != CELL_TEXT ? kind : classify_respelt(text, style->decimal, declared, value);
    if (kind == CELL_REAL && style->allows_comma && text_has(text, '.'))
        return cell_is_integer(classify_respelt(text, ',', false, &(int64_t){0})) ? CELL_DOUBTFUL_REAL
                                                                                  : CELL_POINT_REAL;
    if (kind != CELL_TEXT)
        return kind;
    if (style->allows_comma && text_has(text, ','))
        return classify_respelt(text, ',', declared, value) == CELL_REAL ? CELL_COMMA_REAL : CELL_TEXT;
    bool is_grouped = text_has(text, ',') || text_has(text, ' ') || text_has(text, '\'');
    return starts_with(text, "\u2212") && !is_grouped ? classify_respelt(text, '.', declared, value)
                                                      : CELL_TEXT;
}

static Text without_units(Text text) {
    static const char *const units[] = {"$", "-$", "\u20ac", "\u00a3", "\u00a5", "%", "(", ")", "-"};
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        int64_t length = (int64_t)strlen(units[i]);
        if (starts_with(text, units[i]))
            text = text_from(text, length);
        else if (text.length > length && text_is(text_from(text, text.length - length), units[i]))
            text.length -= length;
    }
    return trim_all_spaces(text);
}

static bool is_nearly_number(Text text) {
    int64_t value;
    text = without_units(text);
    return classify_respelt(text, '.', false, &value) != CELL_TEXT ||
           classify_respelt(text, ',', false, &value) != CELL_TEXT;
}

CellKind cell_classify(Text text, const CellStyle *style, bool declared, int64_t *value) {
    text = trim_all_spaces(text);
    *value = bits_of(NAN);
    if (is_missing(text))
        return CELL_MISSING;
    if (style->date_format && !declared && parse_by_format(text, style->date_format, value))
        return CELL_DATE;
    CellKind kind = classify_number(text, style, declared, value);
    if (kind != CELL_TEXT)
        return kind;
    if (parse_year_first(text, value))
        return CELL_DATE;
    *value = text_is_any_case(text, "true");
    if (*value || text_is_any_case(text, "false"))
        return CELL_BOOL;
    return is_nearly_number(text) ? CELL_NEARLY_NUMBER : is_nearly_date(text) ? CELL_NEARLY_DATE : CELL_TEXT;
}

bool cell_whole_number(Text text, const CellStyle *style, int64_t *value) {
    CellKind kind = cell_classify(text, style, true, value);
    if (!cell_is_number(kind) || cell_is_integer(kind))
        return cell_is_integer(kind);
    Plain plain;
    bool has_comma = style->decimal == ',' || kind == CELL_COMMA_REAL;
    return kind != CELL_DOUBTFUL_REAL && make_plain(trim_all_spaces(text), has_comma ? ',' : '.', &plain) &&
           parse_whole((Text){plain.text, plain.length}, value);
}
