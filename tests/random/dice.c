#include "tests/random/dice.h"

#include "eval/eval.h"

#include <math.h>

int roll(Dice *dice, int sides) {
    uint64_t z = dice->state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return (int)((z ^ z >> 31) % (uint64_t)sides);
}

bool one_in(Dice *dice, int sides) {
    return roll(dice, sides) == 0;
}

typedef struct {
    Arena *arena;
    Dice *dice;
    int span;
    bool shuffled, skewed, counts_once;
    bool numbered; /* the field k numbers the rows */
    int row;
} Maker;

static int64_t make_key(Maker *m) {
    return m->skewed && one_in(m->dice, 3) ? 1 : roll(m->dice, m->span);
}

/* `name` is that of the field, "key" or "val". */
static int64_t make_int(Maker *m, const char *name) {
    if (!strcmp(name, "val"))
        return m->counts_once ? 1 : roll(m->dice, 6) - 2;
    if (!strcmp(name, "h"))
        return (int64_t)((uint64_t)(make_key(m) + 1) * 0x9e3779b97f4a7c15);
    if (!strcmp(name, "j"))
        return roll(m->dice, 7) - 2;
    return !strcmp(name, "k") && m->numbered ? m->row : make_key(m);
}

static Value make_value(Maker *m, const Type *type, const char *name, int rows);

static Value make_dict(Maker *m, const Type *type, int rows) {
    Pair *pairs = NEW_ARRAY(m->arena, Pair, rows);
    bool is_array = type_is_array(type);
    for (int i = 0; i < rows; i++) {
        m->row = i;
        pairs[i].key = is_array ? (Value){.integer = i} : make_value(m, type->key, "key", 0);
        pairs[i].value = make_value(m, type->value, "val", roll(m->dice, 5));
    }
    pairs_sort(type->key, pairs, rows);
    int kept = 0;
    for (int i = 0; i < rows; i++)
        if (is_array || (!value_is_zero(type->value, pairs[i].value) &&
                         (kept == 0 || value_compare(type->key, pairs[kept - 1].key, pairs[i].key) != 0)))
            pairs[kept++] = pairs[i];
    for (int i = kept - 1; i > 0 && m->shuffled && !is_array; i--) {
        int other = roll(m->dice, i + 1);
        Pair pair = pairs[i];
        pairs[i] = pairs[other];
        pairs[other] = pair;
    }
    return (Value){.dict = arena_copy(m->arena, &(Dict){kept, pairs}, sizeof(Dict))};
}

static Value make_value(Maker *m, const Type *type, const char *name, int rows) {
    static const char *const words[] = {"", "a", "ab", "b", "ba", "abc"};
    static const double odd_reals[] = {NAN, INFINITY, -INFINITY, -0.0, 0.0, 1.0, 2.5};
    switch (type->kind) {
    case TYPE_DICT: return make_dict(m, type, rows);
    case TYPE_RECORD: {
        Value *fields = NEW_ARRAY(m->arena, Value, type->field_count);
        for (int i = 0; i < type->field_count; i++)
            fields[i] = make_value(m, type->fields[i].type, type->fields[i].name, roll(m->dice, 5));
        return (Value){.fields = fields};
    }
    case TYPE_STRING: {
        const char *word = PICK(m->dice, words);
        return (Value){.text =
                           text_of(name[0] == 't' ? arena_format(m->arena, "%s%d", word,
                                                                 (int)(m->numbered ? m->row : make_key(m)))
                                                  : word)};
    }
    case TYPE_BOOL: return (Value){.integer = !one_in(m->dice, 4)};
    case TYPE_DATE: return (Value){.integer = 100 * (int64_t)roll(m->dice, 8)};
    case TYPE_INT: return (Value){.integer = make_int(m, name)};
    case TYPE_REAL:
        return (Value){.real = !strcmp(name, "w") ? PICK(m->dice, odd_reals) : (roll(m->dice, 11) - 4) / 2.0};
    default: return (Value){.real = 1 + roll(m->dice, 5)};
    }
}

/* Sealing leaves only very many strings uncoded: this undoes its coding of a few. */
static void uncode(Column *sealed, const Column *plain) {
    if (sealed->type->kind == TYPE_STRING) {
        sealed->coded = false;
        sealed->cells = plain->cells;
        sealed->strings = plain->strings;
        sealed->stats.min = sealed->stats.max = 0;
    }
    for (int i = 0; i < sealed->type->field_count; i++)
        uncode(sealed->fields[i], plain->fields[i]);
    if (sealed->keys)
        uncode(sealed->keys, plain->keys);
    if (sealed->values)
        uncode(sealed->values, plain->values);
}

Column *random_input(Arena *arena, Dice *dice, const Type *type, int rows, int span) {
    Maker m = {.arena = arena, .dice = dice, .span = span};
    m.shuffled = one_in(dice, 2);
    m.skewed = one_in(dice, 4);
    m.counts_once = one_in(dice, 2);
    m.numbered = one_in(dice, 2);
    Value value = make_value(&m, type, "j", rows);
    Column *column = value_to_column(arena, type, value);
    column_seal(arena, column, 1);
    if (one_in(dice, 2))
        uncode(column, value_to_column(arena, type, value));
    return column;
}
