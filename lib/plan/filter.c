/* A long loop whose body is `if c1 && c2 && ... then e` would spend its time on mispredicted branches. It
 * runs in batches instead: each condition narrows a list of the batch's positions without branching, and e
 * runs on those that are left. A condition still runs only where the earlier ones hold; except that leading
 * ones that are plain arithmetic on columns, and so cannot fail, run together on vector instructions. */
#include "lang/build.h"
#include "opt/query.h"
#include "plan/planner.h"

enum { BATCH = 1024, FEWEST_STEPS = 48, FEWEST_IN_ALL = 512, MOST_PASSES = 8 };

/* Above the first chance a branch is predicted well; below the second few of a column's lines are read. */
static const double NEARLY_ALWAYS = 0.95, SELDOM = 0.04;
/* A lookup that finds an entry more often than this is not worth doing twice. */
static const double OFTEN = 0.7;

typedef struct {
    const Expr *sum;
    const Sym *source;
    const Code *start, *size; /* of the batch */
    const Code *kept, *count; /* positions in it; NULL while they are all there */
    double chance;
    int most; /* steps in one */
} Batch;

static bool is_columnwise(const Planner *p, const Expr *e) {
    if (!type_is_scalar(e->type) || e->type->kind == TYPE_STRING)
        return false;
    if (is_cell(p, e))
        return true;
    if ((is_op(e, OP_EQ) || is_op(e, OP_NE)) && e->args[0]->type->kind == TYPE_STRING) {
        int coded = e->args[0]->kind == EXPR_CONST;
        return is_cell(p, e->args[coded]) && facts_of(p->analysis, e->args[coded])->table &&
               e->args[!coded]->kind == EXPR_CONST;
    }
    bool is_plain = e->kind == EXPR_OP && (e->op <= OP_DIVIDE || e->op == OP_YEAR || e->op == OP_ISNAN);
    if (e->kind == EXPR_CAST ? e->type->kind != TYPE_REAL : !is_plain)
        return false;
    for (int i = 0; i < e->count; i++)
        if (!is_columnwise(p, e->args[i]))
            return false;
    return !type_is_integer(e->type) || !facts_unbounded(facts_of(p->analysis, e));
}

static double chance_of(const Planner *p, const Expr *condition) {
    return facts_of(p->analysis, condition)->chance;
}

static void bind_step(Planner *p, const Batch *batch, const Code *position) {
    bind_position(p, batch->sum, batch->source, position);
}

/* Gives how many of the conditions it took. */
static int narrow_by_columns(Planner *p, Batch *batch, const Exprs *conditions) {
    Ir *ir = p->ir;
    if (conditions->count == 0 || !is_columnwise(p, conditions->items[0]))
        return 0;
    const Code *flags = ir_array(ir, "flags", &C_BOOL, BATCH), *all = code_bool(p->arena, true);
    Block *outer = ir->block;
    const Code *i = ir_for(ir, "i", int_code(p, 0), batch->size, batch->most);
    ir->block->owner->is_simd = true;
    bind_step(p, batch, code_binary(batch->start, "+", i));
    int taken = 0;
    p->is_branch_free = true;
    for (; taken < conditions->count && batch->chance > SELDOM && is_columnwise(p, conditions->items[taken]);
         taken++) {
        all = ir_shallow(ir, code_binary(all, "&", evaluate(p, conditions->items[taken])->code));
        batch->chance *= chance_of(p, conditions->items[taken]);
    }
    p->is_branch_free = false;
    ir_assign(ir, code_index(flags, i), all);
    ir_close(ir, outer);
    batch->count = ir_mutable(ir, "count", &C_INT64, NULL);
    ir_perform(ir,
               CALL(&C_VOID, "sdql_list_flags", flags, batch->size, batch->kept, code_address(batch->count)));
    return taken;
}

/* Opens a loop over the remaining positions, and gives the current one, counted from the batch's start. */
static const Code *open_kept(Planner *p, const Batch *batch) {
    const Code *i = ir_for(p->ir, "i", int_code(p, 0), batch->count ? batch->count : batch->size,
                           batch->most * batch->chance);
    return batch->count ? ir_let(p->ir, "offset", code_index(batch->kept, i)) : i;
}

typedef const Code *Test(Planner *p, const Expr *e);

static const Code *holds(Planner *p, const Expr *condition) {
    return evaluate(p, condition)->code;
}

/* A loop over the positions that are left, which keeps some of them. */
typedef struct {
    Block *outer;
    const Code *count, *offset;
} Pass;

static Pass open_pass(Planner *p, const Batch *batch) {
    Pass pass = {.outer = p->ir->block, .count = ir_mutable(p->ir, "count", &C_INT64, NULL)};
    pass.offset = open_kept(p, batch);
    bind_step(p, batch, code_binary(batch->start, "+", pass.offset));
    return pass;
}

static void close_pass(Planner *p, Batch *batch, Pass pass, const Code *is_kept) {
    is_kept = ir_let(p->ir, "holds", is_kept);
    ir_assign(p->ir, code_index(batch->kept, pass.count), pass.offset);
    ir_update(p->ir, pass.count, "+=", is_kept);
    ir_close(p->ir, pass.outer);
    batch->count = pass.count;
}

/* Keeps the positions where the test of `e` holds. */
static void narrow(Planner *p, Batch *batch, Test *test, const Expr *e) {
    Pass pass = open_pass(p, batch);
    close_pass(p, batch, pass, test(p, e));
    batch->chance *= chance_of(p, e);
}

static void keep_own_keys(Planner *p, Batch *batch, Fetch addition) {
    Pass pass = open_pass(p, batch);
    close_pass(p, batch, pass, is_own_key(p, addition.dict, sym_bind(p, "key", evaluate(p, addition.key))));
}

static void prefetch(Planner *p, const Batch *batch, Fetch fetch) {
    if (!fetch.key)
        return;
    ir_note(p->ir, fetch.row ? "prefetched from an array of tables" : "prefetched");
    Block *outer = ir_if(p->ir, has_outgrown_caches(p, fetch)), *inside = p->ir->block;
    for (int round = 0; round < count_rounds(fetch); round++) {
        bind_step(p, batch, code_binary(batch->start, "+", open_kept(p, batch)));
        fetch_in_round(p, fetch, round);
        ir_close(p->ir, inside);
    }
    ir_close(p->ir, outer);
}

/* The body reads the values of a row here and there, which the processor would not take for a sweep. */
static void read_values_ahead(Planner *p, const Batch *batch) {
    enum { PER_LINE = 8, AHEAD = 512 };
    const Column *rows = batch->source->origin;
    if (!rows || !type_holds_real(rows->type->value) || batch->chance < SELDOM || batch->chance == 1 ||
        !uses(batch->sum->args[1], batch->sum->value_var) ||
        !is_sweep(p, batch->sum, rows, p->ir->block->parent))
        return;
    Block *outer = p->ir->block;
    const Code *i = ir_for(p->ir, "i", int_code(p, 0), batch->size, (double)batch->most / PER_LINE);
    p->ir->block->owner->step = PER_LINE;
    const Code *position = code_with_int(code_binary(batch->start, "+", i), "+", AHEAD);
    prefetch_element(p, stored_at(p, rows->values, position)->code);
    ir_close(p->ir, outer);
}

static bool is_worth_sifting(const Planner *p, const Expr *lookup) {
    return chance_of(p, lookup) < OFTEN && can_sift(p, lookup);
}

/* Gives the share of the positions that it keeps. */
static double look_ahead(Planner *p, Batch *batch, Lookups lookups, bool only_hashed) {
    double before = batch->chance;
    for (int i = 0; i < lookups.count; i++)
        if (is_worth_sifting(p, lookups.items[i]) && (!only_hashed || is_hashed(p, lookups.items[i])))
            narrow(p, batch, sift, lookups.items[i]);
    for (int i = 0; i < lookups.count; i++)
        prefetch(p, batch, fetch_for_lookup(p, lookups.items[i]));
    return batch->chance > 0 ? batch->chance / before : 1;
}

/* Lists the conjuncts that are still to be tested, and gives the chance that they hold. */
static double add_conditions(Planner *p, const Expr *conjunction, Exprs *conditions) {
    Exprs all = {0};
    list_operands(p->arena, conjunction, OP_AND, &all);
    double chance = 1;
    int before = conditions->count;
    for (int i = 0; i < all.count; i++) {
        if (is_settled(p, all.items[i]))
            continue;
        PUSH(p->arena, *conditions, all.items[i]);
        chance *= chance_of(p, all.items[i]);
    }
    return conditions->count - before == all.count ? chance_of(p, conjunction) : chance;
}

static bool is_columnwise_key(const Planner *p, const Expr *key) {
    for (int i = 0; key->kind == EXPR_RECORD && i < key->count; i++)
        if (!is_columnwise_key(p, key->args[i]))
            return false;
    return key->kind == EXPR_RECORD || is_cell(p, key) || is_columnwise(p, key);
}

/* A stored count of 0 to 2, such as a flag or a genotype, is most often 0; and so is then an integer product
 * with it. Finding the others on vector instructions costs far less than adding the zeros to a dictionary. */
static double add_rare_factors(Planner *p, const Expr *sum, const Expr *body, Exprs *conditions) {
    if (!is_singleton(body) || body->type->has_array || !type_is_integer(body->args[1]->type) ||
        !is_columnwise(p, body->args[1]) || !is_columnwise_key(p, body->args[0]))
        return 1;
    Exprs factors = {0};
    list_operands(p->arena, body->args[1], OP_MUL, &factors);
    for (int i = 0; i < factors.count; i++) {
        const Facts *facts = facts_of(p->analysis, factors.items[i]);
        if (facts->row_of == sum->var && facts->low == 0 && facts->high <= 2 &&
            is_cell(p, factors.items[i])) {
            const Expr *test = make_nonzero(&(Builder){p->arena, body->position}, factors.items[i]);
            PUSH(p->arena, *conditions, test);
            return analyse(p->analysis, test)->chance;
        }
    }
    return 1;
}

bool can_batch(const Planner *p, const Expr *sum, const Sym *source) {
    double steps = facts_of(p->analysis, sum->args[0])->count * p->magnify;
    return steps >= FEWEST_STEPS && steps * p->ir->block->times >= FEWEST_IN_ALL && !dict_has_zeros(source);
}

bool add_filtered_steps(Planner *p, Place target, const Expr *sum, const Sym *source, Span span) {
    Ir *ir = p->ir;
    double steps = facts_of(p->analysis, sum->args[0])->count, chance = 1;
    if (!target.own_keys_only && !can_batch(p, sum, source))
        return false;
    Exprs conditions = {0};
    const Expr *body = sum->args[1];
    for (; is_when(body); body = body->args[1])
        chance *= add_conditions(p, body->args[0], &conditions);
    chance *= add_rare_factors(p, sum, body, &conditions);
    Lookups joins = required_lookups(p, sum, body), all = required_lookups(p, sum, sum->args[1]);
    Fetch addition = fetch_for_addition(p, sum, target, body);
    bool gains = chance <= NEARLY_ALWAYS || addition.key;
    int most = BATCH;
    for (int i = 0; i < all.count; i++) {
        Fetch fetch = fetch_for_lookup(p, all.items[i]);
        gains |= is_worth_sifting(p, all.items[i]) || fetch.key;
        /* What three rounds ask for would not stay in the caches. */
        most = fetch.key && count_rounds(fetch) > 2 ? BATCH / 4 : most;
    }
    if (!gains)
        return false;

    Block *outer = ir->block;
    ir_note(ir, "filtered in batches");
    span.end = ir_let(ir, "end", span.end);
    Batch batch = {.sum = sum,
                   .source = source,
                   .chance = 1,
                   .most = most,
                   .kept = ir_array(ir, "kept", &C_UINT16, BATCH)};
    batch.start = ir_for(ir, "batch", span.begin, span.end, steps / most);
    ir->block->owner->step = most;
    batch.size = ir_let(
        ir, "size", CALL(&C_INT64, "sdql_least", code_binary(span.end, "-", batch.start), int_code(p, most)));
    int done = narrow_by_columns(p, &batch, &conditions);
    if (target.own_keys_only)
        keep_own_keys(p, &batch, addition);
    target.own_keys_only = false;
    for (int passes = 0; done < conditions.count && passes < MOST_PASSES; passes++, done++) {
        double sifted = look_ahead(p, &batch, required_lookups(p, sum, conditions.items[done]), true);
        narrow(p, &batch, holds, conditions.items[done]);
        batch.chance /= sifted;
    }
    double sifted = look_ahead(p, &batch, joins, false);
    prefetch(p, &batch, addition);
    read_values_ahead(p, &batch);
    bind_step(p, &batch, ir_let(ir, "position", code_binary(batch.start, "+", open_kept(p, &batch))));
    /* The body's own estimates allow for the lookups that find nothing. */
    ir->block->times /= sifted;
    while (done < conditions.count)
        open_condition(p, conditions.items[done++]);
    accumulate(p, target, body);
    ir_close(ir, outer);
    return true;
}
