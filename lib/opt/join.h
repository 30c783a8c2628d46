/* A nest seen as a join: which steps need which, which values are equal, and how many rows to expect. */
#pragma once

#include "opt/estimate.h"

enum { MOST_STEPS = 64 };

/* Of steps, by their positions. */
typedef uint64_t StepSet;

#define ONLY(step) ((StepSet)1 << (step))
// NOLINTNEXTLINE(bugprone-macro-parentheses): `i` is declared
#define EACH_STEP(i, set) for (int i = next_step(set, 0); (i) < MOST_STEPS; (i) = next_step(set, (i) + 1))

static inline int next_step(StepSet set, int from) {
    return from < MOST_STEPS && set >> from ? from + __builtin_ctzll(set >> from) : MOST_STEPS;
}

static inline bool is_single(StepSet set) {
    return set && !(set & (set - 1));
}

typedef struct {
    Step step;
    StepSet needs; /* the steps that must come first; all the earlier ones, if this can fail */
    StepSet loops; /* whose variables it uses, itself or through lets */
    double size;   /* of a loop: its entries, */
    double kept;   /* and the share of them that its own conditions keep */
} JoinStep;

/* One side of an equality between loops. Members of one class are all equal. */
typedef struct {
    const Expr *e;
    int loop, class;
    double distinct;
} Member;

typedef struct {
    Rewriter *rw;
    Estimator est;
    JoinStep steps[MOST_STEPS];
    int count;
    StepSet loops, lets, conditions; /* the equalities that `members` stand for are in none of them */
    LIST(Member) members;
    const Expr *head;
} Join;

/* NULL unless `e` is the outermost sum of a nest, and that is not too long. Cheap lets are put in place. */
Join *read_join(Rewriter *rw, const Expr *e);
/* The loops whose variables `e` uses, itself or through lets. */
StepSet loops_in(const Join *join, const Expr *e);
/* The first member of the class in one of these loops, or NULL. */
const Member *member_in(const Join *join, int class, StepSet loops);
/* Whether an equality ties the loop to one of `others`. */
bool is_joined(const Join *join, int loop, StepSet others);
/* How many sides of the loop's entries the conditions bound by values from `others`: 0, 1 or 2. */
int bounded_sides(const Join *join, int loop, StepSet others);
/* The entries of `loop` that go with one row of the join of `others`. */
double fan_out(const Join *join, int loop, StepSet others);
