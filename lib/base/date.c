/* Years are counted from 1 March, so that a leap day is the last of its year, and shifted by one
 * 400-year cycle, so that nothing is negative. */
#include "base/date.h"

enum { CYCLE_DAYS = 146097, EPOCH = 719468 + CYCLE_DAYS };

static int64_t days_before_year(int64_t year) {
    return 365 * year + year / 4 - year / 100 + year / 400;
}

static int days_before_month(int months_since_march) {
    return (153 * months_since_march + 2) / 5;
}

Civil date_to_civil(int64_t days) {
    days += EPOCH;
    int64_t year = (days + 2) * 400 / CYCLE_DAYS;
    year -= days_before_year(year) > days;
    int day = (int)(days - days_before_year(year));
    int month = (5 * day + 2) / 153;
    return (Civil){(int)year - 400 + (month >= 10), (month + 2) % 12 + 1, day - days_before_month(month) + 1};
}

bool date_from_civil(Civil civil, int64_t *days) {
    static const int lengths[] = {31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    if (civil.year < 0 || civil.year > 9999 || civil.month < 1 || civil.month > 12 || civil.day < 1 ||
        civil.day > lengths[civil.month - 1])
        return false;
    if (civil.month == 2 && civil.day == 29 && (civil.year % 100 ? civil.year % 4 : civil.year % 400))
        return false;
    *days = days_before_year(civil.year + 400 - (civil.month <= 2)) +
            days_before_month((civil.month + 9) % 12) + civil.day - 1 - EPOCH;
    return true;
}

static int read_digits(const char *digits, int count) {
    int number = 0;
    for (int i = 0; i < count; i++) {
        if (digits[i] < '0' || digits[i] > '9')
            return -1;
        number = 10 * number + (digits[i] - '0');
    }
    return number;
}

bool date_parse(Text text, int64_t *days) {
    const char *s = text.data;
    return text.length == 10 && s[4] == '-' && s[7] == '-' &&
           date_from_civil((Civil){read_digits(s, 4), read_digits(s + 5, 2), read_digits(s + 8, 2)}, days);
}

static void write_digits(char *digits, int count, int number) {
    for (; count > 0; number /= 10)
        digits[--count] = (char)('0' + number % 10);
}

void date_print(Buffer *out, int64_t days) {
    Civil civil = date_to_civil(days);
    char text[] = "yyyy-mm-dd";
    write_digits(text, 4, civil.year);
    write_digits(text + 5, 2, civil.month);
    write_digits(text + 8, 2, civil.day);
    buffer_add(out, text, sizeof text - 1);
}
