/* Pairs of like parts in different operands of one node: what sharing and fusing side by side look for. */
#pragma once

#include "opt/rewrite.h"

typedef struct {
    const Expr *first, *second;
    const Path *first_path, *second_path; /* from the node */
} Twins;

typedef struct {
    bool (*wanted)(const Expr *first);
    bool (*alike)(const Expr *first, const Expr *second);
    const Expr *(*combine)(Rewriter *rw, const Expr *node, const Twins *pair);
} TwinRule;

/* The first result of `combine` that is not NULL. The first of a pair is evaluated whenever the node is,
 * and neither uses a variable bound inside the node. */
const Expr *combine_pair(Rewriter *rw, const Expr *node, const TwinRule *rule);
/* Whether the place is evaluated exactly once when the root is. */
bool is_certain(const Path *path);
