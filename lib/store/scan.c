#include "store/scan.h"

#include "base/bulk.h"
#include "store/sdq.h"
#include "store/simd.h"

#include <math.h>

/* So much stays in the first cache from one loop to the next, and its cells can be counted in 16 bits. */
enum { SCAN_BYTES = 16 << 10 };

Stats scan_start(void) {
    return (Stats){
        .min = INT64_MAX, .max = INT64_MIN, .real_min = INFINITY, .real_max = -INFINITY, .sorted = true};
}

void scan_merge(Stats *stats, const Stats *more) {
    stats->min = smaller(stats->min, more->min);
    stats->max = larger(stats->max, more->max);
    stats->real_min = more->real_min < stats->real_min ? more->real_min : stats->real_min;
    stats->real_max = more->real_max > stats->real_max ? more->real_max : stats->real_max;
    stats->has_nan |= more->has_nan;
    stats->sorted &= more->sorted;
}

void scan_finish(Stats *stats) {
    if (stats->min > stats->max)
        stats->min = stats->max = 0;
    if (stats->real_min > stats->real_max)
        stats->real_min = stats->real_max = 0;
}

VECTORISED static void bound_integers(const void *data, int width, int64_t count, Stats *found) {
#define BOUND(T)                                                                                             \
    {                                                                                                        \
        const T *cells = data;                                                                               \
        T low = cells[0], high = cells[0];                                                                   \
        for (int64_t i = 0; i < count; i++) {                                                                \
            low = cells[i] < low ? cells[i] : low;                                                           \
            high = cells[i] > high ? cells[i] : high;                                                        \
        }                                                                                                    \
        found->min = (int64_t)low;                                                                           \
        found->max = (int64_t)high;                                                                          \
    }
    SWITCH_WIDTH(width, BOUND)
}

static double real_of_rank(int64_t rank) {
    int64_t bits = rank < 0 ? -rank | INT64_MIN : rank;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Works on ranks, since integer minima vectorise and those of doubles do not. */
VECTORISED static void bound_ranks(const int64_t *bits, int64_t count, Stats *found) {
    int64_t low = INT64_MAX, high = INT64_MIN, nans = 0;
    for (int64_t i = 0; i < count; i++) {
        int64_t rank = real_rank(bits[i]), is_nan = rank == INT64_MAX, number = rank ^ -is_nan;
        low = rank < low ? rank : low;
        high = number > high ? number : high;
        nans |= is_nan;
    }
    if (low <= high) {
        found->real_min = real_of_rank(low);
        found->real_max = real_of_rank(high);
    }
    found->has_nan = nans;
}

/* The bounds, and a NaN if there is one, are among the extremes of the bits, signed and unsigned. */
VECTORISED static void bound_reals(const int64_t *bits, int64_t count, Stats *found) {
    int64_t low = INT64_MAX, high = INT64_MIN;
    uint64_t top = 0;
    for (int64_t i = 0; i < count; i++) {
        low = bits[i] < low ? bits[i] : low;
        high = bits[i] > high ? bits[i] : high;
        top = (uint64_t)bits[i] > top ? (uint64_t)bits[i] : top;
    }
    bound_ranks((int64_t[]){low, high, (int64_t)top}, 3, found);
    if (found->has_nan)
        bound_ranks(bits, count, found);
}

VECTORISED static bool never_falls(const void *data, int width, bool real, int64_t count) {
#define NEVER_FALLS(T)                                                                                       \
    {                                                                                                        \
        T falls = 0;                                                                                         \
        for (int64_t i = 1; i < count; i++)                                                                  \
            falls |= (T)(((const T *)data)[i] < ((const T *)data)[i - 1]);                                   \
        return !falls;                                                                                       \
    }
    if (!real)
        SWITCH_WIDTH(width, NEVER_FALLS)
    int64_t falls = 0;
    for (int64_t i = 1; i < count; i++)
        falls |= real_rank(((const int64_t *)data)[i]) < real_rank(((const int64_t *)data)[i - 1]);
    return !falls;
}

/* Counters no wider than the cells keep the vectors full. */
VECTORISED static int64_t count_stalls(const void *data, int width, bool real, int64_t count) {
#define COUNT_STALLS(T)                                                                                      \
    {                                                                                                        \
        __typeof__(__builtin_choose_expr(sizeof(T) > 1, (T)0, (int16_t)0)) stalls = 0;                       \
        for (int64_t i = 1; i < count; i++)                                                                  \
            stalls += ((const T *)data)[i] <= ((const T *)data)[i - 1];                                      \
        return stalls;                                                                                       \
    }
    if (!real)
        SWITCH_WIDTH(width, COUNT_STALLS)
    int64_t stalls = 0;
    for (int64_t i = 1; i < count; i++)
        stalls += real_rank(((const int64_t *)data)[i]) <= real_rank(((const int64_t *)data)[i - 1]);
    return stalls;
}

/* `before` is 1 if the cell before `data` is there to step from, else 0. */
static void scan_packed(const char *data, int width, bool real, int before, int64_t count, Stats *stats,
                        int64_t *stalls) {
    Stats found = scan_start();
    if (real)
        bound_reals((const int64_t *)data, count, &found);
    else
        bound_integers(data, width, count, &found);
    data -= (ptrdiff_t)before * width;
    found.sorted = stats->sorted && never_falls(data, width, real, before + count);
    scan_merge(stats, &found);
    if (stalls)
        *stalls += count_stalls(data, width, real, before + count);
}

void scan_steps(const Cells *cells, bool real, int64_t from, int64_t to, Stats *stats, int64_t *stalls) {
    if (!cells->width && from < to) {
        scan_packed((const char *)&cells->constant, 8, real, 0, 1, stats, NULL);
        if (stalls)
            *stalls += to - larger(from, 1);
        return;
    }
    for (int64_t values[1 + CELL_BATCH], count; from < to; from += count) {
        int before = from > 0;
        if (cells->stride == cells->width) {
            count = smaller(SCAN_BYTES / cells->width, to - from);
            scan_packed(cells->data + from * cells->width, cells->width, real, before, count, stats, stalls);
        } else {
            count = smaller(CELL_BATCH, to - from);
            cells_read(cells, from - before, before + count, values);
            scan_packed((const char *)(values + before), 8, real, before, count, stats, stalls);
        }
    }
}

void scan_cells(const Cells *cells, bool real, int64_t from, int64_t to, Stats *stats) {
    scan_steps(cells, real, from, to, stats, NULL);
}

VECTORISED static int64_t longest_step(const int64_t *offsets, int64_t count) {
    int64_t longest = 0, falls = 0;
    for (int64_t i = 0; i < count; i++) {
        int64_t step = (int64_t)((uint64_t)offsets[i + 1] - (uint64_t)offsets[i]);
        longest = step > longest ? step : longest;
        falls |= offsets[i + 1] < offsets[i];
    }
    return falls ? -1 : longest;
}

int64_t scan_offsets(const int64_t *offsets, int64_t count, int64_t end) {
    return offsets[0] == 0 && offsets[count] == end ? longest_step(offsets, count) : -1;
}

VECTORISED static void rank_reals(int64_t *bits, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        bits[i] = real_rank(bits[i]);
}

void scan_ranks(const Column *column, int64_t from, int64_t count, int64_t *ranks) {
    cells_read(&column->cells, from, count, ranks);
    if (type_holds_real(column->type))
        rank_reals(ranks, count);
}

/* A batch of neighbouring rows. Pair i is rows from + i and from + i + 1; it is tied while the fields seen
 * so far are equal. */
typedef struct {
    int64_t from, count;
    uint8_t tied[CELL_BATCH];
    bool any_tied;
} Pairs;

VECTORISED static bool break_ties_packed(const void *data, int width, Pairs *pairs) {
    uint8_t falls = 0, left = 0, *restrict tied = pairs->tied;
    int64_t count = pairs->count;
#define BREAK_TIES(T)                                                                                        \
    for (int64_t i = 0; i < count; i++) {                                                                    \
        T before = ((const T *)data)[i], after = ((const T *)data)[i + 1];                                   \
        falls |= tied[i] & (after < before);                                                                 \
        tied[i] &= after == before;                                                                          \
        left |= tied[i];                                                                                     \
    }
    SWITCH_WIDTH(width, BREAK_TIES)
    pairs->any_tied = left;
    return !falls;
}

static bool break_ties_strings(const Column *column, Pairs *pairs) {
    pairs->any_tied = false;
    for (int64_t i = 0, row = pairs->from; i < pairs->count; i++, row++) {
        int order =
            pairs->tied[i] ? text_compare(column_string(column, row), column_string(column, row + 1)) : -1;
        if (order > 0)
            return false;
        pairs->tied[i] = order == 0;
        pairs->any_tied |= order == 0;
    }
    return true;
}

/* False if a tied pair descends. */
static bool break_ties(Column *column, Pairs *pairs, Error *error) {
    if (column->type->kind == TYPE_RECORD) {
        for (int i = 0; i < column->type->field_count && pairs->any_tied; i++)
            if (!break_ties(column->fields[i], pairs, error))
                return false;
        return true;
    }
    if (!type_is_scalar(column->type) || !column_open(column, error))
        return false;
    if (!column_has_cells(column))
        return break_ties_strings(column, pairs);
    const Cells *cells = &column->cells;
    if (!cells->width)
        return true;
    if (cells->stride == cells->width && !type_holds_real(column->type))
        return break_ties_packed(cells->data + pairs->from * cells->width, cells->width, pairs);
    int64_t ranks[CELL_BATCH + 1];
    scan_ranks(column, pairs->from, pairs->count + 1, ranks);
    return break_ties_packed(ranks, 8, pairs);
}

/* Whether every value is the same, as far as widths alone can tell. */
static bool is_constant(const Column *column) {
    for (int i = 0; i < column->type->field_count; i++)
        if (!is_constant(column->fields[i]))
            return false;
    return column->type->kind == TYPE_RECORD || (column_has_cells(column) && !column->cells.width);
}

Column *scan_leader(Column *column) {
    while (column->type->field_count > 0)
        column = column->fields[0];
    return column;
}

/* True if opening the first field found no stall but where one dictionary follows another. */
static bool leader_ascends(Column *column, const Column *owner, Error *error) {
    Column *leader = scan_leader(column);
    if (!leader->source || !leader->source->counts_stalls || !column_open(leader, error))
        return false;
    int64_t stalls = leader->source->stalls;
    if (!owner || stalls >= owner->count)
        return stalls == 0;
    for (int64_t dict = 1; dict < owner->count && stalls > 0; dict++) {
        int64_t start = column_start(owner, dict);
        if (start == column_start(owner, dict - 1) || start == column->count)
            continue;
        stalls -= cell_rank(leader, start) <= cell_rank(leader, start - 1);
    }
    return stalls == 0;
}

Order scan_order(Column *column, const Column *owner, Error *error) {
    /* Constants take no room, so a tiny file may hold more of them than there is time to visit. */
    if (is_constant(column))
        return (owner ? owner->stats.longest : column->count) > 1 ? ORDER_WITH_TIES : ORDER_STRICT;
    if (leader_ascends(column, owner, error))
        return ORDER_STRICT;
    Order order = ORDER_STRICT;
    Pairs pairs;
    int64_t dict = 0;
    for (pairs.from = 0; pairs.from < column->count - 1; pairs.from += CELL_BATCH) {
        pairs.count = smaller(CELL_BATCH, column->count - 1 - pairs.from);
        memset(pairs.tied, 1, (size_t)pairs.count);
        for (; owner && dict < owner->count && column_start(owner, dict) <= pairs.from + pairs.count; dict++)
            if (column_start(owner, dict) > pairs.from)
                pairs.tied[column_start(owner, dict) - pairs.from - 1] = 0;
        pairs.any_tied = memchr(pairs.tied, 1, (size_t)pairs.count);
        if (pairs.any_tied && !break_ties(column, &pairs, error))
            return ORDER_UNKNOWN;
        if (pairs.any_tied)
            order = ORDER_WITH_TIES;
    }
    return order;
}
