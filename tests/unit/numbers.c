/* Numbers in text, against the C library: reading is correctly rounded, and printing is shortest. */
#include "base/literal.h"
#include "formats/number.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

enum { TRIALS = 100000 };

static double random_real(unsigned short *seed) {
    double real;
    do {
        uint32_t halves[] = {(uint32_t)jrand48(seed), (uint32_t)jrand48(seed)};
        memcpy(&real, halves, sizeof real);
    } while (!isfinite(real));
    return real;
}

/* For text that is not zero. */
static void assert_reads_as_strtod(const char *text) {
    double expected = strtod(text, NULL), got = 0;
    bool fits = isfinite(expected) && expected != 0;
    if (parse_decimal(text_of(text), &got) != fits || (fits && bits_of(got) != bits_of(expected)))
        fail_msg("%s is %a, not %a", text, expected, got);
}

static void hard_reals(void **state) {
    (void)state;
    static const char *const texts[] = {"0.1",
                                        "1e22",
                                        "1e23",
                                        "8.41e21",
                                        "9007199254740993",
                                        "9007199254740992.5",
                                        "9007199254740993.0000000001",
                                        "18446744073709551616",
                                        "1.7976931348623157e308",
                                        "1.7976931348623159e308",
                                        "2.2250738585072011e-308",
                                        "4.9e-324",
                                        "2.4703282292062328e-324",
                                        "2.4703282292062327e-324",
                                        "1e99999999999999999999",
                                        ".5",
                                        "5.",
                                        "+1E+2",
                                        "0.000000000000000000000000000000000001e36"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_reads_as_strtod(texts[i]);
}

static void random_decimals(void **state) {
    (void)state;
    unsigned short seed[3] = {1};
    for (int trial = 0; trial < TRIALS; trial++) {
        char text[64] = "-";
        int length = trial % 2, digits = 1 + (int)(nrand48(seed) % 24), point = (int)(nrand48(seed) % 26);
        for (int i = 0; i < digits; i++) {
            if (i == point)
                text[length++] = '.';
            text[length++] = (char)(i ? '0' + nrand48(seed) % 10 : '1' + nrand48(seed) % 9);
        }
        if (trial % 3)
            snprintf(text + length, 8, "e%d", (int)(jrand48(seed) % (trial % 3 == 1 ? 30 : 340)));
        assert_reads_as_strtod(text);
    }
}

/* Halfway between two doubles, where a digit dropped or rounded twice shows. */
static void ties(void **state) {
    (void)state;
    unsigned short seed[3] = {2};
    for (int trial = 0; trial < TRIALS / 10; trial++) {
        double low = ldexp(1 + erand48(seed), trial % 140 - 70);
        char text[200];
        snprintf(text, sizeof text, "%.*Le", trial % 2 ? 120 : 16 + trial % 7,
                 ((long double)low + nextafter(low, INFINITY)) / 2);
        assert_reads_as_strtod(text);
    }
}

static void what_is_not_a_real(void **state) {
    (void)state;
    static const char *const texts[] = {"", ".", "-", "e5", "1e", "1e+", "0x10", "1 ", "1,5", "1.2.3", "--1"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_false(parse_real(text_of(texts[i]), &(double){0}));
}

static void integers_are_exact(void **state) {
    (void)state;
    int64_t value;
    assert_true(parse_integer(text_of("-9223372036854775808"), &value) && value == INT64_MIN);
    assert_true(parse_whole(text_of("9.223372036854775807e18"), &value) && value == INT64_MAX);
    assert_true(parse_whole(text_of("1200e-2"), &value) && value == 12);
    assert_false(parse_integer(text_of("9223372036854775808"), &value));
    assert_false(parse_integer(text_of("18446744073709551617"), &value));
    assert_false(parse_whole(text_of("1.0000000000000000001"), &value));
}

static int significant_digits(const char *text) {
    int count = 0, zeros = 0;
    for (text += strcspn(text, "123456789"); *text && *text != 'e'; text++)
        if (is_digit(*text)) {
            count++;
            zeros = *text == '0' ? zeros + 1 : 0;
        }
    return count - zeros;
}

static void reals_print_shortest(void **state) {
    (void)state;
    unsigned short seed[3] = {3};
    for (int trial = 0; trial < TRIALS / 5; trial++) {
        double real = trial % 2 ? random_real(seed) : (double)(1 + nrand48(seed)) / pow(10, trial % 23);
        Buffer printed = {0};
        print_real(&printed, real);
        buffer_char(&printed, '\0');
        int digits = significant_digits(printed.data);
        char shorter[32];
        snprintf(shorter, sizeof shorter, "%.*e", digits - 2, real);
        if (strtod(printed.data, NULL) != real || (digits > 1 && strtod(shorter, NULL) == real))
            fail_msg("%a is printed as %s", real, printed.data);
        buffer_free(&printed);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hard_reals),
        cmocka_unit_test(random_decimals),
        cmocka_unit_test(ties),
        cmocka_unit_test(what_is_not_a_real),
        cmocka_unit_test(integers_are_exact),
        cmocka_unit_test(reals_print_shortest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
