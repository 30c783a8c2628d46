/* The order of the rewrites. */
#include "opt/rules.h"

#define REWRITES(...) ((const Rewrite *const[]){__VA_ARGS__, NULL})
#define TIDYING &dead_code, &partial_evaluation, &identities, &normalization, &inlining

const Phase schedule[] = {
    {.once = true, .rewrites = REWRITES(&regrouping)},
    /* Take away what stands between loops, so that each join is one nest. */
    {.rewrites = REWRITES(TIDYING, &ring, &closure, &product_fusion, &vertical_fusion, &unused_fields,
                          &disjunction_common_part)},

    /* Choose the algorithm, by rearranging plain nests. */
    {.once = true, .rewrites = REWRITES(&divisor_check)},
    {.once = true, .rewrites = REWRITES(&semi_naive, &domain_check, &memoization_of_products)},
    {.once = true, .rewrites = REWRITES(&sparse_loop, &isolation)},
    {.once = true, .rewrites = REWRITES(&disjunction, &transposition)},
    {.rewrites = REWRITES(TIDYING, &aggregation_pushdown)},
    {.once = true, .rewrites = REWRITES(&join_order)},
    {.once = true, .rewrites = REWRITES(&late_fields, &currying, &currying_of_terms)},
    {.once = true, .rewrites = REWRITES(&histogram)},
    {.once = true, .rewrites = REWRITES(&intersection, &interval_join)},

    /* An equality deep in a nested dictionary must be seen before it becomes a lookup in each row. */
    {.rewrites = REWRITES(TIDYING, &code_motion_of_lets, &memoization_of_levels)},
    /* From the innermost loop out: joins, groupjoins and variable elimination. */
    {.rewrites =
         REWRITES(TIDYING, &code_motion_of_lets, &key_lookup, &factorization, &memoization, &code_motion)},

    /* Improve the tables and the loops that read them. */
    {.once = true, .rewrites = REWRITES(&semi_join, &intersection_of_rows)},
    {.rewrites = REWRITES(TIDYING, &factorization_of_keys, &code_motion, &common_subexpressions)},
    {.rewrites = REWRITES(TIDYING, &idle_test, &common_subexpressions, &horizontal_fusion)},
    {.once = true, .rewrites = REWRITES(&early_fields)},
    {0},
};
