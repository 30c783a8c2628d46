#include "lang/parser.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_TRIAL_BYTES = 256 << 10 };

static bool parse_once(Parser *p, const Grammar *grammar, void *context) {
    Arena scratch = {0};
    p->token = lex(p->arena, &scratch, p->source, grammar->more_symbols, p->error);
    if (p->token)
        grammar->parse(p, context);
    arena_free(&scratch);
    return !p->error->status;
}

/* Tokens take many times the memory of their text, so a long text's start is tried first. */
static bool starts_too_deep(const Source *source, const Grammar *grammar, void *context, Error *error) {
    for (int64_t length = FIRST_TRIAL_BYTES; 2 * length < source->text.length; length *= 4) {
        Arena scratch = {0};
        Error found = {0};
        const Source start = {source->path, {source->text.data, length}};
        Parser trial = {.arena = &scratch, .source = &start, .error = &found};
        parse_once(&trial, grammar, context);
        arena_free(&scratch);
        if (trial.is_too_deep) {
            *error = found;
            return true;
        }
    }
    return false;
}

bool parser_run(Arena *arena, const Source *source, const Grammar *grammar, void *context, Error *error) {
    if (source->text.length <= MAX_PROGRAM_BYTES && starts_too_deep(source, grammar, context, error))
        return false;
    return parse_once(&(Parser){.arena = arena, .source = source, .error = error}, grammar, context);
}

void parser_fail(Parser *p, int position, const char *message) {
    fail_at(p->error, STATUS_USAGE, p->source, position, "%s", message);
    while (p->token->kind != TOKEN_END)
        p->token++;
}

void parser_too_deep(Parser *p, int position, const char *limit) {
    p->is_too_deep |= !p->error->status;
    parser_fail(p, position, arena_format(p->arena, TOO_DEEP "%s", limit));
}

void parser_expected(Parser *p, const char *what) {
    const char *found = p->token->kind == TOKEN_END ? "the end of the program"
                        : p->token->kind == TOKEN_STRING
                            ? "a string"
                            : arena_format(p->arena, "'%.40s'", p->token->text.data);
    parser_fail(p, p->token->position, arena_format(p->arena, "expected %s, found %s", what, found));
}

bool at(const Parser *p, int ahead, const char *text) {
    const Token *token = p->token + ahead;
    return (token->kind == TOKEN_SYMBOL || token->kind == TOKEN_WORD) && *token->text.data == *text &&
           !strcmp(token->text.data, text);
}

bool at_name(const Parser *p, int ahead) {
    return p->token[ahead].kind == TOKEN_WORD || p->token[ahead].kind == TOKEN_QUOTED;
}

bool take_if(Parser *p, const char *text) {
    bool found = at(p, 0, text);
    p->token += found;
    return found;
}

void expect(Parser *p, const char *text) {
    if (!take_if(p, text))
        parser_expected(p, arena_format(p->arena, "'%s'", text));
}

bool more_items(Parser *p, int count, const char *close) {
    if (take_if(p, close))
        return false;
    if (count > 0 && !take_if(p, ","))
        parser_expected(p, arena_format(p->arena, "',' or '%s'", close));
    return p->error->status == STATUS_OK;
}

const char *expect_name(Parser *p) {
    if (at_name(p, 0))
        return (p->token++)->text.data;
    parser_expected(p, "a name");
    return "_";
}

int64_t take_integer(Parser *p, bool is_negative, int position) {
    uint64_t size = strtoull((p->token++)->text.data, NULL, 10); /* the greatest, if it overflows */
    if (size > (uint64_t)INT64_MAX + is_negative)
        parser_fail(p, position, "this integer does not fit in 64 bits: add .0 to make it a real");
    return (int64_t)(is_negative ? -size : size);
}

int expect_count(Parser *p, int low, int high, const char *what) {
    long long count = p->token->kind == TOKEN_INT ? strtoll(p->token->text.data, NULL, 10) : -1;
    if (count < low || count > high) {
        parser_expected(p, arena_format(p->arena, "%s from %d to %d", what, low, high));
        return low;
    }
    p->token++;
    return (int)count;
}

void expect_end(Parser *p) {
    if (p->token->kind != TOKEN_END)
        parser_expected(p, "an operator or the end of the program");
}

void enter(Parser *p) {
    if (++p->nesting > MAX_NESTING + 1)
        parser_too_deep(p, p->token->position, "1,000 levels");
}
