/* What is known of each expression's value before the program runs, from the inputs' statistics.
 *
 * Bounds, origins and flags always hold: generated code drops checks and sizes arrays by them.
 * Estimates only guide choices, and no answer may depend on one. */
#pragma once

#include "lang/expr.h"
#include "store/column.h"

typedef struct Facts Facts;

/* The tree of facts mirrors the type. */
struct Facts {
    const Type *type;
    int64_t low, high;    /* bounds of an integer, bool or date, and of a string's code in `table` */
    bool nonzero;         /* see facts_nonzero */
    const Column *table;  /* string: it is in this coded column's table */
    const Column *origin; /* it is read from some row of this column */
    bool unique;          /* no other row of the column that it was read from has this value */
    /* It is read from a stored column, in ascending rows, by the loop with this key variable. */
    const Var *row_of;
    bool ascends;         /* and never goes down as that loop goes on */
    const Facts *same_as; /* it is this part of a loop's key */
    const bool *present;  /* cov: the components that can be other than 0 */
    const Facts **fields;

    /* A dictionary. `key` and `value` are NULL if it is always empty. */
    const Facts *key, *value;
    double most; /* entries; may be infinite */
    /* How an expression that builds it meets its keys: each only once; or, at least, all the updates of
     * one key in a row. */
    bool once, in_runs;
    int run_field; /* or those of one value of this field of the key, counted from 1; 0 for none */

    /* Estimates. */
    double count;    /* dictionary: entries */
    double updates;  /* dictionary: additions to entries while it is built */
    double distinct; /* different values */
    double chance;   /* bool: that it is true */
    double missing;  /* that it is zero because a lookup found nothing */
};

/* Starts as {arena}. */
typedef struct {
    Arena *arena;
    Map facts; /* Expr or Var -> Facts */
    int open_recs;
} Analysis;

/* Whether every input has its data; else the estimates are guesses. */
bool has_statistics(const Program *program);
/* Works out the facts of every expression and variable in the program. */
void analyse_program(Analysis *analysis, const Program *program);
/* The same for one expression, whose free variables have their facts already. */
const Facts *analyse(Analysis *analysis, const Expr *e);
const Facts *facts_of(const Analysis *analysis, const Expr *e);
/* A rough number of steps that an analysed expression takes. */
double estimate_work(const Analysis *analysis, const Expr *e);

/* Whether the value cannot be its type's zero. */
bool facts_nonzero(const Facts *facts);
/* Whether an integer may have passed 64 bits on the way. */
bool facts_unbounded(const Facts *facts);
/* Whether `distinct` may be far too high to go by: the value is worked out in many steps, or in reals. */
bool facts_too_loose(const Facts *facts);
/* How many values the bounds leave room for; infinite for what has none. */
double facts_span(const Facts *facts);
/* Whether a lookup is in a stored array, and within its bounds. */
bool always_finds(const Facts *dict, const Facts *key);
/* Whether `e` makes a new dictionary or record, rather than naming one that is there. */
bool builds_value(const Expr *e);

/* The lattice. */
Facts *facts_copy(Arena *arena, const Facts *facts);
Facts *facts_any(Arena *arena, const Type *type);
Facts *facts_zero(Arena *arena, const Type *type);
Facts *facts_range(Arena *arena, const Type *type, __int128 low, __int128 high);
/* Columns that stand for an input whose data is not known: 64-bit cells, and -1 for each unknown count and
 * for `distinct`. */
Column *column_placeholder(Arena *arena, const Type *type);
/* Of any one row. */
Facts *facts_of_column(Arena *arena, const Column *column);
/* Of a value that is one or the other, and of their sum. */
Facts *facts_join(Arena *arena, const Facts *a, const Facts *b);
Facts *facts_add(Arena *arena, const Facts *a, const Facts *b);
/* Of a copy that a dictionary holds as a key or as a value. A key that is wide keeps its origin, to be
 * held as a row number. A copy of a whole dictionary meets each key once. */
Facts *facts_as_key(Arena *arena, const Facts *facts);
Facts *facts_as_value(Arena *arena, const Facts *facts);
Facts *facts_as_copy(Arena *arena, const Facts *facts);

/* The rules for an operator or cast on scalars and cov, and for the sum of a loop's steps. */
Facts *facts_of_scalar(Arena *arena, const Expr *e, const Facts *const *operands);
Facts *facts_of_sum(Arena *arena, const Var *loop, const Facts *source, const Facts *key, const Facts *step);
