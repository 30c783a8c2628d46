#include "opt/pairs.h"

typedef struct {
    Rewriter *rw;
    const TwinRule *rule;
    const Expr *node;
    int operand; /* that the first is in */
    Twins pair;
} PairSearch;

bool is_certain(const Path *path) {
    return !path_has(path, in_loop) && !path_has(path, in_branch);
}

static const Expr *try_second(void *context, const Expr *part, const Path *path) {
    PairSearch *s = context;
    if (!s->rule->alike(s->pair.first, part) || path_binds(path, part) ||
        path_binds(s->pair.first_path, s->pair.first))
        return NULL;
    s->pair.second = part;
    s->pair.second_path = path;
    return s->rule->combine(s->rw, s->node, &s->pair);
}

/* Goes through the parts that are certain to be evaluated. */
static const Expr *try_first(PairSearch s, const Expr *part, const Path *path) {
    if (in_loop(path) || in_branch(path))
        return NULL;
    s.pair.first = part;
    s.pair.first_path = path;
    const Expr *result = NULL;
    for (int i = s.operand + 1; i < s.node->count && !result && s.rule->wanted(part); i++)
        result = search(s.node->args[i], &(Path){s.node, i, NULL}, try_second, &s);
    for (int i = 0; i < part->count && !result; i++)
        result = try_first(s, part->args[i], &(Path){part, i, path});
    return result;
}

const Expr *combine_pair(Rewriter *rw, const Expr *node, const TwinRule *rule) {
    PairSearch s = {.rw = rw, .rule = rule, .node = node};
    const Expr *result = NULL;
    for (; s.operand < node->count - 1 && !result; s.operand++)
        result = try_first(s, node->args[s.operand], &(Path){node, s.operand, NULL});
    return result;
}
