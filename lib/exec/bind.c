#include "exec/bind.h"

#include "exec/view.h"
#include "lang/check.h"
#include "lang/typing.h"

typedef struct {
    Builder builder;
    const Source *source;
    int threads;
    Lets views;
    Error *error;
} Binder;

static bool same_layout(const Form *a, const Form *b) {
    return a->layout == b->layout && a->level_count == b->level_count &&
           (a->level_count == 0 ||
            memcmp(a->levels, b->levels, (size_t)a->level_count * sizeof *a->levels) == 0);
}

static bool is_permuted(const Form *form) {
    for (int i = 0; i < form->level_count; i++)
        if (form->levels[i] != i)
            return true;
    return false;
}

static bool fits(Arena *arena, const Type *type, const Type *declared, bool exactly) {
    return exactly ? type_equal(type, declared) : type_widens_to(arena, type, declared);
}

/* The layout in which the value has the declared type. Levels are tried in the order of the key's fields. */
static bool find_layout(Arena *arena, const Entry *entry, const Type *declared, bool exactly, Form *form) {
    const Form *own = &entry->form;
    if (!is_permuted(own) && fits(arena, entry->value->type, declared, exactly)) {
        *form = *own;
        return true;
    }
    for (Layout layout = 0; own->dict_type && layout < LAYOUT_COUNT; layout++) {
        LayoutSpec spec = {layout, 0, NEW_ARRAY(arena, const char *, MAX_TYPE_DEPTH)};
        do {
            if (layout == LAYOUT_CURRIED && spec.name_count < form_order(own)) {
                spec.names[spec.name_count] = form_field(own, spec.name_count).name;
                spec.name_count++;
            }
            if (form_convert(arena, own, &spec, "", form, &(Error){0}) &&
                fits(arena, form_type(arena, form), declared, exactly))
                return true;
        } while (layout == LAYOUT_CURRIED && spec.name_count < form_order(own) &&
                 spec.name_count < MAX_TYPE_DEPTH);
    }
    *form = *own;
    return fits(arena, entry->value->type, declared, exactly);
}

static bool find_form(Binder *binder, const InputSyntax *input, const Entry *entry, Form *form) {
    Arena *arena = binder->builder.arena;
    Error why = {0};
    *form = entry->form;
    if (input->layout && !form_convert(arena, &entry->form, input->layout, input->name, form, &why))
        return fail_at(binder->error, STATUS_USAGE, binder->source, input->position, "%s", why.message);
    if (!input->type || find_layout(arena, entry, input->type, true, form) ||
        find_layout(arena, entry, input->type, false, form))
        return true;
    return fail_at(binder->error, STATUS_USAGE, binder->source, input->position,
                   "%s is declared as %s, but its value has type %s, and no layout makes it fit", input->name,
                   type_text(arena, input->type), type_text(arena, entry->value->type));
}

/* Gives the variable that the program's text sees, or NULL. */
static const Var *bind_input(Binder *binder, const InputSyntax *syntax, Entry entry, Input *input) {
    Builder *b = &binder->builder;
    b->position = syntax->position;
    Form wanted;
    if (!find_form(binder, syntax, &entry, &wanted))
        return NULL;
    if (wanted.layout == LAYOUT_DICT)
        view_rows_as_dict(b->arena, &entry);
    if (!same_layout(&entry.form, &wanted) && !view_serves(&entry, &wanted)) {
        LayoutSpec spec = form_spec(b->arena, &wanted);
        if (!entry_convert(b->arena, &entry, &spec, binder->threads, binder->error))
            return NULL;
    }
    *input = (Input){.var = new_var(b, syntax->name, entry.value->type), .column = entry.value};
    if (is_permuted(&entry.form)) {
        LayoutSpec spec = form_spec(b->arena, &entry.form);
        input->layout = arena_copy(b->arena, &spec, sizeof spec);
    }
    const Expr *view = make_var(b, input->var);
    view = same_layout(&entry.form, &wanted) ? view : view_of(b, view, &entry.form, &wanted);
    view = syntax->type ? make_cast(b, view, syntax->type) : view;
    return bind_once(b, &binder->views, syntax->name, view)->var;
}

bool bind_program(Arena *arena, const Syntax *syntax, const Entry *const *values, int threads,
                  Program *program, Error *error) {
    Binder binder = {
        .builder = {.arena = arena}, .source = syntax->source, .threads = threads, .error = error};
    int count = syntax->inputs.count;
    *program = (Program){syntax->source, count, NEW_ARRAY(arena, Input, count), NULL};
    const Var **seen = NEW_ARRAY(arena, const Var *, count);
    for (int i = 0; i < count; i++) {
        const InputSyntax *input = &syntax->inputs.items[i];
        if (values[i])
            seen[i] = bind_input(&binder, input, *values[i], &program->inputs[i]);
        else
            seen[i] = program->inputs[i].var = new_var(&binder.builder, input->name, input->type);
        if (!seen[i])
            return false;
    }
    const Expr *body = check_program(arena, syntax, seen, error);
    program->body = body ? wrap(&binder.builder, &binder.views, body) : NULL;
    return body != NULL;
}
