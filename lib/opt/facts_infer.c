/* The facts of each form of expression: an abstract interpreter. */
#include "opt/facts.h"

#include "opt/query.h"
#include "store/levels.h"

#include <math.h>

/* A rec's facts are sought for so many rounds, and only so many recs deep; past that nothing is assumed. */
enum { REC_ROUNDS = 6, REC_NESTING = 2, REC_STEPS_GUESS = 16 };

const Facts *facts_of(const Analysis *analysis, const Expr *e) {
    return map_get(&analysis->facts, e);
}

bool builds_value(const Expr *e) {
    switch (e->kind) {
    case EXPR_LET: return builds_value(e->args[1]);
    case EXPR_FIELD: return e->args[0]->type->kind == TYPE_COV;
    case EXPR_OP: return e->op == OP_ADD;
    case EXPR_IF:
    case EXPR_SUM:
    case EXPR_RECORD:
    case EXPR_DICT:
    case EXPR_ARRAY: return true;
    default: return false;
    }
}

/* A copy that no longer claims to be part of any loop's step. With `loop`, it is that loop's instead. */
static Facts *rebound(Arena *arena, const Facts *original, const Var *loop, bool is_key) {
    Facts *facts = facts_copy(arena, original);
    facts->row_of = facts->origin ? loop : NULL;
    facts->same_as = is_key ? facts : NULL;
    if (facts->type->kind == TYPE_RECORD)
        facts->fields = NEW_ARRAY(arena, const Facts *, facts->type->field_count);
    for (int i = 0; i < facts->type->field_count; i++)
        facts->fields[i] = rebound(arena, original->fields[i], loop, is_key);
    if (facts->key) {
        facts->key = rebound(arena, original->key, NULL, false);
        facts->value = rebound(arena, original->value, NULL, false);
    }
    return facts;
}

static Facts *copied(Arena *arena, const Facts *facts) {
    return facts_as_copy(arena, rebound(arena, facts, NULL, false));
}

/* The facts of an analysed expression as something that is added into a total. */
static const Facts *term_of(Analysis *an, const Expr *e) {
    while (e->kind == EXPR_LET)
        e = e->args[1];
    Facts *facts = facts_copy(an->arena, facts_of(an, e));
    if (e->kind != EXPR_RECORD)
        return builds_value(e) ? facts_as_value(an->arena, facts) : copied(an->arena, facts);
    facts->fields = NEW_ARRAY(an->arena, const Facts *, e->count);
    for (int i = 0; i < e->count; i++)
        facts->fields[i] = term_of(an, e->args[i]);
    return facts;
}

static const Facts *term(Analysis *an, const Expr *e) {
    analyse(an, e);
    return term_of(an, e);
}

static const Facts *of_constant(Arena *arena, const Expr *e) {
    Facts *facts = type_holds_int(e->type) ? facts_range(arena, e->type, e->integer, e->integer)
                                           : facts_zero(arena, e->type);
    facts->nonzero = !is_zero(e);
    return facts;
}

static const Facts *of_record(Analysis *an, const Expr *e) {
    Facts *facts = NEW(an->arena, Facts);
    *facts = (Facts){.type = e->type, .distinct = 1, .fields = NEW_ARRAY(an->arena, const Facts *, e->count)};
    for (int i = 0; i < e->count; i++) {
        facts->fields[i] = analyse(an, e->args[i]);
        facts->distinct *= facts->fields[i]->distinct;
    }
    return facts;
}

static Facts *dict_of(Arena *arena, const Type *type, const Facts *key, const Facts *value, double count) {
    Facts *facts = facts_zero(arena, type);
    facts->key = key;
    facts->value = value;
    facts->most = facts->count = facts->updates = count;
    facts->distinct = INFINITY;
    return facts;
}

static const Facts *of_dict(Analysis *an, const Expr *e) {
    Facts *facts = NULL;
    for (int i = 0; i < e->count; i += 2) {
        const Facts *key = analyse(an, e->args[i]);
        key = facts_as_key(an->arena, key);
        Facts *pair = dict_of(an->arena, e->type, key, term(an, e->args[i + 1]), 1);
        if (type_is_array(e->type)) {
            /* The indices below this one are there too. */
            Facts *index = facts_copy(an->arena, key);
            index->low = 0;
            pair->key = index;
            pair->most = facts_span(index);
        }
        pair->nonzero = facts_nonzero(pair->value);
        facts = facts ? facts_add(an->arena, facts, pair) : pair;
    }
    return facts;
}

static Facts *array_of(Arena *arena, const Type *type, const Facts *element, int length) {
    return dict_of(arena, type, facts_range(arena, type->key, 0, length - 1), element, length);
}

static const Facts *of_array(Analysis *an, const Expr *e) {
    const Facts *element = term(an, e->args[0]);
    for (int i = 1; i < e->count; i++)
        element = facts_join(an->arena, element, term(an, e->args[i]));
    return array_of(an->arena, e->type, element, e->count);
}

static const Facts *of_cov_field(Arena *arena, const Type *type, int features) {
    if (type->kind != TYPE_DICT)
        return facts_any(arena, type);
    return array_of(arena, type, of_cov_field(arena, type->value, features), features);
}

static const Facts *of_field(Analysis *an, const Expr *e) {
    const Facts *owner = analyse(an, e->args[0]);
    return owner->fields ? owner->fields[e->index] : of_cov_field(an->arena, e->type, owner->type->features);
}

static const Facts *of_range(Analysis *an, const Expr *e) {
    const Facts *end = analyse(an, e->args[0]);
    if (end->high <= 0)
        return facts_zero(an->arena, e->type);
    Facts *key = facts_range(an->arena, e->type->key, 0, end->high - 1);
    Facts *facts =
        dict_of(an->arena, e->type, key, facts_range(an->arena, e->type->value, 1, 1), (double)end->high);
    facts->most = end->high < 1LL << 53 ? facts->most : INFINITY;
    facts->count = facts->updates =
        facts_unbounded(end) ? 1e5 : (fmax((double)end->low, 0) + (double)end->high) / 2;
    return facts;
}

/* Scales the estimates of a value that is there only with this chance. */
static Facts *thinned(Arena *arena, Facts *facts, double chance) {
    facts->count *= chance;
    facts->updates *= chance;
    for (int i = 0; i < facts->type->field_count; i++)
        facts->fields[i] = thinned(arena, facts_copy(arena, facts->fields[i]), chance);
    return facts;
}

bool always_finds(const Facts *dict, const Facts *key) {
    const Column *column = dict->origin;
    return column && column->count == 1 && !column->keys && key->low >= 0 &&
           key->high < column->values->count;
}

static const Facts *of_lookup(Analysis *an, const Expr *e) {
    const Facts *dict = analyse(an, e->args[0]), *key = analyse(an, e->args[1]);
    if (!dict->key)
        return facts_zero(an->arena, e->type);
    if (always_finds(dict, key))
        return rebound(an->arena, dict->value, key->same_as == key && !key->origin ? key->row_of : NULL,
                       false);
    double found = facts_too_loose(key) ? 1 : fmin(1, dict->count / fmax(key->distinct, 1));
    Facts *facts =
        facts_join(an->arena, rebound(an->arena, dict->value, NULL, false), facts_zero(an->arena, e->type));
    facts->chance = found;
    facts->missing = 1 - found;
    return thinned(an->arena, facts, found);
}

/* What both branches know of how their keys follow a loop still holds after them. */
static const Facts *key_of_either(Arena *arena, const Facts *joined, const Facts *a, const Facts *b) {
    Facts *key = facts_copy(arena, joined);
    key->same_as = a->same_as == b->same_as ? a->same_as : NULL;
    if (key->type->kind == TYPE_RECORD)
        key->fields = NEW_ARRAY(arena, const Facts *, key->type->field_count);
    for (int i = 0; i < key->type->field_count; i++)
        key->fields[i] = key_of_either(arena, joined->fields[i], a->fields[i], b->fields[i]);
    return key;
}

static const Facts *of_if(Analysis *an, const Expr *e) {
    double chance = analyse(an, e->args[0])->chance;
    const Facts *then = term(an, e->args[1]), *otherwise = term(an, e->args[2]);
    Facts *facts = facts_join(an->arena, then, otherwise);
    if (then->key && otherwise->key)
        facts->key = key_of_either(an->arena, facts->key, then->key, otherwise->key);
    facts->chance = chance * then->chance + (1 - chance) * otherwise->chance;
    return is_zero(e->args[2]) ? thinned(an->arena, facts, chance) : facts;
}

static const Facts *of_loop(Analysis *an, const Expr *e) {
    Arena *arena = an->arena;
    const Facts *source = analyse(an, e->args[0]);
    const Var *stored = source->key && source->value->origin ? e->var : NULL;
    Facts *key = rebound(arena, source->key ? source->key : facts_zero(arena, e->var->type), stored, true);
    Facts *value =
        rebound(arena, source->key ? source->value : facts_zero(arena, e->value_var->type), stored, false);
    if (is_op(e->args[0], OP_RANGE) || type_is_array(source->type)) {
        key->row_of = e->var;
        key->unique = key->ascends = true;
        /* The holes of an array that the program built are zeros. */
        if (!value->origin && !is_op(e->args[0], OP_RANGE))
            value = facts_join(arena, value, facts_zero(arena, value->type));
    } else {
        value->nonzero = true;
    }
    map_put(arena, &an->facts, e->var, key);
    map_put(arena, &an->facts, e->value_var, value);
    const Facts *step = term(an, e->args[1]);
    if (e->kind == EXPR_PROD)
        return facts_any(arena, e->type);
    return facts_of_sum(arena, e->var, source, key, step);
}

/* `next`, with each bound that has grown past `last` let go. Sets `grew` if anything did. */
static Facts *widened(Arena *arena, const Facts *last, const Facts *next, bool let_go, bool *grew) {
    Facts *facts = facts_copy(arena, next);
    const Type *type = next->type;
    if (type_holds_int(type) && let_go) {
        const Facts *any = facts_any(arena, type);
        facts->low = next->low < last->low ? any->low : next->low;
        facts->high = next->high > last->high ? any->high : next->high;
    }
    *grew |= next->low < last->low || next->high > last->high || next->most > last->most ||
             next->table != last->table || next->origin != last->origin || next->unique != last->unique ||
             facts_nonzero(next) != facts_nonzero(last) || (next->key && !last->key) ||
             (next->present && memcmp(next->present, last->present, cov_size(type->features)) != 0);
    for (int i = 0; i < type->field_count; i++)
        facts->fields[i] = widened(arena, last->fields[i], next->fields[i], let_go, grew);
    if (next->key && last->key) {
        facts->key = widened(arena, last->key, next->key, let_go, grew);
        facts->value = widened(arena, last->value, next->value, let_go, grew);
        if (next->most > last->most) {
            facts->most = facts_span(facts->key);
            facts->count = facts->updates =
                fmax(next->count, fmin(facts->most, fmin(facts->key->distinct, 1e7)) / 2);
        }
    }
    return facts;
}

static const Facts *of_rec(Analysis *an, const Expr *e) {
    Arena *arena = an->arena;
    const Facts *state = rebound(arena, term(an, e->args[0]), NULL, false);
    analyse(an, e->args[1]);
    an->open_recs++;
    bool grew = true;
    for (int round = 0; grew; round++) {
        bool gives_up = round == REC_ROUNDS || an->open_recs > REC_NESTING;
        state = gives_up ? facts_any(arena, e->type) : state;
        map_put(arena, &an->facts, e->var, state);
        const Facts *next = facts_join(arena, state, rebound(arena, term(an, e->args[2]), NULL, false));
        grew = false;
        if (!gives_up)
            state = widened(arena, state, next, round > 0, &grew);
    }
    an->open_recs--;
    return state;
}

/* The conjunct that bounds the same value as `bound` does, from the other side; or NULL. */
static const Expr *opposite_bound(const Expr *conjuncts, const Expr *bound) {
    enum { FURTHEST = 16 };
    const Expr *less[2], *more[2];
    for (int i = 0; i < FURTHEST && conjuncts && read_order(bound, &less[0], &more[0]); i++) {
        const Expr *last = is_op(conjuncts, OP_AND) ? conjuncts->args[1] : conjuncts;
        conjuncts = is_op(conjuncts, OP_AND) ? conjuncts->args[0] : NULL;
        for (int side = 0; side < 2 && read_order(last, &less[1], &more[1]); side++)
            if (less[side]->kind == EXPR_CONST && more[!side]->kind == EXPR_CONST &&
                type_holds_int(less[side]->type) && same_expr(more[side], less[!side]))
                return last;
    }
    return NULL;
}

static const Facts *of_conjunction(Analysis *an, const Expr *e, const Facts *const *operands) {
    Facts *facts = facts_of_scalar(an->arena, e, operands);
    const Expr *other = opposite_bound(e->args[0], e->args[1]);
    double one_side = other ? facts_of(an, other)->chance : 0;
    if (one_side > 0)
        facts->chance = operands[0]->chance / one_side * fmax(one_side + operands[1]->chance - 1, 0.005);
    return facts;
}

static const Facts *of_operation(Analysis *an, const Expr *e) {
    if (is_op(e, OP_RANGE))
        return of_range(an, e);
    if (is_op(e, OP_ADD) && e->type->depth > 0) {
        const Facts *left = term(an, e->args[0]);
        return facts_add(an->arena, left, term(an, e->args[1]));
    }
    const Facts *operands[3] = {0};
    for (int i = 0; i < e->count; i++)
        operands[i] = analyse(an, e->args[i]);
    if (is_op(e, OP_AND))
        return of_conjunction(an, e, operands);
    /* The planner has expanded the other operations on containers. */
    return e->type->depth > 0 ? facts_any(an->arena, e->type) : facts_of_scalar(an->arena, e, operands);
}

static const Facts *infer(Analysis *an, const Expr *e) {
    switch (e->kind) {
    case EXPR_CONST: return of_constant(an->arena, e);
    case EXPR_ZERO: return facts_zero(an->arena, e->type);
    case EXPR_VAR: {
        const Facts *bound = map_get(&an->facts, e->var);
        return bound ? bound : facts_any(an->arena, e->type);
    }
    case EXPR_LET:
        map_put(an->arena, &an->facts, e->var, analyse(an, e->args[0]));
        return analyse(an, e->args[1]);
    case EXPR_IF: return of_if(an, e);
    case EXPR_SUM:
    case EXPR_PROD: return of_loop(an, e);
    case EXPR_REC: return of_rec(an, e);
    case EXPR_RECORD: return of_record(an, e);
    case EXPR_FIELD: return of_field(an, e);
    case EXPR_DICT: return of_dict(an, e);
    case EXPR_ARRAY: return of_array(an, e);
    case EXPR_LOOKUP: return of_lookup(an, e);
    default: return of_operation(an, e);
    }
}

const Facts *analyse(Analysis *analysis, const Expr *e) {
    const Facts *facts = infer(analysis, e);
    map_put(analysis->arena, &analysis->facts, e, facts);
    return facts;
}

bool has_statistics(const Program *program) {
    for (int i = 0; i < program->input_count; i++)
        if (!program->inputs[i].column)
            return false;
    return true;
}

void analyse_program(Analysis *analysis, const Program *program) {
    for (int i = 0; i < program->input_count; i++) {
        const Input *input = &program->inputs[i];
        const Column *column =
            input->column ? input->column : column_placeholder(analysis->arena, input->var->type);
        map_put(analysis->arena, &analysis->facts, input->var, facts_of_column(analysis->arena, column));
        if (input->curried)
            map_put(analysis->arena, &analysis->facts, input->curried,
                    facts_of_column(analysis->arena, input->levels->curried));
    }
    analyse(analysis, program->body);
}

double estimate_work(const Analysis *analysis, const Expr *e) {
    double work = 1;
    for (int i = 0; i < e->count; i++) {
        double times = 1;
        if (i == 1 && (e->kind == EXPR_SUM || e->kind == EXPR_PROD))
            times = facts_of(analysis, e->args[0])->count;
        else if (i == 2 && e->kind == EXPR_REC)
            times = REC_STEPS_GUESS;
        work += times * estimate_work(analysis, e->args[i]);
    }
    return work;
}
