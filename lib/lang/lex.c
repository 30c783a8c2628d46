#include "lang/lex.h"

#include "base/literal.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LOOKAHEAD = 5 };

/* The parser has the exact limit. This one spares making tokens of the rest of a text that is past it. */
enum { MAX_OPEN_BRACKETS = 2 * MAX_NESTING };

typedef struct {
    const Source *source;
    Error *error;
    const char *more_symbols;
    int at;
    int open_brackets;
    Buffer text; /* of the token being read */
} Lexer;

bool is_keyword(const char *word) {
    static const char *const keywords[] = {"let", "in",   "if",    "then", "else",
                                           "not", "true", "false", "inf",  "nan"};
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (!strcmp(word, keywords[i]))
            return true;
    return false;
}

static bool at_end(const Lexer *lx) {
    return lx->at >= lx->source->text.length;
}

static char peek(const Lexer *lx, int ahead) {
    return lx->at + ahead < lx->source->text.length ? lx->source->text.data[lx->at + ahead] : '\0';
}

static bool looking_at(const Lexer *lx, const char *text) {
    for (int i = 0; text[i]; i++)
        if (peek(lx, i) != text[i])
            return false;
    return true;
}

static bool at_line_end(const Lexer *lx) {
    return at_end(lx) || peek(lx, 0) == '\n' || peek(lx, 0) == '\r';
}

static bool digit_at(const Lexer *lx, int ahead) {
    return isdigit((unsigned char)peek(lx, ahead));
}

static void take(Lexer *lx) {
    buffer_char(&lx->text, peek(lx, 0));
    lx->at++;
}

static bool refuse(Lexer *lx, int position, const char *message) {
    return fail_at(lx->error, STATUS_USAGE, lx->source, position, "%s", message);
}

static bool skip_blanks(Lexer *lx, bool *new_line) {
    while (!at_end(lx)) {
        if (looking_at(lx, "//")) {
            while (!at_line_end(lx))
                lx->at++;
        } else if (looking_at(lx, "/*")) {
            int start = lx->at;
            for (lx->at += 2; !looking_at(lx, "*/"); lx->at++) {
                if (at_end(lx))
                    return refuse(lx, start, "this comment is never closed");
                *new_line |= at_line_end(lx);
            }
            lx->at += 2;
        } else if (isspace((unsigned char)peek(lx, 0))) {
            *new_line |= at_line_end(lx);
            lx->at++;
        } else {
            break;
        }
    }
    return true;
}

static void take_digits(Lexer *lx) {
    while (digit_at(lx, 0))
        take(lx);
}

static bool lex_number(Lexer *lx, Token *token) {
    token->kind = TOKEN_INT;
    take_digits(lx);
    if (peek(lx, 0) == '.' && digit_at(lx, 1)) {
        token->kind = TOKEN_REAL;
        take(lx);
        take_digits(lx);
    }
    bool has_sign = peek(lx, 1) == '+' || peek(lx, 1) == '-';
    if ((peek(lx, 0) == 'e' || peek(lx, 0) == 'E') && digit_at(lx, 1 + has_sign)) {
        token->kind = TOKEN_REAL;
        take(lx);
        take(lx);
        take_digits(lx);
    }
    return !is_word_part(peek(lx, 0)) || refuse(lx, token->position, "this is not a number");
}

/* Reads \uXXXX; -1 if that is not what comes next. */
static long read_code_unit(Lexer *lx) {
    char digits[5] = {0};
    for (int i = 0; i < 4; i++)
        digits[i] = peek(lx, 2 + i);
    if (!looking_at(lx, "\\u") || strspn(digits, "0123456789abcdefABCDEF") != 4)
        return -1;
    lx->at += 6;
    return strtol(digits, NULL, 16);
}

static void add_utf8(Buffer *out, long code) {
    static const unsigned char lead[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    buffer_char(out, (char)(lead[more] | code >> (6 * more)));
    while (more--)
        buffer_char(out, (char)(0x80 | ((code >> (6 * more)) & 0x3f)));
}

static bool lex_escape(Lexer *lx) {
    static const char escapes[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    int start = lx->at;
    const char *found = memchr(escapes, peek(lx, 1), sizeof escapes - 1);
    if (found) {
        buffer_char(&lx->text, meanings[found - escapes]);
        lx->at += 2;
        return true;
    }
    long code = read_code_unit(lx);
    if (code < 0)
        return refuse(lx, start, "unknown escape: strings have JSON's, such as \\n, \\\\ and \\u00e9");
    if (code >= 0xd800 && code < 0xe000) {
        long low = read_code_unit(lx);
        if (code >= 0xdc00 || low < 0xdc00 || low >= 0xe000)
            return refuse(lx, start, "this is half of a surrogate pair");
        code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
    }
    add_utf8(&lx->text, code);
    return true;
}

static bool lex_string(Lexer *lx, Token *token) {
    token->kind = TOKEN_STRING;
    for (lx->at++; peek(lx, 0) != '"';) {
        if (at_line_end(lx))
            return refuse(lx, token->position, "this string is not closed on its line");
        if (peek(lx, 0) != '\\')
            take(lx);
        else if (!lex_escape(lx))
            return false;
    }
    lx->at++;
    return true;
}

static bool lex_quoted_name(Lexer *lx, Token *token) {
    token->kind = TOKEN_QUOTED;
    for (lx->at++; peek(lx, 0) != '`' || peek(lx, 1) == '`'; take(lx)) {
        if (!peek(lx, 0))
            return refuse(lx, token->position, "this backtick is never closed");
        lx->at += peek(lx, 0) == '`';
    }
    lx->at++;
    return true;
}

static bool lex_symbol(Lexer *lx, Token *token) {
    static const char *const symbols[] = {"[|", "(",  "[",  "{",  "|]", ")",  "]",  "}", ",",
                                          "->", "=>", "==", "!=", "<=", "&&", "||", "<", ">",
                                          "=",  "+",  "-",  "*",  "/",  "%",  "!",  ".", ":"};
    enum { BRACKETS = 4 }; /* first those that open, then those that close */
    token->kind = TOKEN_SYMBOL;
    for (int i = 0; i < (int)COUNT_OF(symbols); i++) {
        if (!looking_at(lx, symbols[i]))
            continue;
        token->text = text_of(symbols[i]);
        lx->at += (int)token->text.length;
        lx->open_brackets += i < BRACKETS ? 1 : i < 2 * BRACKETS ? -1 : 0;
        return lx->open_brackets <= MAX_OPEN_BRACKETS || refuse(lx, token->position, TOO_DEEP "1,000 levels");
    }
    if (!peek(lx, 0) || !strchr(lx->more_symbols, peek(lx, 0)))
        return refuse(lx, lx->at,
                      peek(lx, 0) == '\'' ? "strings go in double quotes" : "unexpected character");
    take(lx);
    return true;
}

static bool lex_token(Lexer *lx, Token *token) {
    if (!skip_blanks(lx, &token->starts_line))
        return false;
    token->position = lx->at;
    if (at_end(lx))
        return true;
    if (digit_at(lx, 0))
        return lex_number(lx, token);
    if (peek(lx, 0) == '"')
        return lex_string(lx, token);
    if (peek(lx, 0) == '`')
        return lex_quoted_name(lx, token);
    if (!is_word_start(peek(lx, 0)))
        return lex_symbol(lx, token);
    token->kind = TOKEN_WORD;
    while (is_word_part(peek(lx, 0)))
        take(lx);
    return true;
}

const Token *lex(Arena *arena, Arena *scratch, const Source *source, const char *more_symbols, Error *error) {
    if (source->text.length > MAX_PROGRAM_BYTES) {
        fail_usage(error, "%s: the program is too large: the limit is 16 MB", source->path);
        return NULL;
    }
    Lexer lx = {.source = source, .error = error, .more_symbols = more_symbols};
    if (looking_at(&lx, "\xff\xfe") || looking_at(&lx, "\xfe\xff")) {
        fail_usage(error, "%s: the program is in UTF-16; save it as UTF-8", source->path);
        return NULL;
    }
    if (looking_at(&lx, "\xef\xbb\xbf"))
        lx.at = 3;
    Buffer tokens = {0};
    for (int ends = 0, last_end = 0; ends < LOOKAHEAD;) {
        Token token = {0};
        lx.text.length = 0;
        if (!lex_token(&lx, &token))
            break;
        if (!token.text.data)
            token.text = (Text){arena_string(arena, lx.text.data, lx.text.length), (int64_t)lx.text.length};
        if (token.kind == TOKEN_END) {
            token.position = last_end;
            ends++;
        } else {
            last_end = lx.at;
        }
        buffer_add(&tokens, &token, sizeof token);
    }
    buffer_free(&lx.text);
    const Token *all = (const Token *)buffer_finish(&tokens, scratch);
    return error->status == STATUS_OK ? all : NULL;
}
