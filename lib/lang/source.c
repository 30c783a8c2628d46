#include "lang/source.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { CONTEXT_BYTES = 70 };

static bool continues_character(char c) {
    return (c & 0xc0) == 0x80;
}

/* The line around `position`, cut to a screen's width, and a caret below it. */
static void print_excerpt(Buffer *out, Text text, int line_start, int position) {
    int start = position - line_start > CONTEXT_BYTES ? position - CONTEXT_BYTES : line_start;
    while (start < position && continues_character(text.data[start]))
        start++;
    buffer_string(out, "\n  ");
    for (int i = start; i < text.length && text.data[i] != '\n' && text.data[i] != '\r'; i++) {
        if (i > position + CONTEXT_BYTES + (continues_character(text.data[i]) ? 3 : 0))
            break;
        buffer_char(out, (unsigned char)text.data[i] < ' ' ? ' ' : text.data[i]);
    }
    buffer_string(out, "\n  ");
    for (int i = start; i < position; i++)
        if (!continues_character(text.data[i]))
            buffer_char(out, ' ');
    buffer_char(out, '^');
}

/* A name may have any character that is not ASCII, so outside quotes these pass for parts of names. */
static const char *lookalike_hint(const char *line, const char *end) {
    static const char *const hints[][2] = {
        {"\u00a0", " (this line has a no-break space, which is not a space)"},
        {"\u201c", " (this line has a curly quote, which is not \")"},
        {"\u2013", " (this line has a dash, which is not -)"},
        {"\u2212", " (this line has a typeset minus, which is not -)"},
        {"\u2192", " (this line has an arrow, which is not ->)"},
    };
    char quote = 0;
    for (const char *at = line; end - at > 1 && *at != '\n' && *at != '\r'; at++) {
        if (quote == '"' && *at == '\\')
            at++;
        else if (quote ? *at == quote : *at == '"' || *at == '`')
            quote = (char)(quote ? 0 : *at);
        else if (!quote && at[0] == '/' && at[1] == '/')
            break;
        for (size_t i = 0; !quote && *at & 0x80 && i < COUNT_OF(hints); i++)
            if (end - at >= (int)strlen(hints[i][0]) && !memcmp(at, hints[i][0], strlen(hints[i][0])))
                return hints[i][1];
    }
    return "";
}

bool fail_at(Error *error, Status status, const Source *source, int position, const char *format, ...) {
    if (error->status != STATUS_OK)
        return false;
    Text text = source->text;
    if (position > text.length)
        position = (int)text.length;
    int line = 1, column = 1, line_start = 0;
    for (int i = 0; i < position; i++) {
        column += !continues_character(text.data[i]);
        if (text.data[i] == '\n' ||
            (text.data[i] == '\r' && (i + 1 == text.length || text.data[i + 1] != '\n'))) {
            line++;
            column = 1;
            line_start = i + 1;
        }
    }
    char message[1200];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);

    Buffer excerpt = {0};
    print_excerpt(&excerpt, text, line_start, position);
    fail(error, "%s:%d:%d: %s%s%.*s", source->path, line, column, message,
         lookalike_hint(text.data + line_start, text.data + text.length), (int)excerpt.length, excerpt.data);
    error->status = status;
    buffer_free(&excerpt);
    return false;
}
