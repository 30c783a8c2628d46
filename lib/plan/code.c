#include "plan/code.h"

#include <string.h>

const CType C_VOID = {.name = "void"}, C_BOOL = {.name = "bool", .size = 1},
            C_CHAR = {.name = "char", .size = 1}, C_INT8 = {.name = "int8_t", .size = 1},
            C_INT16 = {.name = "int16_t", .size = 2}, C_INT32 = {.name = "int32_t", .size = 4},
            C_INT64 = {.name = "int64_t", .size = 8}, C_UINT16 = {.name = "uint16_t", .size = 2},
            C_UINT32 = {.name = "uint32_t", .size = 4}, C_UINT64 = {.name = "uint64_t", .size = 8},
            C_DOUBLE = {.name = "double", .size = 8};

#define POINTER(to) (&(const CType){.size = 8, .target = &(to)})
#define STRUCT(type_name, bytes, ...)                                                                        \
    {                                                                                                        \
        .name = (type_name), .size = (bytes), .member_count = COUNT_OF(((const Member[]){__VA_ARGS__})),     \
        .members = (const Member[]){__VA_ARGS__},                                                            \
    }

const CType C_TEXT = STRUCT("SdqlText", 16, {"data", POINTER(C_CHAR)}, {"length", &C_INT64});
const CType C_LIST =
    STRUCT("SdqlList", 16, {"data", POINTER(C_VOID)}, {"count", &C_UINT32}, {"capacity", &C_UINT32});
const CType C_INDEXED = STRUCT("SdqlIndexed", 24, {"list", &C_LIST}, {"positions", POINTER(C_UINT32)});
const CType C_RANKED = STRUCT("SdqlRanked", 40, {"list", &C_LIST}, {"bits", POINTER(C_UINT64)});
const CType C_RUNS = STRUCT("SdqlRuns", 40, {"list", &C_LIST}, {"size", &C_INT64}, {"start", &C_INT64});
const CType C_TABLE = STRUCT("SdqlTable", 32, {"list", &C_LIST});
const CType C_MATRIX = STRUCT("SdqlMatrix", 32, {"width", &C_INT64});
const CType C_PRODUCT = STRUCT("SdqlProduct", 48, {"left", POINTER(C_DOUBLE)}, {"right", POINTER(C_DOUBLE)},
                               {"height", &C_INT64}, {"width", &C_INT64}, {"rows", &C_INT64});
static const CType C_CALL = STRUCT("SdqlCall", 0, {"max_iterations", &C_INT64});
const CType C_WORKER =
    STRUCT("SdqlWorker", 0, {"index", &C_INT64}, {"count", &C_INT64}, {"call", POINTER(C_CALL)});
const CType C_ARGUMENT =
    STRUCT("SdqlArgument", 8, {"data", POINTER(C_VOID)}, {"integer", &C_INT64}, {"real", &C_DOUBLE});

const CType *ctype_pointer(Arena *arena, const CType *target) {
    return arena_copy(arena, &(CType){.size = 8, .target = target}, sizeof(CType));
}

const CType *ctype_const_pointer(Arena *arena, const CType *target) {
    return arena_copy(arena, &(CType){.size = 8, .target = target, .read_only = true}, sizeof(CType));
}

const CType *ctype_of_width(int width) {
    return width == 1 ? &C_INT8 : width == 2 ? &C_INT16 : width == 4 ? &C_INT32 : &C_INT64;
}

static Code *node(Arena *arena, CodeKind kind, const CType *type, const Code *const *args, int count) {
    Code *code = arena_array(arena, 1, sizeof *code + (size_t)count * sizeof *args);
    *code = (Code){.kind = kind, .type = type, .arena = arena, .count = count};
    for (int i = 0; i < count; i++) {
        code->args[i] = args[i];
        code->depth = args[i]->depth >= code->depth ? args[i]->depth + 1 : code->depth;
        code->has_effect |= args[i]->has_effect;
    }
    return code;
}

static Code *named(CodeKind kind, const CType *type, const char *name, const Code *const *args, int count) {
    Code *code = node(args[0]->arena, kind, type, args, count);
    code->name = name;
    return code;
}

const Code *code_variable(Arena *arena, Variable *variable) {
    Code *code = node(arena, CODE_VARIABLE, variable->type, NULL, 0);
    code->variable = variable;
    return code;
}

const Code *code_name(Arena *arena, const char *name) {
    Code *code = node(arena, CODE_NAME, &C_INT32, NULL, 0);
    code->name = name;
    return code;
}

static const Code *integer(Arena *arena, const CType *type, int64_t value) {
    Code *code = node(arena, CODE_INTEGER, type, NULL, 0);
    code->integer = value;
    return code;
}

const Code *code_int(Arena *arena, int64_t value) {
    return integer(arena, value >= -INT32_MAX && value <= INT32_MAX ? &C_INT32 : &C_INT64, value);
}

const Code *code_bool(Arena *arena, bool value) {
    return integer(arena, &C_BOOL, value);
}

const Code *code_real(Arena *arena, double value) {
    Code *code = node(arena, CODE_REAL, &C_DOUBLE, NULL, 0);
    code->real = value;
    return code;
}

const Code *code_text(Arena *arena, Text text) {
    Code *code = node(arena, CODE_TEXT, &C_TEXT, NULL, 0);
    code->text = text;
    return code;
}

const Code *code_blank(Arena *arena, const CType *type) {
    return node(arena, CODE_BLANK, type, NULL, 0);
}

const Code *code_sizeof(Arena *arena, const CType *type) {
    Code *code = node(arena, CODE_SIZEOF, &C_UINT64, NULL, 0);
    code->measured = type;
    return code;
}

const Code *code_table(Arena *arena, const CType *element, const Code *const *items, int count) {
    return node(arena, CODE_TABLE, ctype_const_pointer(arena, element), items, count);
}

bool code_is_int(const Code *code, int64_t value) {
    return code->kind == CODE_INTEGER && code->integer == value;
}

bool code_is_constant(const Code *code) {
    return code->kind == CODE_INTEGER || code->kind == CODE_REAL || code->kind == CODE_TEXT;
}

static bool is_one(const Code *code) {
    return code_is_int(code, 1) || (code->kind == CODE_REAL && code->real == 1);
}

static bool is_any_of(const char *op, const char *words) {
    size_t length = strlen(op);
    for (const char *at = words; (at = strstr(at, op)); at++)
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

/* The simpler expression that `a op b` comes to, or NULL. */
static const Code *folded(const Code *a, const char *op, const Code *b) {
    bool truths = a->type == &C_BOOL && b->type == &C_BOOL;
    if (truths && is_any_of(op, " && & || | ")) {
        int decides = op[0] == '|';
        if (a->kind == CODE_INTEGER || b->kind == CODE_INTEGER)
            return code_is_int(a, decides) || code_is_int(b, !decides) ? a : b;
    }
    if (a->kind == CODE_INTEGER && b->kind == CODE_INTEGER) {
        int64_t sum;
        if (is_any_of(op, " == != "))
            return code_bool(a->arena, (a->integer == b->integer) == (op[0] == '='));
        if (strcmp(op, "+") == 0 && !__builtin_add_overflow(a->integer, b->integer, &sum))
            return code_int(a->arena, sum);
    }
    if ((is_any_of(op, " + - ") && code_is_int(b, 0)) || (strcmp(op, "*") == 0 && is_one(b)))
        return a;
    if ((strcmp(op, "+") == 0 && code_is_int(a, 0)) || (strcmp(op, "*") == 0 && is_one(a)))
        return b;
    return strcmp(op, "*") == 0 && code_is_int(a, 0) ? a : NULL;
}

static bool is_narrow(const CType *type) {
    return type->size < 8;
}

const Code *code_binary(const Code *a, const char *op, const Code *b) {
    const Code *simpler = folded(a, op, b);
    if (simpler)
        return simpler;
    const CType *type = &C_BOOL;
    if (is_any_of(op, " + - * / % ")) {
        if (is_narrow(a->type) && is_narrow(b->type))
            a = named(CODE_CAST, &C_INT64, NULL, &a, 1);
        type = is_narrow(a->type) ? b->type : a->type;
    }
    return named(CODE_BINARY, type, op, (const Code *[]){a, b}, 2);
}

const Code *code_with_int(const Code *a, const char *op, int64_t b) {
    return code_binary(a, op, code_int(a->arena, b));
}

const Code *code_not(const Code *a) {
    if (a->kind == CODE_INTEGER)
        return code_bool(a->arena, !a->integer);
    if (a->kind == CODE_UNARY && a->name[0] == '!' && a->args[0]->type == &C_BOOL)
        return a->args[0];
    if (a->kind == CODE_BINARY && is_any_of(a->name, " == != "))
        return code_binary(a->args[0], a->name[0] == '=' ? "!=" : "==", a->args[1]);
    return named(CODE_UNARY, &C_BOOL, "!", &a, 1);
}

const Code *code_negate(const Code *a) {
    if (a->kind == CODE_REAL)
        return code_real(a->arena, -a->real);
    if (a->kind == CODE_INTEGER && a->integer != INT64_MIN)
        return code_int(a->arena, -a->integer);
    a = is_narrow(a->type) ? code_cast(&C_INT64, a) : a;
    return named(CODE_UNARY, a->type, "-", &a, 1);
}

const Code *code_and(const Code *a, const Code *b) {
    return a && b ? code_binary(a, "&&", b) : a ? a : b;
}

const Code *code_select(const Code *condition, const Code *then, const Code *otherwise) {
    if (!condition || condition->kind == CODE_INTEGER)
        return !condition || condition->integer ? then : otherwise;
    if (then->type == &C_BOOL && otherwise->type == &C_BOOL && code_is_int(otherwise, 0))
        return code_and(condition, then);
    then = then->type == &C_UINT32 ? code_cast(&C_INT64, then) : then;
    const CType *type = then->type->size >= otherwise->type->size ? then->type : otherwise->type;
    return named(CODE_SELECT, type, NULL, (const Code *[]){condition, then, otherwise}, 3);
}

const Code *code_cast(const CType *type, const Code *a) {
    if (a->type == type)
        return a;
    if (a->kind == CODE_INTEGER && type == &C_DOUBLE)
        return code_real(a->arena, (double)a->integer);
    if (a->kind == CODE_INTEGER && type == &C_INT64)
        return code_int(a->arena, a->integer);
    return named(CODE_CAST, type, NULL, &a, 1);
}

const Code *code_member_at(const Code *record, int index) {
    const Member *member = &record->type->members[index];
    return named(CODE_MEMBER, member->type, member->name, &record, 1);
}

const Code *code_member(const Code *record, const char *name) {
    for (int i = 0; i < record->type->member_count; i++)
        if (strcmp(record->type->members[i].name, name) == 0)
            return code_member_at(record, i);
    BUG("%s has no member %s", record->type->name, name);
}

const Code *code_index(const Code *pointer, const Code *index) {
    return named(CODE_INDEX, pointer->type->target, NULL, (const Code *[]){pointer, index}, 2);
}

const Code *code_address(const Code *place) {
    return named(CODE_UNARY, ctype_pointer(place->arena, place->type), "&", &place, 1);
}

const Code *code_deref(const Code *pointer) {
    return named(CODE_UNARY, pointer->type->target, "*", &pointer, 1);
}

const Code *code_call(const CType *type, const char *name, const Code *const *args, int count) {
    Code *code = named(CODE_CALL, type, name, args, count);
    code->has_effect |= type == &C_VOID || args[0]->type->target == &C_WORKER;
    return code;
}
