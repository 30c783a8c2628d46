#include "plan/ir.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_HINT = 40, DEEPEST_CODE = 12 };

static const Code *everywhere(Arena *arena, const char *name, const CType *type) {
    return code_variable(arena, arena_copy(arena, &(Variable){.name = name, .type = type}, sizeof(Variable)));
}

void ir_start(Ir *ir, Arena *arena) {
    *ir = (Ir){.arena = arena};
    ir->root = ir->block = NEW(arena, Block);
    ir->root->times = 1;
    ir->worker = everywhere(arena, "w", ctype_pointer(arena, &C_WORKER));
    ir->arguments = everywhere(arena, "arguments", ctype_const_pointer(arena, &C_ARGUMENT));
}

const char *ir_stem(Arena *arena, const char *hint) {
    char stem[LONGEST_HINT];
    size_t length = 0;
    for (const unsigned char *c = (const unsigned char *)hint; *c && length < sizeof stem; c++) {
        if (*c < 128 && (isalpha(*c) || (length > 0 && isdigit(*c))))
            stem[length++] = (char)tolower(*c);
        else if (length > 0 && stem[length - 1] != '_')
            stem[length++] = '_';
    }
    length -= length > 0 && stem[length - 1] == '_';
    return length ? arena_string(arena, stem, length) : "x";
}

const char *ir_identifier(Arena *arena, const char *hint, int number) {
    return arena_format(arena, "%s_%d", ir_stem(arena, hint), number);
}

const char *ir_fresh_name(Ir *ir, const char *hint) {
    const char *stem = ir_stem(ir->arena, hint);
    int *count = map_get_name(&ir->name_counts, stem);
    if (!count) {
        count = NEW(ir->arena, int);
        map_put_name(ir->arena, &ir->name_counts, stem, count);
    }
    return ir_identifier(ir->arena, stem, ++*count);
}

const CType *ir_struct(Ir *ir, const char *name, const Member *members, int count) {
    CType *type = NEW(ir->arena, CType);
    *type = (CType){.name = arena_format(ir->arena, "%s%d", name, ir->structs.count + 1),
                    .member_count = count,
                    .members = arena_copy(ir->arena, members, (size_t)count * sizeof *members)};
    for (int i = 0; i < count; i++)
        type->size += members[i].type->size;
    PUSH(ir->arena, ir->structs, type);
    return type;
}

static Statement *new_statement(Ir *ir, Statement model) {
    return arena_copy(ir->arena, &model, sizeof model);
}

static void add(Ir *ir, Statement model) {
    PUSH(ir->arena, ir->block->statements, new_statement(ir, model));
}

void ir_note(Ir *ir, const char *format, ...) {
    char text[512];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    add(ir, (Statement){.kind = STATEMENT_NOTE, .text = arena_format(ir->arena, "%s", text)});
}

static Variable *new_variable(Ir *ir, const char *name, const CType *type, bool is_mutable) {
    Variable *variable = NEW(ir->arena, Variable);
    *variable = (Variable){
        .name = ir_fresh_name(ir, name), .type = type, .is_mutable = is_mutable, .block = ir->block};
    return variable;
}

static const Code *declare(Ir *ir, StatementKind kind, Variable *variable, const Code *value) {
    add(ir, (Statement){.kind = kind, .variable = variable, .value = value});
    return code_variable(ir->arena, variable);
}

const Code *ir_let(Ir *ir, const char *name, const Code *value) {
    if (code_is_constant(value) || (value->kind == CODE_VARIABLE && !value->variable->is_mutable))
        return value;
    bool is_narrow = value->type->size < 8 && value->type != &C_BOOL && !value->type->member_count;
    return declare(ir, STATEMENT_DECLARE, new_variable(ir, name, is_narrow ? &C_INT64 : value->type, false),
                   value);
}

const Code *ir_mutable(Ir *ir, const char *name, const CType *type, const Code *value) {
    return declare(ir, STATEMENT_DECLARE, new_variable(ir, name, type, true), value);
}

const Code *ir_array(Ir *ir, const char *name, const CType *element, int length) {
    Variable *variable = new_variable(ir, name, ctype_pointer(ir->arena, element), true);
    variable->is_array = true;
    return declare(ir, STATEMENT_ARRAY, variable, code_int(ir->arena, length));
}

const Code *ir_shallow(Ir *ir, const Code *value) {
    return value->depth > DEEPEST_CODE || value->has_effect ? ir_let(ir, "t", value) : value;
}

void ir_update(Ir *ir, const Code *target, const char *op, const Code *value) {
    add(ir, (Statement){.kind = STATEMENT_ASSIGN, .target = target, .text = op, .value = value});
}

void ir_assign(Ir *ir, const Code *target, const Code *value) {
    ir_update(ir, target, "=", value);
}

void ir_perform(Ir *ir, const Code *call) {
    add(ir, (Statement){.kind = STATEMENT_PERFORM, .value = call});
}

void ir_break_if(Ir *ir, const Code *condition) {
    Block *outer = ir_if(ir, condition);
    add(ir, (Statement){.kind = STATEMENT_BREAK});
    ir_close(ir, outer);
}

static Block *open_block(Ir *ir, Statement *owner) {
    Block *block = arena_copy(ir->arena, ir->block, sizeof *block);
    block->statements.items = NULL;
    block->statements.count = 0;
    block->parent = ir->block;
    block->owner = owner;
    return ir->block = block;
}

static Block *open_statement(Ir *ir, Statement model) {
    Statement *statement = new_statement(ir, model);
    return statement->body = open_block(ir, statement);
}

Block *ir_if(Ir *ir, const Code *condition) {
    if (!condition || code_is_int(condition, 1))
        return ir->block;
    return open_statement(ir, (Statement){.kind = STATEMENT_IF, .value = condition})->parent;
}

void ir_else(Ir *ir) {
    Statement *owner = ir->block->owner;
    ir->block = ir->block->parent;
    owner->otherwise = open_block(ir, owner);
}

static Block *open_loop(Ir *ir, Statement model, double times) {
    Block *body = open_statement(ir, model);
    body->times *= times;
    body->repeats = true;
    return body;
}

Block *ir_repeat(Ir *ir, double times) {
    return open_loop(ir, (Statement){.kind = STATEMENT_REPEAT}, times)->parent;
}

const Code *ir_for(Ir *ir, const char *name, const Code *from, const Code *limit, double times) {
    limit = ir_let(ir, "end", limit);
    Block *body =
        open_loop(ir, (Statement){.kind = STATEMENT_FOR, .value = from, .limit = limit, .step = 1}, times);
    body->in_sum = true;
    body->owner->variable = new_variable(ir, name, &C_INT64, false);
    return code_variable(ir->arena, body->owner->variable);
}

Block *ir_parallel(Ir *ir) {
    Block *body =
        open_statement(ir, (Statement){.kind = STATEMENT_PARALLEL, .text = ir_fresh_name(ir, "share")});
    body->in_parallel = true;
    return body->parent;
}

void ir_close(Ir *ir, Block *outer) {
    for (; ir->block != outer; ir->block = ir->block->parent)
        PUSH(ir->arena, ir->block->parent->statements, ir->block->owner);
}

Block *ir_draft(Ir *ir) {
    return open_block(ir, NULL);
}

void ir_suspend(Ir *ir, Block *draft) {
    ir->block = draft->parent;
}

void ir_place(Ir *ir, Block *draft) {
    for (int i = 0; i < draft->statements.count; i++)
        PUSH(ir->arena, ir->block->statements, draft->statements.items[i]);
}

static void visit_loops(Ir *ir, Block *block, LoopPass *pass) {
    if (!block)
        return;
    Block old = *block;
    memset(&block->statements, 0, sizeof block->statements);
    for (int i = 0; i < old.statements.count; i++) {
        Statement *statement = old.statements.items[i];
        visit_loops(ir, statement->body, pass);
        visit_loops(ir, statement->otherwise, pass);
        ir->block = block;
        if (statement->kind == STATEMENT_FOR)
            pass(ir, statement);
        PUSH(ir->arena, block->statements, statement);
    }
}

void ir_each_loop(Ir *ir, LoopPass *pass) {
    visit_loops(ir, ir->root, pass);
}

bool ir_is_invariant(const Ir *ir, const Code *value) {
    if (value->kind == CODE_VARIABLE)
        return !value->variable->is_mutable && value->variable->block == ir->root;
    for (int i = 0; i < value->count; i++)
        if (!ir_is_invariant(ir, value->args[i]))
            return false;
    return !value->has_effect;
}

bool ir_is_open(const Ir *ir, const Block *block) {
    const Block *open = ir->block;
    while (open && open != block)
        open = open->parent;
    return open != NULL;
}

Block *ir_before_loops(const Ir *ir, const Block *home) {
    Block *found = NULL;
    for (const Block *block = ir->block; block != home; block = block->parent) {
        if (!block->parent)
            return NULL;
        if (block->owner && block->owner->kind == STATEMENT_FOR)
            found = block->parent;
    }
    return found;
}
