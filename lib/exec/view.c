#include "exec/view.h"

typedef struct {
    const Var *var, *value_var;
    const Expr *source;
} Loop;

/* Nested sums that visit each entry of the `dict` form, and what they have bound. */
typedef struct {
    Builder *b;
    LIST(Loop) loops;
    const Expr **fields; /* of the key */
    const Expr *key;     /* the whole of it, if one variable has it */
    const Expr *value;
} Walk;

/* Gives the key's variable, and leaves the value's in `walk->value`. */
static const Expr *enter(Walk *walk, const Expr *dict, const char *key_name, const char *value_name) {
    Builder *b = walk->b;
    Loop loop = {.source = dict,
                 .var = new_var(b, key_name, dict->type->key),
                 .value_var = new_var(b, value_name, dict->type->value)};
    PUSH(b->arena, walk->loops, loop);
    walk->value = make_var(b, loop.value_var);
    return make_var(b, loop.var);
}

static void take_key(Walk *walk, const Form *form, const Expr *key) {
    walk->key = key;
    for (int i = 0; i < form_order(form); i++)
        walk->fields[i] = key->type->kind == TYPE_RECORD ? make_field(walk->b, key, i) : key;
}

static void walk_rows(Walk *walk, const Form *form, const Expr *table) {
    Builder *b = walk->b;
    bool is_columnar = form->layout == LAYOUT_COLUMNAR;
    const Expr *index = enter(walk, is_columnar ? make_field(b, table, 0) : table, "i", "row"),
               *row = walk->value;
    int order = form_order(form);
    for (int i = 0; i < order + !form_repeats_rows(form); i++)
        walk->fields[i] =
            is_columnar ? make_lookup(b, make_field(b, table, i), index) : make_field(b, row, i);
    walk->value = form_repeats_rows(form) ? make_one(b, form->dict_type->value) : walk->fields[order];
    walk->key = !is_columnar && type_equal(row->type, form->dict_type->key) ? row : NULL;
}

static void walk_levels(Walk *walk, const Form *form, const Expr *value) {
    bool is_dense = form->layout == LAYOUT_DENSE;
    int order = form_order(form), levels = is_dense ? order : form->level_count;
    walk->value = value;
    for (int level = 0; level < levels; level++) {
        int index = is_dense ? level : form->levels[level];
        Field field = form_field(form, index);
        const Expr *key = enter(walk, walk->value, field.name, level < order - 1 ? "inner" : "v");
        walk->fields[index] = make_cast(walk->b, key, field.type);
    }
    const Expr *rest = levels < order ? enter(walk, walk->value, "rest", "v") : NULL;
    for (int i = 0, next = 0; rest && i < order; i++)
        if (!walk->fields[i])
            walk->fields[i] = make_field(walk->b, rest, next++);
}

static const Expr *entry_in(Walk *walk, const Form *to) {
    Builder *b = walk->b;
    const Type *key = to->dict_type->key;
    if (to->layout == LAYOUT_DICT && walk->key)
        return make_singleton(b, walk->key, walk->value);
    if (to->layout == LAYOUT_DICT && key->kind != TYPE_RECORD)
        return make_singleton(b, walk->fields[0], walk->value);
    int order = form_order(to), count = 0;
    bool *has_level = NEW_ARRAY(b->arena, bool, order);
    for (int level = 0; level < to->level_count; level++)
        has_level[to->levels[level]] = true;
    const char **names = NEW_ARRAY(b->arena, const char *, order);
    const Expr **rest = NEW_ARRAY(b->arena, const Expr *, order), *entry = walk->value;
    for (int i = 0; i < order; i++) {
        if (!has_level[i]) {
            names[count] = form_field(to, i).name;
            rest[count++] = walk->fields[i];
        }
    }
    if (count || to->layout == LAYOUT_DICT)
        entry = make_singleton(b, make_record(b, names, rest, count), entry);
    for (int level = to->level_count - 1; level >= 0; level--)
        entry = make_singleton(b, walk->fields[to->levels[level]], entry);
    return entry;
}

const Expr *view_of(Builder *b, const Expr *value, const Form *from, const Form *to) {
    Walk walk = {.b = b, .fields = NEW_ARRAY(b->arena, const Expr *, form_order(from) + 1)};
    if (from->layout == LAYOUT_DICT)
        take_key(&walk, from, enter(&walk, value, "k", "v"));
    else if (from->layout == LAYOUT_ROW || from->layout == LAYOUT_COLUMNAR)
        walk_rows(&walk, from, value);
    else
        walk_levels(&walk, from, value);
    const Expr *view = entry_in(&walk, to);
    for (int i = walk.loops.count - 1; i >= 0; i--)
        view = make_sum(b, walk.loops.items[i].var, walk.loops.items[i].value_var, walk.loops.items[i].source,
                        view);
    return view;
}

static bool has_even_columns(const Entry *entry) {
    const Column *table = entry->value;
    for (int i = 1; entry->form.layout == LAYOUT_COLUMNAR && i < table->type->field_count; i++)
        if (table->fields[i]->values->count != table->fields[0]->values->count)
            return false;
    return true;
}

bool view_serves(const Entry *entry, const Form *to) {
    /* A view has a loop for each level, and a join of many such tables is more than the optimiser can order.
     */
    enum { DEEPEST_VIEW = 4 };
    bool is_deep = entry->form.layout == LAYOUT_CURRIED && entry->form.level_count > DEEPEST_VIEW;
    return !is_deep && (to->layout == LAYOUT_DICT || to->layout == LAYOUT_CURRIED) &&
           to->dict_type->additive && has_even_columns(entry);
}

static Column *rows_of(Arena *arena, const Entry *entry) {
    const Column *table = entry->value;
    if (entry->form.layout == LAYOUT_ROW)
        return arena_copy(arena, table->values, sizeof *table);
    const Type *row = entry->form.dict_type->key;
    Column **fields = NEW_ARRAY(arena, Column *, row->field_count);
    for (int i = 0; i < row->field_count; i++)
        fields[i] = table->fields[i]->values;
    Column *rows = column_of_fields(arena, row, fields, fields[0]->count);
    rows->stats = (Stats){0};
    return rows;
}

bool view_rows_as_dict(Arena *arena, Entry *entry) {
    Form *form = &entry->form;
    if ((form->layout != LAYOUT_ROW && form->layout != LAYOUT_COLUMNAR) || !form_repeats_rows(form) ||
        form->dict_type->key->kind != TYPE_RECORD || !has_even_columns(entry))
        return false;
    Column *rows = rows_of(arena, entry);
    for (int i = 0; i < rows->type->field_count; i++)
        rows->stats.unique |= rows->fields[i]->stats.unique;
    if (!rows->stats.unique)
        return false;
    rows->stats.distinct = rows->count;
    Column *ones = column_of_constant(arena, form->dict_type->value, 1, rows->count);
    ones->stats = (Stats){.min = 1, .max = 1, .sorted = true, .distinct = 1};
    entry->value = column_of_entries(arena, rows, ones, NULL, 1);
    entry->value->stats = (Stats){.longest = rows->count, .keys_sorted = rows->stats.sorted, .distinct = 1};
    form->layout = LAYOUT_DICT;
    return true;
}
