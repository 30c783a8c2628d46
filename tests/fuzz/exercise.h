/* What the fuzzers do with a value that has been accepted: write it in each format and in each layout. */
#pragma once

#include "formats/formats.h"

enum { SMALL = 256 };

/* Constants take no room, so a few bytes can hold more entries than there is time for. */
static inline bool is_small(const Column *column) {
    for (int c = 0; c < column_child_count(column); c++)
        if (!is_small(column_child(column, c)))
            return false;
    return column->count <= SMALL;
}

static inline bool has_small_numbers(const Column *column) {
    for (int c = 0; c < column_child_count(column); c++)
        if (!has_small_numbers(column_child(column, c)))
            return false;
    return !type_is_integer(column->type) || column->stats.max <= SMALL;
}

static inline bool has_small_shape(const Form *form) {
    for (int i = 0; form->shape && i < form_order(form); i++)
        if (form->shape[i] > SMALL)
            return false;
    return form->dict_type && form_order(form) <= 2;
}

static inline void exercise(const Entry *entry) {
    static const char *const formats[] = {"sdql", "tns", "mtx", "tsv", "jsonl"};
    bool may_repeat = has_small_numbers(entry->value);
    Arena arena = {0};
    Output *output = output_open("/dev/null", &(Error){0});
    for (size_t i = 0; i < (may_repeat ? COUNT_OF(formats) : 3); i++)
        format_write(output, entry, &(WriteOptions){.format = formats[i]}, &(Error){0});
    Entry copy = *entry;
    for (Layout layout = 0; may_repeat && layout < LAYOUT_COUNT; layout++)
        if ((layout != LAYOUT_DENSE || has_small_shape(&copy.form)) &&
            entry_convert(&arena, &copy, &(LayoutSpec){.layout = layout}, 1, &(Error){0}))
            stream_write(output, &copy, 0, &(Error){0});
    output_close(output, &(Error){0});
    arena_free(&arena);
}
