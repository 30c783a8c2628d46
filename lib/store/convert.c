/* Converting between layouts, always by way of `dict`. */
#include "store/entry.h"

#include "base/bulk.h"
#include "store/gather.h"
#include "store/order.h"
#include "store/scan.h"
#include "store/sum.h"

#include <stdlib.h>

Column *entry_key_field(const Entry *entry, int index) {
    Column *keys = entry->value->keys;
    return keys->type->kind == TYPE_RECORD ? keys->fields[index] : keys;
}

static Column *key_of_fields(Arena *arena, const Form *form, Column **fields, int64_t count) {
    const Type *key = form->dict_type->key;
    return key->kind == TYPE_RECORD ? column_of_fields(arena, key, fields, count) : fields[0];
}

static Column *dict_of_rows(Arena *arena, const Entry *entry, Error *error) {
    const Form *form = &entry->form;
    const Column *record = form->layout == LAYOUT_ROW ? entry->value->values : entry->value;
    Column **fields = NEW_ARRAY(arena, Column *, record->type->field_count);
    int64_t count = form->layout == LAYOUT_ROW ? record->count : record->fields[0]->values->count;
    for (int i = 0; i < record->type->field_count; i++) {
        fields[i] = form->layout == LAYOUT_ROW ? record->fields[i] : record->fields[i]->values;
        if (fields[i]->count != count) {
            fail(error, "%s is not a table: its columns differ in length", entry->name);
            return NULL;
        }
    }
    Column *values = form_repeats_rows(form) ? column_of_constant(arena, form->dict_type->value, 1, count)
                                             : fields[form_order(form)];
    return column_of_pairs(arena, key_of_fields(arena, form, fields, count), values, error);
}

/* Moves `rows` of a dictionary's entries, which ascend, up to the rows of the dictionaries that hold them.
 * Their positions within those go to `positions`, if it is given. */
static void climb(const Column *dict, int64_t *rows, int64_t count, int64_t *positions) {
    for (int64_t i = 0, owner = 0; i < count; i++) {
        while (column_start(dict, owner + 1) <= rows[i])
            owner++;
        if (positions)
            positions[i] = rows[i] - column_start(dict, owner);
        rows[i] = owner;
    }
}

/* So many dictionaries, outermost first, and then the column below them. */
static Column **list_levels(Arena *arena, Column *value, int count) {
    Column **levels = NEW_ARRAY(arena, Column *, count + 1);
    for (int i = 0; i <= count; i++)
        levels[i] = i ? levels[i - 1]->values : value;
    return levels;
}

static Column *dict_of_curried(Arena *arena, const Entry *entry) {
    const Form *form = &entry->form;
    int order = form_order(form);
    Column **levels = list_levels(arena, entry->value, form->level_count), *below = levels[form->level_count];
    Column **fields = NEW_ARRAY(arena, Column *, order);
    bool has_rest = form->level_count < order;
    Column *values = has_rest ? below->values : below;
    int64_t count = values->count, *rows = bulk_resize(NULL, (size_t)count, sizeof *rows);
    for (int64_t i = 0; i < count; i++)
        rows[i] = i;
    if (has_rest)
        climb(below, rows, count, NULL);
    for (int i = form->level_count - 1; i >= 0; i--) {
        fields[form->levels[i]] = column_gather(arena, levels[i]->keys, rows, count);
        climb(levels[i], rows, count, NULL);
    }
    free(rows);
    for (int i = 0, next = 0; has_rest && i < order; i++)
        if (!fields[i])
            fields[i] = below->keys->fields[next++];
    return column_of_entries(arena, key_of_fields(arena, form, fields, count), values, NULL, 1);
}

static Column *dict_of_dense(Arena *arena, Entry *entry) {
    Form *form = &entry->form;
    int order = form_order(form);
    Column **levels = list_levels(arena, entry->value, order), *cells = levels[order];
    Column **fields = NEW_ARRAY(arena, Column *, order);
    int64_t count = 0, *rows = bulk_resize(NULL, (size_t)cells->count, sizeof *rows);
    for (int64_t i = 0; i < cells->count; i++)
        if (!column_is_zero(cells, i))
            rows[count++] = i;
    Column *values = column_gather(arena, cells, rows, count);
    int64_t *shape = NEW_ARRAY(arena, int64_t, order);
    for (int i = order - 1; i >= 0; i--) {
        int64_t *positions = NEW_BULK(arena, int64_t, count);
        climb(levels[i], rows, count, positions);
        fields[i] = column_of_cells(arena, form_field(form, i).type, positions, count);
        shape[i] = levels[i]->stats.longest;
    }
    free(rows);
    if (!form->shape && !form->is_table)
        form->shape = shape;
    return column_of_entries(arena, key_of_fields(arena, form, fields, count), values, NULL, 1);
}

bool entry_to_dict(Arena *arena, Entry *entry, Error *error) {
    Form form;
    if (!form_convert(arena, &entry->form, &(LayoutSpec){.layout = LAYOUT_DICT}, entry->name, &form, error) ||
        !column_open_tree(entry->value, error))
        return false;
    Column *dict = entry->value;
    if (entry->form.layout == LAYOUT_CURRIED)
        dict = dict_of_curried(arena, entry);
    else if (entry->form.layout == LAYOUT_DENSE)
        dict = dict_of_dense(arena, entry);
    else if (entry->form.layout != LAYOUT_DICT)
        dict = dict_of_rows(arena, entry, error);
    if (!dict)
        return false;
    form.shape = entry->form.shape;
    entry->form = form;
    entry->value = dict;
    return true;
}

static bool fits_in_memory(double bytes) {
    return bytes < memory_installed();
}

/* The keys, each as many times as it counts. */
static Column *repeat_rows(Arena *arena, const Entry *entry, Error *error) {
    Column *keys = entry->value->keys;
    const Cells *counts = &entry->value->values->cells;
    double total = 0;
    bool all_once = true, any_negative = false;
    for (int64_t i = 0; i < keys->count; i++) {
        total += (double)cells_int(counts, i);
        all_once &= cells_int(counts, i) == 1;
        any_negative |= cells_int(counts, i) < 0;
    }
    if (all_once)
        return keys;
    if (any_negative || !fits_in_memory(total * 16)) {
        fail(error, "%s cannot be listed row by row: %s", entry->name,
             any_negative ? "a row has a negative count" : "its rows are too many for this machine's memory");
        return NULL;
    }
    int64_t *rows = bulk_resize(NULL, (size_t)total, sizeof *rows), count = 0;
    for (int64_t i = 0; i < keys->count; i++)
        for (int64_t left = cells_int(counts, i); left > 0; left--)
            rows[count++] = i;
    keys = column_gather(arena, keys, rows, count);
    free(rows);
    return keys;
}

static Column *rows_of_dict(Arena *arena, const Entry *entry, const Form *form, Error *error) {
    Column *keys = form_repeats_rows(form) ? repeat_rows(arena, entry, error) : entry->value->keys;
    if (!keys)
        return NULL;
    const Type *type = form_type(arena, form), *record = form->layout == LAYOUT_ROW ? type->value : type;
    Column **fields = NEW_ARRAY(arena, Column *, record->field_count);
    for (int i = 0; i < record->field_count; i++) {
        fields[i] = i == form_order(form)             ? entry->value->values
                    : keys->type->kind == TYPE_RECORD ? keys->fields[i]
                                                      : keys;
        if (form->layout == LAYOUT_COLUMNAR)
            fields[i] = column_of_entries(arena, NULL, fields[i], NULL, 1);
    }
    if (form->layout == LAYOUT_COLUMNAR)
        return column_of_fields(arena, record, fields, 1);
    return column_of_entries(arena, NULL, column_of_fields(arena, record, fields, keys->count), NULL, 1);
}

/* A record of the keys of each level: the fields that have one, then the rest together. */
static Column *level_keys(Arena *arena, const Entry *entry, const Form *form) {
    int order = form_order(form), depth = form->level_count + (form->level_count < order);
    int64_t count = entry->value->keys->count;
    Column *keys[MAX_TYPE_DEPTH];
    Field fields[MAX_TYPE_DEPTH];
    const Type *type = form_type(arena, form);
    for (int i = 0; i < depth; i++, type = type->value) {
        fields[i] = (Field){arena_format(arena, "%d", i), type->key};
        if (i < form->level_count) {
            keys[i] = entry_key_field(entry, form->levels[i]);
            continue;
        }
        Column **rest = NEW_ARRAY(arena, Column *, type->key->field_count);
        for (int f = 0; f < type->key->field_count; f++)
            rest[f] =
                entry_key_field(entry, type_field_index(form->dict_type->key, type->key->fields[f].name));
        keys[i] = column_of_fields(arena, type->key, rest, count);
    }
    return column_of_fields(arena, type_record(arena, fields, depth), keys, count);
}

/* Builds the levels from the innermost out. `rows` has one row of the dict form for each entry of the level,
 * and `shared` the number of levels on which that row agrees with the one before it. */
static Column *curried_of_dict(Arena *arena, const Entry *entry, const Form *form) {
    const Column *keys = level_keys(arena, entry, form);
    int depth = keys->type->field_count;
    int64_t count = keys->count, *rows = column_sort(keys, 0, count);
    uint8_t *shared = bulk_zeroed((size_t)count, 1);
    for (int64_t i = 1; i < count; i++)
        while (shared[i] < depth - 1 && !column_compare(keys->fields[shared[i]], rows[i - 1], rows[i]))
            shared[i]++;
    Column *result = column_gather(arena, entry->value->values, rows, count);
    for (int level = depth - 1; level >= 0; level--) {
        Column *level_key = column_gather(arena, keys->fields[level], rows, count);
        int64_t *offsets = level ? NEW_BULK(arena, int64_t, count + 1) : NULL, dicts = 0;
        for (int64_t i = 0; offsets && i < count; i++)
            if (shared[i] < level) {
                rows[dicts] = rows[i];
                shared[dicts] = shared[i];
                offsets[dicts++] = i;
            }
        if (offsets)
            offsets[dicts] = count;
        result = column_of_entries(arena, level_key, result, offsets, level ? dicts : 1);
        count = dicts;
    }
    free(rows);
    free(shared);
    return result;
}

const int64_t *entry_shape(Arena *arena, const Entry *entry, Error *error) {
    const Form *form = &entry->form;
    int64_t *shape = NEW_ARRAY(arena, int64_t, form_order(form));
    for (int i = 0; i < form_order(form); i++) {
        const Column *keys = entry_key_field(entry, i);
        const char *name = form_field(form, i).name;
        if (!type_is_integer(keys->type)) {
            fail(error, "%s is not a tensor: its key %s is a %s, not an integer", entry->name, name,
                 type_text(arena, keys->type));
            return NULL;
        }
        Stats found = scan_start();
        scan_cells(&keys->cells, false, 0, keys->count, &found);
        int64_t limit = form->shape ? form->shape[i] : INT64_MAX;
        if (found.min < 0 || found.max >= limit) {
            fail(error, "%s has an entry whose %s is %lld: %s", entry->name, name,
                 (long long)(found.min < 0 ? found.min : found.max),
                 found.min < 0 ? "a tensor's keys are from 0" : "that is outside its shape");
            return NULL;
        }
        shape[i] = form->shape ? limit : larger(found.max + 1, 0);
    }
    return shape;
}

/* Counts a row number and a cell for each element, and an offset for each array. */
static bool dense_fits(Arena *arena, const Entry *entry, const int64_t *shape, Error *error) {
    double cells = 1, arrays = 0;
    Buffer sizes = {0};
    for (int i = 0; i < form_order(&entry->form); i++) {
        arrays += cells;
        cells *= (double)shape[i];
        buffer_format(&sizes, "%s%lld", i ? "x" : "", (long long)shape[i]);
    }
    const char *spelt = buffer_finish(&sizes, arena);
    return fits_in_memory(16 * cells + 8 * arrays) ||
           fail(error, "%s is too large to be dense: %s takes %.4g GB, more than this machine can build",
                entry->name, spelt, 8 * (cells + arrays) / 1e9);
}

static Column *dense_of_dict(Arena *arena, const Entry *entry, Error *error) {
    const int64_t *shape = entry_shape(arena, entry, error);
    if (!shape || !dense_fits(arena, entry, shape, error))
        return NULL;
    int order = form_order(&entry->form);
    int64_t counts[MAX_TYPE_DEPTH + 1] = {1};
    for (int i = 0; i < order; i++)
        counts[i + 1] = counts[i] * shape[i];
    int64_t *rows = bulk_resize(NULL, (size_t)counts[order], sizeof *rows);
    memset(rows, -1, (size_t)counts[order] * sizeof *rows);
    for (int64_t row = 0; row < entry->value->keys->count; row++) {
        int64_t place = 0;
        for (int i = 0; i < order; i++)
            place = place * shape[i] + cells_int(&entry_key_field(entry, i)->cells, row);
        rows[place] = row;
    }
    Column *result = column_gather(arena, entry->value->values, rows, counts[order]);
    free(rows);
    for (int i = order - 1; i >= 0; i--) {
        int64_t *offsets = NEW_BULK(arena, int64_t, counts[i] + 1);
        for (int64_t array = 0; array <= counts[i]; array++)
            offsets[array] = array * shape[i];
        result = column_of_entries(arena, NULL, result, offsets, counts[i]);
    }
    return result;
}

bool entry_convert(Arena *arena, Entry *entry, const LayoutSpec *to, int threads, Error *error) {
    Form form;
    if (!form_convert(arena, &entry->form, to, entry->name, &form, error) ||
        !entry_to_dict(arena, entry, error))
        return false;
    Column *value = entry->value;
    if (to->layout == LAYOUT_CURRIED)
        value = curried_of_dict(arena, entry, &form);
    else if (to->layout == LAYOUT_DENSE)
        value = dense_of_dict(arena, entry, error);
    else if (to->layout != LAYOUT_DICT)
        value = rows_of_dict(arena, entry, &form, error);
    if (!value)
        return false;
    column_seal(arena, value, threads);
    form.shape = entry->form.shape;
    entry->form = form;
    entry->value = value;
    return true;
}
