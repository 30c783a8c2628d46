#include "lang/op.h"

#include <string.h>

static const OpInfo ops[OP_COUNT] = {
    [OP_OR] = {"||", 2, PRECEDENCE_OR, "BBB"},
    [OP_AND] = {"&&", 2, PRECEDENCE_AND, "BBB"},
    [OP_NOT] = {"not", 1, PRECEDENCE_NOT, "BB"},
    [OP_EQ] = {"==", 2, PRECEDENCE_COMPARE, NULL},
    [OP_NE] = {"!=", 2, PRECEDENCE_COMPARE, NULL},
    [OP_LT] = {"<", 2, PRECEDENCE_COMPARE, NULL},
    [OP_LE] = {"<=", 2, PRECEDENCE_COMPARE, NULL},
    [OP_GT] = {">", 2, PRECEDENCE_COMPARE, NULL},
    [OP_GE] = {">=", 2, PRECEDENCE_COMPARE, NULL},
    [OP_ADD] = {"+", 2, PRECEDENCE_ADD, NULL},
    [OP_SUB] = {"-", 2, PRECEDENCE_ADD, NULL},
    [OP_MUL] = {"*", 2, PRECEDENCE_MULTIPLY, NULL},
    [OP_DIVIDE] = {"/", 2, PRECEDENCE_MULTIPLY, "RRR"},
    [OP_MOD] = {"%", 2, PRECEDENCE_MULTIPLY, NULL},
    [OP_NEG] = {"-", 1, PRECEDENCE_UNARY, NULL},
    [OP_DOM] = {"dom", 1, PRECEDENCE_ATOM, NULL},
    [OP_CONCAT] = {"concat", 2, PRECEDENCE_ATOM, NULL},
    [OP_SIZE] = {"size", 1, PRECEDENCE_ATOM, NULL},
    [OP_HAS] = {"has", 2, PRECEDENCE_ATOM, NULL},
    [OP_RANGE] = {"range", 1, PRECEDENCE_ATOM, NULL},
    [OP_CLOSURE] = {"closure", 1, PRECEDENCE_ATOM, NULL},
    [OP_ABS] = {"abs", 1, PRECEDENCE_ATOM, NULL},
    [OP_MIN] = {"min", 2, PRECEDENCE_ATOM, NULL},
    [OP_MAX] = {"max", 2, PRECEDENCE_ATOM, NULL},
    [OP_DIV] = {"div", 2, PRECEDENCE_ATOM, NULL},
    [OP_SQRT] = {"sqrt", 1, PRECEDENCE_ATOM, "RR"},
    [OP_EXP] = {"exp", 1, PRECEDENCE_ATOM, "RR"},
    [OP_LOG] = {"log", 1, PRECEDENCE_ATOM, "RR"},
    [OP_POW] = {"pow", 2, PRECEDENCE_ATOM, "RRR"},
    [OP_SIN] = {"sin", 1, PRECEDENCE_ATOM, "RR"},
    [OP_COS] = {"cos", 1, PRECEDENCE_ATOM, "RR"},
    [OP_TAN] = {"tan", 1, PRECEDENCE_ATOM, "RR"},
    [OP_FLOOR] = {"floor", 1, PRECEDENCE_ATOM, "RR"},
    [OP_CEIL] = {"ceil", 1, PRECEDENCE_ATOM, "RR"},
    [OP_ISNAN] = {"isnan", 1, PRECEDENCE_ATOM, "RB"},
    [OP_LENGTH] = {"length", 1, PRECEDENCE_ATOM, "SI"},
    [OP_SUBSTR] = {"substr", 3, PRECEDENCE_ATOM, "SIIS"},
    [OP_INDEX_OF] = {"index_of", 2, PRECEDENCE_ATOM, "SSI"},
    [OP_STARTS_WITH] = {"starts_with", 2, PRECEDENCE_ATOM, "SSB"},
    [OP_ENDS_WITH] = {"ends_with", 2, PRECEDENCE_ATOM, "SSB"},
    [OP_CONTAINS] = {"contains", 2, PRECEDENCE_ATOM, "SSB"},
    [OP_LIKE] = {"like", 2, PRECEDENCE_ATOM, "SSB"},
    [OP_YEAR] = {"year", 1, PRECEDENCE_ATOM, "DI"},
    [OP_MONTH] = {"month", 1, PRECEDENCE_ATOM, "DI"},
    [OP_DAY] = {"day", 1, PRECEDENCE_ATOM, "DI"},
};

const OpInfo *op_info(Op op) {
    return &ops[op];
}

Op op_function(const char *name) {
    Op op = 0;
    while (op < OP_COUNT && (ops[op].precedence != PRECEDENCE_ATOM || strcmp(ops[op].name, name) != 0))
        op++;
    return op;
}

Op op_binary(const char *symbol) {
    Op op = 0;
    while (op < OP_COUNT && (ops[op].arity != 2 || strcmp(ops[op].name, symbol) != 0))
        op++;
    return op;
}

const Type *op_signature_type(Op op, int place) {
    switch (ops[op].signature[place]) {
    case 'B': return type_scalar(TYPE_BOOL);
    case 'I': return type_scalar(TYPE_INT);
    case 'R': return type_scalar(TYPE_REAL);
    case 'S': return type_scalar(TYPE_STRING);
    default: return type_scalar(TYPE_DATE);
    }
}

bool op_is_comparison(Op op) {
    return ops[op].precedence == PRECEDENCE_COMPARE;
}
