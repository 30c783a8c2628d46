#include "base/literal.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void print_real(Buffer *out, double value) {
    if (isnan(value)) {
        buffer_string(out, "nan");
        return;
    }
    char digits[40];
    /* A normal double keeps any 15 digits, so a shorter form shows as trailing zeros, which %g drops. */
    for (int precision = isnormal(value) ? 15 : 1; precision <= 17; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, value);
        if (strtod(digits, NULL) == value)
            break;
    }
    buffer_string(out, digits);
}

void print_real_literal(Buffer *out, double value) {
    size_t start = out->length;
    print_real(out, value);
    const char *digits = out->data + start;
    size_t length = out->length - start;
    if (isfinite(value) && !memchr(digits, '.', length) && !memchr(digits, 'e', length))
        buffer_string(out, ".0");
}

void print_string_literal(Buffer *out, Text text) {
    static const char special[] = "\"\\\b\f\n\r\t", escapes[] = "\"\\bfnrt";
    buffer_char(out, '"');
    for (int64_t i = 0; i < text.length; i++) {
        unsigned char c = (unsigned char)text.data[i];
        const char *found = memchr(special, c, sizeof special - 1);
        if (found)
            buffer_format(out, "\\%c", escapes[found - special]);
        else if (c < 0x20 || c == 0x7f)
            buffer_format(out, "\\u%04x", c);
        else
            buffer_char(out, (char)c);
    }
    buffer_char(out, '"');
}

bool is_word_start(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (unsigned char)c >= 0x80;
}

bool is_word_part(char c) {
    return is_word_start(c) || (c >= '0' && c <= '9');
}

void print_name(Buffer *out, const char *name) {
    bool is_word = is_word_start(name[0]);
    for (const char *c = name; *c; c++)
        is_word = is_word && is_word_part(*c);
    if (is_word) {
        buffer_string(out, name);
        return;
    }
    buffer_char(out, '`');
    for (; *name; name++) {
        if (*name == '`')
            buffer_char(out, '`');
        buffer_char(out, *name);
    }
    buffer_char(out, '`');
}
