#include "lang/print.h"

#include "base/date.h"
#include "base/literal.h"
#include "lang/lex.h"
#include "lang/typing.h"

#include <math.h>
#include <string.h>

enum { MAX_INDENT = 20, SHORT_EXPR = 12 };

typedef struct {
    Arena arena;
    Buffer *out;
    Map used;     /* Var: occurs somewhere */
    Map names;    /* Var -> the name it is printed with */
    Map taken;    /* name: a variable in scope has it */
    Map suffixes; /* name -> the last number put after it */
    int indent;
    int in_record; /* how many records are open: a bare `>` might close one */
} Printer;

static void print(Printer *p, const Expr *e, Precedence loosest);

static void put(Printer *p, const char *text) {
    buffer_string(p->out, text);
}

static void new_line(Printer *p) {
    buffer_format(p->out, "\n%*s", 2 * (p->indent < MAX_INDENT ? p->indent : MAX_INDENT), "");
}

static bool is_special_word(const char *name) {
    return op_function(name) != OP_COUNT || !strcmp(name, "date") || !strcmp(name, "sum") ||
           !strcmp(name, "prod") || !strcmp(name, "_");
}

static void print_variable(Printer *p, const char *name) {
    if (is_keyword(name) || !strcmp(name, "_"))
        buffer_format(p->out, "`%s`", name);
    else
        print_name(p->out, name);
}

/* Notes the variables in use, and keeps the names of those bound outside. */
static void survey(Printer *p, const Expr *e, Map *bound) {
    if (e->kind == EXPR_VAR) {
        map_put(&p->arena, &p->used, e->var, e);
        if (!map_get(bound, e->var))
            map_put_name(&p->arena, &p->taken, e->var->name, e);
    } else if (e->var) {
        map_put(&p->arena, bound, e->var, e);
        map_put(&p->arena, bound, e->value_var ? e->value_var : e->var, e);
    }
    for (int i = 0; i < e->count; i++)
        survey(p, e->args[i], bound);
}

/* Prints a binder under a name that hides nothing. */
static void declare(Printer *p, const Var *var) {
    if (!map_get(&p->used, var)) {
        put(p, "_");
        return;
    }
    const char *name = var->name;
    while (map_get_name(&p->taken, name) || is_special_word(name)) {
        intptr_t suffix = (intptr_t)map_get_name(&p->suffixes, var->name) + 1;
        map_put_name(&p->arena, &p->suffixes, var->name, (void *)suffix);
        name = arena_format(&p->arena, "%s_%ld", var->name, (long)suffix);
    }
    map_put_name(&p->arena, &p->taken, name, var);
    map_put(&p->arena, &p->names, var, name);
    print_variable(p, name);
}

static void release(Printer *p, const Var *var) {
    const char *name = map_get(&p->names, var);
    if (name)
        map_put_name(&p->arena, &p->taken, name, NULL);
}

static void print_constant(Printer *p, const Expr *e) {
    TypeKind kind = e->type->kind;
    if (kind == TYPE_STRING) {
        print_string_literal(p->out, e->text);
    } else if (kind == TYPE_DATE) {
        put(p, "date(\"");
        date_print(p->out, e->integer);
        put(p, "\")");
    } else if (kind == TYPE_BOOL) {
        put(p, e->integer ? "true" : "false");
    } else if (kind == TYPE_UNKNOWN) {
        put(p, "{ }(0)");
    } else {
        bool has_literal = kind == TYPE_INT || kind == TYPE_REAL;
        if (!has_literal)
            buffer_format(p->out, "promote[%s](", type_text(&p->arena, e->type));
        if (type_holds_real(e->type))
            print_real_literal(p->out, e->real);
        else
            buffer_format(p->out, "%lld", (long long)e->integer);
        put(p, has_literal ? "" : ")");
    }
}

static void print_zero(Printer *p, const Type *type) {
    const char *text = type_text(&p->arena, type);
    if (type->kind == TYPE_COV)
        buffer_format(p->out, "promote[%s](0)", text);
    else if (type->key->kind == TYPE_UNKNOWN && type->value->kind == TYPE_UNKNOWN)
        put(p, "{ }");
    else
        buffer_format(p->out, "({ } : %s)", text);
}

/* `e` without a cast from dense_int to int, for places where the checker puts one back. */
static const Expr *undecayed(const Expr *e) {
    bool decays =
        e->kind == EXPR_CAST && e->type->kind == TYPE_INT && e->args[0]->type->kind == TYPE_DENSE_INT;
    return decays ? e->args[0] : e;
}

/* A body goes on the same line if it is short, and else indented on the next. */
static void print_body(Printer *p, const Expr *body, Precedence loosest) {
    p->indent++;
    if (body->has_loop || body->kind == EXPR_LET || body->size > SHORT_EXPR)
        new_line(p);
    else
        put(p, " ");
    print(p, body, loosest);
    p->indent--;
}

static void print_let(Printer *p, const Expr *e) {
    put(p, "let ");
    declare(p, e->var);
    put(p, " =");
    print_body(p, e->args[0], PRECEDENCE_OPEN);
    put(p, " in");
    new_line(p);
    print(p, e->args[1], PRECEDENCE_OPEN);
    release(p, e->var);
}

static void print_if(Printer *p, const Expr *e) {
    bool one_branch = is_zero(e->args[2]) && e->type->additive;
    put(p, "if ");
    print(p, e->args[0], PRECEDENCE_OR);
    put(p, " then");
    print_body(p, e->args[1], one_branch ? PRECEDENCE_OPEN : PRECEDENCE_OR);
    if (one_branch)
        return;
    if (e->size > SHORT_EXPR)
        new_line(p);
    put(p, e->size > SHORT_EXPR ? "else " : " else ");
    print(p, e->args[2], PRECEDENCE_OPEN);
}

static void print_loop(Printer *p, const Expr *e) {
    put(p, e->kind == EXPR_SUM ? "sum(<" : "prod(<");
    declare(p, e->var);
    put(p, ", ");
    declare(p, e->value_var);
    put(p, "> in ");
    print(p, e->args[0], PRECEDENCE_OPEN);
    put(p, ")");
    print_body(p, undecayed(e->args[1]), PRECEDENCE_OPEN);
    release(p, e->var);
    release(p, e->value_var);
}

static void print_between(Printer *p, const char *open, const Expr *e, const char *close) {
    put(p, open);
    print(p, e, PRECEDENCE_OPEN);
    put(p, close);
}

static void print_rec(Printer *p, const Expr *e) {
    put(p, "rec");
    if (e->index != REC_FIXPOINT)
        print_between(p, "[", e->args[1], "]");
    put(p, "(");
    declare(p, e->var);
    put(p, " =>");
    print_body(p, e->args[2], PRECEDENCE_OPEN);
    release(p, e->var);
    print_between(p, ")(", e->args[0], ")");
}

static void print_record(Printer *p, const Expr *e) {
    put(p, "<");
    p->in_record++;
    for (int i = 0; i < e->count; i++) {
        put(p, i ? ", " : "");
        print_name(p->out, e->type->fields[i].name);
        print_between(p, " = ", undecayed(e->args[i]), "");
    }
    p->in_record--;
    put(p, ">");
}

static void print_dict(Printer *p, const Expr *e) {
    bool is_set = e->type->value->kind == TYPE_BOOL;
    for (int i = 1; i < e->count; i += 2)
        is_set = is_set && is_one(e->args[i]);
    for (int i = 0; i < e->count; i += 2) {
        print_between(p, i ? ", " : "{ ", e->args[i], is_set ? "" : " ->");
        if (!is_set)
            print_body(p, undecayed(e->args[i + 1]), PRECEDENCE_OPEN);
    }
    put(p, " }");
}

static void print_cast(Printer *p, const Expr *e) {
    const char *type = type_text(&p->arena, e->type);
    if (e->type->depth == 0)
        print_between(p, arena_format(&p->arena, "promote[%s](", type), e->args[0], ")");
    else
        print_between(p, "(", e->args[0], arena_format(&p->arena, " : %s)", type));
}

/* The operands, without those casts that the checker would insert by itself. */
static void bare_operands(Printer *p, const Expr *e, const Expr **operands) {
    for (int i = 0; i < e->count; i++)
        operands[i] = e->args[i];
    for (int i = 0; i < e->count; i++) {
        if (operands[i]->kind != EXPR_CAST)
            continue;
        const Type *types[3] = {0};
        for (int j = 0; j < e->count; j++)
            types[j] = j == i ? operands[j]->args[0]->type : operands[j]->type;
        bool implied = type_of_op(&p->arena, e->op, types) != NULL;
        for (int j = 0; j < e->count; j++)
            implied = implied && type_equal(types[j], e->args[j]->type);
        if (implied)
            operands[i] = operands[i]->args[0];
    }
}

static void print_op(Printer *p, const Expr *e) {
    const OpInfo *info = op_info(e->op);
    const Expr *operands[3] = {0};
    bare_operands(p, e, operands);
    if (info->precedence == PRECEDENCE_ATOM) {
        put(p, info->name);
        for (int i = 0; i < e->count; i++)
            print_between(p, i ? ", " : "(", operands[i], "");
        put(p, ")");
    } else if (e->count == 1) {
        put(p, e->op == OP_NOT ? "not " : "-");
        print(p, operands[0], PRECEDENCE_ATOM);
    } else if (e->count == 2) {
        print(p, operands[0], info->precedence + op_is_comparison(e->op));
        buffer_format(p->out, " %s ", info->name);
        print(p, operands[1], info->precedence + 1);
    }
}

static bool needs_parentheses(const Printer *p, const Expr *e, Precedence loosest) {
    switch (e->kind) {
    case EXPR_LET:
    case EXPR_IF:
    case EXPR_SUM:
    case EXPR_PROD: return loosest > PRECEDENCE_OPEN;
    case EXPR_OP:
        return op_info(e->op)->precedence < loosest || (p->in_record && (e->op == OP_GT || e->op == OP_GE));
    case EXPR_CONST:
        return loosest == PRECEDENCE_ATOM && ((e->type->kind == TYPE_INT && e->integer < 0) ||
                                              (e->type->kind == TYPE_REAL && signbit(e->real)));
    default: return false;
    }
}

static void print_bare(Printer *p, const Expr *e) {
    switch (e->kind) {
    case EXPR_CONST: print_constant(p, e); break;
    case EXPR_ZERO: print_zero(p, e->type); break;
    case EXPR_VAR:
        print_variable(p, map_get(&p->names, e->var) ? map_get(&p->names, e->var) : e->var->name);
        break;
    case EXPR_LET: print_let(p, e); break;
    case EXPR_IF: print_if(p, e); break;
    case EXPR_SUM:
    case EXPR_PROD: print_loop(p, e); break;
    case EXPR_REC: print_rec(p, e); break;
    case EXPR_RECORD: print_record(p, e); break;
    case EXPR_FIELD: {
        const Type *owner = e->args[0]->type;
        print(p, e->args[0], PRECEDENCE_ATOM);
        put(p, ".");
        print_name(p->out,
                   (owner->kind == TYPE_COV ? type_cov_fields(&p->arena) : owner)->fields[e->index].name);
        break;
    }
    case EXPR_DICT: print_dict(p, e); break;
    case EXPR_ARRAY:
        for (int i = 0; i < e->count; i++)
            print_between(p, i ? ", " : "[| ", undecayed(e->args[i]), "");
        put(p, " |]");
        break;
    case EXPR_LOOKUP:
        print(p, e->args[0], PRECEDENCE_ATOM);
        print_between(p, "(", e->args[1], ")");
        break;
    case EXPR_CAST: print_cast(p, e); break;
    case EXPR_COV:
        print_between(p, arena_format(&p->arena, "cov[%d](%d, ", e->type->features, e->index), e->args[0],
                      ")");
        break;
    case EXPR_OP: print_op(p, e); break;
    }
}

static void print(Printer *p, const Expr *e, Precedence loosest) {
    bool enclose = needs_parentheses(p, e, loosest);
    put(p, enclose ? "(" : "");
    print_bare(p, e);
    put(p, enclose ? ")" : "");
}

static void print_all(Printer *p, const Expr *e) {
    survey(p, e, &(Map){0});
    print(p, e, PRECEDENCE_OPEN);
    arena_free(&p->arena);
}

void print_expr(Buffer *out, const Expr *e) {
    print_all(&(Printer){.out = out}, e);
}

void print_program(Buffer *out, const Program *program) {
    Printer p = {.out = out};
    for (int i = 0; i < program->input_count; i++) {
        const Input *input = &program->inputs[i];
        put(&p, "input ");
        print_variable(&p, input->var->name);
        put(&p, ": ");
        put(&p, input->layout ? layout_name(input->layout->layout) : type_text(&p.arena, input->var->type));
        for (int n = 0; input->layout && n < input->layout->name_count; n++) {
            put(&p, n ? ", " : "(");
            print_name(out, input->layout->names[n]);
            put(&p, n == input->layout->name_count - 1 ? ")" : "");
        }
        put(&p, "\n");
    }
    print_all(&p, program->body);
    buffer_char(out, '\n');
}
