/* The typing rules, as functions on types. Each gives NULL where the rule does not apply. */
#pragma once

#include "lang/op.h"

/* Whether nothing but zero has this type: `_`, and the dictionaries of it. */
bool type_is_void(const Type *type);
/* dense_int, anywhere but as a whole key, is int. */
const Type *type_decay(const Type *type);
/* The type with int for each `_`. */
const Type *type_settle(Arena *arena, const Type *type);

/* The least type that both widen to. */
const Type *type_join(Arena *arena, const Type *a, const Type *b);
/* The same for keys, whose numbers do not widen. */
const Type *type_join_keys(Arena *arena, const Type *a, const Type *b);
bool type_widens_to(Arena *arena, const Type *from, const Type *to);
/* Whether a lookup among keys of type `key` takes a `given` as it is. */
bool type_looks_up(const Type *key, const Type *given);
/* The tensor product. */
const Type *type_product(Arena *arena, const Type *a, const Type *b);
/* Whether it has negation: int, real or cov leaves. */
bool type_is_ring(const Type *type);
bool type_promotes_to(const Type *from, const Type *to);
/* The record that a cov's fields s, v and m make. */
const Type *type_cov_fields(Arena *arena);

/* Gives the result's type, and replaces each operand's with the one it must be widened to. */
const Type *type_of_op(Arena *arena, Op op, const Type **operands);
