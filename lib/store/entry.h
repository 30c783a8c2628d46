/* Entries: the named values and the programs that a .sdq stream is made of. */
#pragma once

#include "store/column.h"
#include "type/layout.h"

/* How a value relates to its `dict` form, from which every layout is defined. */
typedef struct {
    Layout layout;
    const Type *dict_type; /* of the dict form: {K -> V}; NULL for a value that has no layouts */
    /* A loaded table: V counts duplicates, which `row` and `columnar` repeat. A set needs no mark. */
    bool is_table;
    /* curried: the fields of K that have a level of their own, outermost first. The others, in K's order,
     * are the record key of one last level. */
    int level_count;
    const int *levels;
    const int64_t *shape; /* a tensor's size along each field of K (one for a bare key), or NULL */
} Form;

typedef struct {
    const char *name;
    Column *value; /* NULL for a program */
    Form form;
    Text program;
} Entry;

/* The form of a value that nothing is known of but its type, such as a program's result: nested
 * dictionaries are curried, nested arrays dense, an array of records row, a record of arrays columnar.
 * Levels are named row and col, or i0, i1, ... past two. */
Form form_of_type(Arena *arena, const Type *type);

/* The form that `from` takes in another layout; `what` names the value in an error. */
bool form_convert(Arena *arena, const Form *from, const LayoutSpec *to, const char *what, Form *result,
                  Error *error);
/* The type of a value in this form. */
const Type *form_type(Arena *arena, const Form *form);
/* Whether `row` and `columnar` repeat a row for each time it counts, instead of having a field `val`. */
bool form_repeats_rows(const Form *form);

/* Converts an entry's value, in place. */
bool entry_convert(Arena *arena, Entry *entry, const LayoutSpec *to, int threads, Error *error);
