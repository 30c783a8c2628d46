#include "exec/disjoint.h"

#include "base/literal.h"
#include "opt/facts.h"
#include "store/hash.h"

#include <stdlib.h>

enum { LONGEST_SHOWN = 60 };

typedef struct {
    Analysis analysis;
    const Program *program;
    const Warnings *warnings;
    Error *error;
    LIST(const Column *) checked; /* in pairs */
} Search;

static size_t slot_of(const Strings *strings, const int64_t *slots, size_t mask, Text text) {
    size_t at = XXH3_64bits(text.data, (size_t)text.length) & mask;
    while (slots[at] && !text_equal(strings_at(strings, slots[at] - 1), text))
        at = (at + 1) & mask;
    return at;
}

/* Of the first `count` strings on either side. */
static bool share_any(const Strings *a, const Strings *b, int64_t count) {
    int64_t held = count < a->count ? count : a->count;
    size_t mask = ((size_t)4 << (63 - __builtin_clzll((uint64_t)held))) - 1;
    int64_t *slots = heap_zeroed(mask + 1, sizeof *slots);
    for (int64_t i = 0; i < held; i++)
        slots[slot_of(a, slots, mask, strings_at(a, i))] = i + 1;
    bool shared = false;
    for (int64_t i = 0; i < count && i < b->count && !shared; i++)
        shared = slots[slot_of(a, slots, mask, strings_at(b, i))] != 0;
    free(slots);
    return shared;
}

/* Columns that do share a value mostly show it early. */
static bool are_disjoint(const Strings *a, const Strings *b) {
    if (a->count > b->count)
        return are_disjoint(b, a);
    for (int64_t count = 4096; count / 8 < b->count || count == 4096; count *= 8)
        if (share_any(a, b, count))
            return false;
    return true;
}

static const char *example_of(Arena *arena, const Column *column) {
    Text text = column_string(column, 0);
    text.length = text.length < LONGEST_SHOWN ? text.length : LONGEST_SHOWN;
    Buffer out = {0};
    print_string_literal(&out, text);
    return buffer_finish(&out, arena);
}

static void compare(Search *search, const Expr *e, const Facts *x, const Facts *y) {
    if (!x || !y)
        return;
    for (int i = 0; i < x->type->field_count; i++)
        compare(search, e, x->fields[i], y->fields[i]);
    const Column *a = x->table ? x->table : x->origin, *b = y->table ? y->table : y->origin;
    if (x->type->kind != TYPE_STRING || !a || !b || a == b || a->count < 1 || b->count < 1)
        return;
    for (int i = 0; i < search->checked.count; i += 2)
        if (search->checked.items[i] == a && search->checked.items[i + 1] == b)
            return;
    Arena *arena = search->analysis.arena;
    PUSH(arena, search->checked, a);
    PUSH(arena, search->checked, b);
    if (!column_open((Column *)a, search->error) || !column_open((Column *)b, search->error) ||
        !are_disjoint(&a->strings, &b->strings))
        return;
    Error place = {0};
    fail_at(&place, STATUS_DATA, search->program->source, e->position,
            "the joined columns share no value: one has %s, the other %s; for contigs, sdql-load --strip-chr "
            "may help",
            example_of(arena, a), example_of(arena, b));
    warn(search->warnings, "%s", place.message);
}

static void search_in(Search *search, const Expr *e) {
    for (int i = 0; i < e->count; i++)
        search_in(search, e->args[i]);
    if (e->kind != EXPR_LOOKUP && !is_op(e, OP_HAS) && !is_op(e, OP_EQ))
        return;
    const Facts *left = facts_of(&search->analysis, e->args[0]),
                *right = facts_of(&search->analysis, e->args[1]);
    left = is_op(e, OP_EQ) ? left : left->key;
    /* A parameter that matches nothing is no join. */
    bool has_parameter = false;
    for (int i = 0; i < search->program->input_count; i++)
        has_parameter |= (left && left->origin == search->program->inputs[i].column) ||
                         right->origin == search->program->inputs[i].column;
    if (!has_parameter)
        compare(search, e, left, right);
}

bool warn_of_disjoint_joins(Arena *arena, const Program *program, const Warnings *warnings, Error *error) {
    Search search = {.analysis = {.arena = arena}, .program = program, .warnings = warnings, .error = error};
    analyse_program(&search.analysis, program);
    search_in(&search, program->body);
    return error->status == STATUS_OK;
}
