/* Text to tokens. */
#pragma once

#include "lang/source.h"

typedef enum {
    TOKEN_END,
    TOKEN_WORD,   /* keywords too: any word can name a field */
    TOKEN_QUOTED, /* a name in backticks */
    TOKEN_INT,
    TOKEN_REAL,
    TOKEN_STRING,
    TOKEN_SYMBOL, /* `>=` and `<-` are two symbols each: only the parser can tell what they are */
} TokenKind;

typedef struct {
    TokenKind kind;
    int position;
    bool starts_line;
    Text text; /* escapes resolved; followed by a NUL */
} Token;

/* The tokens up to TOKEN_END, which is repeated so that the parser can look ahead; NULL on an error.
 * Each character of `more_symbols` is a symbol too, for the other notations. The tokens are in `scratch`, and
 * their texts in `arena`. */
const Token *lex(Arena *arena, Arena *scratch, const Source *source, const char *more_symbols, Error *error);

/* Words that name a variable only in backticks. */
bool is_keyword(const char *word);
