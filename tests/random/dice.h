/* Random choices, the same on every machine, and random inputs made with them. */
#pragma once

#include "store/column.h"

typedef struct {
    uint64_t state;
} Dice;

/* From 0 to sides - 1. */
int roll(Dice *dice, int sides);
bool one_in(Dice *dice, int sides);
#define PICK(dice, array) ((array)[roll(dice, (int)COUNT_OF(array))])

/* A sealed value whose outermost dictionary has at most `rows` entries, with integer keys below `span`. */
Column *random_input(Arena *arena, Dice *dice, const Type *type, int rows, int span);
