/* The rewrites. Each is in the file of its name, which opens with its rule; schedule.c gives their order. */
#pragma once

#include "opt/rewrite.h"

extern const Rewrite dead_code, inlining, partial_evaluation, identities, normalization,
    common_subexpressions;
extern const Rewrite ring, closure, product_fusion, vertical_fusion, horizontal_fusion, key_lookup;
extern const Rewrite code_motion, code_motion_of_lets, factorization, factorization_of_keys;
extern const Rewrite memoization, memoization_of_levels, memoization_of_products;
extern const Rewrite domain_check, disjunction, disjunction_common_part, aggregation_pushdown, join_order;
extern const Rewrite interval_join, intersection, intersection_of_rows, semi_join, semi_naive, idle_test;
extern const Rewrite regrouping, unused_fields, transposition, currying, currying_of_terms, late_fields;
extern const Rewrite sparse_loop, isolation, early_fields, histogram, divisor_check;
