/* What the notations share: SDQL's tokens and errors, names that capture nothing, and templates. */
#pragma once

#include "front/front.h"
#include "lang/parser.h"

/* A translated expression. */
typedef struct {
    const char *text;
    const Type *type; /* as far as it is known: `_` stands for the rest */
    bool is_tight;    /* needs no parentheses as an operand */
} Term;

typedef struct Translator Translator;

struct Translator {
    Parser parser;
    Arena *arena;
    const FrontOptions *options;
    Map words; /* of the source: no name that a translation makes up may be one */
    Map scope; /* name -> Term */
    Buffer inputs, lets;
    int steps;
    /* The notation's own operands within a formula. A `text` of NULL means that none comes next. */
    Term (*special)(Translator *t);
    const struct Rows *rows; /* whose attributes a formula may name, or NULL */
};

/* The program whose result `parse` gives, or NULL on an error. `symbols` are those that the notation adds to
 * SDQL's. */
const char *translator_run(Arena *arena, const Source *source, const char *symbols,
                           Term (*parse)(Translator *t), const FrontOptions *options, Error *error);
/* The whole program, for a notation that has no use for the parser. */
const char *translator_finish(Translator *t, Term result);
#define REFUSE(t, position, ...) parser_fail(&(t)->parser, position, arena_format((t)->arena, __VA_ARGS__))

/* Takes a number or a word that is spelt the same in SDQL. */
const char *take_literal(Translator *t);

/* The template with each $1 to $9 replaced by that argument, and each @word by a name like it that the
 * source does not use. */
#define FILL(t, template, ...) fill(t, template, (const char *[]){__VA_ARGS__})
const char *fill(Translator *t, const char *template, const char *const *arguments);
const char *unused_name(Translator *t, const char *name);
/* In backticks if need be. */
const char *spelt(Translator *t, const char *name);

const Type *type_open(void);
Term tight(const char *text, const Type *type);
Term loose(const char *text, const Type *type);
const char *operand(Translator *t, Term term);
/* A name for the term's value, bound before the result. */
Term named(Translator *t, const char *name, Term term);
const char *step(Translator *t, Term term);

/* Gives what the name meant before, which may be NULL, as `meaning` may. */
const Term *define(Translator *t, const char *name, const Term *meaning);
/* `how` is a layout or a type. */
void declare_input(Translator *t, const char *name, const char *how);
/* Declares a tensor in the curried layout, so that a value of another order does not type-check. */
void declare_tensor(Translator *t, const char *name, int order);
/* An entry's value in the semi-ring that the options ask for. */
const char *promoted(Translator *t, const char *value);
