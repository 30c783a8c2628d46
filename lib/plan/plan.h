/* The planner: core to loop IR. It picks each dictionary's representation, and the parallel loops. */
#pragma once

#include "lang/expr.h"
#include "plan/ir.h"
#include "store/column.h"

typedef struct {
    /* For tests: takes every loop and dictionary to be this many times as large as it is, so that small
     * inputs meet the code that large ones get. 0 for 1. */
    double magnify;
    /* For tests: a seed by which every cost is distorted, so that rare choices are made too. 0 for none. */
    uint64_t distortion;
} PlanOptions;

typedef enum {
    ARGUMENT_VALUE,   /* the one value of a column that no dictionary holds */
    ARGUMENT_COUNT,   /* the number of entries of such a dictionary */
    ARGUMENT_CELLS,   /* a column's cells; or their one value, if they have no width */
    ARGUMENT_OFFSETS, /* of a string column's strings */
    ARGUMENT_BYTES,
    ARGUMENT_NUMBER, /* worked out from the statistics */
} ArgumentKind;

typedef struct {
    ArgumentKind kind;
    const char *path; /* what it belongs to, as in `A.val.key` */
    const Column *column;
    int64_t number;
    const Code *code; /* NULL unless the planner read it */
} Argument;

/* The tree of the result's columns. A string or a dictionary has a 64-bit length for each value. */
typedef struct Result {
    const Type *type;
    const char *path;
    int slot;            /* of its cells or lengths; a string's bytes are in the next */
    int width;           /* of its cells */
    const Column *table; /* a string that is given as its code in this column */
    struct Result **fields, *keys, *values;
} Result;

typedef struct {
    const Program *program;
    bool has_statistics;
    Ir ir;
    LIST(Argument) arguments;
    LIST(const Column *) touched; /* what the code reads, or relies on the statistics of */
    const Result *result;
    int result_count, pool_count;
} Plan;

/* An input without a column is planned for any value of its type. */
Plan *plan_program(Arena *arena, const Program *original, const PlanOptions *options);
