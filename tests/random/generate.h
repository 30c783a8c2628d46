/* Seeded random programs with their inputs, and the comparison of two ways to run one.
 *
 * Reals are small multiples of 1/4, so that the order of additions does not show in a key or a condition.
 * Sparse 64-bit integers (fields named h) and NaN, infinity and -0.0 (fields named w) are only compared and
 * used in keys. */
#pragma once

#include "eval/eval.h"

/* Some of the inputs have about `rows` entries, and the rest a few. The interpreter takes some hundreds of
 * steps for each row. The text, in program->source, declares every input. A failure is a bug in the
 * generator or the checker. */
bool generate_program(Arena *arena, uint64_t seed, int rows, Program *program, Error *error);

/* For running one: a rec that does not settle is stopped early. */
extern const Limits random_limits;

/* Starts as {0}. `value` counts only if there is no error. */
typedef struct {
    Value value;
    Error error;
} Outcome;

Outcome interpret_outcome(Arena *arena, const Program *program);

/* Whether `actual` is the same as `expected`, but for rounding. With `optimised`, an error may also have
 * gone, and an overflow may have come. If not, says why. */
bool outcomes_agree(const Type *type, const Outcome *expected, const Outcome *actual, bool optimised,
                    Buffer *why);
