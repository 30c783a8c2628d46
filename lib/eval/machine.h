/* What the parts of the interpreter share. */
#pragma once

#include "eval/eval.h"
#include "lang/fault.h"

#include <setjmp.h>

/* Where new values go. Each loop has a region of its own, which it empties now and then. */
typedef struct Region {
    Arena arena;
    size_t bytes;
    struct Region *outer;
} Region;

typedef struct {
    const Program *program;
    const Limits *limits;
    Error *error;
    jmp_buf escape;
    Arena arena;  /* for the whole run */
    Map bindings; /* Var -> Value */
    Region *region;
    size_t bytes; /* in all the regions */
    int64_t memory_limit;
    int position; /* of the operation under way */
} Machine;

_Noreturn void machine_fault(Machine *m, Fault fault);
void *machine_array(Machine *m, int64_t count, size_t size);
Region *region_open(Machine *m);
/* Frees a region, which need not be the innermost. */
void region_close(Machine *m, Region *region);

Value machine_zero(Machine *m, const Type *type);

/* The semi-module operations. */
Value add_values(Machine *m, const Type *type, Value a, Value b);
/* One or more terms, from left to right, but with no dictionary built for a partial sum. */
Value add_all(Machine *m, const Type *type, const Value *terms, int64_t count);
Value negate_value(Machine *m, const Type *type, Value value);
Value multiply_values(Machine *m, const Type *result, const Type *a_type, Value a, const Type *b_type,
                      Value b);
Value cast_value(Machine *m, const Type *from, Value value, const Type *to);
Value one_value(Machine *m, const Type *type);
/* The dictionary of these entries: sorted, equal keys added, zeros dropped, an array's holes filled. */
Value dict_of_pairs(Machine *m, const Type *type, Pair *pairs, int64_t count);

Value lift_cov(Machine *m, const Type *type, int feature, double x);
Value cov_field(Machine *m, const Type *type, const double *cov, int field);
Value closure_of(Machine *m, const Type *type, Value value);
/* Any EXPR_OP but && and ||, on its operands' values. */
Value apply_op(Machine *m, const Expr *e, const Value *operands);
