#include "front/formula.h"

#include "base/literal.h"
#include "base/spelling.h"

#include <string.h>

const Type *bag_of(Translator *t, const Type *row) {
    return type_dict(t->arena, row, type_scalar(TYPE_INT));
}

const Type *row_type(const Type *bag) {
    return bag->kind == TYPE_DICT ? bag->key : type_open();
}

static Term counted(Translator *t, const char *name, const Type *type, bool as_set) {
    Term input = tight(spelt(t, name), type);
    if (type->kind == TYPE_DICT && type->value->kind == (as_set ? TYPE_BOOL : TYPE_INT))
        return input;
    Term converted = loose(FILL(t, as_set ? "dom($1)" : "1 * $1", input.text), type);
    return type->kind == TYPE_DICT ? named(t, input.text, converted) : input;
}

Term input_relation(Translator *t, const char *name, bool as_set) {
    const Type *type = map_get_name(&t->options->known, name);
    if (!type || type->kind == TYPE_DICT)
        declare_input(t, name, "dict");
    Term input = counted(t, name, type ? type : type_dict(t->arena, type_open(), type_open()), as_set);
    define(t, name, &input);
    return input;
}

void parse_inputs(Translator *t) {
    Parser *p = &t->parser;
    while (at(p, 0, "input") && at_name(p, 1) && at(p, 2, ":")) {
        const Token *name = p->token + 1;
        p->token += 3;
        const Type *type = parse_type(p);
        declare_input(t, name->text.data, type_text(t->arena, type));
        Term input = counted(t, name->text.data, type, t->options->sets);
        if (define(t, name->text.data, &input))
            REFUSE(t, name->position, "the input '%s' is declared twice", name->text.data);
    }
}

static bool has_field(Term record, const char *name) {
    return record.type->kind == TYPE_RECORD && type_field_index(record.type, name) >= 0;
}

Term field_of(Translator *t, Term record, const char *name, int position) {
    const Type *type = record.type;
    if (record.is_tight && *record.text >= '0' && *record.text <= '9')
        REFUSE(t, position, "a number has no attribute '%s'", name);
    const char *text = FILL(t, "$1.$2", operand(t, record), spelt(t, name));
    if (has_field(record, name))
        return tight(text, type->fields[type_field_index(type, name)].type);
    Spelling spelling = {.word = name};
    for (int i = 0; i < type->field_count; i++)
        spelling_consider(&spelling, type->fields[i].name);
    if (type->kind != TYPE_UNKNOWN)
        REFUSE(t, position, "there is no attribute '%s' in %.400s%s", name, type_text(t->arena, type),
               spelling_hint(t->arena, &spelling, ""));
    return tight(text, type_open());
}

static Term attribute(Translator *t, const char *name, int position) {
    const Rows *rows = t->rows;
    Term left = rows->left, right = rows->right;
    if (!right.text)
        return field_of(t, left, name, position);
    if ((!strcmp(name, "left") || !strcmp(name, "right")) && at(&t->parser, 0, "."))
        return name[0] == 'l' ? left : right;
    if (has_field(left, name) && has_field(right, name))
        REFUSE(t, position, "both sides have '%s': write left.%s or right.%s", name, name, name);
    if (left.type->kind == TYPE_UNKNOWN || right.type->kind == TYPE_UNKNOWN)
        return field_of(t, tight(FILL(t, "concat($1, $2)", left.text, right.text), type_open()), name,
                        position);
    return field_of(t, has_field(right, name) ? right : left, name, position);
}

/* Among rows, a name is an attribute unless it is bound to something other than a relation. */
static Term meaning_of(Translator *t, const char *name, int position) {
    const Term *bound = map_get_name(&t->scope, name);
    const Rows *rows = t->rows;
    if (!rows)
        return bound ? *bound : input_relation(t, name, false);
    if (!bound || bound->type->kind == TYPE_DICT)
        return attribute(t, name, position);
    if (has_field(rows->left, name) || (rows->right.text && has_field(rows->right, name)))
        REFUSE(t, position, "'%s' is both an attribute and a variable: give the variable another name", name);
    return *bound;
}

static Term parse_call(Translator *t) {
    Parser *p = &t->parser;
    const Token *name = p->token;
    if (op_function(name->text.data) == OP_COUNT && !at(p, 0, "date"))
        REFUSE(t, name->position, "there is no function called %s", name->text.data);
    else
        p->token += 2;
    Buffer arguments = {0};
    for (int count = 0; more_items(p, count, ")"); count++)
        buffer_format(&arguments, "%s%s", count ? ", " : "", parse_formula(t).text);
    return tight(FILL(t, "$1($2)", name->text.data, buffer_finish(&arguments, t->arena)), type_open());
}

static Term parse_primary(Translator *t) {
    Parser *p = &t->parser;
    Term term = t->special ? t->special(t) : (Term){0};
    if (term.text)
        return term;
    const Token *token = p->token;
    if (token->kind == TOKEN_STRING) {
        Buffer literal = {0};
        print_string_literal(&literal, (p->token++)->text);
        return tight(buffer_finish(&literal, t->arena), type_scalar(TYPE_STRING));
    }
    if (token->kind == TOKEN_INT || token->kind == TOKEN_REAL || at(p, 0, "true") || at(p, 0, "false") ||
        at(p, 0, "inf") || at(p, 0, "nan"))
        return tight(take_literal(t), type_open());
    if (take_if(p, "(")) {
        term = parse_formula(t);
        expect(p, ")");
        return tight(operand(t, term), term.type);
    }
    if (token->kind == TOKEN_WORD && at(p, 1, "(") && !token[1].starts_line)
        return parse_call(t);
    if (!at_name(p, 0) || (token->kind == TOKEN_WORD && is_keyword(token->text.data))) {
        parser_expected(p, "an expression");
        return tight("", type_open());
    }
    return meaning_of(t, expect_name(p), token->position);
}

/* simple ::= primary { "." NAME } */
Term parse_simple(Translator *t) {
    Parser *p = &t->parser;
    int nesting = p->nesting;
    enter(p);
    Term term = parse_primary(t);
    while (take_if(p, ".")) {
        enter(p);
        int position = p->token->position;
        term = field_of(t, term, expect_name(p), position);
    }
    p->nesting = nesting;
    return term;
}

/* Takes a binary operator and gives SDQL's spelling of it, or NULL. */
static const char *take_operator(Parser *p) {
    static const char *const spellings[][3] = {
        {"<", ">", "!="}, {">", "=", ">="}, {"=", NULL, "=="}, {"and", NULL, "&&"}, {"or", NULL, "||"}};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        const char *const *spelling = spellings[i];
        if (at(p, 0, spelling[0]) && (!spelling[1] || at(p, 1, spelling[1]))) {
            p->token += spelling[1] ? 2 : 1;
            return spelling[2];
        }
    }
    bool found = p->token->kind == TOKEN_SYMBOL && op_binary(p->token->text.data) != OP_COUNT;
    return found ? (p->token++)->text.data : NULL;
}

/* formula ::= { "-" | "not" | "!" } simple [ OPERATOR formula ]
 * The precedences are SDQL's, so the operators are passed on as they come. */
Term parse_formula(Translator *t) {
    Parser *p = &t->parser;
    Buffer out = {0};
    for (bool is_ordering = false;;) {
        int nesting = p->nesting;
        for (; at(p, 0, "-") || at(p, 0, "!") || at(p, 0, "not"); enter(p))
            buffer_format(&out, "%s ", (p->token++)->text.data);
        p->nesting = nesting;
        Term term = parse_simple(t);
        int position = p->token->position;
        const char *symbol = take_operator(p);
        if (!symbol && !out.length)
            return term;
        buffer_string(&out, operand(t, term));
        if (!symbol)
            return loose(buffer_finish(&out, t->arena), type_open());
        bool orders = *symbol == '<' || *symbol == '>';
        if (orders && is_ordering)
            REFUSE(t, position, "comparisons do not chain: join them with &&");
        if (op_info(op_binary(symbol))->precedence <= PRECEDENCE_COMPARE)
            is_ordering = orders;
        buffer_format(&out, " %s ", symbol);
    }
}

Term parse_formula_on(Translator *t, const Rows *rows) {
    const Rows *outer = t->rows;
    t->rows = rows;
    Term term = parse_formula(t);
    t->rows = outer;
    return term;
}

void add_member(Translator *t, Members *members, const char *name, Term value, int position) {
    if (map_get_name(&members->names, name))
        REFUSE(t, position, "the attribute '%s' is repeated", name);
    map_put_name(t->arena, &members->names, name, name);
    PUSH(t->arena, members->fields, (Field){name, value.type});
    PUSH(t->arena, members->values, value);
}

Term record_of(Translator *t, const Members *members) {
    Buffer out = {0};
    for (int i = 0; i < members->fields.count; i++)
        buffer_format(&out, "%s%s = %s", i ? ", " : "", spelt(t, members->fields.items[i].name),
                      operand(t, members->values.items[i]));
    return tight(FILL(t, "<$1>", buffer_finish(&out, t->arena)),
                 type_record(t->arena, members->fields.items, members->fields.count));
}

Members parse_members(Translator *t, const Rows *rows) {
    Parser *p = &t->parser;
    Members members = {0};
    if (at(p, 0, ";") || at(p, 0, "]"))
        return members;
    do {
        int position = p->token->position;
        const char *name = expect_name(p);
        Term value = take_if(p, "=") ? parse_formula_on(t, rows) : field_of(t, rows->left, name, position);
        add_member(t, &members, name, value, position);
    } while (take_if(p, ","));
    return members;
}

const Token *skip_brackets(Parser *p) {
    expect(p, "[");
    const Token *first = p->token;
    for (int open = 0; p->token->kind != TOKEN_END && (open || !at(p, 0, "]")); p->token++)
        open += at(p, 0, "[") - at(p, 0, "]");
    expect(p, "]");
    return first;
}

const Token *jump_to(Parser *p, const Token *token) {
    const Token *before = p->token;
    if (!p->error->status)
        p->token = token;
    return before;
}
