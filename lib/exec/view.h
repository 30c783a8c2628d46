/* Views: a value in one layout, seen in another. */
#pragma once

#include "lang/build.h"
#include "store/entry.h"

/* Whether view_of can say the conversion in SDQL, and in few loops. It cannot number rows, and knows no
 * shapes. */
bool view_serves(const Entry *entry, const Form *to);
/* The conversion of `value`, for the optimiser to fuse into whatever reads it. */
const Expr *view_of(Builder *b, const Expr *value, const Form *from, const Form *to);
/* Rows that are known to be distinct are the `dict` layout already, but for a column of ones. Makes the entry
 * say so, without a copy; false if that is not known. */
bool view_rows_as_dict(Arena *arena, Entry *entry);
