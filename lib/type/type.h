/* Types. They are immutable, live in an arena or in static storage, and are compared by structure. */
#pragma once

#include "base/buffer.h"
#include "base/map.h"

enum { MAX_TYPE_DEPTH = 64, MAX_FIELDS = 1000000, MAX_COV_FEATURES = 1000 };

/* These numbers are in .sdq files: a new kind goes at the end. */
typedef enum {
    TYPE_BOOL, /* the first four are in the order in which they widen */
    TYPE_NAT,
    TYPE_INT,
    TYPE_REAL,
    TYPE_MNPR,
    TYPE_MXPR,
    TYPE_MNSM,
    TYPE_MXSM,
    TYPE_MXMN,
    TYPE_STRING,
    TYPE_DATE,
    TYPE_DENSE_INT, /* only ever a whole key, or a variable that holds one */
    TYPE_COV,
    TYPE_RECORD,
    TYPE_DICT,
    TYPE_UNKNOWN, /* `_`, the keys and values of `{ }`: its one value is zero; never in a file */
    TYPE_KIND_COUNT
} TypeKind;

typedef struct Type Type;

typedef struct {
    const char *name;
    const Type *type;
} Field;

struct Type {
    TypeKind kind;
    int depth;        /* of nesting: 0 for a scalar or cov */
    bool additive;    /* has + and a zero: the paper's kind SM */
    bool has_dict;    /* is or holds a dictionary */
    bool has_array;   /* is or holds an array, other than inside a key */
    bool has_unknown; /* is or holds TYPE_UNKNOWN */
    int64_t parts;    /* types inside it, when written out in full */
    int features;     /* cov */
    int field_count;  /* record */
    const Field *fields;
    Map field_by_name;       /* wide records only */
    const Type *key, *value; /* dictionary */
};

const Type *type_scalar(TypeKind kind) __attribute__((returns_nonnull));
const Type *type_cov(Arena *arena, int features);
/* Copies the array, but not the names. */
const Type *type_record(Arena *arena, const Field *fields, int count);
const Type *type_dict(Arena *arena, const Type *key, const Type *value);
const Type *type_array(Arena *arena, const Type *element);

/* The scalar type with this name or other spelling, or NULL. */
const Type *type_named(const char *name);
/* The position of a record's first field of this name, or -1. */
int type_field_index(const Type *record, const char *name);
bool type_equal(const Type *a, const Type *b);

bool type_is_scalar(const Type *type); /* not cov, a record or a dictionary */
bool type_is_array(const Type *type);
bool type_is_integer(const Type *type);  /* nat, int, dense_int */
bool type_is_number(const Type *type);   /* bool, an integer, real */
bool type_is_tropical(const Type *type); /* mnpr, mxpr, mnsm, mxsm, mxmn */
bool type_holds_real(const Type *type);  /* a double in memory: real or tropical */
bool type_holds_int(const Type *type);   /* an int64_t in memory: bool, an integer, date */

/* A cov[n] value is this many doubles: s, then v, then the lower triangle of m row by row. */
int cov_size(int features);
/* Where m(i, j) is among them. */
int cov_m_index(int features, int i, int j);

/* In the language's syntax. */
void type_print(Buffer *out, const Type *type);
const char *type_text(Arena *arena, const Type *type);
