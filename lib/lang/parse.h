/* Tokens to a syntax tree, with no types yet. */
#pragma once

#include "base/spelling.h"
#include "lang/op.h"
#include "lang/source.h"
#include "type/layout.h"

typedef enum {
    AST_LITERAL,  /* type; integer, real or text */
    AST_NAME,     /* names[0] */
    AST_LET,      /* names[0]; value, body */
    AST_IF,       /* condition, then, and perhaps else */
    AST_SUM,      /* one name or two; source, body */
    AST_PROD,     /* the same */
    AST_REC,      /* names[0]; start, perhaps a limit, body */
    AST_OPERATOR, /* op; operands */
    AST_APPLY,    /* a dictionary or a function's name, then the arguments */
    AST_FIELD,    /* names[0]; record */
    AST_RECORD,   /* a name for each field */
    AST_DICT,     /* key, value, key, value, ... */
    AST_ARRAY,    /* elements */
    AST_PROMOTE,  /* type; operand */
    AST_ASCRIBE,  /* type; operand */
    AST_COV,      /* type; integer: the feature; operand */
} AstKind;

/* The names that a node binds are in scope in its last child only. */
typedef struct Ast {
    AstKind kind;
    Op op;
    int position;
    int height;
    LIST(struct Ast *) children;
    LIST(const char *) names;
    const Type *type;
    union {
        int64_t integer;
        double real;
        Text text;
    };
} Ast;

/* An input: declared with a type, declared with a layout, or just a name that nothing binds. */
typedef struct {
    const char *name;
    int position;
    const Type *type;
    const LayoutSpec *layout;
} InputSyntax;

typedef struct {
    const Source *source;
    LIST(InputSyntax) inputs; /* the declared ones, then the others in order of first use */
    Ast *body;
} Syntax;

bool parse_program(Arena *arena, const Source *source, Syntax *syntax, Error *error);
/* Offers the variables and functions that the name at `position` could mean. False if no name is there. */
bool consider_scope(const Ast *node, int position, Spelling *spelling);
