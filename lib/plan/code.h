/* The loop IR's types and expressions: a small, typed part of C. Expressions are immutable and may be shared.
 * The constructors fold what is constant. */
#pragma once

#include "base/buffer.h"

typedef struct CType CType;

typedef struct {
    const char *name;
    const CType *type;
} Member;

struct CType {
    const char *name; /* NULL for a pointer */
    int64_t size;     /* roughly, for choosing representations */
    const CType *target;
    bool read_only; /* pointer */
    int member_count;
    const Member *members;
};

extern const CType C_VOID, C_BOOL, C_CHAR, C_INT8, C_INT16, C_INT32, C_INT64, C_UINT16, C_UINT32, C_UINT64,
    C_DOUBLE;
/* The runtime's. */
extern const CType C_TEXT, C_LIST, C_INDEXED, C_RANKED, C_TABLE, C_RUNS, C_PRODUCT, C_MATRIX, C_WORKER,
    C_ARGUMENT;

const CType *ctype_pointer(Arena *arena, const CType *target);
const CType *ctype_const_pointer(Arena *arena, const CType *target);
const CType *ctype_of_width(int width);

typedef struct {
    const char *name;
    const CType *type;
    bool is_mutable, is_array;
    const struct Block *block; /* where it is declared; NULL for what every function has */
    int reads, writes;         /* counted by ir_tidy */
} Variable;

typedef enum {
    CODE_VARIABLE,
    CODE_NAME, /* a constant of the runtime */
    CODE_INTEGER,
    CODE_REAL,
    CODE_TEXT,
    CODE_BLANK, /* all zero bits */
    CODE_SIZEOF,
    CODE_UNARY,
    CODE_BINARY,
    CODE_SELECT,
    CODE_CAST,
    CODE_MEMBER,
    CODE_INDEX,
    CODE_CALL,
    CODE_TABLE, /* the constants that a static array starts with */
} CodeKind;

typedef struct Code {
    CodeKind kind;
    const CType *type;
    Arena *arena;
    const char *name; /* of an operator, member, function or constant */
    int depth;
    bool has_effect; /* it calls a function that is given the worker, and so may fail or allocate */
    union {
        Variable *variable;
        int64_t integer;
        double real;
        Text text;
        const CType *measured;
    };
    int count;
    const struct Code *args[];
} Code;

const Code *code_variable(Arena *arena, Variable *variable);
const Code *code_name(Arena *arena, const char *name);
const Code *code_int(Arena *arena, int64_t value);
const Code *code_bool(Arena *arena, bool value);
const Code *code_real(Arena *arena, double value);
const Code *code_text(Arena *arena, Text text);
const Code *code_blank(Arena *arena, const CType *type);
const Code *code_sizeof(Arena *arena, const CType *type);
const Code *code_table(Arena *arena, const CType *element, const Code *const *items, int count);

/* Integer arithmetic is done in 64 bits. */
const Code *code_binary(const Code *a, const char *op, const Code *b);
const Code *code_with_int(const Code *a, const char *op, int64_t b);
const Code *code_not(const Code *a);
const Code *code_negate(const Code *a);
/* Either side may be NULL, for true. */
const Code *code_and(const Code *a, const Code *b);
/* A NULL condition is true. */
const Code *code_select(const Code *condition, const Code *then, const Code *otherwise);
const Code *code_cast(const CType *type, const Code *a);
const Code *code_member(const Code *record, const char *name);
const Code *code_member_at(const Code *record, int index);
const Code *code_index(const Code *pointer, const Code *index);
const Code *code_address(const Code *place);
const Code *code_deref(const Code *pointer);

const Code *code_call(const CType *type, const char *name, const Code *const *args, int count);
#define CALL(type, name, ...)                                                                                \
    code_call(type, name, (const Code *[]){__VA_ARGS__}, COUNT_OF(((const Code *[]){__VA_ARGS__})))

bool code_is_int(const Code *code, int64_t value);
bool code_is_constant(const Code *code);
