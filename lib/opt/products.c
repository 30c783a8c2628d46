/* The warning about products of inputs. */
#include "opt/opt.h"

#include "opt/facts.h"
#include "opt/path.h"

static const double MANY_STEPS = 5e9, MANY_ENTRIES = 1000;

typedef struct {
    Analysis analysis;
    const Source *source;
    const Warnings *warnings;
} Watch;

static double entries(const Watch *watch, const Expr *loop) {
    return facts_of(&watch->analysis, loop->args[0])->count;
}

/* A loop over a whole collection, for each entry of others. A join would have made its source a lookup. */
static const Expr *check_loop(void *context, const Expr *e, const Path *path) {
    const Watch *watch = context;
    if (!e->value_var || !is_atom(e->args[0]) || entries(watch, e) < MANY_ENTRIES)
        return NULL;
    double times = 1;
    for (const Path *at = path; at; at = at->outer) {
        if (in_loop(at) && path_binds(&(Path){at->node, at->index, NULL}, e->args[0]))
            return NULL;
        if (in_loop(at) && at->node->kind != EXPR_REC)
            times *= entries(watch, at->node);
        else if (in_branch(at) && at->index == 1 && at->node->kind == EXPR_IF)
            times *= facts_of(&watch->analysis, at->node->args[0])->chance;
    }
    if (times < MANY_ENTRIES || times * entries(watch, e) < MANY_STEPS)
        return NULL;
    Error note = {0};
    fail_at(&note, STATUS_USAGE, watch->source, e->position,
            "this loop over %.0f entries runs about %.0f times, a product of %.1e steps: no join condition "
            "(== or a range) ties it to the loops around it",
            entries(watch, e), times, times * entries(watch, e));
    warn(watch->warnings, "%s", note.message);
    return e;
}

void warn_of_products(Arena *arena, const Program *program, const Warnings *warnings) {
    if (!has_statistics(program))
        return;
    Watch watch = {{.arena = arena}, program->source, warnings};
    analyse_program(&watch.analysis, program);
    search(program->body, NULL, check_loop, &watch);
}
