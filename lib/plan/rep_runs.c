/* A list for record keys of which one field comes in runs, as when a sorted table is grouped by its key and
 * more. Equal keys can meet only within a run, so only the latest run is hashed. */
#include "plan/planner.h"

#include <math.h>

static double cost(const Level *level) {
    const Facts *facts = level->facts;
    if (!facts->run_field || !level->is_root || level->lookups > 0)
        return INFINITY;
    double run = level->count / fmax(facts->key->fields[facts->run_field - 1]->distinct, 1);
    return 300 + entries_cost(level) + level->updates * (5 + 2 * access_cost(32 * run));
}

static void define(Planner *p, Shape *shape, const Level *level) {
    (void)level;
    shape->ctype = &C_RUNS;
    define_entry(p, shape);
}

static void follow_runs(Planner *p, Place dict, const Sym *key) {
    Ir *ir = p->ir;
    int field = dict.shape->facts->run_field - 1;
    const Code *count = list_count(p, dict), *start = code_member(dict.code, "start");
    Block *outer = ir_if(ir, code_with_int(count, ">", 0));
    const Sym *last = list_item(p, dict, code_with_int(count, "-", 1)).key;
    ir_assign(ir, start,
              code_select(syms_equal(p, sym_field(p, last, field), sym_field(p, key, field)), start, count));
    ir_close(ir, outer);
    const Code *needed = code_with_int(code_binary(count, "-", start), "*", 2);
    ir_if(ir, CALL(&C_BOOL, "sdql_rarely", code_binary(needed, ">=", code_member(dict.code, "size"))));
    ir_assign(ir, dict.code, CALL(&C_RUNS, "sdql_grow_runs", ir->worker, dict.pool, dict.code));
    ir_close(ir, outer);
}

static void add(Planner *p, Place dict, const Sym *key, Term value) {
    follow_runs(p, dict, key);
    list_make_room(p, dict);
    add_by_hash(p, dict, key, value);
}

const Representation REP_RUNS = {.name = "a list that is hashed run by run",
                                 .cost = cost,
                                 .define = define,
                                 .add = add,
                                 .end = list_count,
                                 .item = list_item};
