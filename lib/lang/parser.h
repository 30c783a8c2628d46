/* The parser's state, shared by the grammars of expressions, of types and of the other notations.
 *
 * After an error the parser stands at TOKEN_END and its functions return placeholders, so every loop ends
 * and no caller has to check. */
#pragma once

#include "lang/lex.h"
#include "lang/parse.h"

typedef struct {
    Arena *arena;
    const Source *source;
    Error *error;
    const Token *token;
    int nesting, chain;
    bool is_too_deep; /* the error is a limit on `nesting` or `chain` */
    bool in_record;   /* directly inside < >, where `>` closes the record */
} Parser;

typedef struct {
    const char *more_symbols; /* see lex */
    /* May be tried on the text's start first, in another arena: so it must set all of its result each time.
     */
    void (*parse)(Parser *p, void *context);
} Grammar;

bool parser_run(Arena *arena, const Source *source, const Grammar *grammar, void *context, Error *error);

void parser_fail(Parser *p, int position, const char *message);
void parser_too_deep(Parser *p, int position, const char *limit);
void parser_expected(Parser *p, const char *what);

/* Whether the token `ahead` of this one is this symbol or word. */
bool at(const Parser *p, int ahead, const char *text);
bool at_name(const Parser *p, int ahead);
bool take_if(Parser *p, const char *text);
void expect(Parser *p, const char *text);
/* Takes the comma between two items, or the bracket that closes them; true if an item follows. */
bool more_items(Parser *p, int count, const char *close);
const char *expect_name(Parser *p);
/* Takes a TOKEN_INT. Its sign comes with it, since the least integer has no positive twin. */
int64_t take_integer(Parser *p, bool is_negative, int position);
int expect_count(Parser *p, int low, int high, const char *what);
void expect_end(Parser *p);
/* Counts one more level of nesting; the caller takes it off again. */
void enter(Parser *p);

/* Adds the names that nothing binds to the declared inputs. */
void find_inputs(Arena *arena, Syntax *syntax);

const Type *parse_type(Parser *p);
const Type *parse_cov_type(Parser *p);
/* NULL, with nothing taken, if no layout comes next. */
const LayoutSpec *parse_layout(Parser *p);
