/* Relational algebra, with joins and aggregates. A count is a bool in a set and an integer in a bag, so most
 * templates serve both. Each operator's result is a step of its own, for the optimiser to fuse. */
#include "front/formula.h"

#include <string.h>

#define EACH "sum(<@x, @m> in $1) "
#define EACH_PAIR EACH "sum(<@y, @n> in $2) "
#define MATCHED "(sum(<@y, _> in $2) $3)"
#define LEFT_ALONE(row) "(" EACH "if not " MATCHED " then { " row " -> @m })"
#define RIGHT_ALONE(row) "(sum(<@y, @n> in $2) if not (sum(<@x, _> in $1) $3) then { " row " -> @n })"
#define PAIRED(row) "(" EACH_PAIR "if $3 then { " row " -> @m * @n })"

typedef enum { KEEPS_BOTH, KEEPS_LEFT, KEEPS_PAIR } Keeps;

/* $1 and $2 are the operands, $3 the condition, and $4 the joined row. */
static const struct Join {
    const char *name, *template;
    Keeps keeps;
    bool left_may_lack, right_may_lack;
} joins[] = {
    {"times", EACH_PAIR "{ $4 -> @m * @n }", KEEPS_BOTH, false, false},
    {"join", EACH_PAIR "if $3 then { $4 -> @m * @n }", KEEPS_BOTH, false, false},
    {"semijoin", EACH "if " MATCHED " then { @x -> @m }", KEEPS_LEFT, false, false},
    {"antijoin", EACH "if not " MATCHED " then { @x -> @m }", KEEPS_LEFT, false, false},
    {"leftjoin", PAIRED("<r = @x, s = { @y }>") "\n  + " LEFT_ALONE("<r = @x, s = { }>"), KEEPS_PAIR, false,
     true},
    {"rightjoin", PAIRED("<r = { @x }, s = @y>") "\n  + " RIGHT_ALONE("<r = { }, s = @y>"), KEEPS_PAIR, true,
     false},
    {"fulljoin",
     PAIRED("<r = { @x }, s = { @y }>") "\n  + " LEFT_ALONE("<r = { @x }, s = { }>") "\n  + " RIGHT_ALONE(
         "<r = { }, s = { @y }>"),
     KEEPS_PAIR, true, true},
};

static const struct {
    const char *name, *of_sets, *of_bags;
} combinations[] = {
    {"union", "$1 + $2", "$1 + $2"},
    {"intersect", EACH "if $2(@x) then { @x }", EACH "{ @x -> min(@m, $2(@x)) }"},
    {"minus", EACH "if not $2(@x) then { @x }", EACH "{ @x -> max(@m - $2(@x), 0) }"},
};

/* What a row adds, given the formula; and the answer, given the total and the number of rows. */
static const struct Aggregate {
    const char *name, *term, *answer;
} aggregates[] = {
    {"count", "1 * @m", "$1"},
    {"sum", "1 * @m * $1", "$1"},
    {"avg", "1 * @m * $1", "$1 / $2"},
    {"min", "promote[mnsm]($1)", "promote[real]($1)"},
    {"max", "promote[mxsm]($1)", "promote[real]($1)"},
};

static Term parse_relation(Translator *t);

static const char *one(const Translator *t) {
    return t->options->sets ? "true" : "1";
}

static Term row_of(Translator *t, const char *name, Term relation) {
    return tight(unused_name(t, name), row_type(relation.type));
}

static Term require_relation(Translator *t, Term term, int position) {
    if (term.type->kind != TYPE_DICT)
        REFUSE(t, position, "this is a scalar, where a relation is needed");
    return tight(step(t, term), term.type);
}

static bool require_attributes(Translator *t, Term row, int position) {
    if (row.type->kind != TYPE_RECORD)
        REFUSE(t, position, "this needs to know the attributes: declare the input's type, or give NAME=FILE");
    return row.type->kind == TYPE_RECORD;
}

static Term parse_operand(Translator *t) {
    expect(&t->parser, "(");
    int position = t->parser.token->position;
    Term relation = require_relation(t, parse_relation(t), position);
    expect(&t->parser, ")");
    return relation;
}

static Term with_rows(Translator *t, Term relation, const Members *members) {
    Term row = record_of(t, members);
    return loose(FILL(t, EACH "{ $2 -> @m }", relation.text, row.text), bag_of(t, row.type));
}

/* formula */
static Term parse_select(Translator *t, Term relation, const Rows *rows) {
    Term condition = parse_formula_on(t, rows);
    return loose(FILL(t, EACH "if $2 then { @x -> @m }", relation.text, condition.text), relation.type);
}

/* members */
static Term parse_project(Translator *t, Term relation, const Rows *rows) {
    Members members = parse_members(t, rows);
    return with_rows(t, relation, &members);
}

/* NEW "=" OLD { "," NEW "=" OLD } */
static Term parse_rename(Translator *t, Term relation, const Rows *rows) {
    Parser *p = &t->parser;
    int start = p->token->position;
    if (!require_attributes(t, rows->left, start))
        return relation;
    Map new_names = {0};
    do {
        const char *name = expect_name(p);
        expect(p, "=");
        int position = p->token->position;
        const char *old = expect_name(p);
        field_of(t, rows->left, old, position);
        if (map_get_name(&new_names, old))
            REFUSE(t, position, "'%s' is renamed twice", old);
        map_put_name(t->arena, &new_names, old, name);
    } while (take_if(p, ","));
    Members members = {0};
    for (int i = 0; i < rows->left.type->field_count; i++) {
        const char *old = rows->left.type->fields[i].name, *name = map_get_name(&new_names, old);
        add_member(t, &members, name ? name : old, field_of(t, rows->left, old, start), start);
    }
    return with_rows(t, relation, &members);
}

static const struct Aggregate *aggregate_at(const Parser *p) {
    for (size_t i = 0; i < COUNT_OF(aggregates); i++)
        if (at(p, 0, aggregates[i].name))
            return &aggregates[i];
    return NULL;
}

static bool is_count(const struct Aggregate *aggregate) {
    return aggregate == &aggregates[0];
}

/* Adds a total to `totals`, whose first is the number of rows, and gives the answer in terms of `@total`. */
static Term add_total(Translator *t, Members *totals, const struct Aggregate *aggregate, const Rows *rows) {
    if (!totals->fields.count)
        add_member(t, totals, "count", loose(FILL(t, aggregates[0].term, ""), type_open()), 0);
    const char *name = "count";
    if (!is_count(aggregate)) {
        name = arena_format(t->arena, "%s%d", aggregate->name, totals->fields.count);
        const char *term = FILL(t, aggregate->term, operand(t, parse_formula_on(t, rows)));
        add_member(t, totals, name, loose(term, type_open()), 0);
    }
    return loose(FILL(t, aggregate->answer, FILL(t, "@total.$1", name), FILL(t, "@total.count", "")),
                 type_open());
}

/* members ";" NAME "=" AGGREGATE "(" [formula] ")" { "," ... }
 * The rows are always counted, which keeps a group whose sums are all zero. */
static Term parse_group(Translator *t, Term relation, const Rows *rows) {
    Parser *p = &t->parser;
    Members keys = parse_members(t, rows), totals = {0}, answers = {0};
    Term key = record_of(t, &keys);
    for (int i = 0; i < keys.fields.count; i++) {
        const char *name = keys.fields.items[i].name;
        add_member(t, &answers, name, field_of(t, tight(unused_name(t, "key"), key.type), name, 0), 0);
    }
    expect(p, ";");
    do {
        int position = p->token->position;
        const char *name = expect_name(p);
        expect(p, "=");
        const struct Aggregate *aggregate = aggregate_at(p);
        if (!aggregate) {
            parser_expected(p, "count, sum, avg, min or max");
            return relation;
        }
        p->token++;
        expect(p, "(");
        add_member(t, &answers, name, add_total(t, &totals, aggregate, rows), position);
        expect(p, ")");
    } while (take_if(p, ","));
    Term row = record_of(t, &answers);
    const char *template = keys.fields.count ? "sum(<@key, @total> in " EACH "{ $2 -> $3 })\n  { $4 -> $5 }"
                                             : "let @total = " EACH "$3 in { $4 -> $5 }";
    return loose(FILL(t, template, relation.text, key.text, record_of(t, &totals).text, row.text, one(t)),
                 bag_of(t, row.type));
}

static Term scalar_aggregate(Translator *t, const struct Aggregate *aggregate, Term relation,
                             const Rows *rows) {
    Members totals = {0};
    Term answer = add_total(t, &totals, aggregate, rows);
    return loose(
        FILL(t, "let @total = " EACH "$2 in $3", relation.text, record_of(t, &totals).text, answer.text),
        type_open());
}

/* NAME "[" ... "]" "(" relation ")" */
static Term parse_unary(Translator *t) {
    Parser *p = &t->parser;
    const struct Aggregate *aggregate = aggregate_at(p);
    Term (*parse)(Translator *, Term, const Rows *) = at(p, 0, "select")    ? parse_select
                                                      : at(p, 0, "project") ? parse_project
                                                      : at(p, 0, "rename")  ? parse_rename
                                                      : at(p, 0, "group")   ? parse_group
                                                                            : NULL;
    if (!parse && !aggregate) {
        parser_expected(p, "select, project, rename, group, sum, avg, min or max");
        return tight("", type_open());
    }
    p->token++;
    const Token *inside = skip_brackets(p);
    Term relation = parse_operand(t);
    const Token *after = jump_to(p, inside);
    const Rows rows = {.left = row_of(t, "x", relation)};
    Term result = parse ? parse(t, relation, &rows) : scalar_aggregate(t, aggregate, relation, &rows);
    expect(p, "]");
    jump_to(p, after);
    return result;
}

/* primary ::= NAME | "(" relation ")" | ("distinct" | "count") "(" relation ")" | unary */
static Term parse_primary(Translator *t) {
    Parser *p = &t->parser;
    if (take_if(p, "(")) {
        Term inner = parse_relation(t);
        expect(p, ")");
        return inner;
    }
    if (at(p, 1, "["))
        return parse_unary(t);
    if (at(p, 1, "(") && take_if(p, "count"))
        return loose(FILL(t, EACH "1 * @m", parse_operand(t).text), type_open());
    if (at(p, 1, "(") && take_if(p, "distinct")) {
        Term relation = parse_operand(t);
        return loose(FILL(t, "sum(<@x, _> in $1) { @x -> $2 }", relation.text, one(t)), relation.type);
    }
    const char *name = expect_name(p);
    const Term *bound = map_get_name(&t->scope, name);
    return bound ? *bound : input_relation(t, name, t->options->sets);
}

static const char *natural_condition(Translator *t, const Rows *rows, int position) {
    if (!require_attributes(t, rows->left, position) || !require_attributes(t, rows->right, position))
        return "";
    Buffer out = {0};
    for (int i = 0; i < rows->left.type->field_count; i++) {
        const char *name = rows->left.type->fields[i].name;
        if (type_field_index(rows->right.type, name) >= 0)
            buffer_string(&out, FILL(t, "$1@x.$2 == @y.$2", out.length ? " && " : "", spelt(t, name)));
    }
    if (!out.length)
        REFUSE(t, position, "the two sides share no attribute: give a condition in [ ], or use times");
    return buffer_finish(&out, t->arena);
}

static Term joined_row(Translator *t, const Rows *rows, bool is_natural, int position) {
    if (rows->left.type->kind != TYPE_RECORD || rows->right.type->kind != TYPE_RECORD)
        return tight(FILL(t, "concat(@x, @y)", ""), type_open());
    Members members = {0};
    for (int side = 0; side < 2; side++) {
        Term row = side ? rows->right : rows->left;
        for (int i = 0; i < row.type->field_count; i++) {
            const char *name = row.type->fields[i].name;
            if (!is_natural || !map_get_name(&members.names, name))
                add_member(t, &members, name, field_of(t, row, name, position), position);
        }
    }
    return record_of(t, &members);
}

/* A side that may be missing is a set of one row or none, as in the paper. */
static const Type *pair_type(Translator *t, const struct Join *join, const Rows *rows) {
    const Field sides[] = {{"r", join->left_may_lack ? bag_of(t, rows->left.type) : rows->left.type},
                           {"s", join->right_may_lack ? bag_of(t, rows->right.type) : rows->right.type}};
    return type_record(t->arena, sides, 2);
}

/* JOIN [ "[" formula "]" ] primary */
static Term parse_join(Translator *t, const struct Join *join, Term left) {
    Parser *p = &t->parser;
    int position = (p->token++)->position;
    bool is_product = join == &joins[0];
    const Token *inside = at(p, 0, "[") && !is_product ? skip_brackets(p) : NULL;
    left = require_relation(t, left, position);
    Term right = require_relation(t, parse_primary(t), position);
    const Rows rows = {row_of(t, "x", left), row_of(t, "y", right)};
    const char *condition = "";
    if (inside) {
        const Token *after = jump_to(p, inside);
        condition = FILL(t, "($1 : bool)", parse_formula_on(t, &rows).text);
        expect(p, "]");
        jump_to(p, after);
    } else if (!is_product) {
        condition = natural_condition(t, &rows, position);
    }
    Term row = join->keeps == KEEPS_BOTH   ? joined_row(t, &rows, !inside && !is_product, position)
               : join->keeps == KEEPS_PAIR ? tight("", pair_type(t, join, &rows))
                                           : rows.left;
    return loose(FILL(t, join->template, left.text, right.text, condition, row.text), bag_of(t, row.type));
}

/* joined ::= primary { join } */
static Term parse_joined(Translator *t) {
    Term left = parse_primary(t);
    for (size_t i = 0; i < COUNT_OF(joins);) {
        bool found = at(&t->parser, 0, joins[i].name);
        if (found)
            left = parse_join(t, &joins[i], left);
        i = found ? 0 : i + 1;
    }
    return left;
}

/* relation ::= joined { ("union" | "intersect" | "minus") joined } */
static Term parse_relation(Translator *t) {
    Parser *p = &t->parser;
    enter(p);
    Term left = parse_joined(t);
    for (size_t i = 0; i < COUNT_OF(combinations);) {
        int position = p->token->position;
        if (!take_if(p, combinations[i].name)) {
            i++;
            continue;
        }
        left = require_relation(t, left, position);
        Term right = require_relation(t, parse_joined(t), position);
        left = loose(FILL(t, t->options->sets ? combinations[i].of_sets : combinations[i].of_bags, left.text,
                          right.text),
                     row_type(left.type)->kind == TYPE_UNKNOWN ? right.type : left.type);
        i = 0;
    }
    p->nesting--;
    return left;
}

/* program ::= inputs { "let" NAME "=" relation ["in"] } relation */
static Term parse_whole(Translator *t) {
    Parser *p = &t->parser;
    parse_inputs(t);
    while (take_if(p, "let")) {
        const char *name = expect_name(p);
        expect(p, "=");
        Term value = named(t, spelt(t, name), parse_relation(t));
        define(t, name, &value);
        take_if(p, "in");
    }
    return parse_relation(t);
}

const char *from_ra(Arena *arena, const Source *source, const FrontOptions *options, Error *error) {
    return translator_run(arena, source, ";", parse_whole, options, error);
}
