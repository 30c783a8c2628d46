/* NRC+, the nested relational calculus on bags, with sumBy and groupBy. A bag maps each row to its count. */
#include "front/formula.h"

#include <string.h>

#define AS_ROWS(groups) "sum(<@key, @val> in " groups ") { <key = @key, val = @val> -> 1 }"

static Term parse_union(Translator *t);

static Term singleton(Translator *t, Term element) {
    return tight(FILL(t, "{ $1 -> 1 }", element.text), bag_of(t, element.type));
}

static Term parse_argument(Translator *t) {
    expect(&t->parser, "(");
    Term argument = parse_union(t);
    expect(&t->parser, ")");
    return argument;
}

static Term require_bag(Translator *t, Term term, int position) {
    if (term.type->kind != TYPE_DICT && term.type->kind != TYPE_UNKNOWN)
        REFUSE(t, position, "a bag is needed here, not %.400s", type_text(t->arena, term.type));
    return term;
}

static Term parse_body(Translator *t, const char *name, const Type *type) {
    Term variable = tight(spelt(t, name), type);
    const Term *hidden = define(t, name, &variable);
    Term body = parse_union(t);
    define(t, name, hidden);
    return body;
}

/* "let" NAME "=" expr ["in"] expr */
static Term parse_let(Translator *t) {
    const char *name = expect_name(&t->parser);
    expect(&t->parser, "=");
    Term value = parse_union(t);
    take_if(&t->parser, "in");
    Term body = parse_body(t, name, value.type);
    return loose(FILL(t, "let $1 = $2 in\n$3", spelt(t, name), value.text, body.text), body.type);
}

/* "for" NAME "in" simple "union" expr */
static Term parse_for(Translator *t) {
    Parser *p = &t->parser;
    const char *name = expect_name(p), *count = unused_name(t, arena_format(t->arena, "%s_v", name));
    expect(p, "in");
    int position = p->token->position;
    Term bag = require_bag(t, parse_simple(t), position);
    expect(p, "union");
    position = p->token->position;
    Term body = require_bag(t, parse_body(t, name, row_type(bag.type)), position);
    return loose(FILL(t, "sum(<$1, $2> in $3)\n  $2 * $4", spelt(t, name), count, bag.text, operand(t, body)),
                 body.type);
}

/* "if" formula "then" expr ["else" expr] */
static Term parse_if(Translator *t) {
    Term condition = parse_formula(t);
    expect(&t->parser, "then");
    Term then = parse_union(t);
    if (!take_if(&t->parser, "else"))
        return loose(FILL(t, "if $1 then $2", condition.text, then.text), then.type);
    return loose(FILL(t, "if $1 then $2 else $3", condition.text, operand(t, then), parse_union(t).text),
                 then.type);
}

/* NAME ":=" expr, ... and the closing bracket */
static Term parse_record(Translator *t, const char *close) {
    Parser *p = &t->parser;
    Members members = {0};
    while (more_items(p, members.fields.count, close)) {
        int position = p->token->position;
        const char *name = expect_name(p);
        if (!take_if(p, ":") || !take_if(p, "="))
            parser_expected(p, "':='");
        add_member(t, &members, name, parse_union(t), position);
    }
    return record_of(t, &members);
}

static bool is_summable(const Type *type) {
    return type->kind == TYPE_UNKNOWN || type_is_number(type);
}

/* The paper leaves the summed attribute out where only one can be meant. */
static Term implied_summand(Translator *t, Term row, const Members *keys, int position) {
    const char *name = "";
    int candidates = 0;
    for (int i = 0; i < row.type->field_count; i++) {
        const Field *field = &row.type->fields[i];
        if (is_summable(field->type) && !map_get_name(&keys->names, field->name)) {
            name = field->name;
            candidates++;
        }
    }
    if (candidates != 1)
        REFUSE(t, position, "say what is to be added, as in sumBy[gene; burden]");
    return field_of(t, row, name, position);
}

/* The rows of a group as implied_summand is to see them: what they are grouped by is a mere label. */
static const Type *group_type(Translator *t, const Type *row, const Members *keys) {
    if (row->kind != TYPE_RECORD)
        return bag_of(t, row);
    Field *fields = arena_copy(t->arena, row->fields, (size_t)row->field_count * sizeof *fields);
    for (int i = 0; i < row->field_count; i++)
        if (map_get_name(&keys->names, fields[i].name) && is_summable(fields[i].type))
            fields[i].type = type_scalar(TYPE_STRING);
    return bag_of(t, type_record(t->arena, fields, row->field_count));
}

/* "groupBy" "[" members "]" "(" expr ")" | "sumBy" "[" members [";" formula] "]" "(" expr ")" */
static Term parse_by(Translator *t, bool sums, int position) {
    Parser *p = &t->parser;
    const Token *inside = skip_brackets(p);
    Term bag = require_bag(t, parse_argument(t), position);
    const Token *after = jump_to(p, inside);
    const Rows rows = {.left = tight(unused_name(t, "row"), row_type(bag.type))};
    Members keys = parse_members(t, &rows);
    Term key = keys.values.count == 1 ? keys.values.items[0] : record_of(t, &keys), value;
    if (sums) {
        Term summand =
            take_if(p, ";") ? parse_formula_on(t, &rows) : implied_summand(t, rows.left, &keys, position);
        value = loose(FILL(t, "@count * $1", operand(t, summand)), type_open());
    } else {
        value = tight(FILL(t, "{ @row -> @count }", ""), group_type(t, rows.left.type, &keys));
    }
    expect(p, "]");
    jump_to(p, after);
    if (sums && !keys.values.count)
        return loose(FILL(t, "sum(<@row, @count> in $1) $2", bag.text, value.text), type_open());
    const Type *group = type_record(t->arena, (Field[]){{"key", key.type}, {"val", value.type}}, 2);
    return loose(FILL(t, AS_ROWS("sum(<@row, @count> in $1) { $2 -> $3 }"), bag.text, key.text, value.text),
                 bag_of(t, group));
}

static Term parse_special(Translator *t) {
    Parser *p = &t->parser;
    int position = p->token->position;
    if (take_if(p, "let"))
        return parse_let(t);
    if (take_if(p, "for"))
        return parse_for(t);
    if (take_if(p, "if"))
        return parse_if(t);
    if (take_if(p, "{"))
        return take_if(p, "}") ? tight("({ } : {_ -> int})", bag_of(t, type_open()))
                               : singleton(t, parse_record(t, "}"));
    if (at(p, 0, "(") && at(p, 2, ":") && take_if(p, "("))
        return parse_record(t, ")");
    if (at(p, 0, "("))
        return parse_argument(t);
    if (at(p, 1, "(") && take_if(p, "sng"))
        return singleton(t, parse_argument(t));
    if (at(p, 1, "(") && take_if(p, "flatten")) {
        Term bags = require_bag(t, parse_argument(t), position);
        return require_bag(
            t, loose(FILL(t, "sum(<@bag, @count> in $1) @count * @bag", bags.text), row_type(bags.type)),
            position);
    }
    if (at(p, 1, "[") && (at(p, 0, "sumBy") || at(p, 0, "groupBy")))
        return parse_by(t, (p->token++)->text.data[0] == 's', position);
    return (Term){0};
}

/* product ::= formula { "times" formula } */
static Term parse_product(Translator *t) {
    Parser *p = &t->parser;
    int nesting = p->nesting, position = p->token->position;
    Term left = parse_formula(t);
    while (take_if(p, "times")) {
        enter(p);
        Term right = require_bag(t, parse_formula(t), position);
        const Field pair[] = {{"fst", row_type(require_bag(t, left, position).type)},
                              {"snd", row_type(right.type)}};
        left = loose(FILL(t, "sum(<@x, @m> in $1) sum(<@y, @n> in $2) { <fst = @x, snd = @y> -> @m * @n }",
                          left.text, right.text),
                     bag_of(t, type_record(t->arena, pair, 2)));
    }
    p->nesting = nesting;
    return left;
}

/* expr ::= product { "union" product } */
static Term parse_union(Translator *t) {
    Parser *p = &t->parser;
    int position = p->token->position;
    Term term = parse_product(t);
    if (!at(p, 0, "union"))
        return term;
    Buffer out = {0};
    buffer_string(&out, operand(t, require_bag(t, term, position)));
    while (take_if(p, "union")) {
        position = p->token->position;
        Term next = require_bag(t, parse_product(t), position);
        buffer_format(&out, " + %s", operand(t, next));
        term.type = row_type(term.type)->kind == TYPE_UNKNOWN ? next.type : term.type;
    }
    return loose(buffer_finish(&out, t->arena), term.type);
}

/* program ::= inputs expr */
static Term parse_whole(Translator *t) {
    t->special = parse_special;
    parse_inputs(t);
    return parse_union(t);
}

const char *from_nrc(Arena *arena, const Source *source, const FrontOptions *options, Error *error) {
    return translator_run(arena, source, ";", parse_whole, options, error);
}
