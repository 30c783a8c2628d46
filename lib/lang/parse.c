/* The grammar of programs and expressions, by recursive descent and precedence climbing. */
#include "lang/parser.h"

#include <stdlib.h>

static Ast *parse_binary(Parser *p, Precedence loosest);

static Ast *new_node(Parser *p, AstKind kind, int position) {
    Ast *node = NEW(p->arena, Ast);
    node->kind = kind;
    node->position = position;
    return node;
}

static void refuse_chain(Parser *p, int position) {
    parser_too_deep(p, position, "20,000 lets or operators in a row");
}

static Ast *add_child(Parser *p, Ast *node, Ast *child) {
    PUSH(p->arena, node->children, child);
    if (child->height >= node->height)
        node->height = child->height + 1;
    if (node->height > MAX_CHAIN)
        refuse_chain(p, node->position);
    return node;
}

static Ast *new_literal(Parser *p, TypeKind kind, int position) {
    Ast *node = new_node(p, AST_LITERAL, position);
    node->type = type_scalar(kind);
    return node;
}

static Ast *parse_nested(Parser *p, Precedence loosest) {
    enter(p);
    Ast *node = parse_binary(p, loosest);
    p->nesting--;
    return node;
}

/* An expression between brackets or keywords. */
static Ast *parse_enclosed(Parser *p, bool in_record) {
    bool outer = p->in_record;
    p->in_record = in_record;
    Ast *node = parse_nested(p, PRECEDENCE_OPEN);
    p->in_record = outer;
    return node;
}

/* The rest of a chain of lets or else-ifs. */
static Ast *parse_rest(Parser *p) {
    if (++p->chain > MAX_CHAIN)
        refuse_chain(p, p->token->position);
    Ast *node = parse_binary(p, PRECEDENCE_OPEN);
    p->chain--;
    return node;
}

static Ast *parse_parenthesised(Parser *p) {
    expect(p, "(");
    Ast *node = parse_enclosed(p, false);
    expect(p, ")");
    return node;
}

static void parse_binder(Parser *p, Ast *node) {
    if (p->token->kind == TOKEN_WORD && is_keyword(p->token->text.data))
        parser_expected(p, "a name that is not a keyword");
    PUSH(p->arena, node->names, expect_name(p));
}

/* "let" NAME "=" expr ["in"] expr */
static Ast *parse_let(Parser *p, int position) {
    Ast *node = new_node(p, AST_LET, position);
    parse_binder(p, node);
    expect(p, "=");
    add_child(p, node, parse_enclosed(p, p->in_record));
    take_if(p, "in");
    return add_child(p, node, parse_rest(p));
}

/* "if" expr "then" expr ["else" expr] */
static Ast *parse_if(Parser *p, int position) {
    Ast *node = add_child(p, new_node(p, AST_IF, position), parse_enclosed(p, false));
    expect(p, "then");
    add_child(p, node, parse_nested(p, PRECEDENCE_OPEN));
    return take_if(p, "else") ? add_child(p, node, parse_rest(p)) : node;
}

/* ("sum" | "prod") "(" (NAME | "<" NAME "," NAME ">") ("in" | "<-") expr ")" expr */
static Ast *parse_loop(Parser *p, AstKind kind, int position) {
    Ast *node = new_node(p, kind, position);
    p->token += 2;
    bool paired = take_if(p, "<");
    parse_binder(p, node);
    if (paired) {
        expect(p, ",");
        parse_binder(p, node);
        expect(p, ">");
    }
    if (at(p, 0, "<") && at(p, 1, "-"))
        p->token += 2;
    else
        expect(p, "in");
    add_child(p, node, parse_enclosed(p, false));
    expect(p, ")");
    return add_child(p, node, parse_nested(p, PRECEDENCE_OPEN));
}

/* "rec" ["[" expr "]"] "(" NAME "=>" expr ")" "(" expr ")" */
static Ast *parse_rec(Parser *p, int position) {
    Ast *node = new_node(p, AST_REC, position), *limit = NULL;
    p->token++;
    if (take_if(p, "[")) {
        limit = parse_enclosed(p, false);
        expect(p, "]");
    }
    expect(p, "(");
    parse_binder(p, node);
    expect(p, "=>");
    Ast *body = parse_enclosed(p, false);
    expect(p, ")");
    add_child(p, node, parse_parenthesised(p));
    if (limit)
        add_child(p, node, limit);
    return add_child(p, node, body);
}

/* "{" expr "->" expr, ... "}" | "{" expr, ... "}" */
static Ast *parse_dict(Parser *p, int position) {
    Ast *node = new_node(p, AST_DICT, position);
    bool is_set = false;
    while (more_items(p, node->children.count, "}")) {
        add_child(p, node, parse_enclosed(p, false));
        if (node->children.count == 1)
            is_set = !at(p, 0, "->");
        if (is_set) {
            Ast *present = new_literal(p, TYPE_BOOL, position);
            present->integer = 1;
            add_child(p, node, present);
        } else {
            expect(p, "->");
            add_child(p, node, parse_enclosed(p, false));
        }
    }
    return node;
}

/* expr, ... and the closing bracket */
static Ast *parse_items(Parser *p, Ast *node, const char *close) {
    for (int count = 0; more_items(p, count, close); count++)
        add_child(p, node, parse_enclosed(p, false));
    return node;
}

/* "<" NAME "=" expr, ... ">" */
static Ast *parse_record(Parser *p, int position) {
    Ast *node = new_node(p, AST_RECORD, position);
    while (more_items(p, node->names.count, ">")) {
        if (node->names.count == MAX_FIELDS)
            parser_fail(p, position, TOO_WIDE);
        PUSH(p->arena, node->names, expect_name(p));
        expect(p, "=");
        add_child(p, node, parse_enclosed(p, true));
    }
    return node;
}

/* "promote" "[" type "]" "(" expr ")" */
static Ast *parse_promote(Parser *p, int position) {
    Ast *node = new_node(p, AST_PROMOTE, position);
    p->token += 2;
    node->type = parse_type(p);
    expect(p, "]");
    return add_child(p, node, parse_parenthesised(p));
}

/* "cov" "[" N "]" "(" N "," expr ")" */
static Ast *parse_cov(Parser *p, int position) {
    Ast *node = new_node(p, AST_COV, position);
    node->type = parse_cov_type(p);
    expect(p, "(");
    node->integer = expect_count(p, 0, node->type->features - 1, "a feature");
    expect(p, ",");
    add_child(p, node, parse_enclosed(p, false));
    expect(p, ")");
    return node;
}

/* "(" expr [":" type] ")" */
static Ast *parse_group(Parser *p, int position) {
    Ast *node = parse_enclosed(p, false);
    if (take_if(p, ":")) {
        node = add_child(p, new_node(p, AST_ASCRIBE, position), node);
        node->type = parse_type(p);
    }
    expect(p, ")");
    return node;
}

static Ast *parse_integer(Parser *p, bool is_negative, int position) {
    Ast *node = new_literal(p, TYPE_INT, position);
    node->integer = take_integer(p, is_negative, position);
    return node;
}

static Ast *parse_literal(Parser *p, int position) {
    Ast *node = NULL;
    if (p->token->kind == TOKEN_INT)
        return parse_integer(p, false, position);
    if (p->token->kind == TOKEN_REAL || at(p, 0, "inf") || at(p, 0, "nan")) {
        node = new_literal(p, TYPE_REAL, position);
        node->real = strtod(p->token->text.data, NULL);
    } else if (p->token->kind == TOKEN_STRING) {
        node = new_literal(p, TYPE_STRING, position);
        node->text = p->token->text;
    } else if (at(p, 0, "true") || at(p, 0, "false")) {
        node = new_literal(p, TYPE_BOOL, position);
        node->integer = at(p, 0, "true");
    }
    p->token += node != NULL;
    return node;
}

static bool at_loop(const Parser *p, const char *word) {
    if (!at(p, 0, word) || !at(p, 1, "("))
        return false;
    return (at(p, 2, "<") && !at(p, 4, "=")) || (at_name(p, 2) && (at(p, 3, "in") || at(p, 3, "<")));
}

static Ast *parse_primary(Parser *p) {
    int position = p->token->position;
    Ast *node = parse_literal(p, position);
    if (node)
        return node;
    if (take_if(p, "("))
        return parse_group(p, position);
    if (take_if(p, "{"))
        return parse_dict(p, position);
    if (take_if(p, "[|"))
        return parse_items(p, new_node(p, AST_ARRAY, position), "|]");
    if (take_if(p, "<"))
        return parse_record(p, position);
    if (at(p, 0, "rec") && (at(p, 1, "[") || (at(p, 1, "(") && at(p, 3, "=>"))))
        return parse_rec(p, position);
    if (at(p, 0, "promote") && at(p, 1, "["))
        return parse_promote(p, position);
    if (at(p, 0, "cov") && at(p, 1, "["))
        return parse_cov(p, position);
    if (!at_name(p, 0) || (p->token->kind == TOKEN_WORD && is_keyword(p->token->text.data)))
        parser_expected(p, "an expression");
    else if (at(p, 0, "_"))
        parser_fail(p, position, "'_' binds nothing, so it has no value");
    node = new_node(p, AST_NAME, position);
    PUSH(p->arena, node->names, expect_name(p));
    return node;
}

/* primary { "." NAME | "(" expr, ... ")" } */
static Ast *parse_postfix(Parser *p) {
    Ast *node = parse_primary(p);
    for (;;) {
        if (take_if(p, ".")) {
            node = add_child(p, new_node(p, AST_FIELD, p->token->position), node);
            PUSH(p->arena, node->names, expect_name(p));
        } else if (!p->token->starts_line && take_if(p, "(")) {
            node = parse_items(p, add_child(p, new_node(p, AST_APPLY, node->position), node), ")");
        } else {
            return node;
        }
    }
}

static Ast *new_operator(Parser *p, Op op, int position, Ast *first) {
    Ast *node = new_node(p, AST_OPERATOR, position);
    node->op = op;
    return add_child(p, node, first);
}

static Ast *parse_operand(Parser *p) {
    int position = p->token->position;
    if (take_if(p, "let"))
        return parse_let(p, position);
    if (take_if(p, "if"))
        return parse_if(p, position);
    if (at_loop(p, "sum") || at_loop(p, "prod"))
        return parse_loop(p, at(p, 0, "sum") ? AST_SUM : AST_PROD, position);
    if (take_if(p, "not"))
        return new_operator(p, OP_NOT, position, parse_nested(p, PRECEDENCE_NOT));
    if (take_if(p, "!"))
        return new_operator(p, OP_NOT, position, parse_nested(p, PRECEDENCE_UNARY));
    if (!take_if(p, "-"))
        return parse_postfix(p);
    if (p->token->kind == TOKEN_INT)
        return parse_integer(p, true, position);
    return new_operator(p, OP_NEG, position, parse_nested(p, PRECEDENCE_UNARY));
}

/* The binary operator that comes next, or OP_COUNT. */
static Op peek_operator(const Parser *p) {
    if (p->token->kind != TOKEN_SYMBOL)
        return OP_COUNT;
    if (at(p, 0, "<") && (at(p, 1, ">") || (at_name(p, 1) && at(p, 2, "="))))
        return OP_COUNT;
    if (!at(p, 0, ">"))
        return op_binary(p->token->text.data);
    if (p->in_record)
        return OP_COUNT;
    return at(p, 1, "=") && p->token[1].position == p->token->position + 1 ? OP_GE : OP_GT;
}

static bool is_ordering(Op op) {
    return op >= OP_LT && op <= OP_GE;
}

static Ast *parse_binary(Parser *p, Precedence loosest) {
    Ast *node = parse_operand(p);
    for (Op previous = OP_COUNT;;) {
        Op op = peek_operator(p);
        if (op == OP_COUNT || op_info(op)->precedence < loosest)
            return node;
        int position = p->token->position;
        p->token += op == OP_GE ? 2 : 1;
        /* A bool widens to a number, so `a < x < b` would check, and mean something else. */
        if (is_ordering(op) && is_ordering(previous))
            parser_fail(p, position, "comparisons do not chain: join them with &&");
        node = new_operator(p, op, position, node);
        add_child(p, node, parse_nested(p, op_info(op)->precedence + 1));
        previous = op;
    }
}

/* program ::= { "input" NAME ":" (type | layout) } expr */
static void parse_text(Parser *p, void *result) {
    Arena *arena = p->arena;
    Syntax *syntax = result;
    *syntax = (Syntax){.source = p->source};
    Map declared = {0};
    while (at(p, 0, "input") && at_name(p, 1) && at(p, 2, ":")) {
        InputSyntax input = {.name = p->token[1].text.data, .position = p->token[1].position};
        p->token += 3;
        input.layout = parse_layout(p);
        input.type = input.layout ? NULL : parse_type(p);
        if (input.type && input.type->has_unknown)
            parser_fail(p, input.position, "an input's type cannot have '_' in it");
        if (map_get_name(&declared, input.name))
            parser_fail(p, input.position,
                        arena_format(arena, "the input '%s' is declared twice", input.name));
        map_put_name(arena, &declared, input.name, input.name);
        PUSH(arena, syntax->inputs, input);
    }
    syntax->body = parse_nested(p, PRECEDENCE_OPEN);
    expect_end(p);
}

bool parse_program(Arena *arena, const Source *source, Syntax *syntax, Error *error) {
    if (!parser_run(arena, source, &(Grammar){"", parse_text}, syntax, error))
        return false;
    find_inputs(arena, syntax);
    return true;
}
