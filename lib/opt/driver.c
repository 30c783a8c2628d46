/* Runs the schedule: sweeps the program with each phase's rewrites. */
#include "opt/opt.h"

#include "lang/print.h"
#include "lang/verify.h"
#include "opt/facts.h"
#include "opt/regrouping.h"
#include "opt/rules.h"

#include <string.h>

/* Trying the rewrites at a node takes time in proportion to its size. So that optimising always ends, and
 * soon, larger nodes have only their parts rewritten, and each phase stops when its budget is spent. */
enum { LARGEST_NODE = 8000, BUDGET = 4000000, BUDGET_PER_NODE = 100, MOST_SWEEPS = 16 };
/* Steps along stored rows are cheaper than those in tables, but some joins are better planned flat. */
static const double REGROUPING_LEEWAY = 2;

typedef struct {
    Rewriter rw;
    const OptOptions *options;
    Error *error;
    LIST(const Rewrite *) rewrites; /* those of the phase that are switched on */
    bool once;
    int64_t budget;
    Map settled; /* Expr: this sweep is done with it */
} Driver;

static bool list_has(const char *list, const char *name) {
    size_t length = strlen(name);
    for (const char *at = list; at; at = strchr(at, ',') ? strchr(at, ',') + 1 : NULL)
        if (strcspn(at, ",") == length && !strncmp(at, name, length))
            return true;
    return false;
}

static bool is_on(const OptOptions *options, const Rewrite *rewrite) {
    return rewrite->level <= options->level && !list_has(options->disabled, rewrite->name);
}

static void trace(FILE *file, const char *name, const Expr *before, const Expr *after) {
    Buffer text = {0};
    buffer_format(&text, "== %s\n", name);
    print_expr(&text, before);
    buffer_string(&text, "\n~>\n");
    print_expr(&text, after);
    buffer_string(&text, "\n\n");
    (void)fwrite(text.data, 1, text.length, file);
    buffer_free(&text);
}

static void report(Driver *d, const char *name, const Expr *before, const Expr *after) {
    const OptOptions *options = d->options;
    if (!type_equal(before->type, after->type))
        BUG("%s changed the type of an expression", name);
    if (options->trace)
        trace(options->trace, name, before, after);
    if (!options->verify && !options->observe)
        return;
    Program whole = *d->rw.program;
    whole.body = plug(d->rw.b, d->rw.path, after);
    define_curried_inputs(d->rw.b->arena, &whole);
    Error fault = {0};
    if (options->verify && !verify_program(&whole, &fault))
        fail(d->error, "after %s, %s", name, fault.message);
    else if (options->observe)
        options->observe(options->context, name, &whole);
}

static const Expr *rewrite_node(Driver *d, const Expr *e) {
    if (e->size > LARGEST_NODE || d->budget < 0 || d->error->status != STATUS_OK)
        return NULL;
    d->budget -= e->size;
    for (int i = 0; i < d->rewrites.count; i++) {
        d->rw.b->position = e->position;
        const Expr *result = d->rewrites.items[i]->apply(&d->rw, e);
        arena_free(d->rw.scratch);
        if (result) {
            report(d, d->rewrites.items[i]->name, e, result);
            d->budget -= result->size;
            return result;
        }
    }
    return NULL;
}

static void set_binder(Rewriter *rw, const Expr *node, const Binder *binder) {
    map_put(rw->b->arena, &rw->binders, node->var, binder);
    if (node->value_var)
        map_put(rw->b->arena, &rw->binders, node->value_var, binder);
}

static const Expr *sweep(Driver *d, const Expr *e);

static const Expr *sweep_arg(Driver *d, const Expr *node, int index) {
    Rewriter *rw = &d->rw;
    Path here = {node, index, rw->path};
    rw->path = &here;
    rw->depth += in_loop(&here);
    Binder binder = {node, rw->depth};
    if (node->kind == EXPR_LET && index == 1 && (node->args[0]->has_loop || !can_fail(node->args[0])))
        binder.depth = depth_of(rw, node->args[0]);
    if (in_binder(&here))
        set_binder(rw, node, &binder);
    const Expr *arg = sweep(d, node->args[index]);
    if (in_binder(&here))
        set_binder(rw, node, NULL);
    rw->depth -= in_loop(&here);
    rw->path = here.outer;
    return arg;
}

/* The path shows each argument those before it as already rewritten. */
static const Expr *sweep_args(Driver *d, const Expr *e) {
    Expr *draft = NULL;
    for (int i = 0; i < e->count; i++) {
        const Expr *arg = sweep_arg(d, draft ? draft : e, i);
        if (arg != e->args[i] && !draft)
            draft = arena_copy(d->rw.b->arena, e, sizeof *e + (size_t)e->count * sizeof *e->args);
        if (draft)
            draft->args[i] = arg;
    }
    return draft ? make_node(d->rw.b, draft, draft->args, draft->count) : e;
}

static const Expr *sweep(Driver *d, const Expr *e) {
    while (!map_get(&d->settled, e)) {
        e = sweep_args(d, e);
        const Expr *result = rewrite_node(d, e);
        if (!result || d->once) {
            e = result ? result : e;
            if (e->count > 0)
                map_put(d->rw.b->arena, &d->settled, e, e);
            break;
        }
        e = result;
    }
    return e;
}

static const Expr *run_phase(Driver *d, const Phase *phase, const Expr *body) {
    d->rewrites.count = 0;
    d->rewrites.items = NULL;
    for (const Rewrite *const *rewrite = phase->rewrites; *rewrite; rewrite++)
        if (is_on(d->options, *rewrite))
            PUSH(d->rw.b->arena, d->rewrites, *rewrite);
    d->once = phase->once;
    d->budget = BUDGET + BUDGET_PER_NODE * body->size;
    const Expr *last = NULL;
    for (int n = 0; d->rewrites.count > 0 && body != last && n < (phase->once ? 1 : MOST_SWEEPS); n++) {
        d->settled = (Map){0};
        last = body;
        body = sweep(d, body);
    }
    return body;
}

/* The first form of each rewrite, in the order of the schedule. */
static const Rewrite *find_rewrite(const char *name, size_t length) {
    for (const Phase *phase = schedule; phase->rewrites; phase++)
        for (const Rewrite *const *rewrite = phase->rewrites; *rewrite; rewrite++)
            if (strlen((*rewrite)->name) == length && !strncmp((*rewrite)->name, name, length))
                return *rewrite;
    return NULL;
}

static void run_schedule(Arena *arena, Program *program, const OptOptions *options, Error *error) {
    Rewriter rw = {
        .b = &(Builder){arena, 0}, .scratch = &(Arena){0}, .program = program, .level = options->level};
    Driver d = {.rw = rw, .options = options, .error = error};
    for (const Phase *phase = schedule; phase->rewrites; phase++)
        program->body = run_phase(&d, phase, program->body);
}

/* The steps that the program would take once it was optimised. */
static double work_after(Arena *arena, Program program, const OptOptions *options) {
    run_schedule(arena, &program, &(OptOptions){.level = options->level, .disabled = options->disabled},
                 &(Error){0});
    Analysis analysis = {.arena = arena};
    analyse_program(&analysis, &program);
    return estimate_work(&analysis, program.body);
}

bool optimise(Arena *arena, Program *program, const OptOptions *options, Error *error) {
    for (const char *at = options->disabled; at && *at; at += *at == ',') {
        size_t length = strcspn(at, ",");
        if (length > 0 && !find_rewrite(at, length))
            return fail_usage(error, "there is no rewrite '%.*s': --list-passes names them", (int)length, at);
        at += length;
    }
    if (options->level > 0)
        adopt_curried_inputs(arena, program);
    Program regrouped = *program;
    if (is_on(options, &regrouping) && offer_curried_inputs(arena, &regrouped) &&
        work_after(arena, regrouped, options) <= REGROUPING_LEEWAY * work_after(arena, *program, options))
        *program = regrouped;
    run_schedule(arena, program, options, error);
    define_curried_inputs(arena, program);
    return error->status == STATUS_OK;
}

void opt_list_passes(Buffer *out) {
    Arena arena = {0};
    Map listed = {0};
    for (const Phase *phase = schedule; phase->rewrites; phase++) {
        for (const Rewrite *const *at = phase->rewrites; *at; at++) {
            if (!map_get_name(&listed, (*at)->name))
                buffer_format(out, "%-22s -O%d  %s\n", (*at)->name, (*at)->level, (*at)->purpose);
            map_put_name(&arena, &listed, (*at)->name, *at);
        }
    }
    arena_free(&arena);
}
