#include "store/levels.h"

#include "base/bulk.h"
#include "store/simd.h"

/* The runs of one field, within the groups that the fields before it make. */
typedef struct {
    int64_t count, longest;
    bool falls;
} Runs;

VECTORISED static void note_changes(const int64_t *cells, int64_t count, uint8_t *restrict changes) {
    for (int64_t i = 0; i < count; i++)
        changes[i] |= cells[i + 1] != cells[i];
}

static Runs count_runs(const Levels *levels, int level) {
    const Column *keys = levels->flat->keys;
    Runs runs = {1, 1, false};
    int64_t cells[CELL_BATCH + 1], in_group = 1;
    for (int64_t from = 0; from < keys->count - 1; from += CELL_BATCH) {
        int64_t count = smaller(CELL_BATCH, keys->count - 1 - from);
        uint8_t opens_group[CELL_BATCH] = {0};
        for (int outer = 0; outer <= level; outer++) {
            cells_read(&keys->fields[levels->fields[outer]]->cells, from, count + 1, cells);
            if (outer < level)
                note_changes(cells, count, opens_group);
        }
        for (int64_t i = 0; i < count; i++) {
            int64_t goes_on = !opens_group[i], opens_run = !goes_on | (cells[i + 1] != cells[i]);
            runs.falls |= goes_on & (cells[i + 1] < cells[i]);
            runs.count += opens_run;
            in_group = (in_group & -goes_on) + opens_run;
            runs.longest = larger(runs.longest, in_group);
        }
    }
    return runs;
}

static bool is_taken(const Levels *levels, int level, int field) {
    for (int outer = 0; outer < level; outer++)
        if (levels->fields[outer] == field)
            return true;
    return false;
}

/* The innermost field may be in any order. */
static bool choose_field(Levels *levels, int level, Runs *runs) {
    for (int field = 0; field < levels->count; field++) {
        if (is_taken(levels, level, field) ||
            (level == 0 && !levels->flat->keys->fields[field]->stats.sorted))
            continue;
        levels->fields[level] = field;
        *runs = count_runs(levels, level);
        if (!runs->falls || level == levels->count - 1)
            return true;
    }
    return false;
}

static bool may_have_levels(const Column *flat) {
    const Column *keys = flat->keys;
    int count = keys ? keys->type->field_count : 0;
    if (count < 2 || count > MOST_LEVELS || flat->count != 1 || keys->count < 2)
        return false;
    bool has_sorted = false;
    for (int i = 0; i < count; i++) {
        const Column *field = keys->fields[i];
        if (!column_has_cells(field) || type_holds_real(field->type) || field->cells.width == 0)
            return false;
        has_sorted |= field->stats.sorted;
    }
    /* Damage is reported when the program reads the column. */
    return has_sorted && column_open_tree(flat->keys, &(Error){0});
}

static Column *first_of_runs(Arena *arena, const Column *field, int64_t count, bool is_outermost) {
    Column *keys = arena_copy(arena, field, sizeof *field);
    keys->source = NULL;
    keys->count = count;
    keys->cells = cells_packed(NULL, count, field->cells.width);
    keys->stats.sorted = keys->stats.unique = is_outermost;
    keys->stats.distinct = is_outermost ? count : smaller(count, field->stats.distinct);
    return keys;
}

const Levels *find_levels(Arena *arena, const Column *flat) {
    if (!may_have_levels(flat))
        return NULL;
    Levels levels = {flat, flat->keys->type->field_count, .curried = flat->values};
    Runs runs[MOST_LEVELS] = {0};
    for (int level = 0; level < levels.count; level++)
        if (!choose_field(&levels, level, &runs[level]))
            return NULL;
    if (runs[levels.count - 1].count != flat->keys->count)
        return NULL;
    for (int level = levels.count - 1; level >= 0; level--) {
        Column *keys = flat->keys->fields[levels.fields[level]], *dict = NEW(arena, Column);
        int64_t count = level > 0 ? runs[level - 1].count : 1;
        *dict = (Column){
            .type = type_dict(arena, keys->type, levels.curried->type),
            .count = count,
            .cells = cells_packed(NULL, count + 1, 8),
            .keys =
                level < levels.count - 1 ? first_of_runs(arena, keys, runs[level].count, level == 0) : keys,
            .values = levels.curried,
            .stats = {.keys_sorted = !runs[level].falls, .longest = runs[level].longest, .distinct = count}};
        levels.curried = dict;
    }
    return arena_copy(arena, &levels, sizeof levels);
}
