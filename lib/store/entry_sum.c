/* Adding whole values. Those that have layouts are added in their `dict` form, so rows are not added by
 * position, and the parts may differ in layout. */
#include "store/entry.h"

#include "base/bulk.h"
#include "store/gather.h"
#include "store/sum.h"

/* Programs' results are added as + adds them, arrays by position; and so is the `dict` layout. */
static bool adds_as_it_is(const Entry *parts, int count) {
    for (int i = 0; i < count; i++) {
        Layout layout = parts[i].form.layout;
        if (layout != parts[0].form.layout || (layout != LAYOUT_DICT && !parts[i].form.is_inferred))
            return !parts[0].form.dict_type;
    }
    return true;
}

static const int64_t *widest_shape(Arena *arena, const Entry *parts, int count) {
    if (!parts[0].form.dict_type)
        return NULL;
    int order = form_order(&parts[0].form);
    int64_t *shape = NEW_ARRAY(arena, int64_t, order);
    for (int p = 0; p < count; p++) {
        if (!parts[p].form.shape || form_order(&parts[p].form) != order)
            return NULL;
        for (int i = 0; i < order; i++)
            shape[i] = larger(shape[i], parts[p].form.shape[i]);
    }
    return shape;
}

bool entry_sum(Arena *arena, const Entry *parts, int count, int threads, Entry *sum, Error *error) {
    bool as_it_is = adds_as_it_is(parts, count);
    Entry *flat = arena_copy(arena, parts, (size_t)count * sizeof *parts);
    Column **values = NEW_ARRAY(arena, Column *, count);
    for (int i = 0; i < count; i++) {
        if (as_it_is ? !column_open_tree(flat[i].value, error) : !entry_to_dict(arena, &flat[i], error))
            return false;
        values[i] = flat[i].value;
        if (!type_equal(values[i]->type, values[0]->type))
            return fail(error, "the parts of %s differ in type: %s and %s", parts[0].name,
                        type_text(arena, values[0]->type), type_text(arena, values[i]->type));
        flat[0].form.is_table &= flat[i].form.is_table || flat[0].form.layout != LAYOUT_DICT;
    }
    Entry total = flat[0];
    total.form.shape = widest_shape(arena, flat, count);
    total.value =
        column_sum(arena, column_concat(arena, values, count), NEW_ARRAY(arena, int64_t, count), 1, error);
    if (!total.value)
        return false;
    LayoutSpec spec = form_spec(arena, &parts[0].form);
    if (as_it_is)
        column_seal(arena, total.value, threads);
    else if (!entry_convert(arena, &total, &spec, threads, error))
        return false;
    *sum = total;
    return true;
}
