/* Sums on threads. Each worker adds a fixed share of the steps into a part of its own, and the parts are
 * added in order, so a thread count always gives the same bytes. */
#include "plan/planner.h"

/* In steps of estimate_work: what it takes to be worth waking the threads. */
static const double LEAST_WORK = 50000, FEWEST_STEPS = 8;

const char *reason_to_be_serial(Planner *p, const Expr *sum) {
    if (p->ir->block->in_parallel)
        return "it is inside a parallel sum";
    if (!sum->type->additive)
        return "its parts could not be added";
    double steps = facts_of(p->analysis, sum->args[0])->count * p->magnify;
    if (steps * estimate_work(p->analysis, sum->args[1]) < LEAST_WORK)
        return "it is too little work";
    return steps < FEWEST_STEPS ? "it has too few steps" : NULL;
}

/* Whether all workers can add into one array, because no two of them meet at a key. */
static bool is_shared(const Shape *shape) {
    return shape->rep == &REP_DENSE && shape->is_root && shape->facts->once;
}

/* Whether the parts' entries can be copied end to end as they are. In a loop the last one might be added to
 * again, and would need the workspaces of the worker that built it. */
static bool is_appended(const Planner *p, const Shape *shape) {
    return shape->rep && shape->rep->appends && shape->is_root &&
           (!shape->value->allocates || shape->facts->once || !p->ir->block->repeats);
}

/* Whether the total points into the memory of the parts. */
static bool keeps_parts(const Planner *p, const Shape *shape) {
    for (int i = 0; i < shape->field_count; i++)
        if (shape->fields[i] && keeps_parts(p, shape->fields[i]))
            return true;
    return is_shared(shape) || (is_appended(p, shape) && (shape->key->allocates || shape->value->allocates));
}

static bool has_dict_fields(const Shape *shape) {
    return shape->kind == SHAPE_RECORD && shape->facts->type->has_dict;
}

/* Makes a copy of the target into a part of its own. */
static void detach(Planner *p, Place part) {
    if (!has_dict_fields(part.shape) && !is_shared(part.shape))
        place_clear(p, part);
    for (int i = 0; has_dict_fields(part.shape) && i < part.shape->field_count; i++)
        detach(p, place_field(part, i));
}

/* One of some equal pieces of a sum. */
typedef struct {
    const Code *index, *count;
} Share;

static Share own_share(Planner *p) {
    const Code *worker = code_deref(p->ir->worker);
    return (Share){code_member(worker, "index"), code_member(worker, "count")};
}

static Span even_share(Planner *p, Share share, Span span) {
    const Code *begin = CALL(&C_INT64, "sdql_share", share.count, share.index, span.begin, span.end);
    const Code *end =
        CALL(&C_INT64, "sdql_share", share.count, code_with_int(share.index, "+", 1), span.begin, span.end);
    return (Span){ir_let(p->ir, "begin", begin), ir_let(p->ir, "end", end)};
}

/* Where the order of the steps does not show in the part, and adding parts costs the same in any case. */
static bool takes_any_order(const Shape *shape) {
    bool is_spread = shape->rep == &REP_DENSE || shape->rep == &REP_BITMAP || shape->rep == &REP_FRONTIER;
    return !shape->facts->type->has_dict ||
           (is_spread && shape->is_root && !shape->value->facts->type->has_dict);
}

/* Steps with loops of their own may differ widely, and the long ones often come together. So the workers take
 * turns, which still leaves each one's share fixed. */
static Share open_turns(Planner *p) {
    enum { TURNS = 16 };
    Share own = own_share(p);
    ir_note(p->ir, "the threads take turns");
    const Code *turns = ir_let(
        p->ir, "turns", code_select(code_with_int(own.count, ">", 1), int_code(p, TURNS), int_code(p, 1)));
    const Code *turn = ir_for(p->ir, "turn", int_code(p, 0), turns, 1);
    return (Share){code_binary(code_binary(turn, "*", own.count), "+", own.index),
                   code_binary(turns, "*", own.count)};
}

/* The weight of the rows before this one: themselves and their entries. */
static const Code *weight_before(Planner *p, const Column *rows, const Code *row) {
    return code_binary(row, "+", stored_start(p, rows, row));
}

static const Code *first_row_past(Planner *p, const Column *rows, Span span, const Code *weight) {
    Ir *ir = p->ir;
    const Code *low = ir_mutable(ir, "low", &C_INT64, span.begin),
               *high = ir_mutable(ir, "high", &C_INT64, span.end);
    Block *outer = ir_repeat(ir, 1);
    ir_break_if(ir, code_binary(low, ">=", high));
    const Code *middle = ir_let(ir, "middle", code_with_int(code_binary(low, "+", high), "/", 2));
    ir_if(ir, code_binary(weight_before(p, rows, middle), "<", weight));
    ir_assign(ir, low, code_with_int(middle, "+", 1));
    ir_else(ir);
    ir_assign(ir, high, middle);
    ir_close(ir, outer);
    return low;
}

/* The rows of a stored dictionary of dictionaries are shared out by their entries. */
static Span share_of(Planner *p, Share share, const Sym *source, Span span) {
    if (!source->origin || source->type->value->kind != TYPE_DICT)
        return even_share(p, share, span);
    const Column *rows = source->origin->values;
    Span weights =
        even_share(p, share, (Span){weight_before(p, rows, span.begin), weight_before(p, rows, span.end)});
    const Code *begin = first_row_past(p, rows, span, weights.begin);
    return (Span){begin, first_row_past(p, rows, span, weights.end)};
}

/* Adding up hash tables is one thread's work. Where that would be much of the whole, each worker goes through
 * all the steps instead, and takes those with some of the keys. */
static bool divides_keys(Planner *p, Place target, const Expr *sum, const Sym *source) {
    enum { STEPS_PER_KEY = 32 };
    const Shape *shape = target.shape;
    if (shape->rep != &REP_HASH || !shape->is_root || shape->key->allocates || shape->value->allocates ||
        STEPS_PER_KEY * shape->facts->count <= facts_of(p->analysis, sum->args[0])->count ||
        !can_batch(p, sum, source))
        return false;
    const Expr *key = fetch_for_addition(p, sum, target, sum->args[1]).key;
    return key && !facts_too_loose(facts_of(p->analysis, key));
}

/* `path` leads from a worker's part to the field that is being merged. */
typedef struct Path {
    int field;
    const struct Path *outer;
} Path;

static Place follow(Place place, const Path *path) {
    return path ? place_field(follow(place, path->outer), path->field) : place;
}

static Place open_others(Planner *p, Place whole, const Code *parts) {
    const Code *count = code_member(code_deref(p->ir->worker), "count");
    return place_within(whole, whole.shape,
                        code_index(parts, ir_for(p->ir, "other", int_code(p, 1), count, 1)));
}

static void merge(Planner *p, Place whole, const Code *parts, const Path *path) {
    Place target = follow(whole, path);
    const Shape *shape = target.shape;
    for (int i = 0; has_dict_fields(shape) && i < shape->field_count; i++)
        merge(p, whole, parts, &(Path){i, path});
    if (has_dict_fields(shape) || is_shared(shape))
        return;
    Block *outer = p->ir->block;
    if (shape->rep == &REP_OUTPUT) {
        ir_perform(p->ir, CALL(&C_VOID, "sdql_gather_results", p->ir->worker));
        ir_update(p->ir, target.code, "+=", open_others(p, whole, parts).code);
    } else if (is_appended(p, shape)) {
        append_part(p, target, follow(open_others(p, whole, parts), path));
    } else if (shape->rep && shape->rep->merge && shape->is_root && !shape->value->allocates) {
        ir_parallel(p->ir);
        Span slice = even_share(p, own_share(p), (Span){int_code(p, 0), shape->rep->end(p, target)});
        shape->rep->merge(p, target, follow(open_others(p, whole, parts), path), slice);
    } else {
        place_add(p, target, place_read(p, follow(open_others(p, whole, parts), path)));
    }
    ir_close(p->ir, outer);
}

/* What the table had before may have any key, and went to the first worker. Opens a block for that case. */
static void unite(Planner *p, Place target, const Code *parts, const Code *before) {
    Ir *ir = p->ir;
    ir_if(ir, code_with_int(code_member(code_member(before, "list"), "count"), "==", 0));
    Block *empty = ir->block;
    const Code *other = open_others(p, target, parts).code,
               *size = code_sizeof(p->arena, target.shape->entry);
    ir_assign(ir, target.code,
              CALL(&C_TABLE, "sdql_unite", ir->worker, target.pool, target.code, other, size));
    ir_close(ir, empty);
    ir_else(ir);
}

static void add_share(Planner *p, Place part, const Expr *sum, const Sym *source, Span span) {
    if (part.own_keys_only) {
        ir_note(p->ir, "the threads divide the keys");
    } else {
        bool takes_turns = sum->args[1]->has_loop && takes_any_order(part.shape);
        span = share_of(p, takes_turns ? open_turns(p) : own_share(p), source, span);
    }
    add_steps(p, part, sum, source, span);
}

static void add_by_parts(Planner *p, Place target, const Expr *sum, const Sym *source, Span span) {
    Ir *ir = p->ir;
    const Shape *shape = target.shape;
    const Code *worker = code_deref(ir->worker), *first = int_code(p, 0);
    const Code *parts =
        ir_let(ir, "parts", scratch_array(p, new_pool(p), shape->ctype, code_member(worker, "count")));
    const Code *so_far = ir_let(ir, "so_far", target.code);

    Block *outer = ir_parallel(ir);
    Place part = place_within(target, shape, ir_mutable(ir, "part", shape->ctype, so_far));
    Block *body = ir_if(ir, code_binary(code_member(worker, "index"), ">", first));
    detach(p, part);
    ir_close(ir, body);
    part.own_keys_only = divides_keys(p, target, sum, source);
    add_share(p, part, sum, source, span);
    ir_close(ir, body);
    if (shape->rep == &REP_FRONTIER) {
        ir_if(ir, code_binary(code_member(worker, "index"), ">", first));
        place_finish(p, part);
        ir_close(ir, body);
    }
    ir_assign(ir, code_index(parts, code_member(worker, "index")), part.code);
    ir_close(ir, outer);

    ir_assign(ir, target.code, code_index(parts, first));
    p->position = sum->position;
    target.merging = true;
    ir_if(ir, code_with_int(code_member(worker, "count"), ">", 1));
    Block *several = ir->block;
    if (part.own_keys_only)
        unite(p, target, parts, so_far);
    merge(p, target, parts, NULL);
    ir_close(ir, several);
    if (target.pool && keeps_parts(p, shape))
        ir_perform(ir, CALL(&C_VOID, "sdql_adopt", ir->worker, target.pool));
    else if (target.pool)
        ir_perform(
            ir, CALL(&C_VOID, "sdql_discard", ir->worker, target.pool, code_bool(p->arena, outer->repeats)));
    ir_close(ir, outer);
}

/* An array needs no parts for a sum that meets each key once, whatever other terms add to it. */
void add_in_parallel(Planner *p, Place target, const Expr *sum, const Sym *source, Span span) {
    Ir *ir = p->ir;
    const Shape *shape = target.shape;
    span = (Span){ir_let(ir, "begin", span.begin), ir_let(ir, "end", span.end)};
    if (shape->rep != &REP_DENSE || !shape->is_root || shape->value->allocates ||
        !facts_of(p->analysis, sum)->once) {
        add_by_parts(p, target, sum, source, span);
        return;
    }
    ir_note(ir, "the threads share one array");
    target.code = ir_let(ir, "cells", target.code);
    Block *outer = ir_parallel(ir);
    add_share(p, target, sum, source, span);
    ir_close(ir, outer);
}
