/* The order of the rewrites. */
#include "opt/rules.h"

#define REWRITES(...) ((const Rewrite *const[]){__VA_ARGS__, NULL})
#define TIDYING &dead_code, &partial_evaluation, &identities, &normalization, &inlining

const Phase schedule[] = {
    {.rewrites = REWRITES(TIDYING, &common_subexpressions)},
    {0},
};
