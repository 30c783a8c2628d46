/* Vertical fusion: a dictionary that is only looped over is never built.
 *
 *   let y = sum(x in d) { a -> b } in sum(<k,v> in y) f
 *     ~>   sum(x in d) let k = a, v = b in if v != 0 then f
 *
 * The producer may have any loops and conditions. Either its keys are distinct, or f is additive in v. In
 * that case f also sees the keys whose values cancel, so unless none can, f must be linear, unable to fail
 * and free of arrays. A lookup y(e) in a view is the loop sum(<k,v> in y) if k == e then v.
 *
 * It must not add work: y is used once and not in a loop, or is a view, which only renames entries. */
#include "opt/rules.h"

#include "lang/expand.h"
#include "opt/linear.h"
#include "opt/nest.h"

enum { LONGEST_CHAIN = 8 };

typedef struct {
    Rewriter *rw;
    const Var *name; /* or NULL */
    Nest nest;
    bool is_pair;  /* the head is { a -> b } */
    bool distinct; /* no two steps have one key */
    bool merges;   /* two steps may meet in one innermost entry */
    bool refused;
} Producer;

/* Whether `key` holds the whole of `part`. */
static bool holds(Builder *b, const Expr *key, const Expr *part) {
    if (same_expr(without_integer_cast(key), part))
        return true;
    for (int i = 0; key->kind == EXPR_RECORD && i < key->count; i++)
        if (holds(b, key->args[i], part))
            return true;
    for (int i = 0; i < part->type->field_count; i++)
        if (!holds(b, key, make_field(b, part, i)))
            return false;
    return part->type->kind == TYPE_RECORD;
}

static bool tells_steps_apart(Builder *b, const Steps *steps, const Exprs *keys) {
    const Expr *key = make_tuple(b, keys);
    for (int i = 0; i < steps->count; i++)
        if (steps->items[i].kind == STEP_LOOP && !holds(b, key, make_var(b, steps->items[i].var)))
            return false;
    return true;
}

static bool is_pair(const Expr *e) {
    return e->kind == EXPR_DICT && e->count == 2;
}

static bool read_producer(Rewriter *rw, const Expr *e, Producer *p) {
    Builder *b = rw->b;
    if (e->type->kind != TYPE_DICT || !e->type->additive || e->type->has_unknown)
        return false;
    const Expr *expanded = is_op(e, OP_SUB) ? NULL : expand_container_op(b, e);
    *p = (Producer){.rw = rw, .nest = nest_of(b, expanded ? expanded : e), .merges = true};
    p->is_pair = is_pair(p->nest.head);
    Exprs keys = {0};
    for (const Expr *head = p->nest.head; is_pair(head); head = head->args[1]) {
        PUSH(b->arena, keys, head->args[0]);
        p->merges = !tells_steps_apart(b, &p->nest.steps, &keys);
        p->distinct |= keys.count == 1 && !p->merges;
    }
    return p->is_pair || count_loops(&p->nest.steps) > 0;
}

/* An array made index for index from another has no holes. */
static bool maps_array(const Producer *p) {
    const Steps *steps = &p->nest.steps;
    for (int i = 0; i < steps->count; i++)
        if (steps->items[i].kind == STEP_IF)
            return false;
    for (int i = 0; i < steps->count && p->distinct; i++)
        if (steps->items[i].kind == STEP_LOOP)
            return is_var(p->nest.head->args[0], steps->items[i].var);
    return false;
}

static bool is_positive(const Expr *e) {
    if (is_pair(e))
        return is_positive(e->args[1]);
    return never_cancels(e->type) || is_one(e);
}

/* A product is tested factor by factor, which leaves each test with one loop. */
static void add_factor_tests(Builder *b, Steps *steps, const Expr *e) {
    if (is_op(e, OP_MUL)) {
        add_factor_tests(b, steps, e->args[0]);
        add_factor_tests(b, steps, e->args[1]);
    } else if (e->kind == EXPR_CAST && keeps_addition(e, 0)) {
        add_factor_tests(b, steps, e->args[0]);
    } else {
        add_condition(b, steps, make_nonzero(b, copy_expr(b, e)));
    }
}

/* `ignores_zeros`: the loop's body gives zero for a zero, unless that meets NaN or infinity. */
static const Expr *feed(Builder *b, const Nest *producer, const Expr *loop, bool skips, bool ignores_zeros) {
    Steps inner = {0};
    const Expr *value = producer->head->args[1];
    if (ignores_zeros && (value->type->depth > 0 || !has_real_leaf(loop->type)))
        skips = false;
    bool by_factor = skips && !value->has_loop && type_is_number(value->type) &&
                     (ignores_zeros || value->type->kind != TYPE_REAL);
    if (by_factor)
        add_factor_tests(b, &inner, value);
    add_let(b, &inner, loop->value_var, value);
    if (skips && !by_factor)
        add_condition(b, &inner, make_nonzero(b, make_var(b, loop->value_var)));
    add_let(b, &inner, loop->var, producer->head->args[0]);
    return copy_expr(b, make_nest(b, &producer->steps, make_nest(b, &inner, loop->args[1])));
}

/* The fused loop, if it is right. */
static const Expr *fuse(const Producer *p, const Expr *loop) {
    Builder *b = p->rw->b;
    const Expr *body = loop->args[1], *head = p->nest.head;
    bool ignores_zeros = is_linear(body, loop->value_var) && !can_fail(body) && !body->type->has_array;
    bool is_array = type_is_array(head->type);
    if (is_array && maps_array(p))
        return feed(b, &p->nest, loop, false, false);
    bool adds = ignores_zeros || (!is_array && is_positive(head) && is_additive(body, loop->value_var));
    if (p->is_pair)
        return adds || (p->distinct && !is_array) ? feed(b, &p->nest, loop, true, ignores_zeros) : NULL;
    return adds ? copy_expr(b, make_nest(b, &p->nest.steps, with_arg(b, loop, 0, head))) : NULL;
}

static bool is_plain(const Expr *e) {
    for (int i = 0; e->kind == EXPR_RECORD && i < e->count; i++)
        if (!is_plain(e->args[i]))
            return false;
    return e->kind == EXPR_RECORD || is_trivial(e);
}

/* Whether the key is a whole row of an array of records, or of a record of arrays. */
static bool lists_rows(const Producer *p) {
    const Step *loop = &p->nest.steps.items[0];
    const Expr *key = p->nest.head->args[0], *source = loop->e;
    if (p->nest.steps.count != 1 || !type_is_array(source->type))
        return false;
    return is_var(key, loop->value_var) ||
           (source->kind == EXPR_FIELD && key->type->field_count == source->args[0]->type->field_count) ||
           (key->kind == EXPR_RECORD && key->count + 1 >= loop->value_var->type->field_count &&
            loop->value_var->type->kind == TYPE_RECORD);
}

static bool is_view(const Producer *p) {
    if (!p->is_pair || !is_plain(p->nest.head->args[0]) || !is_trivial(p->nest.head->args[1]))
        return false;
    for (int i = 0; i < p->nest.steps.count; i++)
        if (p->nest.steps.items[i].kind != STEP_LOOP || !is_trivial(p->nest.steps.items[i].e))
            return false;
    return p->nest.steps.count > 0 && (p->distinct || lists_rows(p));
}

/* Fuses every use of a view; sets `refused` if one cannot be. */
static const Expr *fuse_uses(void *context, const Expr *e) {
    Producer *p = context;
    Builder *b = p->rw->b;
    if (e->kind == EXPR_LOOKUP && is_var(e->args[0], p->name) && p->distinct && is_plain(e->args[1]) &&
        type_equal(e->args[1]->type, p->name->type->key)) {
        const Var *key = new_var(b, "k", e->args[1]->type), *value = new_var(b, "v", e->type);
        const Expr *found = make_binary(b, OP_EQ, make_var(b, key), e->args[1]);
        e = make_sum(b, key, value, e->args[0], make_when(b, found, make_var(b, value)));
    }
    p->refused |= is_var(e, p->name);
    if (e->kind != EXPR_SUM || !is_var(e->args[0], p->name))
        return map_args(b, e, fuse_uses, p);
    const Expr *fused = fuse(p, with_arg(b, e, 1, fuse_uses(p, e->args[1])));
    p->refused |= !fused;
    return fused ? fused : e;
}

static const Expr *loop_elsewhere(void *value, const Expr *part, const Path *path) {
    (void)path;
    return part->value_var && !is_var(part->args[0], value) ? part : NULL;
}

/* Entries that would have merged each run the consumer's body, which had better be short. */
static bool saves_work(const Producer *p, const Expr *loop) {
    return !p->merges || !search(loop->args[1], NULL, loop_elsewhere, (void *)loop->value_var);
}

static bool is_flat_join(const Nest *nest) {
    Arena arena = {0};
    Map bound = binders_of(&arena, &nest->steps);
    const Expr *value = is_singleton(nest->head) ? nest->head->args[1] : nest->head;
    bool flat = !value->has_loop && type_is_scalar(value->type) && !can_fail(nest->head);
    for (int i = 0; i < nest->steps.count && flat; i++) {
        const Step *step = &nest->steps.items[i];
        flat = step->kind == STEP_LOOP ? is_atom(step->e) && !uses_any(step->e, &bound) : !step->e->has_loop;
    }
    arena_free(&arena);
    return flat && count_loops(&nest->steps) > 1;
}

/* A product of products becomes one join, for aggregation-pushdown to bracket anew. */
static bool joins_chain(const Producer *p, const Expr *loop, const Path *path) {
    for (; path && continues_nest(path); path = path->outer)
        loop = path->node;
    if (p->rw->level < 2 || p->rw->depth > 0 || path_has(path, in_loop) || !is_flat_join(&p->nest))
        return false;
    Nest consumer = nest_of(p->rw->b, loop);
    return is_flat_join(&consumer) &&
           count_loops(&consumer.steps) + count_loops(&p->nest.steps) <= LONGEST_CHAIN;
}

static const Expr *fuse_only_use(void *context, const Expr *part, const Path *path) {
    const Producer *p = context;
    if (part->kind != EXPR_SUM || !is_var(part->args[0], p->name) ||
        !((!path_has(path, in_loop) && saves_work(p, part)) || joins_chain(p, part, path)))
        return NULL;
    const Expr *fused = fuse(p, part);
    return fused ? plug(p->rw->b, path, fused) : NULL;
}

static const Expr *fuse_producer(Rewriter *rw, const Expr *e) {
    Producer p;
    if ((e->kind != EXPR_LET && e->kind != EXPR_SUM) || !read_producer(rw, e->args[0], &p))
        return NULL;
    if (e->kind == EXPR_SUM)
        return saves_work(&p, e) ? fuse(&p, e) : NULL;
    p.name = e->var;
    if (is_view(&p)) {
        const Expr *fused = fuse_uses(&p, e->args[1]);
        if (!p.refused)
            return fused;
    }
    return count_uses(e->args[1], e->var) == 1 ? search(e->args[1], NULL, fuse_only_use, &p) : NULL;
}

const Rewrite vertical_fusion = {"vertical-fusion", 1, "feed a producer's entries straight to their consumer",
                                 fuse_producer};
