/* Rewrites what the planner has no rule for: container operations but +, and a matrix's closure. */
#include "lang/expand.h"
#include "plan/planner.h"

typedef struct {
    Builder builder;
    Map lowered; /* Expr -> Expr */
} Lowering;

typedef struct {
    const Var *key_var, *value_var;
    const Expr *source, *key, *value;
} Loop;

static Loop loop_over(Builder *b, const Expr *source, const char *key, const char *value) {
    Loop loop = {.key_var = new_var(b, key, source->type->key),
                 .value_var = new_var(b, value, source->type->value),
                 .source = source};
    loop.key = make_var(b, loop.key_var);
    loop.value = make_var(b, loop.value_var);
    return loop;
}

static const Expr *summed(Builder *b, Loop loop, const Expr *body) {
    return make_sum(b, loop.key_var, loop.value_var, loop.source, body);
}

/* sum(<i,row> in A) {i} + sum(<j,_> in row) {j} */
static const Expr *nodes_of(Builder *b, const Expr *matrix) {
    Loop rows = loop_over(b, matrix, "i", "row"), edges = loop_over(b, rows.value, "j", "edge");
    const Expr *ends = summed(b, edges, make_singleton(b, edges.key, make_bool(b, true)));
    return summed(b, rows, make_binary(b, OP_ADD, make_singleton(b, rows.key, make_bool(b, true)), ends));
}

/* let reached = sum(<i,path> in state.news) sum(<j,edge> in A(i)) { j -> path * edge }
 * let news = sum(<j,path> in reached) if state.best(j) + path != state.best(j) then { j -> path }
 * <best = state.best + news, news = news> */
static const Expr *extend_paths(Builder *b, const Expr *matrix, const Expr *state) {
    const Expr *best = make_field(b, state, 0);
    Lets lets = {0};
    Loop paths = loop_over(b, make_field(b, state, 1), "i", "path");
    Loop edges = loop_over(b, make_lookup(b, matrix, paths.key), "j", "edge");
    const Expr *longer = make_singleton(b, edges.key, make_binary(b, OP_MUL, paths.value, edges.value));
    Loop reached =
        loop_over(b, bind_once(b, &lets, "reached", summed(b, paths, summed(b, edges, longer))), "j", "path");
    const Expr *known = make_lookup(b, best, reached.key);
    const Expr *improves = make_binary(b, OP_NE, make_binary(b, OP_ADD, known, reached.value), known);
    const Expr *news =
        summed(b, reached, make_when(b, improves, make_singleton(b, reached.key, reached.value)));
    news = bind_once(b, &lets, "news", news);
    const Expr *fields[] = {make_binary(b, OP_ADD, best, news), news};
    return wrap(b, &lets, make_record_like(b, state->type, fields));
}

/* The best paths from each node in turn. They have fewer edges than there are nodes, or there are none. */
static const Expr *matrix_closure(Builder *b, const Expr *e) {
    const Type *weight = e->type->value->value;
    Lets lets = {0};
    const Expr *matrix = bind_once(b, &lets, "edges", e->args[0]);
    const Expr *nodes = bind_once(b, &lets, "nodes", nodes_of(b, matrix));
    const Expr *limit = make_binary(b, OP_ADD, make_unary(b, OP_SIZE, nodes), make_int(b, 2));
    limit = bind_once(b, &lets, "limit", limit);
    Loop sources = loop_over(b, nodes, "source", "_");
    const Expr *origin = make_singleton(b, sources.key, make_one(b, weight)), *best = origin;
    if (type_is_array(e->type)) {
        Loop all = loop_over(b, nodes, "j", "_");
        best =
            make_binary(b, OP_ADD, origin, summed(b, all, make_singleton(b, all.key, make_zero(b, weight))));
    }
    const Expr *start = make_record(b, (const char *[]){"best", "news"}, (const Expr *[]){best, origin}, 2);
    const Var *state = new_var(b, "paths", start->type);
    const Expr *paths =
        make_rec(b, REC_CLOSURE, state, start, limit, extend_paths(b, matrix, make_var(b, state)));
    return wrap(b, &lets, summed(b, sources, make_singleton(b, sources.key, make_field(b, paths, 0))));
}

static const Expr *lower_expr(void *context, const Expr *e) {
    Lowering *lowering = context;
    Builder *b = &lowering->builder;
    const Expr *result = e->count ? map_get(&lowering->lowered, e) : e;
    if (result)
        return result;
    result = map_args(b, e, lower_expr, lowering);
    b->position = e->position;
    const Expr *expanded = is_op(result, OP_CLOSURE) && e->type->kind == TYPE_DICT ? matrix_closure(b, result)
                           : is_op(result, OP_ADD)                                 ? NULL
                                                   : expand_container_op(b, result);
    result = expanded ? lower_expr(lowering, expanded) : result;
    map_put(b->arena, &lowering->lowered, e, result);
    map_put(b->arena, &lowering->lowered, result, result);
    return result;
}

const Expr *lower(Arena *arena, const Expr *e) {
    return lower_expr(&(Lowering){.builder = {.arena = arena}}, e);
}
