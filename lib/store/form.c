/* The types that a value has in each layout. */
#include "store/entry.h"

#include "base/spelling.h"

static const Type *key_of(const Form *form) {
    return form->dict_type->key;
}

int form_order(const Form *form) {
    return key_of(form)->kind == TYPE_RECORD ? key_of(form)->field_count : 1;
}

Field form_field(const Form *form, int index) {
    if (key_of(form)->kind == TYPE_RECORD)
        return key_of(form)->fields[index];
    return (Field){form->key_name ? form->key_name : "row", key_of(form)};
}

const char *form_level_name(Arena *arena, int index, int count) {
    return count > 2 ? arena_format(arena, "i%d", index) : index ? "col" : "row";
}

bool form_repeats_rows(const Form *form) {
    return form->is_table || (form->dict_type && form->dict_type->value->kind == TYPE_BOOL);
}

static int field_named(const Form *form, const char *name) {
    if (key_of(form)->kind == TYPE_RECORD)
        return type_field_index(key_of(form), name);
    return strcmp(name, form_field(form, 0).name) ? -1 : 0;
}

static const int *first_integers(Arena *arena, int count) {
    int *integers = NEW_ARRAY(arena, int, count);
    for (int i = 0; i < count; i++)
        integers[i] = i;
    return integers;
}

static Form form_of_rows(Arena *arena, Layout layout, const Field *fields, int count) {
    const Field *last = count > 1 ? &fields[count - 1] : NULL;
    bool has_val =
        last && !strcmp(last->name, "val") && last->type->additive && last->type->kind != TYPE_BOOL;
    const Type *key = type_record(arena, fields, count - has_val);
    return (Form){.layout = layout,
                  .dict_type = type_dict(arena, key, has_val ? last->type : type_scalar(TYPE_INT)),
                  .is_table = !has_val};
}

static Form form_of_record(Arena *arena, const Type *record) {
    Field *fields = NEW_ARRAY(arena, Field, record->field_count);
    for (int i = 0; i < record->field_count; i++) {
        if (!type_is_array(record->fields[i].type))
            return (Form){0};
        fields[i] = (Field){record->fields[i].name, record->fields[i].type->value};
    }
    return record->field_count ? form_of_rows(arena, LAYOUT_COLUMNAR, fields, record->field_count)
                               : (Form){0};
}

static Form form_of_arrays(Arena *arena, const Type *type) {
    LIST(Field) fields = {0};
    for (; type_is_array(type); type = type->value)
        PUSH(arena, fields, (Field){NULL, type_scalar(TYPE_INT)});
    for (int i = 0; i < fields.count; i++)
        fields.items[i].name = form_level_name(arena, i, fields.count);
    const Type *key =
        fields.count == 1 ? type_scalar(TYPE_INT) : type_record(arena, fields.items, fields.count);
    return (Form){.layout = LAYOUT_DENSE, .dict_type = type_dict(arena, key, type)};
}

static bool is_sparse_dict(const Type *type) {
    return type->kind == TYPE_DICT && !type_is_array(type);
}

/* The levels end with the first whose key is a record. */
static Form form_of_dicts(Arena *arena, const Type *whole) {
    const Form flat = {.layout = LAYOUT_DICT, .dict_type = whole};
    const Type *type = whole;
    LIST(Field) fields = {0};
    for (; is_sparse_dict(type) && type->key->kind != TYPE_RECORD; type = type->value)
        PUSH(arena, fields, (Field){NULL, type->key});
    int levels = fields.count;
    const Type *rest = is_sparse_dict(type) && type->key->field_count ? type->key : NULL;
    if (!levels || (levels == 1 && !rest))
        return flat;
    for (int i = 0; i < levels; i++) {
        const char *name = form_level_name(arena, i, levels);
        while (rest && type_field_index(rest, name) >= 0)
            name = arena_format(arena, "%s_", name);
        fields.items[i].name = name;
    }
    for (int i = 0; rest && i < rest->field_count; i++)
        PUSH(arena, fields, rest->fields[i]);
    const Type *key = type_record(arena, fields.items, fields.count);
    return (Form){.layout = LAYOUT_CURRIED,
                  .dict_type = type_dict(arena, key, rest ? type->value : type),
                  .level_count = levels,
                  .levels = first_integers(arena, levels)};
}

static Form infer(Arena *arena, const Type *type) {
    if (type->kind == TYPE_RECORD)
        return form_of_record(arena, type);
    if (type->kind != TYPE_DICT)
        return (Form){0};
    if (!type_is_array(type))
        return form_of_dicts(arena, type);
    if (type->value->kind == TYPE_RECORD)
        return form_of_rows(arena, LAYOUT_ROW, type->value->fields, type->value->field_count);
    return form_of_arrays(arena, type);
}

Form form_of_type(Arena *arena, const Type *type) {
    Form form = infer(arena, type);
    form.is_inferred = form.dict_type;
    return form;
}

static bool choose_levels(Arena *arena, Form *form, const LayoutSpec *to, const char *what, Error *error) {
    form->level_count = to->name_count ? to->name_count : form_order(form);
    if (form->level_count > MAX_TYPE_DEPTH)
        return fail(error, "%s would be nested over %d deep; name a few levels, as in curried(%s)", what,
                    MAX_TYPE_DEPTH, form_field(form, 0).name);
    int *levels = NEW_ARRAY(arena, int, form->level_count);
    form->levels = to->name_count ? levels : first_integers(arena, form->level_count);
    for (int i = 0; i < to->name_count; i++) {
        levels[i] = field_named(form, to->names[i]);
        Spelling spelling = {.word = to->names[i]};
        for (int f = 0; levels[i] < 0 && f < form_order(form); f++)
            spelling_consider(&spelling, form_field(form, f).name);
        if (levels[i] < 0)
            return fail_usage(error, "the key of %s, %s, has no field %s%s", what,
                              type_text(arena, key_of(form)), to->names[i],
                              spelling_hint(arena, &spelling, ""));
        for (int before = 0; before < i; before++)
            if (levels[before] == levels[i])
                return fail_usage(error, "curried names the level %s twice", to->names[i]);
    }
    return true;
}

static bool can_be_dense(Arena *arena, const Form *form, const char *what, Error *error) {
    for (int i = 0; i < form_order(form); i++)
        if (!type_is_integer(form_field(form, i).type))
            return fail(error, "%s cannot be dense: its key %s is a %s, not an integer", what,
                        form_field(form, i).name, type_text(arena, form_field(form, i).type));
    return form_order(form) <= MAX_TYPE_DEPTH ||
           fail(error, "%s would be nested over %d deep if dense", what, MAX_TYPE_DEPTH);
}

bool form_convert(Arena *arena, const Form *from, const LayoutSpec *to, const char *what, Form *result,
                  Error *error) {
    if (!from->dict_type)
        return fail(error, "%s has no layouts: it is not a table or a tensor", what);
    Form form = *from;
    form.layout = to->layout;
    form.level_count = 0;
    form.levels = NULL;
    form.is_inferred = false;
    bool by_rows = to->layout == LAYOUT_ROW || to->layout == LAYOUT_COLUMNAR;
    if (to->layout != LAYOUT_DICT && to->layout != LAYOUT_ROW && !form_order(&form))
        return fail(error, "%s cannot be %s: its key has no fields", what, layout_name(to->layout));
    if (by_rows && !form_repeats_rows(&form) && field_named(&form, "val") >= 0)
        return fail(error, "%s cannot be %s: its key has a field named val already", what,
                    layout_name(to->layout));
    if (to->layout == LAYOUT_CURRIED && !choose_levels(arena, &form, to, what, error))
        return false;
    if (to->layout == LAYOUT_DENSE && !can_be_dense(arena, &form, what, error))
        return false;
    if (form_type(arena, &form)->depth > MAX_TYPE_DEPTH)
        return fail(error, "%s would be nested over %d deep if %s", what, MAX_TYPE_DEPTH,
                    layout_name(to->layout));
    *result = form;
    return true;
}

static const Type *rows_type(Arena *arena, const Form *form) {
    int order = form_order(form), count = order + !form_repeats_rows(form);
    Field *fields = NEW_ARRAY(arena, Field, count);
    for (int i = 0; i < count; i++) {
        fields[i] = i < order ? form_field(form, i) : (Field){"val", form->dict_type->value};
        if (form->layout == LAYOUT_COLUMNAR)
            fields[i].type = type_array(arena, fields[i].type);
    }
    const Type *record = type_record(arena, fields, count);
    return form->layout == LAYOUT_ROW ? type_array(arena, record) : record;
}

static const Type *curried_type(Arena *arena, const Form *form) {
    bool *has_level = NEW_ARRAY(arena, bool, form_order(form));
    for (int i = 0; i < form->level_count; i++)
        has_level[form->levels[i]] = true;
    LIST(Field) rest = {0};
    for (int i = 0; i < form_order(form); i++)
        if (!has_level[i])
            PUSH(arena, rest, form_field(form, i));
    const Type *type = form->dict_type->value;
    if (rest.count)
        type = type_dict(arena, type_record(arena, rest.items, rest.count), type);
    for (int i = form->level_count - 1; i >= 0; i--)
        type = type_dict(arena, form_field(form, form->levels[i]).type, type);
    return type;
}

const Type *form_type(Arena *arena, const Form *form) {
    if (!form->dict_type || form->layout == LAYOUT_DICT)
        return form->dict_type;
    if (form->layout == LAYOUT_CURRIED)
        return curried_type(arena, form);
    if (form->layout != LAYOUT_DENSE)
        return rows_type(arena, form);
    const Type *type = form->dict_type->value;
    for (int i = 0; i < form_order(form); i++)
        type = type_array(arena, type);
    return type;
}

static const char *trimmed(Arena *arena, const char *start, const char *end) {
    start += strspn(start, " ");
    while (end > start && end[-1] == ' ')
        end--;
    bool is_quoted = end - start >= 2 && *start == '`' && end[-1] == '`';
    return arena_string(arena, start + is_quoted, (size_t)(end - start - 2 * is_quoted));
}

bool layout_parse(Arena *arena, const char *text, LayoutSpec *spec, Error *error) {
    const char *next = strchrnul(text, '('), *name = trimmed(arena, text, next);
    *spec = (LayoutSpec){0};
    if (!layout_named(name, &spec->layout)) {
        Spelling spelling = {.word = name};
        for (Layout layout = 0; layout < LAYOUT_COUNT; layout++)
            spelling_consider(&spelling, layout_name(layout));
        return fail_usage(error, "no layout is called '%s' (dict, row, columnar, curried, dense)%s", name,
                          spelling_hint(arena, &spelling, ""));
    }
    LIST(const char *) names = {0};
    const char *last = text + strlen(text) - 1;
    if (*next && (spec->layout != LAYOUT_CURRIED || *last != ')'))
        return fail_usage(error, "'%s' is not a layout: only curried takes names, as in curried(b, a)", text);
    while (next < last) {
        const char *start = next + 1, *comma = strchr(start, ',');
        next = comma ? comma : last;
        PUSH(arena, names, trimmed(arena, start, next));
    }
    spec->name_count = names.count;
    spec->names = names.items;
    return true;
}

LayoutSpec form_spec(Arena *arena, const Form *form) {
    LayoutSpec spec = {form->layout, form->level_count, NEW_ARRAY(arena, const char *, form->level_count)};
    for (int i = 0; i < form->level_count; i++)
        spec.names[i] = form_field(form, form->levels[i]).name;
    return spec;
}
