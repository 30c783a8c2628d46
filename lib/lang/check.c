/* Each function gives the core for one form, or NULL after reporting why it has no type.
 *
 * `{ }` has the type {_ -> _}, and `_` widens to anything. An expression of such a void type can only be
 * zero, so it is replaced by that; every rule lets one through. */
#include "lang/check.h"

#include "base/date.h"
#include "base/spelling.h"
#include "lang/build.h"
#include "lang/typing.h"

#include <string.h>

enum { MAX_TYPE_PARTS = 4 * MAX_FIELDS };

/* What a name stands for: a variable, or the `x` of `sum(x in d)`, which is two. */
typedef struct {
    const Var *var, *value_var;
} Meaning;

typedef struct {
    Builder builder;
    const Source *source;
    Error *error;
    Map scope; /* name -> Meaning */
    /* Above 0 in a loop over nothing, and in a rec whose type may still grow: there a `_` need not be a
     * value. */
    int tentative;
} Checker;

#define REFUSE(c, node, ...)                                                                                 \
    (fail_at((c)->error, STATUS_USAGE, (c)->source, (node)->position, __VA_ARGS__), (const Expr *)NULL)

static const Expr *check(Checker *c, const Ast *node);

static Builder *at_node(Checker *c, const Ast *node) {
    c->builder.position = node->position;
    return &c->builder;
}

static const char *show(Checker *c, const Type *type) {
    const char *text = type_text(c->builder.arena, type);
    return strlen(text) > 400 ? arena_format(c->builder.arena, "%.400s ...", text) : text;
}

static bool is_unknown(const Expr *e) {
    return e->type->kind == TYPE_UNKNOWN;
}

/* Checks the children from `first` on. */
static const Expr **check_children(Checker *c, const Ast *node, int first) {
    const Expr **exprs = NEW_ARRAY(c->builder.arena, const Expr *, node->children.count + 3);
    for (int i = first; i < node->children.count; i++) {
        exprs[i - first] = check(c, node->children.items[i]);
        if (!exprs[i - first])
            return NULL;
    }
    return exprs;
}

/* Checks the last child with the node's names in scope. */
static const Expr *check_body(Checker *c, const Ast *node, const Meaning *meanings) {
    const Meaning *hidden[2] = {0};
    for (int i = 0; i < node->names.count; i++) {
        hidden[i] = map_get_name(&c->scope, node->names.items[i]);
        map_put_name(c->builder.arena, &c->scope, node->names.items[i], &meanings[i]);
    }
    bool tentative = node->kind != AST_LET && meanings[0].var->type->has_unknown;
    c->tentative += tentative;
    const Expr *body = check(c, node->children.items[node->children.count - 1]);
    c->tentative -= tentative;
    for (int i = node->names.count - 1; i >= 0; i--)
        map_put_name(c->builder.arena, &c->scope, node->names.items[i], hidden[i]);
    return body;
}

static const Expr *check_as(Checker *c, const Ast *node, TypeKind kind, const char *role) {
    const Expr *e = check(c, node);
    if (e && !type_widens_to(c->builder.arena, e->type, type_scalar(kind)))
        return REFUSE(c, node, "%s must be %s, not %s", role, show(c, type_scalar(kind)), show(c, e->type));
    return e ? make_cast(at_node(c, node), e, type_scalar(kind)) : NULL;
}

static const Expr *check_literal(Checker *c, const Ast *node) {
    Builder *b = at_node(c, node);
    if (node->type->kind == TYPE_STRING)
        return make_string(b, node->text);
    return node->type->kind == TYPE_REAL ? make_real(b, node->type, node->real)
                                         : make_integer(b, node->type, node->integer);
}

static const Expr *check_name(Checker *c, const Ast *node) {
    const Meaning *meaning = map_get_name(&c->scope, node->names.items[0]);
    Builder *b = at_node(c, node);
    if (!meaning->value_var)
        return make_var(b, meaning->var);
    const Expr *fields[] = {make_var(b, meaning->var), make_var(b, meaning->value_var)};
    return make_record(b, (const char *[]){"key", "val"}, fields, 2);
}

static const Expr *check_let(Checker *c, const Ast *node) {
    const Expr *value = check(c, node->children.items[0]);
    if (!value)
        return NULL;
    const Var *var = new_var(&c->builder, node->names.items[0], value->type);
    const Expr *body = check_body(c, node, &(Meaning){var, NULL});
    return body ? make_let(at_node(c, node), var, value, body) : NULL;
}

static const Expr *check_if(Checker *c, const Ast *node) {
    const Expr *condition = check_as(c, node->children.items[0], TYPE_BOOL, "a condition");
    const Expr **branches = condition ? check_children(c, node, 1) : NULL;
    if (!branches)
        return NULL;
    const Type *then = branches[0]->type;
    if (!branches[1] && !type_decay(then)->additive)
        return REFUSE(c, node, "this 'if' needs an 'else', since %s is not additive", show(c, then));
    if (!branches[1])
        return make_when(at_node(c, node), condition, branches[0]);
    if (!type_join(c->builder.arena, then, branches[1]->type))
        return REFUSE(c, node, "the branches differ: %s and %s", show(c, then), show(c, branches[1]->type));
    return make_if(at_node(c, node), condition, branches[0], branches[1]);
}

/* A dictionary, with `_` taken as an empty one. */
static const Expr *as_dict(Checker *c, const Ast *node, const Expr *e, const char *role) {
    if (is_unknown(e))
        return make_zero(&c->builder, type_dict(c->builder.arena, e->type, e->type));
    return e->type->kind == TYPE_DICT ? e
                                      : REFUSE(c, node, "%s a dictionary, not %s", role, show(c, e->type));
}

static const Expr *check_loop(Checker *c, const Ast *node) {
    const Ast *source_node = node->children.items[0], *body_node = node->children.items[1];
    const Expr *source = check(c, source_node);
    source = source ? as_dict(c, source_node, source, "a loop runs over") : NULL;
    if (!source)
        return NULL;
    Builder *b = &c->builder;
    const char **names = node->names.items;
    bool paired = node->names.count == 2;
    if (paired && !strcmp(names[0], names[1]) && strcmp(names[0], "_") != 0)
        return REFUSE(c, node, "the key and the value are both called '%s'", names[0]);
    const Var *key =
        new_var(b, paired ? names[0] : arena_format(b->arena, "%s_key", names[0]), source->type->key);
    const Var *value =
        new_var(b, paired ? names[1] : arena_format(b->arena, "%s_val", names[0]), source->type->value);
    const Expr *body = check_body(c, node, (Meaning[]){{key, paired ? NULL : value}, {value, NULL}});
    if (!body)
        return NULL;
    const Type *type = type_decay(body->type);
    if (node->kind == AST_SUM && !type->additive)
        return REFUSE(c, body_node, "a sum cannot add values of type %s: strings and dates go in keys",
                      show(c, type));
    if (node->kind == AST_PROD && (!type->additive || type->depth > 0))
        return REFUSE(c, body_node, "prod multiplies scalars or cov values, not %s", show(c, type));
    b = at_node(c, node);
    if (type_is_void(source->type))
        return node->kind == AST_SUM ? make_zero(b, type) : make_one(b, type_settle(b->arena, type));
    return make_loop(b, node->kind == AST_SUM ? EXPR_SUM : EXPR_PROD, key, value, source, body);
}

/* The variable's type is the least that holds both the start and the step. */
static const Expr *check_rec(Checker *c, const Ast *node) {
    const Expr *start = check(c, node->children.items[0]), *limit = NULL;
    if (start && node->children.count == 3)
        limit = check_as(c, node->children.items[1], TYPE_INT, "the number of steps");
    if (!start || (node->children.count == 3 && !limit))
        return NULL;
    for (const Type *type = start->type;;) {
        const Var *var = new_var(&c->builder, node->names.items[0], type);
        const Expr *body = check_body(c, node, &(Meaning){var, NULL});
        if (!body)
            return NULL;
        type = type_join(c->builder.arena, type, body->type);
        if (!type)
            return REFUSE(c, node, "this starts from %s, but a step gives %s", show(c, var->type),
                          show(c, body->type));
        if (type_equal(type, var->type))
            return make_rec(at_node(c, node), limit ? REC_BOUNDED : REC_FIXPOINT, var, start, limit, body);
    }
}

static const Expr *check_field(Checker *c, const Ast *node) {
    const Ast *owner = node->children.items[0];
    const char *name = node->names.items[0];
    const Meaning *pair = owner->kind == AST_NAME ? map_get_name(&c->scope, owner->names.items[0]) : NULL;
    if (pair && pair->value_var && (!strcmp(name, "key") || !strcmp(name, "val")))
        return make_var(at_node(c, node), name[0] == 'k' ? pair->var : pair->value_var);
    const Expr *record = check(c, owner);
    if (!record || is_unknown(record))
        return record;
    const Type *type = record->type->kind == TYPE_COV ? type_cov_fields(c->builder.arena) : record->type;
    int index = type->kind == TYPE_RECORD ? type_field_index(type, name) : -1;
    Spelling spelling = {.word = name};
    for (int i = 0; index < 0 && i < type->field_count; i++)
        spelling_consider(&spelling, type->fields[i].name);
    if (index < 0)
        return REFUSE(c, node, "there is no field '%s' in %s%s", name, show(c, type),
                      spelling_hint(c->builder.arena, &spelling, ""));
    return make_field(at_node(c, node), record, index);
}

static const Expr *record_of(Checker *c, const Ast *node, const char **names, const Expr **fields,
                             int count) {
    Map seen = {0};
    for (int i = 0; i < count; i++) {
        if (map_get_name(&seen, names[i]))
            return REFUSE(c, node, "the field '%s' is repeated", names[i]);
        map_put_name(c->builder.arena, &seen, names[i], names[i]);
    }
    return make_record(at_node(c, node), names, fields, count);
}

static const Expr *check_record(Checker *c, const Ast *node) {
    const Expr **fields = check_children(c, node, 0);
    return fields ? record_of(c, node, node->names.items, fields, node->names.count) : NULL;
}

/* Widens every `step`th item of a literal to their common type. */
static bool unify_items(Checker *c, const Ast *node, const Expr **items, int first, int step, bool are_keys) {
    Arena *arena = c->builder.arena;
    const Type *common = items[first]->type;
    for (int i = first + step; i < node->children.count; i += step) {
        const Type *type = items[i]->type;
        const Type *joined = (are_keys ? type_join_keys : type_join)(arena, common, type);
        if (!joined && type_decay(common) == type_decay(type))
            joined = type_decay(type);
        if (!joined)
            return REFUSE(c, node->children.items[i], "this has type %s, but the %s before it have %s",
                          show(c, type), are_keys ? "keys" : "values", show(c, common));
        common = joined;
    }
    if (common->kind == TYPE_UNKNOWN && (are_keys || node->kind == AST_ARRAY) && !c->tentative)
        return REFUSE(c, node->children.items[first],
                      "this comes from { }, so its type is open: write ({ } : TYPE)");
    for (int i = first; i < node->children.count; i += step)
        items[i] = make_cast(at_node(c, node), items[i], common);
    return true;
}

static const Expr *check_collection(Checker *c, const Ast *node) {
    const Expr **items = check_children(c, node, 0);
    Builder *b = at_node(c, node);
    const Type *unknown = type_scalar(TYPE_UNKNOWN);
    int count = node->children.count;
    if (!items)
        return NULL;
    if (count == 0)
        return make_zero(b, node->kind == AST_ARRAY ? type_array(b->arena, unknown)
                                                    : type_dict(b->arena, unknown, unknown));
    if (node->kind == AST_ARRAY)
        return unify_items(c, node, items, 0, 1, false) ? make_array(b, items, count) : NULL;
    if (!unify_items(c, node, items, 0, 2, true) || !unify_items(c, node, items, 1, 2, false))
        return NULL;
    return make_dict(b, items, count / 2);
}

static const Expr *check_conversion(Checker *c, const Ast *node) {
    const Expr *e = check(c, node->children.items[0]);
    if (!e)
        return NULL;
    if (node->kind == AST_PROMOTE && !type_promotes_to(e->type, node->type))
        return REFUSE(c, node, "promote is for scalar semi-rings: %s cannot become %s", show(c, e->type),
                      show(c, node->type));
    if (node->kind == AST_ASCRIBE && !type_widens_to(c->builder.arena, e->type, node->type))
        return REFUSE(c, node, "this has type %s, which does not widen to %s", show(c, e->type),
                      show(c, node->type));
    return make_cast(at_node(c, node), e, node->type);
}

static const Expr *check_cov(Checker *c, const Ast *node) {
    const Expr *value = check_as(c, node->children.items[0], TYPE_REAL, "a feature's value");
    return value ? make_cov(at_node(c, node), node->type, (int)node->integer, value) : NULL;
}

/* Makes a dictionary and a key fit each other; false if they cannot. */
static bool fit_key(Checker *c, const Expr **dict, const Expr **key) {
    Builder *b = &c->builder;
    const Type *type = (*dict)->type;
    if (type_looks_up(type->key, (*key)->type))
        return true;
    const Type *common = type_join_keys(b->arena, type->key, (*key)->type);
    if (!common)
        return false;
    *dict = make_cast(b, *dict, type_dict(b->arena, common, type->value));
    *key = make_cast(b, *key, common);
    return true;
}

/* d(k), or has(d, k). */
static const Expr *apply_lookup(Checker *c, const Ast *node, const Expr *dict, const Expr *key, bool is_has) {
    dict = as_dict(c, node, dict, "a lookup needs");
    if (dict && !fit_key(c, &dict, &key))
        return REFUSE(c, node->children.items[node->children.count - 1], "the keys have type %s, not %s",
                      show(c, dict->type->key), show(c, key->type));
    if (!dict)
        return NULL;
    return is_has ? make_binary(at_node(c, node), OP_HAS, dict, key)
                  : make_lookup(at_node(c, node), dict, key);
}

static const Expr *apply_dom(Checker *c, const Ast *node, const Expr *dict) {
    Builder *b = at_node(c, node);
    const Var *key = new_var(b, "k", dict->type->key);
    const Expr *member = make_singleton(b, make_var(b, key), make_bool(b, true));
    return make_sum(b, key, new_var(b, "v", dict->type->value), dict, member);
}

static const Expr *apply_concat(Checker *c, const Ast *node, const Expr **records) {
    Builder *b = at_node(c, node);
    LIST(const char *) names = {0};
    LIST(const Expr *) fields = {0};
    Lets lets = {0};
    for (int side = 0; side < 2; side++) {
        const Type *type = records[side]->type;
        if (type->kind == TYPE_UNKNOWN)
            return records[side];
        if (type->kind != TYPE_RECORD)
            return REFUSE(c, node->children.items[1 + side], "concat takes records, not %s", show(c, type));
        const Expr *record = bind_once(b, &lets, "r", records[side]);
        for (int i = 0; i < type->field_count; i++) {
            PUSH(b->arena, names, type->fields[i].name);
            PUSH(b->arena, fields, make_field(b, record, i));
        }
    }
    const Expr *joined = record_of(c, node, names.items, fields.items, fields.count);
    return joined ? wrap(b, &lets, joined) : NULL;
}

static const char *hint_for(Op op, const Expr **operands) {
    if (op == OP_SUB || op == OP_NEG)
        return ": it needs int, real or cov values";
    if (op == OP_CLOSURE)
        return ": it takes a scalar, or {K -> {K -> S}} with S bool or tropical";
    for (int i = 0; i < op_info(op)->arity; i++)
        if (type_is_tropical(operands[i]->type))
            return ": semi-rings mix only through promote[S](...)";
    return op == OP_DIV || op == OP_MOD ? ": it is for integers" : "";
}

static const Expr *apply_op(Checker *c, const Ast *node, Op op, const Expr **operands) {
    if (op == OP_HAS)
        return apply_lookup(c, node, operands[0], operands[1], true);
    if (op == OP_CONCAT)
        return apply_concat(c, node, operands);
    if (op == OP_DOM || op == OP_SIZE) {
        operands[0] = as_dict(c, node, operands[0], op == OP_DOM ? "dom takes" : "size takes");
        if (!operands[0] || op == OP_DOM)
            return operands[0] ? apply_dom(c, node, operands[0]) : NULL;
    }
    const Type *types[3] = {0};
    for (int i = 0; i < op_info(op)->arity; i++)
        types[i] = operands[i]->type;
    if (type_of_op(c->builder.arena, op, types))
        return make_op(at_node(c, node), op, operands);
    const char *given = show(c, operands[0]->type);
    for (int i = 1; i < op_info(op)->arity; i++)
        given = arena_format(c->builder.arena, "%s and %s", given, show(c, operands[i]->type));
    return REFUSE(c, node, "'%s' does not work on %s%s", op_info(op)->name, given, hint_for(op, operands));
}

/* date("1998-09-02") or date(19980902) */
static const Expr *apply_date(Checker *c, const Ast *node, const Expr *const *args) {
    const Expr *e = args[0];
    int64_t days = 0;
    bool valid = node->children.count == 2 && e->kind == EXPR_CONST;
    if (valid && e->type->kind == TYPE_STRING) {
        valid = date_parse(e->text, &days);
    } else if (valid) {
        int n = e->type->kind == TYPE_INT && e->integer > 0 && e->integer <= 99999999 ? (int)e->integer : 0;
        valid = date_from_civil((Civil){n / 10000, n / 100 % 100, n % 100}, &days);
    }
    if (!valid)
        return REFUSE(c, node, "this is not a date, as date(\"1998-09-02\") and date(19980902) are");
    return make_integer(at_node(c, node), type_scalar(TYPE_DATE), days);
}

/* A variable hides the function of its name only where a lookup in it would make sense. */
static bool means_lookup(Checker *c, const char *name, const Expr **args, int count) {
    const Meaning *meaning = map_get_name(&c->scope, name);
    if (!meaning || meaning->value_var || meaning->var->type->kind != TYPE_DICT || count != 1)
        return false;
    const Type *key = meaning->var->type->key;
    return type_looks_up(key, args[0]->type) || type_join_keys(c->builder.arena, key, args[0]->type);
}

static const Expr *check_apply(Checker *c, const Ast *node) {
    const Ast *callee = node->children.items[0];
    const char *name = callee->kind == AST_NAME ? callee->names.items[0] : "";
    int count = node->children.count - 1;
    const Expr **args = check_children(c, node, 1);
    if (!args)
        return NULL;
    Op op = op_function(name);
    if (!strcmp(name, "date") && !means_lookup(c, name, args, count))
        return apply_date(c, node, args);
    if (op != OP_COUNT && !means_lookup(c, name, args, count)) {
        int arity = op_info(op)->arity;
        return count == arity ? apply_op(c, node, op, args)
                              : REFUSE(c, node, "%s takes %d argument%s", name, arity, arity == 1 ? "" : "s");
    }
    if (count != 1)
        return REFUSE(c, node, "a lookup takes one key: several go in a record, as in M(<row=i, col=j>)");
    const Expr *dict = check(c, callee);
    return dict ? apply_lookup(c, node, dict, args[0], false) : NULL;
}

static const Expr *check_operator(Checker *c, const Ast *node) {
    const Expr **operands = check_children(c, node, 0);
    return operands ? apply_op(c, node, node->op, operands) : NULL;
}

static const Expr *check(Checker *c, const Ast *node) {
    static const Expr *(*const rules[])(Checker *, const Ast *) = {
        [AST_LITERAL] = check_literal,
        [AST_NAME] = check_name,
        [AST_LET] = check_let,
        [AST_IF] = check_if,
        [AST_SUM] = check_loop,
        [AST_PROD] = check_loop,
        [AST_REC] = check_rec,
        [AST_OPERATOR] = check_operator,
        [AST_APPLY] = check_apply,
        [AST_FIELD] = check_field,
        [AST_RECORD] = check_record,
        [AST_DICT] = check_collection,
        [AST_ARRAY] = check_collection,
        [AST_PROMOTE] = check_conversion,
        [AST_ASCRIBE] = check_conversion,
        [AST_COV] = check_cov,
    };
    const Expr *e = rules[node->kind](c, node);
    if (!e)
        return NULL;
    if (e->type->depth > MAX_TYPE_DEPTH)
        return REFUSE(c, node, "this value is nested too deeply: the limit is 64 levels");
    if (e->type->parts > MAX_TYPE_PARTS || e->type->field_count > MAX_FIELDS)
        return REFUSE(c, node, TOO_WIDE);
    return type_is_void(e->type) ? make_zero(at_node(c, node), e->type) : e;
}

const Expr *check_program(Arena *arena, const Syntax *syntax, const Var *const *inputs, Error *error) {
    Checker c = {.builder = {arena, 0}, .source = syntax->source, .error = error};
    Meaning *meanings = NEW_ARRAY(arena, Meaning, syntax->inputs.count);
    for (int i = 0; i < syntax->inputs.count; i++) {
        meanings[i].var = inputs[i];
        map_put_name(arena, &c.scope, syntax->inputs.items[i].name, &meanings[i]);
    }
    const Expr *body = check(&c, syntax->body);
    return body ? make_cast(&c.builder, body, type_decay(type_settle(arena, body->type))) : NULL;
}

bool read_program(Arena *arena, const Source *source, Program *program, Error *error) {
    Syntax syntax;
    if (!parse_program(arena, source, &syntax, error))
        return false;
    int count = syntax.inputs.count;
    *program = (Program){source, count, NEW_ARRAY(arena, Input, count), NULL};
    const Var **vars = NEW_ARRAY(arena, const Var *, count);
    for (int i = 0; i < count; i++) {
        const InputSyntax *input = &syntax.inputs.items[i];
        if (!input->type)
            return fail_at(error, STATUS_USAGE, source, input->position, "'%s' has no declared type",
                           input->name);
        vars[i] = program->inputs[i].var = new_var(&(Builder){arena, 0}, input->name, input->type);
    }
    program->body = check_program(arena, &syntax, vars, error);
    return program->body != NULL;
}
