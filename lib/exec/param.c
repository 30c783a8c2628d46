#include "exec/param.h"

#include "base/date.h"
#include "eval/eval.h"
#include "lang/build.h"
#include "lang/check.h"
#include "lang/typing.h"

/* Arithmetic is left out, so that 2020-01-02 is not 2017. */
static bool is_literal(const Ast *ast) {
    for (int i = 0; i < ast->children.count; i++)
        if (!is_literal(ast->children.items[i]))
            return false;
    return ast->kind == AST_OPERATOR
               ? ast->op == OP_NEG
               : ast->kind == AST_LITERAL || ast->kind == AST_RECORD || ast->kind == AST_DICT ||
                     ast->kind == AST_ARRAY || ast->kind == AST_PROMOTE || ast->kind == AST_ASCRIBE;
}

/* NULL if it is not a literal, or does not fit. A number is promoted, if none of it is lost. */
static const Expr *literal_of(Arena *arena, const Source *source, const Type *declared) {
    Syntax syntax;
    Error ignored = {0};
    if (!parse_program(arena, source, &syntax, &ignored) || syntax.inputs.count || !is_literal(syntax.body))
        return NULL;
    const Expr *e = check_program(arena, &syntax, NULL, &ignored);
    if (!e || !declared)
        return e;
    bool promotes = (type_is_integer(e->type) && type_is_integer(declared)) ||
                    (type_is_number(e->type) && type_is_tropical(declared));
    Builder b = {.arena = arena};
    if (syntax.body->kind == AST_DICT && syntax.body->children.count == 0 && declared->kind == TYPE_DICT)
        return make_zero(&b, declared);
    return promotes || type_widens_to(arena, e->type, declared) ? make_cast(&b, e, declared) : NULL;
}

static const Expr *expression_of(Arena *arena, const Source *source, const Type *declared) {
    Builder b = {.arena = arena};
    int64_t day;
    if (declared && declared->kind == TYPE_STRING)
        return make_string(&b, source->text);
    if (declared && declared->kind == TYPE_DATE && date_parse(source->text, &day))
        return make_integer(&b, declared, day);
    const Expr *literal = literal_of(arena, source, declared);
    return literal || declared ? literal : make_string(&b, source->text);
}

bool param_read(Arena *arena, const char *name, const char *text, const Type *declared, Entry *entry,
                Error *error) {
    const Source source = {arena_format(arena, "--param %s", name), text_of(text)};
    const Program program = {.source = &source, .body = expression_of(arena, &source, declared)};
    Value value;
    if (!program.body || !interpret(arena, &program, &(Limits){0}, &value, &(Error){0}))
        return fail_usage(error, "--param %s: '%s' is not a value%s%s", name, text,
                          declared ? " of type " : "", declared ? type_text(arena, declared) : "");
    const Type *type = type_decay(program.body->type);
    *entry = (Entry){
        .name = name, .value = value_to_column(arena, type, value), .form = form_of_type(arena, type)};
    column_seal(arena, entry->value, 1);
    return true;
}
