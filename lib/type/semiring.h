/* The scalar semi-rings: Table 1 of the paper. */
#pragma once

#include "type/type.h"

typedef enum { COMBINE_PLUS, COMBINE_TIMES, COMBINE_MIN, COMBINE_MAX } Combine;

/* bool is max-min over 0 and 1. */
typedef struct {
    Combine add, multiply;
    double zero, one;
    double low, high; /* the domain, both ends included */
    const char *domain;
    bool is_ring;
} Semiring;

/* NULL for a type that is not a scalar semi-ring. */
const Semiring *semiring_of(const Type *type);
/* Whether a + a = a. */
bool semiring_is_idempotent(const Semiring *semiring);

/* The zero of any type that holds a real. */
double real_zero(const Type *type);
double combine_reals(Combine how, double a, double b);
/* False on overflow. */
bool combine_ints(Combine how, int64_t a, int64_t b, int64_t *result);

/* Equality as `==` and keys have it: NaN equals NaN, and -0.0 equals 0.0. */
bool real_equal(double a, double b);
/* The total order that agrees with real_equal, NaN last. */
int real_compare(double a, double b);
