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
    const char *key_name; /* of a bare key, or NULL */
    bool is_inferred;     /* from the type alone: the levels have no names yet, and arrays are just arrays */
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
/* The layout that asks for this form. */
LayoutSpec form_spec(Arena *arena, const Form *form);
/* The type of a value in this form. */
const Type *form_type(Arena *arena, const Form *form);
/* Whether `row` and `columnar` repeat a row for each time it counts, instead of having a field `val`. */
bool form_repeats_rows(const Form *form);

/* The fields of K. A bare key is one field: the one that `row` and `columnar` give it. */
int form_order(const Form *form);
Field form_field(const Form *form, int index);
/* The name that the level at this position has for want of another. */
const char *form_level_name(Arena *arena, int index, int count);
/* Reads `row`, `curried(b, a)` and the like. */
bool layout_parse(Arena *arena, const char *text, LayoutSpec *spec, Error *error);

/* Converts an entry's value, in place, and seals it. */
bool entry_convert(Arena *arena, Entry *entry, const LayoutSpec *to, int threads, Error *error);
/* Converts to the `dict` layout, and leaves the value open but perhaps not sealed. */
bool entry_to_dict(Arena *arena, Entry *entry, Error *error);
/* The column of one field of K, in a value of the `dict` layout. */
Column *entry_key_field(const Entry *entry, int index);
/* The stored shape of a value of the `dict` layout, else the least that holds it. It is an error if the keys
 * are not integers from 0, or lie outside the stored shape. */
const int64_t *entry_shape(Arena *arena, const Entry *entry, Error *error);
/* Adds values of one name in their semi-ring, in the layout of the first, and seals the sum. */
bool entry_sum(Arena *arena, const Entry *parts, int count, int threads, Entry *sum, Error *error);
