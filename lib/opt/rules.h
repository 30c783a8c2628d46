/* The rewrites. Each is in the file of its name, which opens with its rule; schedule.c gives their order. */
#pragma once

#include "opt/rewrite.h"

extern const Rewrite dead_code, inlining, partial_evaluation, identities, normalization,
    common_subexpressions;
