/* Taking text apart. */
#pragma once

#include "base/buffer.h"

#include <string.h>

/* So many bytes after a chunk or a grid may be read, so that loops can go by words and vectors. */
enum { TEXT_SLACK = 64 };

/* A piece of the user's text, cut and made safe for a message: printf("%s", excerpt(text).text). */
typedef struct {
    char text[64];
} Excerpt;
Excerpt excerpt(Text text);

int64_t text_count(Text text, char c);
/* Takes the first line off `lines`, and gives it without its end. */
Text take_line(Text *lines);
/* Takes what comes before the next `separator`, and that too. After the last piece `rest->data` is NULL. */
Text take_until(Text *rest, char separator);
Text trim(Text text);
/* These two also know the no-break space and its narrow form, which spreadsheets and web pages leave. */
Text trim_all_spaces(Text text);
int space_length(Text text);

static inline Text text_from(Text text, int64_t offset) {
    return (Text){text.data + offset, text.length - offset};
}

static inline bool text_is(Text text, const char *string) {
    return text.length == (int64_t)strlen(string) &&
           (!text.length || !memcmp(text.data, string, strlen(string)));
}

bool text_is_any_case(Text text, const char *string);

static inline bool starts_with(Text text, const char *prefix) {
    return text.length >= (int64_t)strlen(prefix) && !memcmp(text.data, prefix, strlen(prefix));
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool text_has(Text text, char c) {
    return text.length && memchr(text.data, c, (size_t)text.length);
}

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

/* Takes the next run of characters other than spaces and tabs; it is empty if there is none. */
static inline Text take_word(Text *rest) {
    int64_t start = 0, end;
    while (start < rest->length && is_blank(rest->data[start]))
        start++;
    for (end = start; end < rest->length && !is_blank(rest->data[end]);)
        end++;
    Text word = {rest->data + start, end - start};
    *rest = text_from(*rest, end);
    return word;
}
