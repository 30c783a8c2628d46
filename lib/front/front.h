/* The notations that the paper translates, to the text of a plain SDQL program. docs/notations.md gives
 * their grammars. A translation needs no data: the checker sees the program once its inputs are bound. */
#pragma once

#include "lang/source.h"
#include "type/type.h"

typedef struct {
    Map known;            /* input's name -> the Type of its `dict` form, where a file has told it */
    const Type *semiring; /* einsum, la: what the entries are promoted to; NULL leaves them as they are */
    bool curried;         /* einsum, la: matrices and results as nested dictionaries */
    bool sets;            /* ra: set semantics instead of bags */
} FrontOptions;

/* Each gives the program, or NULL on an error. */
const char *from_einsum(Arena *arena, const Source *subscripts, const char *const *operands, int count,
                        const FrontOptions *options, Error *error);
const char *from_la(Arena *arena, const Source *source, const FrontOptions *options, Error *error);
const char *from_ra(Arena *arena, const Source *source, const FrontOptions *options, Error *error);
const char *from_nrc(Arena *arena, const Source *source, const FrontOptions *options, Error *error);
