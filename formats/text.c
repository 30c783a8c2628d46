#include "formats/text.h"

#include "base/bulk.h"
#include "store/simd.h"

#include <strings.h>

Excerpt excerpt(Text text) {
    Excerpt result = {{0}};
    int64_t length = smaller(text.length, sizeof result.text - sizeof "...");
    while (length < text.length && length > 0 && (text.data[length] & 0xc0) == 0x80)
        length--;
    for (int64_t i = 0; i < length; i++)
        result.text[i] = (char)((unsigned char)text.data[i] < ' ' ? ' ' : text.data[i]);
    if (length < text.length)
        memcpy(result.text + length, "...", sizeof "...");
    return result;
}

/* Counts in bytes, which vectorise best, and so in runs that a byte can count. */
VECTORISED static int64_t count_byte(const char *data, int64_t length, char wanted) {
    enum { RUN = 192 };
    int64_t count = 0, i = 0;
    for (; i + RUN <= length; i += RUN) {
        uint8_t found = 0;
        for (int j = 0; j < RUN; j++)
            found += data[i + j] == wanted;
        count += found;
    }
    for (; i < length; i++)
        count += data[i] == wanted;
    return count;
}

int64_t text_count(Text text, char c) {
    return count_byte(text.data, text.length, c);
}

Text take_until(Text *rest, char separator) {
    const char *found = rest->length ? memchr(rest->data, separator, (size_t)rest->length) : NULL;
    Text piece = {rest->data ? rest->data : "", found ? found - rest->data : rest->length};
    *rest = found ? text_from(*rest, piece.length + 1) : (Text){0};
    return piece;
}

Text take_line(Text *lines) {
    Text line = take_until(lines, '\n');
    while (line.length && line.data[line.length - 1] == '\r')
        line.length--;
    return line;
}

Text trim(Text text) {
    while (text.length && is_blank(text.data[0]))
        text = text_from(text, 1);
    while (text.length && is_blank(text.data[text.length - 1]))
        text.length--;
    return text;
}

bool text_is_any_case(Text text, const char *string) {
    return text.length == (int64_t)strlen(string) && !strncasecmp(text.data, string, (size_t)text.length);
}

int space_length(Text text) {
    return !text.length                  ? 0
           : is_blank(text.data[0])      ? 1
           : starts_with(text, "\u00a0") ? 2
           : starts_with(text, "\u202f") ? 3
                                         : 0;
}

Text trim_all_spaces(Text text) {
    for (int length; (length = space_length(text));)
        text = text_from(text, length);
    for (int length = 1; length <= 3 && length <= text.length; length++)
        if (space_length(text_from(text, text.length - length)) == length) {
            text.length -= length;
            length = 0;
        }
    return text;
}
