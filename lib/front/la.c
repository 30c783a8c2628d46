/* Linear algebra: the paper's two figures, flat and curried, as a table of templates. */
#include "front/translator.h"

#include <ctype.h>
#include <string.h>

/* A row is a transposed vector: the same value, but on the other side of a product. */
typedef enum { SCALAR, VECTOR, ROW, MATRIX } Rank;

typedef struct {
    Term term;
    Rank rank;
} Operand;

typedef struct {
    const char *operation;
    Rank left, right, result;
    const char *flat, *curried; /* NULL where the flat one serves */
} Rule;

#define VECTOR_HADAMARD "sum(<@i, @x> in $1) { @i -> @x * $2(@i) }"
#define DOT "sum(<@i, @x> in $1) @x * $2(@i)"

/* An operation of one operand has SCALAR on the right. */
static const Rule rules[] = {
    {".*", VECTOR, VECTOR, VECTOR, VECTOR_HADAMARD, NULL},
    {".*", ROW, ROW, ROW, VECTOR_HADAMARD, NULL},
    {".*", MATRIX, MATRIX, MATRIX, VECTOR_HADAMARD,
     "sum(<@i, @row> in $1) { @i -> sum(<@j, @x> in @row) { @j -> @x * $2(@i)(@j) } }"},
    {"dot", VECTOR, VECTOR, SCALAR, DOT, NULL},
    {"*", ROW, VECTOR, SCALAR, DOT, NULL},
    {"*", VECTOR, ROW, MATRIX, "sum(<@i, @x> in $1) sum(<@j, @y> in $2) { <row = @i, col = @j> -> @x * @y }",
     "$1 * $2"},
    {"*", MATRIX, VECTOR, VECTOR, "sum(<@k, @x> in $1) { @k.row -> @x * $2(@k.col) }",
     "sum(<@i, @row> in $1) { @i -> sum(<@j, @x> in @row) @x * $2(@j) }"},
    {"*", ROW, MATRIX, ROW, "sum(<@k, @x> in $2) { @k.col -> $1(@k.row) * @x }",
     "sum(<@i, @x> in $1) sum(<@j, @y> in $2(@i)) { @j -> @x * @y }"},
    {"*", MATRIX, MATRIX, MATRIX,
     "sum(<@p, @x> in $1) sum(<@q, @y> in $2) if @p.col == @q.row then "
     "{ <row = @p.row, col = @q.col> -> @x * @y }",
     "sum(<@i, @row> in $1) { @i -> sum(<@j, @x> in @row) sum(<@k, @y> in $2(@j)) { @k -> @x * @y } }"},
    {"transpose", MATRIX, SCALAR, MATRIX, "sum(<@k, @x> in $1) { <row = @k.col, col = @k.row> -> @x }",
     "sum(<@i, @row> in $1) sum(<@j, @x> in @row) { @j -> { @i -> @x } }"},
    {"transpose", VECTOR, SCALAR, ROW, "$1", NULL},
    {"transpose", ROW, SCALAR, VECTOR, "$1", NULL},
    {"transpose", SCALAR, SCALAR, SCALAR, "$1", NULL},
    {"trace", MATRIX, SCALAR, SCALAR, "sum(<@k, @x> in $1) if @k.row == @k.col then @x",
     "sum(<@i, @row> in $1) @row(@i)"},
    {"diag", MATRIX, SCALAR, VECTOR, "sum(<@k, @x> in $1) if @k.row == @k.col then { @k.row -> @x }",
     "sum(<@i, @row> in $1) { @i -> @row(@i) }"},
    {"diag", VECTOR, SCALAR, MATRIX, "sum(<@i, @x> in $1) { <row = @i, col = @i> -> @x }",
     "sum(<@i, @x> in $1) { @i -> { @i -> @x } }"},
    {"sum", VECTOR, SCALAR, SCALAR, "sum(<_, @x> in $1) @x", NULL},
    {"sum", ROW, SCALAR, SCALAR, "sum(<_, @x> in $1) @x", NULL},
    {"sum", MATRIX, SCALAR, SCALAR, "sum(<_, @x> in $1) @x", "sum(<_, @row> in $1) sum(<_, @x> in @row) @x"},
};

static const char *const rank_names[] = {"a scalar", "a vector", "a transposed vector", "a matrix"};
/* The first few give 0 for 0, so they need not visit the entries that are not stored. */
static const char *const functions[] = {"abs", "sqrt", "sin", "tan", "floor", "ceil", "cos", "exp", "log"};
enum { FUNCTIONS_THAT_KEEP_ZERO = 6 };

typedef struct {
    Translator *t;
    Parser *p;
    Map scope; /* name -> Operand */
} Algebra;

static Operand parse_sum(Algebra *a);

static Operand result_of(const char *text, Rank rank) {
    return (Operand){loose(text, NULL), rank};
}

static Operand apply(Algebra *a, int position, const char *operation, Operand left, const Operand *right) {
    Translator *t = a->t;
    for (const Rule *rule = rules; rule < rules + COUNT_OF(rules); rule++) {
        if (strcmp(rule->operation, operation) != 0 || rule->left != left.rank ||
            rule->right != (right ? right->rank : SCALAR))
            continue;
        const char *first = step(t, left.term), *second = right ? step(t, right->term) : "";
        const char *text =
            FILL(t, t->options->curried && rule->curried ? rule->curried : rule->flat, first, second);
        return (Operand){{text, NULL, !strcmp(text, first)}, rule->result};
    }
    REFUSE(t, position, "'%s' does not work on %s%s%s%s", operation, rank_names[left.rank],
           right ? " and " : "", right ? rank_names[right->rank] : "",
           left.rank == VECTOR && *operation == '*' ? ": write v' * w, v * w' or v .* w" : "");
    return left;
}

/* Each entry that is not zero, `@x` in the formula, replaced by the formula's value. */
static Operand map_entries(Algebra *a, Operand of, const char *formula) {
    Translator *t = a->t;
    const char *template = of.rank == SCALAR ? "let @x = $1 in $2"
                           : of.rank == MATRIX && t->options->curried
                               ? "sum(<@i, @row> in $1) { @i -> sum(<@j, @x> in @row) { @j -> $2 } }"
                               : "sum(<@k, @x> in $1) { @k -> $2 }";
    return result_of(FILL(t, template, step(t, of.term), formula), of.rank);
}

static void bind(Algebra *a, const char *name, Operand meaning) {
    map_put_name(a->t->arena, &a->scope, name, arena_copy(a->t->arena, &meaning, sizeof meaning));
}

static Operand declare(Algebra *a, const char *name, Rank rank) {
    Translator *t = a->t;
    if (rank == MATRIX && !t->options->curried)
        declare_input(t, name, "dict");
    else
        declare_tensor(t, name, rank == MATRIX ? 2 : rank == VECTOR);
    Operand input = {tight(spelt(t, name), NULL), rank};
    if (t->options->semiring)
        input.term = named(t, input.term.text, map_entries(a, input, promoted(t, FILL(t, "@x", ""))).term);
    bind(a, name, input);
    return input;
}

static Operand lookup(Algebra *a, const char *name) {
    const Operand *bound = map_get_name(&a->scope, name);
    const Type *type = map_get_name(&a->t->options->known, name);
    if (bound)
        return *bound;
    if (!type)
        return declare(a, name, isupper((unsigned char)*name) ? MATRIX : VECTOR);
    return declare(a, name,
                   type->kind != TYPE_DICT          ? SCALAR
                   : type->key->kind == TYPE_RECORD ? MATRIX
                                                    : VECTOR);
}

static int function_number(const char *name) {
    for (int i = 0; i < (int)COUNT_OF(functions); i++)
        if (!strcmp(name, functions[i]))
            return i;
    return -1;
}

/* FUNCTION "(" sum ")", or "nonzeros" "(" FUNCTION "," sum ")" */
static Operand parse_pointwise(Algebra *a, const char *name, int position) {
    bool skips_zeros = !strcmp(name, "nonzeros");
    if (skips_zeros) {
        position = a->p->token->position;
        name = expect_name(a->p);
        expect(a->p, ",");
    }
    if (function_number(name) < 0)
        REFUSE(a->t, position, "there is no function called %s", name);
    Operand of = parse_sum(a);
    if (of.rank != SCALAR && !skips_zeros && function_number(name) >= FUNCTIONS_THAT_KEEP_ZERO)
        REFUSE(a->t, position, "%s(0) is not 0, and zeros are not stored; nonzeros(%s, ...) leaves them out",
               name, name);
    return map_entries(a, of, FILL(a->t, "$1(@x)", name));
}

/* What stands between the parentheses of a call. */
static Operand parse_arguments(Algebra *a, const char *name, int position) {
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        if (strcmp(name, rules[i].operation) != 0)
            continue;
        Operand left = parse_sum(a);
        if (rules[i].right == SCALAR)
            return apply(a, position, name, left, NULL);
        expect(a->p, ",");
        Operand right = parse_sum(a);
        return apply(a, position, name, left, &right);
    }
    return parse_pointwise(a, name, position);
}

/* primary ::= NUMBER | NAME | NAME "(" arguments ")" | "(" sum ")" */
static Operand parse_primary(Algebra *a) {
    Parser *p = a->p;
    int position = p->token->position;
    if (p->token->kind == TOKEN_INT || p->token->kind == TOKEN_REAL)
        return (Operand){tight(promoted(a->t, take_literal(a->t)), NULL), SCALAR};
    if (!at_name(p, 0) && !at(p, 0, "("))
        parser_expected(p, "a name, a number or '('");
    const char *name = at(p, 0, "(") ? NULL : expect_name(p);
    if (name && (!at(p, 0, "(") || p->token->starts_line))
        return lookup(a, name);
    expect(p, "(");
    Operand inner = name ? parse_arguments(a, name, position) : parse_sum(a);
    expect(p, ")");
    return inner;
}

/* factor ::= "-" factor | primary { "'" } */
static Operand parse_factor(Algebra *a) {
    Parser *p = a->p;
    enter(p);
    bool negates = take_if(p, "-");
    Operand result = negates ? parse_factor(a) : parse_primary(a);
    if (negates)
        result = result_of(FILL(a->t, "-$1", step(a->t, result.term)), result.rank);
    while (take_if(p, "'"))
        result = apply(a, p->token[-1].position, "transpose", result, NULL);
    p->nesting--;
    return result;
}

static Operand infix(Algebra *a, Operand left, const char *symbol, Operand right, Rank rank) {
    const char *first = step(a->t, left.term);
    return result_of(FILL(a->t, "$1 $2 $3", first, symbol, step(a->t, right.term)), rank);
}

/* product ::= factor { ("*" | ".*" | "/") factor } */
static Operand parse_product(Algebra *a) {
    Parser *p = a->p;
    Operand left = parse_factor(a);
    while (at(p, 0, "*") || at(p, 0, "/") || (at(p, 0, ".") && at(p, 1, "*"))) {
        int position = p->token->position;
        const char *symbol = take_if(p, ".") ? ".*" : p->token->text.data;
        p->token++;
        Operand right = parse_factor(a);
        if (*symbol == '/' && right.rank == SCALAR)
            left = map_entries(a, left, FILL(a->t, "@x / $1", step(a->t, right.term)));
        else if (*symbol != '/' && (left.rank == SCALAR || right.rank == SCALAR))
            left = infix(a, left, "*", right, left.rank == SCALAR ? right.rank : left.rank);
        else
            left = apply(a, position, symbol, left, &right);
    }
    return left;
}

/* sum ::= product { ("+" | "-") product } */
static Operand parse_sum(Algebra *a) {
    Operand left = parse_product(a);
    while (at(a->p, 0, "+") || at(a->p, 0, "-")) {
        const Token *symbol = a->p->token++;
        Operand right = parse_product(a);
        left = left.rank == right.rank ? infix(a, left, symbol->text.data, right, left.rank)
                                       : apply(a, symbol->position, symbol->text.data, left, &right);
    }
    return left;
}

/* declaration ::= ("scalar" | "vector" | "matrix") NAME { "," NAME } */
static bool parse_declaration(Algebra *a) {
    Parser *p = a->p;
    Rank rank = at(p, 0, "scalar") ? SCALAR : at(p, 0, "vector") ? VECTOR : at(p, 0, "matrix") ? MATRIX : ROW;
    if (rank == ROW || !at_name(p, 1))
        return false;
    p->token++;
    do {
        if (at_name(p, 0) && map_get_name(&a->scope, p->token->text.data))
            REFUSE(a->t, p->token->position, "%s is declared twice", p->token->text.data);
        declare(a, expect_name(p), rank);
    } while (take_if(p, ","));
    take_if(p, ";");
    return true;
}

/* program ::= { declaration } { "let" NAME "=" sum ["in"] } sum */
static Term parse_whole(Translator *t) {
    Algebra a = {.t = t, .p = &t->parser};
    while (parse_declaration(&a))
        continue;
    while (take_if(a.p, "let")) {
        const char *name = expect_name(a.p);
        expect(a.p, "=");
        Operand value = parse_sum(&a);
        bind(&a, name, (Operand){named(t, spelt(t, name), value.term), value.rank});
        take_if(a.p, "in");
    }
    return parse_sum(&a).term;
}

const char *from_la(Arena *arena, const Source *source, const FrontOptions *options, Error *error) {
    return translator_run(arena, source, "';", parse_whole, options, error);
}
