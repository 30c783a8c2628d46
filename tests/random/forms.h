/* What random programs are made of. In the texts, these stand for random expressions:
 *
 *   $b $n $i $r $s $d   a bool, nat, int, real, string, date        $0   a digit up to 3
 *   $T  of the wanted type    $K $V  of its keys, its values        $Y   the wanted type itself
 *   $A  anything additive     $D  any dictionary                    $=   the last hole again
 *
 * and, of the wanted type: $N joined sums; $L a let; $G a lookup; $F a record; $P a prod; $R a rec's step. */
#pragma once

#include "type/type.h"

typedef struct {
    bool (*fits)(const Type *type);
    bool is_leaf;
    int weight;
    const char *text;
} Phrase;

/* A whole program, of a shape that chance would seldom find. */
typedef struct {
    const char *inputs; /* those that it loops over */
    int most_rows;      /* in each of them */
    const char *text;
} Theme;

typedef struct {
    const char *name, *type;
} InputForm;

/* These end with NULL texts. */
extern const Phrase forms[];
extern const InputForm input_forms[];
extern const char *const key_types[], *const value_types[];

extern const Theme themes[];
extern const int theme_count;
