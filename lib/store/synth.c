/* Only IEEE's basic operations are used: libm's pow may differ in the last bit between machines. */
#include "store/synth.h"

#include "base/bulk.h"
#include "store/gather.h"
#include "store/order.h"

#include <math.h>
#include <stdlib.h>

/* Past this share of the cells, visiting each is quicker than drawing. */
#define DENSE_ENOUGH (1.0 / 32)
#define LN_2 0.6931471805599453

enum { DRAWS_BEFORE_UNIFORM = 8, SERIES_TERMS = 16 };

/* SplitMix64 (Steele, Lea and Flood, 2014). */
static uint64_t next_random(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return z ^ z >> 31;
}

static int64_t random_below(uint64_t *state, int64_t bound) {
    return (int64_t)((unsigned __int128)next_random(state) * (uint64_t)bound >> 64);
}

static double random_fraction(uint64_t *state) {
    return (double)((next_random(state) >> 11) + 1) * 0x1p-53;
}

static double portable_log(double x) {
    int exponent;
    double mantissa = frexp(x, &exponent), ratio = (mantissa - 1) / (mantissa + 1), sum = 0;
    for (int k = SERIES_TERMS; k >= 0; k--)
        sum = sum * (ratio * ratio) + 2.0 / (2 * k + 1);
    return exponent * LN_2 + ratio * sum;
}

static double portable_exp(double x) {
    double twos = floor(x / LN_2), rest = x - twos * LN_2, sum = 1;
    for (int k = SERIES_TERMS; k > 0; k--)
        sum = 1 + sum * (rest * (1.0 / k));
    return ldexp(sum, (int)twos);
}

/* A power law on [1, size + 1), by inverting its distribution function. */
typedef struct {
    int64_t size;
    double power; /* 1 - skew */
    double top;   /* (size + 1)^power, or log(size + 1) for a power of 0 */
} PowerLaw;

static PowerLaw power_law(int64_t size, double skew) {
    double power = fabs(1 - skew) < 1e-6 ? 0 : 1 - skew, log_size = portable_log((double)size + 1);
    return (PowerLaw){size, power, power == 0 ? log_size : portable_exp(power * log_size)};
}

static int64_t random_skewed(uint64_t *state, const PowerLaw *law) {
    double share = 1 - random_fraction(state);
    double x = portable_exp(law->power == 0 ? share * law->top
                                            : portable_log(1 + share * (law->top - 1)) / law->power);
    return x >= (double)law->size ? law->size - 1 : larger((int64_t)x - 1, 0);
}

/* Knuth's selection sampling: each cell is taken with the chance that keeps the count exact. */
static void select_cells(const Recipe *recipe, int64_t cells, uint64_t *state, int64_t **indices) {
    int64_t index[MAX_TYPE_DEPTH] = {0};
    for (int64_t taken = 0; taken < recipe->count; cells--) {
        bool takes = random_below(state, cells) < recipe->count - taken;
        for (int i = 0; i < recipe->order; i++)
            indices[i][taken] = index[i];
        taken += takes;
        for (int i = recipe->order - 1; i >= 0 && ++index[i] == recipe->shape[i]; i--)
            index[i] = 0;
    }
}

/* Adds row `row` to a table of rows plus one, unless an equal one is there. */
static bool add_if_new(const Recipe *recipe, int64_t *const *indices, int64_t row, int64_t *slots,
                       int64_t capacity) {
    uint64_t hash = 0;
    for (int i = 0; i < recipe->order; i++)
        hash = next_random(&(uint64_t){hash ^ (uint64_t)indices[i][row]});
    int64_t at = random_below(&hash, capacity);
    for (; slots[at]; at = at + 1 == capacity ? 0 : at + 1) {
        int same = 0;
        while (same < recipe->order && indices[same][slots[at] - 1] == indices[same][row])
            same++;
        if (same == recipe->order)
            return false;
    }
    slots[at] = row + 1;
    return true;
}

/* Where a skew has filled the likely cells, an entry that keeps landing on them is drawn evenly instead. */
static void draw_cells(const Recipe *recipe, uint64_t *state, int64_t **indices) {
    PowerLaw laws[MAX_TYPE_DEPTH];
    for (int i = 0; i < recipe->order; i++)
        laws[i] = power_law(recipe->shape[i], recipe->skew);
    int64_t capacity = 2 * recipe->count, *slots = bulk_zeroed((size_t)capacity, sizeof *slots);
    for (int64_t row = 0, draws = 0; row < recipe->count; draws++) {
        for (int i = 0; i < recipe->order; i++)
            indices[i][row] = recipe->skew > 0 && draws < DRAWS_BEFORE_UNIFORM
                                  ? random_skewed(state, &laws[i])
                                  : random_below(state, recipe->shape[i]);
        if (add_if_new(recipe, indices, row, slots, capacity)) {
            row++;
            draws = -1;
        }
    }
    free(slots);
}

static Column *random_keys(Arena *arena, const Recipe *recipe, uint64_t *state) {
    int64_t *indices[MAX_TYPE_DEPTH], count = recipe->count;
    Column *columns[MAX_TYPE_DEPTH] = {0};
    Field fields[MAX_TYPE_DEPTH];
    double cells = 1;
    for (int i = 0; i < recipe->order; i++) {
        indices[i] = NEW_BULK(arena, int64_t, count);
        fields[i] = (Field){form_level_name(arena, i, recipe->order), type_scalar(TYPE_INT)};
        columns[i] = column_of_cells(arena, fields[i].type, indices[i], count);
        cells *= (double)recipe->shape[i];
    }
    Column *keys = recipe->order == 1
                       ? columns[0]
                       : column_of_fields(arena, type_record(arena, fields, recipe->order), columns, count);
    if ((double)count >= cells * (recipe->skew > 0 ? 1 : DENSE_ENOUGH)) {
        select_cells(recipe, (int64_t)cells, state, indices);
        return keys;
    }
    draw_cells(recipe, state, indices);
    int64_t *order = column_sort(keys, 0, count);
    keys = column_gather(arena, keys, order, count);
    free(order);
    return keys;
}

bool synth_tensor(Arena *arena, const Recipe *recipe, int threads, Entry *entry, Error *error) {
    double bytes = (double)recipe->count * 8 * (recipe->order + 2);
    if (bytes > memory_installed())
        return fail(error, "%lld entries take %.4g GB, more than this machine's memory",
                    (long long)recipe->count, bytes / 1e9);
    uint64_t state = next_random(&(uint64_t){recipe->seed});
    Column *keys = random_keys(arena, recipe, &state);
    double *values = NEW_BULK(arena, double, recipe->count);
    for (int64_t i = 0; i < recipe->count; i++)
        values[i] = random_fraction(&state);
    entry->value = column_of_entries(
        arena, keys, column_of_cells(arena, type_scalar(TYPE_REAL), values, recipe->count), NULL, 1);
    entry->form = (Form){.dict_type = entry->value->type, .shape = recipe->shape};
    column_seal(arena, entry->value, threads);
    return true;
}
