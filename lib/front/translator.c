#include "front/translator.h"

#include "base/literal.h"

#include <string.h>

const char *translator_finish(Translator *t, Term result) {
    buffer_format(&t->inputs, "%s%s\n", buffer_finish(&t->lets, t->arena), result.text);
    return buffer_finish(&t->inputs, t->arena);
}

typedef struct {
    Term (*parse)(Translator *t);
    const FrontOptions *options;
    const char *program;
} Translation;

static void translate_tokens(Parser *p, void *context) {
    Translation *translation = context;
    Translator t = {.parser = *p, .arena = p->arena, .options = translation->options};
    for (const Token *token = p->token; token->kind != TOKEN_END; token++)
        if (token->kind == TOKEN_WORD || token->kind == TOKEN_QUOTED)
            map_put_name(t.arena, &t.words, token->text.data, token);
    translation->program = translator_finish(&t, translation->parse(&t));
    expect_end(&t.parser);
    *p = t.parser;
}

const char *translator_run(Arena *arena, const Source *source, const char *symbols,
                           Term (*parse)(Translator *t), const FrontOptions *options, Error *error) {
    Translation translation = {parse, options, NULL};
    return parser_run(arena, source, &(Grammar){symbols, translate_tokens}, &translation, error)
               ? translation.program
               : NULL;
}

const char *spelt(Translator *t, const char *name) {
    if (is_keyword(name) || !strcmp(name, "_"))
        return arena_format(t->arena, "`%s`", name);
    Buffer out = {0};
    print_name(&out, name);
    return buffer_finish(&out, t->arena);
}

const char *unused_name(Translator *t, const char *name) {
    while (map_get_name(&t->words, name) || is_keyword(name))
        name = arena_format(t->arena, "%s_", name);
    return spelt(t, name);
}

const char *fill(Translator *t, const char *template, const char *const *arguments) {
    Buffer out = {0};
    for (const char *c = template; *c; c++) {
        if (*c == '$') {
            buffer_string(&out, arguments[*++c - '1']);
        } else if (*c == '@') {
            size_t length = strspn(c + 1, "abcdefghijklmnopqrstuvwxyz");
            buffer_string(&out, unused_name(t, arena_string(t->arena, c + 1, length)));
            c += length;
        } else {
            buffer_char(&out, *c);
        }
    }
    return buffer_finish(&out, t->arena);
}

const Type *type_open(void) {
    return type_scalar(TYPE_UNKNOWN);
}

const char *take_literal(Translator *t) {
    const Token *token = t->parser.token;
    if (token->kind == TOKEN_INT)
        take_integer(&t->parser, false, token->position);
    else
        t->parser.token++;
    return token->text.data;
}

Term tight(const char *text, const Type *type) {
    return (Term){text, type, true};
}

Term loose(const char *text, const Type *type) {
    return (Term){text, type, false};
}

const char *operand(Translator *t, Term term) {
    return term.is_tight ? term.text : arena_format(t->arena, "(%s)", term.text);
}

/* The `in` keeps a line that starts with a minus sign from continuing this one. */
Term named(Translator *t, const char *name, Term term) {
    buffer_format(&t->lets, "let %s = %s in\n", name, term.text);
    return tight(name, term.type);
}

const char *step(Translator *t, Term term) {
    if (term.is_tight && !strchr(term.text, '('))
        return term.text;
    return named(t, unused_name(t, arena_format(t->arena, "step%d", ++t->steps)), term).text;
}

const Term *define(Translator *t, const char *name, const Term *meaning) {
    const Term *hidden = map_get_name(&t->scope, name);
    map_put_name(t->arena, &t->scope, name, meaning ? arena_copy(t->arena, meaning, sizeof *meaning) : NULL);
    return hidden;
}

void declare_input(Translator *t, const char *name, const char *how) {
    buffer_format(&t->inputs, "input %s: %s\n", spelt(t, name), how);
}

/* Without the check, a matrix given for a vector would pass as a vector of rows. The optimiser drops it. */
void declare_tensor(Translator *t, const char *name, int order) {
    const char *value = spelt(t, name), *inner = unused_name(t, "x");
    if (order > 0)
        declare_input(t, name, "curried");
    buffer_string(&t->lets, "let _ = ");
    for (int level = 0; level < order; level++, value = inner)
        buffer_format(&t->lets, "sum(<_, %s> in %s) ", inner, value);
    buffer_format(&t->lets, "promote[bool](%s) in  // it must have %d %s\n", value, order,
                  order == 1 ? "index" : "indices");
}

const char *promoted(Translator *t, const char *value) {
    const Type *semiring = t->options->semiring;
    return semiring ? FILL(t, "promote[$1]($2)", type_text(t->arena, semiring), value) : value;
}
