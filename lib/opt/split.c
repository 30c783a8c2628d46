/* The largest sums that are linear in the input move to the map program, and the finish program reads their
 * totals. A sum inside loops over other inputs is tabulated by their keys:
 *
 *   sum(<g,_> in G) { g -> sqrt(f(g, R)) }   ~>   map     <total = sum(<g,_> in G) { g -> f(g, R) }>
 *                                                 finish  sum(<g,_> in G) { g -> sqrt(partial.total(g)) }
 */
#include "opt/split.h"

#include "opt/split_linear.h"

#include <string.h>

/* The loops, conditions and lets around an expression, innermost first, that a part can evaluate too. */
typedef struct Frame {
    const Expr *e;
    int branch; /* of an `if` */
    const struct Frame *outer;
} Frame;

typedef struct {
    Builder b;
    const Source *source;
    const char *input_name;
    Error *error;
    Linearity linearity;
    Map varying;    /* the input, and the variables that are linear in it */
    Map merged;     /* variables that only the finish program can know */
    Map frames_of;  /* a varying variable -> the Frame of its let, if that is inside a loop or condition */
    Map total_of;   /* a varying variable -> what stands for it in the finish program */
    Lets outermost; /* the lets outside every loop and condition, which all totals share */
    Lets totals;    /* the map program's fields, each with its variable in the finish program */
    const Frame *frames; /* of the expression in hand */
} Splitter;

static const Expr *finish(void *context, const Expr *e);

static void add_to(Splitter *s, Map *set, const Var *var) {
    map_put(s->b.arena, set, var, var);
}

static const Expr *add_total(Splitter *s, const char *name, const Expr *value) {
    const Var *var = new_var(&s->b, name, value->type);
    PUSH(s->b.arena, s->totals, (Binding){var, copy_expr(&s->b, value)});
    return make_var(&s->b, var);
}

/* Adds a total for `e`, and gives the expression that reads it. */
static const Expr *tabulate(Splitter *s, const char *name, const Expr *e, const Frame *frame) {
    Builder *b = &s->b;
    if (!frame)
        return add_total(s, name, e);
    const Expr *around = frame->e, *first = around->args[0];
    if (around->kind == EXPR_IF) {
        const Expr *condition = frame->branch == 1 ? first : make_unary(b, OP_NOT, first);
        return tabulate(s, name, make_when(b, condition, e), frame->outer);
    }
    if (!uses(e, around->var) && (around->kind == EXPR_LET || !uses(e, around->value_var)))
        return tabulate(s, name, e, frame->outer);
    if (around->kind == EXPR_LET)
        return tabulate(s, name, make_let(b, around->var, first, e), frame->outer);
    const Expr *key = make_var(b, around->var);
    const Expr *table = make_sum(b, around->var, around->value_var, first, make_singleton(b, key, e));
    return make_lookup(b, tabulate(s, name, table, frame->outer), key);
}

static const Expr *refuse(Splitter *s, const Expr *e) {
    const Linearity *l = &s->linearity;
    const char *hint = !l->ignored ? ""
                                   : arena_format(s->b.arena,
                                                  ": it does not grow with the loop's value, %s, so "
                                                  "an entry that is in two parts would count twice",
                                                  l->ignored->name);
    fail_at(s->error, STATUS_USAGE, s->source, (l->culprit ? l->culprit : e)->position,
            "cannot split on %s: this is not linear in it%s", s->input_name, hint);
    return e;
}

static const Expr *finish_var(Splitter *s, const Expr *e) {
    if (map_get(&s->linearity.tables, e->var))
        return refuse(s, e);
    if (!map_get(&s->total_of, e->var))
        map_put(s->b.arena, &s->total_of, e->var,
                tabulate(s, e->var->name, e, map_get(&s->frames_of, e->var)));
    return map_get(&s->total_of, e->var);
}

static bool is_linear_here(Splitter *s, const Expr *e) {
    if (!uses_any(e, &s->merged))
        return adds_over_parts(&s->linearity, e, &s->varying);
    s->linearity.culprit = e;
    s->linearity.ignored = NULL;
    return false;
}

static bool is_fixed(const Splitter *s, const Expr *e) {
    return !uses_any(e, &s->varying) && !uses_any(e, &s->merged);
}

/* Argument `index` of `e`, with `e` among the frames if `enters`. */
static const Expr *finish_within(Splitter *s, const Expr *e, int index, bool enters) {
    const Frame *outer = s->frames;
    if (enters)
        s->frames = arena_copy(s->b.arena, &(Frame){e, index, outer}, sizeof(Frame));
    const Expr *done = finish(s, e->args[index]);
    s->frames = outer;
    return done;
}

static const Expr *finish_let(Splitter *s, const Expr *e) {
    const Expr *value = e->args[0];
    bool fixed = is_fixed(s, value), varies = !fixed && is_linear_here(s, value), shared = !s->frames;
    if (!fixed && !varies)
        value = finish(s, value);
    if (!fixed)
        add_to(s, varies ? &s->varying : &s->merged, e->var);
    /* A view of the input in another layout goes by its name, and is as large. */
    if (varies && shared && !strcmp(e->var->name, s->input_name))
        add_to(s, &s->linearity.tables, e->var);
    if (varies && !shared)
        map_put(s->b.arena, &s->frames_of, e->var,
                arena_copy(s->b.arena, &(Frame){e, 1, s->frames}, sizeof(Frame)));
    if ((fixed || varies) && shared)
        PUSH(s->b.arena, s->outermost, (Binding){e->var, value});
    const Expr *body = finish_within(s, e, 1, (fixed || varies) && !shared);
    return uses(body, e->var) ? make_node(&s->b, e, (const Expr *[]){value, body}, 2) : body;
}

/* An `if`, a loop or a rec: the first argument decides whether, or how often, the others are evaluated. */
static const Expr *finish_control(Splitter *s, const Expr *e) {
    bool enters = e->kind != EXPR_REC && is_fixed(s, e->args[0]);
    if (!enters && e->var)
        add_to(s, &s->merged, e->var);
    if (!enters && e->value_var)
        add_to(s, &s->merged, e->value_var);
    const Expr *args[3];
    for (int i = 0; i < e->count; i++)
        args[i] = finish_within(s, e, i, enters && i > 0);
    return make_node(&s->b, e, args, e->count);
}

/* Arithmetic on totals is left to the finish program, where a quotient is rounded once. */
static bool is_worth_moving(const Expr *e) {
    return e->kind == EXPR_SUM || e->kind == EXPR_LOOKUP || e->kind == EXPR_FIELD ||
           ((e->kind == EXPR_OP || e->kind == EXPR_CAST) && e->type->has_dict);
}

static const Expr *finish(void *context, const Expr *e) {
    Splitter *s = context;
    if (s->error->status || !uses_any(e, &s->varying))
        return e;
    s->b.position = e->position;
    if (e->kind == EXPR_VAR)
        return finish_var(s, e);
    if (e->kind == EXPR_LET)
        return finish_let(s, e);
    if (is_linear_here(s, e) && is_worth_moving(e))
        return tabulate(s, "total", e, s->frames);
    bool controls = e->kind == EXPR_IF || e->kind == EXPR_SUM || e->kind == EXPR_PROD || e->kind == EXPR_REC;
    return controls ? finish_control(s, e) : map_args(&s->b, e, finish, s);
}

/* sum(<_,m> in table) promote[nat](m), which fails on a negative count. */
static const Expr *checked_count(Builder *b, const Var *table) {
    const Var *count = new_var(b, "count_that_must_not_be_negative", table->type->value);
    return make_sum(b, new_var(b, "row", table->type->key), count, make_var(b, table),
                    make_cast(b, make_var(b, count), type_scalar(TYPE_NAT)));
}

static const Expr *map_body(Splitter *s) {
    Builder *b = &s->b;
    const char **names = NEW_ARRAY(b->arena, const char *, s->totals.count);
    const Expr **fields = NEW_ARRAY(b->arena, const Expr *, s->totals.count);
    Map taken = {0};
    for (int i = 0; i < s->totals.count; i++) {
        names[i] = s->totals.items[i].var->name;
        while (map_get_name(&taken, names[i]))
            names[i] = arena_format(b->arena, "%s%d", names[i], i);
        map_put_name(b->arena, &taken, names[i], names[i]);
        fields[i] = s->totals.items[i].value;
    }
    const Expr *body = make_record(b, names, fields, s->totals.count);
    for (int i = s->outermost.count - 1; i >= 0; i--)
        if (uses(body, s->outermost.items[i].var))
            body = make_let(b, s->outermost.items[i].var, s->outermost.items[i].value, body);
    return body;
}

/* With `first` and those inputs of `whole` that the body uses. */
static Program program_of(Arena *arena, const Program *whole, const Var *first, const Expr *body) {
    Program program = {whole->source, 0, NEW_ARRAY(arena, Input, whole->input_count + 1), body};
    if (first)
        program.inputs[program.input_count++] = (Input){.var = first};
    for (int i = 0; i < whole->input_count; i++)
        if (uses(body, whole->inputs[i].var))
            program.inputs[program.input_count++] = whole->inputs[i];
    return program;
}

static bool can_try(const Program *program, const Var *input, Error *error) {
    if (!uses(program->body, input))
        return fail_usage(error, "cannot split on %s: the program does not use it", input->name);
    if (!input->type->additive || input->type->has_array)
        return fail_usage(error, "cannot split on %s: %s", input->name,
                          input->type->has_array
                              ? "positions in an array are not linear; declare the input as dict or curried"
                              : "its values cannot be added, so nothing is linear in it");
    for (int i = 0; i < program->input_count; i++)
        if (!strcmp(program->inputs[i].var->name, SPLIT_PARTIAL))
            return fail_usage(error,
                              "cannot split: the name " SPLIT_PARTIAL " is needed for the merged parts");
    return true;
}

bool split_program(Arena *arena, const Program *program, const Var *input, Program *map, Program *finished,
                   Error *error) {
    if (!can_try(program, input, error))
        return false;
    Splitter s = {{arena, 0}, program->source, input->name, error, .linearity = {.arena = arena}};
    add_to(&s, &s.varying, input);
    add_to(&s, &s.linearity.tables, input);
    /* With this field the record is no table by columns, whose parts would be joined end to end. */
    add_total(&s, "parts", make_int(&s.b, 1));
    const Expr *body = finish(&s, program->body);
    if (error->status)
        return false;
    if (s.linearity.trusted)
        add_total(&s, "rows", checked_count(&s.b, s.linearity.trusted));
    *map = program_of(arena, program, NULL, map_body(&s));
    const Var *partial = new_var(&s.b, SPLIT_PARTIAL, map->body->type);
    for (int i = 0; i < s.totals.count; i++)
        body = substitute(&s.b, body, s.totals.items[i].var, make_field(&s.b, make_var(&s.b, partial), i));
    *finished = program_of(arena, program, partial, body);
    return true;
}
