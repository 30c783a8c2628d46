/* What a batch of a loop's steps can do ahead of its body: pass over the steps whose lookups will find
 * nothing, and ask for the memory that the others will wait for. Neither changes what the body does. */
#include "lang/build.h"
#include "opt/query.h"
#include "plan/planner.h"

enum { MOST_LOOKUPS = 4 };

typedef struct {
    Planner *p;
    const Expr *loop;
    Map values; /* Var of a let on the way -> Expr */
    Lookups found;
} Search;

bool is_cell(const Planner *p, const Expr *e) {
    if (e->kind == EXPR_FIELD && e->args[0]->type->kind == TYPE_RECORD)
        return is_cell(p, e->args[0]);
    if (e->kind == EXPR_LOOKUP)
        return is_atom(e->args[0]) && e->args[1]->kind == EXPR_VAR &&
               always_finds(facts_of(p->analysis, e->args[0]), facts_of(p->analysis, e->args[1]));
    return is_atom(e);
}

/* A variable that is bound in the loop's body may still have the Sym from an earlier plan of it. */
bool is_known(const Planner *p, const Expr *loop, const Expr *e) {
    if (e->kind == EXPR_VAR) {
        const Sym *sym = map_get(&p->syms, e->var);
        return (loop && (e->var == loop->var || e->var == loop->value_var)) ||
               (sym && ir_is_open(p->ir, sym->home));
    }
    for (int i = 0; i < e->count; i++)
        if (!is_known(p, loop, e->args[i]))
            return false;
    return true;
}

/* Whether it is quick to work out again, and can be for any step. */
static bool is_arithmetic(const Planner *p, const Expr *e) {
    if (!type_is_scalar(e->type) || e->type->kind == TYPE_STRING)
        return false;
    if (is_cell(p, e))
        return true;
    if ((e->kind != EXPR_OP && e->kind != EXPR_CAST) || can_fail(e))
        return false;
    for (int i = 0; i < e->count; i++)
        if (!is_arithmetic(p, e->args[i]))
            return false;
    return !type_is_integer(e->type) || !facts_unbounded(facts_of(p->analysis, e));
}

static bool is_plain_key(const Planner *p, const Expr *loop, const Expr *key) {
    for (int i = 0; key->kind == EXPR_RECORD && i < key->count; i++)
        if (!is_plain_key(p, loop, key->args[i]))
            return false;
    return key->kind == EXPR_RECORD ||
           (((is_cell(p, key) && !key->type->has_dict) || is_arithmetic(p, key)) && is_known(p, loop, key));
}

/* The place of a dictionary that is a variable from outside the loop, or a field of one; else NULL. */
static const Place *place_of(const Planner *p, const Expr *dict) {
    if (dict->kind != EXPR_VAR && (dict->kind != EXPR_FIELD || dict->args[0]->type->kind != TYPE_RECORD))
        return NULL;
    if (dict->kind == EXPR_VAR) {
        const Sym *sym = is_known(p, NULL, dict) ? map_get(&p->syms, dict->var) : NULL;
        return sym && !sym->guard ? sym->place : NULL;
    }
    const Place *record = place_of(p, dict->args[0]);
    if (!record)
        return NULL;
    Place field = place_field(*record, dict->index);
    return arena_copy(p->arena, &field, sizeof field);
}

static void consider(Search *s, const Expr *e) {
    if (!is_search(e) || s->found.count == MOST_LOOKUPS)
        return;
    const Place *dict = place_of(s->p, e->args[0]);
    for (int i = 0; dict && i < s->found.count; i++)
        if (place_of(s->p, s->found.items[i]->args[0])->code == dict->code)
            return;
    if (dict && dict->shape->rep && !type_is_array(e->args[0]->type) &&
        is_plain_key(s->p, s->loop, e->args[1]))
        PUSH(s->p->arena, s->found, e);
}

static void follow(Search *s, const Expr *e) {
    if (e->kind == EXPR_LET) {
        map_put(s->p->arena, &s->values, e->var, e->args[0]);
        follow(s, e->args[1]);
    } else if (e->kind == EXPR_SUM || is_op(e, OP_AND) || (e->kind == EXPR_IF && is_zero(e->args[2]))) {
        follow(s, e->args[0]);
        follow(s, e->args[1]);
    } else if (is_op(e, OP_NE) && is_zero(e->args[1])) {
        follow(s, e->args[0]);
    } else if (e->kind == EXPR_VAR && map_get(&s->values, e->var)) {
        follow(s, map_get(&s->values, e->var));
    } else {
        consider(s, e);
    }
}

Lookups required_lookups(Planner *p, const Expr *loop, const Expr *e) {
    Search s = {.p = p, .loop = loop};
    follow(&s, e);
    return s.found;
}

bool is_hashed(const Planner *p, const Expr *lookup) {
    return place_of(p, lookup->args[0])->shape->ctype == &C_TABLE;
}

bool can_sift(const Planner *p, const Expr *lookup) {
    const Shape *shape = place_of(p, lookup->args[0])->shape;
    return is_hashed(p, lookup) ? shape->has_sieve : shape->rep->find != NULL;
}

const Code *sift(Planner *p, const Expr *lookup) {
    const Sym *dict = evaluate(p, lookup->args[0]), *key = sym_bind(p, "key", evaluate(p, lookup->args[1]));
    const Shape *shape = dict->place->shape;
    if (shape->rep->sift)
        return shape->rep->sift(p, dict, key);
    /* The body's lookup is counted as if no step had been passed over. */
    Usage usage = *shape->usage;
    const Code *has = dict_has(p, dict, key);
    *shape->usage = usage;
    return has;
}

static bool is_worth_fetching(const Shape *shape) {
    return shape->ctype == &C_TABLE && shape->is_large;
}

Fetch fetch_for_lookup(const Planner *p, const Expr *lookup) {
    const Place *dict = place_of(p, lookup->args[0]);
    return is_worth_fetching(dict->shape) ? (Fetch){lookup->args[1], *dict, .lookup = lookup} : (Fetch){0};
}

Fetch fetch_for_addition(const Planner *p, const Expr *loop, Place target, const Expr *e) {
    while (e->kind == EXPR_LET || e->kind == EXPR_SUM || (e->kind == EXPR_IF && is_zero(e->args[2])))
        e = e->args[1];
    Fetch fetch = {.dict = target};
    const Shape *table = target.shape;
    if (is_singleton(e) && table->rep == &REP_DENSE && table->is_root && !table->facts->in_runs &&
        is_plain_key(p, loop, e->args[0])) {
        fetch.row = e->args[0];
        table = table->value;
        e = e->args[1];
    }
    if (!is_singleton(e) || !is_worth_fetching(table) || table->rep->appends ||
        !is_plain_key(p, loop, e->args[0]))
        return (Fetch){0};
    fetch.key = e->args[0];
    return fetch;
}

static const Shape *table_of(Fetch fetch) {
    return fetch.row ? fetch.dict.shape->value : fetch.dict.shape;
}

static bool has_text(const Shape *key) {
    for (int i = 0; i < key->field_count; i++)
        if (key->fields[i] && has_text(key->fields[i]))
            return true;
    return key->kind != SHAPE_CODE && key->facts->type->kind == TYPE_STRING;
}

/* Hashing a text once more costs what a second round would save. */
int count_rounds(Fetch fetch) {
    const Shape *table = table_of(fetch);
    return has_text(table->key) ? 1 : fetch.lookup && table->value->rep == &REP_LIST ? 3 : 2;
}

/* The estimate may be far too high. */
const Code *has_outgrown_caches(const Planner *p, Fetch fetch) {
    enum { ENTRIES_IN_CACHE = 1 << 14 };
    return fetch.row ? NULL
                     : code_with_int(code_member(list_of(fetch.dict), "count"), ">",
                                     (int64_t)(ENTRIES_IN_CACHE / p->magnify));
}

void fetch_in_round(Planner *p, Fetch fetch, int round) {
    if (round == 2) {
        fetch_row(p, fetch.lookup, true);
        return;
    }
    Place table = fetch.dict;
    if (fetch.row) {
        Found row = table.shape->rep->find(p, place_read(p, table), evaluate(p, fetch.row));
        ir_if(p->ir, row.found);
        table = *row.value->place;
    }
    const Representation *rep = table.shape->rep;
    (round == 0 ? rep->prefetch : rep->prefetch_entry)(p, table, sym_bind(p, "key", evaluate(p, fetch.key)));
}
