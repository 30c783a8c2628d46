/* A list of entries that gets a bitmap of its keys when it is whole. The bitmap is small enough to stay in
 * the caches, and the number of bits before a key's own leads to its entry. */
#include "plan/planner.h"

#include <math.h>

static double cost(const Level *level) {
    double bytes = level->span * 3 / 16;
    if (!level->is_finished || level->span > UINT32_MAX || bytes > level->room)
        return INFINITY;
    double entries = level->count * (double)(level->key->ctype->size + level->value->ctype->size);
    return appending_cost(level) + 2 * level->count + clearing_cost(bytes) + level->span / 64 +
           level->lookups * access_cost(bytes) + level->hits * (1 + access_cost(entries));
}

static void define(Planner *p, Shape *shape, const Level *level) {
    (void)level;
    shape->ctype = &C_RANKED;
    define_entry(p, shape);
    key_enumerate(p, shape->key);
}

static void finish(Planner *p, Place dict) {
    const Code *numbers = words_of_keys(p, dict, own_number);
    ir_assign(p->ir, dict.code,
              CALL(&C_RANKED, "sdql_rank_list", p->ir->worker, dict.pool, list_of(dict), numbers,
                   dict.shape->key->span_code));
}

static const Code *test_bit(Planner *p, const Sym *dict, const Sym *key, const Code **number) {
    const Code *valid = dict->guard;
    *number = key_number(p, dict->place->shape->key, key, &valid);
    return code_and(valid, CALL(&C_BOOL, "sdql_bit", code_member(dict->place->code, "bits"), *number));
}

static const Code *sift_by_bit(Planner *p, const Sym *dict, const Sym *key) {
    const Code *number;
    return test_bit(p, dict, key, &number);
}

static Found find(Planner *p, const Sym *dict, const Sym *key) {
    const Code *number, *found = ir_let(p->ir, "found", test_bit(p, dict, key, &number));
    return found_at(p, *dict->place, found,
                    CALL(&C_INT64, "sdql_ranked_position", dict->place->code, number));
}

const Representation REP_RANKED = {.name = "a list with a ranked bitmap",
                                   .cost = cost,
                                   .define = define,
                                   .add = add_at_end,
                                   .finish = finish,
                                   .end = list_count,
                                   .item = list_item,
                                   .find = find,
                                   .sift = sift_by_bit,
                                   .appends = true};
