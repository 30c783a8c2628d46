/* The passes over a finished loop IR: dead code, captures, and the verifier. */
#include "plan/ir.h"

typedef void Use(void *context, Variable *variable, bool is_write);

static void each_read(const Code *code, Use *use, void *context) {
    if (code && code->kind == CODE_VARIABLE)
        use(context, code->variable, false);
    for (int i = 0; code && i < code->count; i++)
        each_read(code->args[i], use, context);
}

/* The variable that an assignment changes, or NULL if it goes through a pointer. */
static Variable *assigned(const Code *target) {
    if (target && target->kind == CODE_INDEX && target->args[0]->kind == CODE_VARIABLE)
        return target->args[0]->variable->is_array ? target->args[0]->variable : NULL;
    while (target && target->kind == CODE_MEMBER)
        target = target->args[0];
    return target && target->kind == CODE_VARIABLE ? target->variable : NULL;
}

/* The statement's own uses, not those in its blocks. */
static void each_use(const Statement *statement, Use *use, void *context) {
    const Code *target = statement->target;
    if (assigned(target))
        use(context, assigned(target), true);
    each_read(!assigned(target) ? target : target->kind == CODE_INDEX ? target->args[1] : NULL, use, context);
    each_read(statement->value, use, context);
    each_read(statement->limit, use, context);
    for (int i = 0; i < statement->totals.count; i++)
        use(context, statement->totals.items[i], false);
}

static void tally(void *change, Variable *variable, bool is_write) {
    *(is_write ? &variable->writes : &variable->reads) += *(const int *)change;
}

static void count_uses(const Block *block) {
    for (int i = 0; block && i < block->statements.count; i++) {
        const Statement *statement = block->statements.items[i];
        each_use(statement, tally, &(int){1});
        count_uses(statement->body);
        count_uses(statement->otherwise);
    }
}

static bool does_nothing(const Block *block) {
    for (int i = 0; block && i < block->statements.count; i++)
        if (block->statements.items[i]->kind != STATEMENT_NOTE)
            return false;
    return true;
}

static bool is_dead(const Statement *statement) {
    switch (statement->kind) {
    case STATEMENT_DECLARE:
    case STATEMENT_ARRAY: return !statement->variable->reads && !statement->variable->writes;
    case STATEMENT_ASSIGN: return assigned(statement->target) && !assigned(statement->target)->reads;
    case STATEMENT_IF:
    case STATEMENT_FOR: return does_nothing(statement->body) && does_nothing(statement->otherwise);
    default: return false;
    }
}

/* Backwards, so that a value goes in the same sweep as its last reader. */
static bool sweep(Block *block) {
    if (!block)
        return false;
    bool changed = false;
    Statement **items = block->statements.items;
    int kept = block->statements.count;
    for (int i = block->statements.count - 1; i >= 0; i--) {
        Statement *statement = items[i];
        changed |= sweep(statement->body);
        changed |= sweep(statement->otherwise);
        if (is_dead(statement)) {
            changed = true;
            each_use(statement, tally, &(int){-1});
            if (!statement->value || !statement->value->has_effect)
                continue;
            *statement = (Statement){.kind = STATEMENT_PERFORM, .value = statement->value};
            each_use(statement, tally, &(int){1});
        }
        items[--kept] = statement;
    }
    block->statements.count -= kept;
    for (int i = 0; i < block->statements.count; i++)
        items[i] = items[kept + i];
    return changed;
}

typedef struct {
    Arena *arena;
    Statement *parallel; /* that the walk is in */
    Map captured;        /* Variable -> Statement */
} Captures;

static void capture(void *context, Variable *variable, bool is_write) {
    (void)is_write;
    Captures *c = context;
    if (!variable->block || variable->block->in_parallel || map_get(&c->captured, variable) == c->parallel)
        return;
    map_put(c->arena, &c->captured, variable, c->parallel);
    PUSH(c->arena, c->parallel->captures, variable);
}

static void find_captures(Captures *c, const Block *block) {
    for (int i = 0; block && i < block->statements.count; i++) {
        Statement *statement = block->statements.items[i];
        if (block->in_parallel)
            each_use(statement, capture, c);
        if (statement->kind == STATEMENT_PARALLEL)
            c->parallel = statement;
        find_captures(c, statement->body);
        find_captures(c, statement->otherwise);
    }
}

void ir_tidy(Ir *ir) {
    count_uses(ir->root);
    while (sweep(ir->root))
        continue;
    find_captures(&(Captures){.arena = ir->arena}, ir->root);
}

typedef struct {
    Arena *arena;
    const Block *block;
    Map declared; /* Variable -> the Block that has it, while that is open */
} Scope;

static void check_use(void *context, Variable *variable, bool is_write) {
    const Scope *scope = context;
    const Block *home = map_get(&scope->declared, variable);
    if (variable->block && !home)
        BUG("%s is used out of its scope", variable->name);
    if (is_write && (!home || !variable->is_mutable || home->in_parallel != scope->block->in_parallel))
        BUG("%s may not be assigned here", variable->name);
}

static void check_block(Scope *scope, const Block *block) {
    for (int i = 0; block && i < block->statements.count; i++) {
        const Statement *statement = block->statements.items[i];
        scope->block = block;
        each_use(statement, check_use, scope);
        if (statement->variable)
            map_put(scope->arena, &scope->declared, statement->variable, block);
        check_block(scope, statement->body);
        check_block(scope, statement->otherwise);
        if (statement->kind == STATEMENT_FOR)
            map_put(scope->arena, &scope->declared, statement->variable, NULL);
    }
    for (int i = 0; block && i < block->statements.count; i++)
        if (block->statements.items[i]->variable)
            map_put(scope->arena, &scope->declared, block->statements.items[i]->variable, NULL);
}

void ir_verify(const Ir *ir) {
    check_block(&(Scope){.arena = ir->arena}, ir->root);
}
