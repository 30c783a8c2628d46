/* The facts of a sum, from those of one step.
 *
 * The question at each level of the result is whether the keys down to it tell which step made the entry.
 * If they do, no two steps meet there: entries can be appended, and values stay as one step left them. */
#include "opt/facts.h"

#include "type/semiring.h"

#include <math.h>

typedef struct {
    Arena *arena;
    const Var *loop;
    const Facts *source;
    const Facts *key; /* the loop's key variable */
} Sum;

/* The keys above a level, innermost first. */
typedef struct Path {
    const Facts *key;
    const struct Path *outer;
} Path;

static bool holds_part(const Facts *key, const Facts *part) {
    for (int i = 0; i < key->type->field_count && key->same_as != part; i++)
        if (holds_part(key->fields[i], part))
            return true;
    return key->same_as == part;
}

static bool path_holds(const Path *path, const Facts *part) {
    return path && (holds_part(path->key, part) || path_holds(path->outer, part));
}

/* Whether the path's keys fix this part of the loop's key. */
static bool fixes(const Path *path, const Facts *part) {
    if (path_holds(path, part) || facts_span(part) == 1)
        return true;
    bool all = part->type->kind == TYPE_RECORD;
    for (int i = 0; i < part->type->field_count; i++) {
        const Facts *field = part->fields[i];
        if (part->origin && field->unique && path_holds(path, field))
            return true;
        all = all && fixes(path, field);
    }
    return all;
}

static bool names_row(const Facts *key, const Var *loop) {
    for (int i = 0; i < key->type->field_count; i++)
        if (names_row(key->fields[i], loop))
            return true;
    return key->row_of == loop && key->unique;
}

static bool tells_step(const Sum *sum, const Path *path) {
    for (const Path *level = path; level; level = level->outer)
        if (names_row(level->key, sum->loop))
            return true;
    return sum->source->most <= 1 || fixes(path, sum->key);
}

/* Whether the key is made only of sorted columns that the loop reads. */
static bool ascends(const Sum *sum, const Facts *key) {
    if (key->row_of == sum->loop && key->ascends)
        return true;
    for (int i = 0; i < key->type->field_count; i++)
        if (!ascends(sum, key->fields[i]))
            return false;
    return key->type->kind == TYPE_RECORD;
}

/* Of the key's fields that ascend, the one that makes the shortest runs. */
static int run_field_of(const Sum *sum, const Facts *key) {
    int best = 0;
    for (int i = 0; i < key->type->field_count; i++)
        if (ascends(sum, key->fields[i]) &&
            (!best || key->fields[i]->distinct > key->fields[best - 1]->distinct))
            best = i + 1;
    return best;
}

/* Whether the key has nothing in it but the loop key's first `length` fields. */
static bool within_prefix(const Sum *sum, const Facts *key, int length) {
    for (int i = 0; i < length; i++)
        if (key->same_as == sum->key->fields[i])
            return true;
    for (int i = 0; i < key->type->field_count; i++)
        if (!within_prefix(sum, key->fields[i], length))
            return false;
    return key->type->kind == TYPE_RECORD;
}

/* Whether the path is the first few fields of a key that the source is sorted by. */
static bool is_sorted_prefix(const Sum *sum, const Path *path) {
    if (sum->key->row_of != sum->loop || !sum->key->ascends)
        return false;
    int length = 0;
    while (length < sum->key->type->field_count && path_holds(path, sum->key->fields[length]))
        length++;
    for (; path; path = path->outer)
        if (!within_prefix(sum, path->key, length))
            return false;
    return true;
}

static __int128 times(int64_t bound, double steps) {
    return (__int128)bound * (steps < 0x1p63 ? (int64_t)steps : INT64_MAX);
}

/* The sum of one or more values like `term`, `meeting` of them on average. */
static Facts *accumulate(const Sum *sum, const Facts *term, const Path *path, double meeting) {
    Facts *total = facts_copy(sum->arena, term);
    const Type *type = term->type;
    const Semiring *semiring = semiring_of(type);
    total->same_as = NULL;
    total->row_of = NULL;
    total->nonzero &= semiring && semiring_is_idempotent(semiring);
    total->chance = 1 - pow(1 - term->chance, meeting);
    if (type_is_integer(type)) {
        double steps = sum->source->most;
        total = facts_range(sum->arena, type, term->low < 0 ? times(term->low, steps) : term->low,
                            term->high > 0 ? times(term->high, steps) : term->high);
    }
    if (type->kind == TYPE_RECORD)
        total->fields = NEW_ARRAY(sum->arena, const Facts *, type->field_count);
    for (int i = 0; i < type->field_count; i++)
        total->fields[i] = accumulate(sum, term->fields[i], path, meeting);
    if (!term->key)
        return total;

    Path here = {term->key, path};
    bool apart = tells_step(sum, &here);
    total->once = apart && term->once;
    /* A key that is fixed within a step, and ascends from one to the next, never comes back. */
    total->in_runs = (apart && term->in_runs) || ascends(sum, term->key) || is_sorted_prefix(sum, &here);
    total->run_field = run_field_of(sum, term->key);
    total->most = fmin(term->most * sum->source->most, facts_span(term->key));
    total->updates = term->updates * meeting;
    total->count = fmin(term->count * meeting, apart ? total->most : fmin(total->most, term->key->distinct));
    if (!apart)
        total->value =
            accumulate(sum, term->value, &here, fmax(1, term->count * meeting / fmax(total->count, 1)));
    total->nonzero = facts_nonzero(term) && facts_nonzero(total->value);
    return total;
}

Facts *facts_of_sum(Arena *arena, const Var *loop, const Facts *source, const Facts *key, const Facts *step) {
    Facts *zero = facts_zero(arena, step->type);
    if (!source->key)
        return zero;
    Facts *total =
        facts_join(arena, accumulate(&(Sum){arena, loop, source, key}, step, NULL, source->count), zero);
    total->chance = 1 - pow(1 - step->chance, source->count);
    return total;
}
