/* The lattice of facts. */
#include "opt/facts.h"

#include "base/date.h"
#include "type/semiring.h"

#include <math.h>

/* Guesses for data that is not known yet. */
static const double UNKNOWN_COUNT = 1e6, UNKNOWN_INNER_COUNT = 16;

Facts *facts_copy(Arena *arena, const Facts *facts) {
    return arena_copy(arena, facts, sizeof *facts);
}

static Facts *blank(Arena *arena, const Type *type) {
    Facts *facts = NEW(arena, Facts);
    *facts = (Facts){.type = type, .distinct = 1, .once = true, .in_runs = true};
    if (type->kind == TYPE_RECORD)
        facts->fields = NEW_ARRAY(arena, const Facts *, type->field_count);
    return facts;
}

static int64_t clamp(__int128 value, int64_t low, int64_t high) {
    return value < low ? low : value > high ? high : (int64_t)value;
}

Facts *facts_range(Arena *arena, const Type *type, __int128 low, __int128 high) {
    int64_t least = type->kind == TYPE_INT ? INT64_MIN : type->kind == TYPE_DATE ? DATE_MIN : 0;
    int64_t greatest = type_is_integer(type)     ? INT64_MAX
                       : type->kind == TYPE_DATE ? DATE_MAX
                                                 : type->kind == TYPE_BOOL;
    Facts *facts = blank(arena, type);
    facts->low = clamp(low, least, greatest);
    facts->high = clamp(high, facts->low, greatest);
    facts->distinct = facts_span(facts);
    facts->chance = ((double)facts->low + (double)facts->high) / 2;
    return facts;
}

Facts *facts_any(Arena *arena, const Type *type) {
    if (type_holds_int(type))
        return facts_range(arena, type, INT64_MIN, INT64_MAX);
    Facts *facts = blank(arena, type);
    facts->distinct = INFINITY;
    for (int i = 0; i < type->field_count; i++)
        facts->fields[i] = facts_any(arena, type->fields[i].type);
    if (type->kind == TYPE_COV)
        facts->present =
            memset(NEW_ARRAY(arena, bool, cov_size(type->features)), 1, cov_size(type->features));
    if (type->kind == TYPE_DICT) {
        facts->key = facts_any(arena, type->key);
        facts->value = facts_any(arena, type->value);
        facts->most = INFINITY;
        facts->count = facts->updates = UNKNOWN_INNER_COUNT;
        facts->once = facts->in_runs = false;
    }
    return facts;
}

Facts *facts_zero(Arena *arena, const Type *type) {
    Facts *facts = blank(arena, type);
    for (int i = 0; i < type->field_count; i++)
        facts->fields[i] = facts_zero(arena, type->fields[i].type);
    if (type->kind == TYPE_COV)
        facts->present = NEW_ARRAY(arena, bool, cov_size(type->features));
    return facts;
}

static void mark_unknown(Column *column, int64_t count) {
    column->count = count;
    column->cells = (Cells){.width = 8, .stride = 8};
    column->stats = (Stats){.distinct = -1};
    for (int i = 0; i < column->type->field_count; i++)
        mark_unknown(column->fields[i], count);
    if (column->keys)
        mark_unknown(column->keys, -1);
    if (column->values)
        mark_unknown(column->values, -1);
}

Column *column_placeholder(Arena *arena, const Type *type) {
    Column *column = column_new(arena, type);
    mark_unknown(column, 1);
    return column;
}

static void describe_level(Arena *arena, Facts *facts, const Column *column) {
    int64_t entries = column->values->count;
    if (entries == 0)
        return;
    facts->most = entries < 0 ? INFINITY : (double)column->stats.longest;
    facts->count = entries >= 0        ? (double)entries / (double)column->count
                   : column->count > 0 ? UNKNOWN_COUNT
                                       : UNKNOWN_INNER_COUNT;
    facts->updates = facts->count;
    Facts *key = column->keys  ? facts_of_column(arena, column->keys)
                 : entries < 0 ? facts_any(arena, column->type->key)
                               : facts_range(arena, column->type->key, 0, column->stats.longest - 1);
    Facts *value = facts_of_column(arena, column->values);
    key->unique |= column->keys && column->count == 1;
    value->nonzero = column->keys != NULL;
    facts->key = key;
    facts->value = value;
}

Facts *facts_of_column(Arena *arena, const Column *column) {
    const Type *type = column->type;
    const Stats *stats = &column->stats;
    bool known = stats->distinct >= 0;
    Facts *facts = type->depth > 0                 ? blank(arena, type)
                   : known && type_holds_int(type) ? facts_range(arena, type, stats->min, stats->max)
                                                   : facts_any(arena, type);
    facts->origin = column;
    facts->unique = stats->unique;
    facts->ascends = stats->sorted;
    facts->distinct = !known                ? INFINITY
                      : stats->distinct > 0 ? (double)stats->distinct
                                            : (double)column->count;
    if (column->coded && column->strings.count > 0) {
        facts->table = column;
        facts->high = column->strings.count - 1;
    }
    for (int i = 0; i < type->field_count; i++)
        facts->fields[i] = facts_of_column(arena, column->fields[i]);
    if (type->kind == TYPE_DICT)
        describe_level(arena, facts, column);
    return facts;
}

bool facts_nonzero(const Facts *facts) {
    for (int i = 0; i < facts->type->field_count; i++)
        if (facts_nonzero(facts->fields[i]))
            return true;
    return facts->nonzero || (type_holds_int(facts->type) && (facts->low > 0 || facts->high < 0));
}

bool facts_unbounded(const Facts *facts) {
    return facts->low == INT64_MIN || facts->high == INT64_MAX;
}

bool facts_too_loose(const Facts *facts) {
    for (int i = 0; i < facts->type->field_count; i++)
        if (facts_too_loose(facts->fields[i]))
            return true;
    return facts->distinct > 1e30 || (type_holds_real(facts->type) && !facts->origin);
}

double facts_span(const Facts *facts) {
    if (type_holds_int(facts->type) || facts->table)
        return (double)((__int128)facts->high - facts->low + 1);
    double span = facts->type->kind == TYPE_RECORD ? 1 : INFINITY;
    for (int i = 0; i < facts->type->field_count; i++)
        span *= facts_span(facts->fields[i]);
    return span;
}

static const Facts *join_if_any(Arena *arena, const Facts *a, const Facts *b) {
    return a && b ? facts_join(arena, a, b) : a ? a : b;
}

Facts *facts_join(Arena *arena, const Facts *a, const Facts *b) {
    const Type *type = a->type;
    Facts *facts = blank(arena, type);
    facts->low = a->low < b->low ? a->low : b->low;
    facts->high = a->high > b->high ? a->high : b->high;
    facts->nonzero = facts_nonzero(a) && facts_nonzero(b);
    facts->table = a->table == b->table ? a->table : NULL;
    facts->origin = a->origin == b->origin ? a->origin : NULL;
    facts->unique = facts->origin && a->unique && b->unique;
    for (int i = 0; i < type->field_count; i++)
        facts->fields[i] = facts_join(arena, a->fields[i], b->fields[i]);
    if (type->kind == TYPE_COV) {
        bool *present = NEW_ARRAY(arena, bool, cov_size(type->features));
        for (int i = 0; i < cov_size(type->features); i++)
            present[i] = a->present[i] || b->present[i];
        facts->present = present;
    }
    facts->key = join_if_any(arena, a->key, b->key);
    facts->value = join_if_any(arena, a->value, b->value);
    facts->most = fmax(a->most, b->most);
    facts->once = a->once && b->once;
    facts->in_runs = a->in_runs && b->in_runs;
    facts->run_field = !a->key ? b->run_field : !b->key ? a->run_field : 0;
    facts->count = fmax(a->count, b->count);
    facts->updates = fmax(a->updates, b->updates);
    facts->distinct = fmin(facts_span(facts), facts->origin ? a->distinct : a->distinct + b->distinct);
    facts->chance = (a->chance + b->chance) / 2;
    return facts;
}

/* The terms may arrive one by one, so the bounds cover each alone too. */
Facts *facts_add(Arena *arena, const Facts *a, const Facts *b) {
    const Type *type = a->type;
    Facts *facts = facts_join(arena, a, b);
    const Semiring *semiring = semiring_of(type);
    facts->nonzero &= semiring && semiring_is_idempotent(semiring);
    if (type_is_integer(type)) {
        facts->low = clamp((__int128)a->low + b->low, INT64_MIN, facts->low);
        facts->high = clamp((__int128)a->high + b->high, facts->high, INT64_MAX);
    }
    for (int i = 0; i < type->field_count; i++)
        facts->fields[i] = facts_add(arena, a->fields[i], b->fields[i]);
    if (a->key && b->key) {
        facts->value = facts_add(arena, a->value, b->value);
        facts->most = fmin(a->most + b->most, facts_span(facts->key));
        facts->count = fmin(a->count + b->count, facts_span(facts->key));
        facts->updates = a->updates + b->updates;
        facts->once = facts->in_runs = false;
    }
    return facts;
}

/* Whether a row number is much smaller than the value it stands for. */
static bool is_wide(const Facts *facts) {
    const Type *type = facts->type;
    if (type->kind != TYPE_RECORD)
        return type->kind == TYPE_DICT || (type->kind == TYPE_STRING && !facts->table);
    return type->field_count > 2 || isinf(facts_span(facts));
}

typedef enum { AS_KEY, AS_VALUE, AS_COPY } Role;

static Facts *held(Arena *arena, const Facts *original, Role role) {
    Facts *facts = facts_copy(arena, original);
    if (role == AS_KEY && facts->origin && is_wide(facts))
        return facts;
    facts->origin = NULL;
    if (role != AS_KEY)
        facts->table = NULL;
    if (facts->type->kind == TYPE_RECORD)
        facts->fields = NEW_ARRAY(arena, const Facts *, facts->type->field_count);
    for (int i = 0; i < facts->type->field_count; i++)
        facts->fields[i] = held(arena, original->fields[i], role);
    if (!facts->key)
        return facts;
    if (role != AS_VALUE) {
        facts->once = facts->in_runs = true;
        facts->run_field = 0;
        facts->updates = facts->count;
    }
    facts->key = held(arena, original->key, AS_KEY);
    facts->value = held(arena, original->value, role == AS_VALUE ? AS_VALUE : AS_COPY);
    return facts;
}

Facts *facts_as_key(Arena *arena, const Facts *facts) {
    return held(arena, facts, AS_KEY);
}

Facts *facts_as_value(Arena *arena, const Facts *facts) {
    return held(arena, facts, AS_VALUE);
}

Facts *facts_as_copy(Arena *arena, const Facts *facts) {
    return held(arena, facts, AS_COPY);
}
