/* The grammar of types and layouts. */
#include "lang/parser.h"

/* A type that is not a whole key. */
static const Type *parse_part(Parser *p) {
    const Type *type = parse_type(p);
    return type->kind == TYPE_DENSE_INT ? type_scalar(TYPE_INT) : type;
}

/* "<" NAME ":" type, ... ">" */
static const Type *parse_record_type(Parser *p) {
    LIST(Field) fields = {0};
    Map seen = {0};
    while (more_items(p, fields.count, ">")) {
        int position = p->token->position;
        const char *name = expect_name(p);
        if (map_get_name(&seen, name))
            parser_fail(p, position, arena_format(p->arena, "the field '%s' is repeated", name));
        map_put_name(p->arena, &seen, name, name);
        expect(p, ":");
        PUSH(p->arena, fields, (Field){name, parse_part(p)});
    }
    return type_record(p->arena, fields.items, fields.count);
}

/* "cov" "[" N "]" */
const Type *parse_cov_type(Parser *p) {
    expect(p, "cov");
    expect(p, "[");
    int features = expect_count(p, 0, MAX_COV_FEATURES, "a number of features");
    expect(p, "]");
    return type_cov(p->arena, features);
}

/* type ::= NAME | cov[N] | < NAME: type, ... > | { type -> type } | { type } | [| type |] */
static const Type *parse_any_type(Parser *p) {
    if (at(p, 0, "cov"))
        return parse_cov_type(p);
    if (take_if(p, "<"))
        return parse_record_type(p);
    if (take_if(p, "{")) {
        const Type *key = parse_type(p);
        const Type *value = take_if(p, "->") ? parse_part(p) : type_scalar(TYPE_BOOL);
        expect(p, "}");
        return type_dict(p->arena, key, value);
    }
    if (take_if(p, "[|")) {
        const Type *element = parse_part(p);
        expect(p, "|]");
        return type_array(p->arena, element);
    }
    const Type *named = p->token->kind == TOKEN_WORD ? type_named(p->token->text.data) : NULL;
    if (!named) {
        parser_expected(p, "a type");
        return type_scalar(TYPE_INT);
    }
    p->token++;
    return named;
}

const Type *parse_type(Parser *p) {
    int position = p->token->position;
    enter(p);
    const Type *type = parse_any_type(p);
    p->nesting--;
    if (type->depth > MAX_TYPE_DEPTH)
        parser_fail(p, position, "this type is nested too deeply: the limit is 64 levels");
    return type;
}

/* layout ::= dict | row | columnar | dense | curried [ "(" NAME, ... ")" ] */
const LayoutSpec *parse_layout(Parser *p) {
    LayoutSpec *spec = NEW(p->arena, LayoutSpec);
    if (p->token->kind != TOKEN_WORD || !layout_named(p->token->text.data, &spec->layout))
        return NULL;
    p->token++;
    bool has_names =
        at(p, 0, "(") && !p->token->starts_line && at_name(p, 1) && (at(p, 2, ",") || at(p, 2, ")"));
    if (spec->layout == LAYOUT_CURRIED && has_names) {
        LIST(const char *) names = {0};
        for (p->token++; more_items(p, names.count, ")");)
            PUSH(p->arena, names, expect_name(p));
        spec->names = names.items;
        spec->name_count = names.count;
    }
    return spec;
}
