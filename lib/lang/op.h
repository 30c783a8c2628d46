/* Operators and built-in functions: one table. */
#pragma once

#include "type/type.h"

typedef enum {
    OP_OR,
    OP_AND, /* the right side is evaluated only when it decides */
    OP_NOT,
    OP_EQ,
    OP_NE,
    OP_LT,
    OP_LE,
    OP_GT,
    OP_GE,
    OP_ADD,
    OP_SUB,
    OP_MUL,
    OP_DIVIDE,
    OP_MOD,
    OP_NEG,
    OP_DOM,
    OP_CONCAT, /* the checker spells these two out: they are not in the core */
    OP_SIZE,
    OP_HAS,
    OP_RANGE,
    OP_CLOSURE,
    OP_ABS,
    OP_MIN,
    OP_MAX,
    OP_DIV,
    OP_SQRT,
    OP_EXP,
    OP_LOG,
    OP_POW,
    OP_SIN,
    OP_COS,
    OP_TAN,
    OP_FLOOR,
    OP_CEIL,
    OP_ISNAN,
    OP_LENGTH,
    OP_SUBSTR,
    OP_INDEX_OF,
    OP_STARTS_WITH,
    OP_ENDS_WITH,
    OP_CONTAINS,
    OP_LIKE,
    OP_YEAR,
    OP_MONTH,
    OP_DAY,
    OP_COUNT
} Op;

typedef enum {
    PRECEDENCE_OPEN, /* let, if, sum and prod, which reach as far right as they can */
    PRECEDENCE_OR,
    PRECEDENCE_AND,
    PRECEDENCE_NOT,
    PRECEDENCE_COMPARE,
    PRECEDENCE_ADD,
    PRECEDENCE_MULTIPLY,
    PRECEDENCE_UNARY,
    PRECEDENCE_ATOM, /* functions too */
} Precedence;

typedef struct {
    const char *name;
    int arity;
    Precedence precedence;
    /* For a fixed signature, a letter for each operand and then the result: Bool, Int, Real, String, Date.
     * Such a function is sdql_NAME in runtime/scalar.h. NULL for an operation with a typing rule. */
    const char *signature;
} OpInfo;

const OpInfo *op_info(Op op);
/* The function, or the binary operator, of this name; OP_COUNT if there is none. */
Op op_function(const char *name);
Op op_binary(const char *symbol);
/* The type at a place in a fixed signature. */
const Type *op_signature_type(Op op, int place);
bool op_is_comparison(Op op);
