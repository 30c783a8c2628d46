/* What relational algebra and the nested calculus share: declared inputs, rows, and the scalar formulas in
 * conditions and fields. */
#pragma once

#include "front/translator.h"

/* { "input" NAME ":" type } */
void parse_inputs(Translator *t);
/* Declares a relation on its first use. Its counts are bools if `as_set`, else integers. */
Term input_relation(Translator *t, const char *name, bool as_set);

/* SDQL's operators and functions, and also = <> and or. */
Term parse_formula(Translator *t);
/* A formula with no operator outside its parentheses. */
Term parse_simple(Translator *t);

/* The rows whose attributes a formula may name: one, or the two of a join. */
typedef struct Rows {
    Term left, right; /* `right.text` is NULL for one row */
} Rows;
Term parse_formula_on(Translator *t, const Rows *rows);

const Type *bag_of(Translator *t, const Type *row);
/* `_` where it is not known. */
const Type *row_type(const Type *bag);
Term field_of(Translator *t, Term record, const char *name, int position);

/* A record under construction. Starts as {0}. */
typedef struct {
    LIST(Field) fields;
    LIST(Term) values;
    Map names;
} Members;
void add_member(Translator *t, Members *members, const char *name, Term value, int position);
Term record_of(Translator *t, const Members *members);
/* member { "," member }, where member ::= NAME [ "=" formula ]; there may be none before ";" or "]". */
Members parse_members(Translator *t, const Rows *rows);

/* Operators are written op[...](operand), but the brackets can be understood only after the operand. This
 * passes over them, and gives their first token, for the parser to come back to. */
const Token *skip_brackets(Parser *p);
/* Moves the parser, unless it has stopped at an error; gives where it was. */
const Token *jump_to(Parser *p, const Token *token);
