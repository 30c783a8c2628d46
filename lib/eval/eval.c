#include "eval/machine.h"

/* A loop collects its garbage when it has made this much more than it keeps. */
enum { SLACK_BYTES = 1 << 20 };

static Value eval(Machine *m, const Expr *e);

static void assign(Machine *m, const Var *var, Value value) {
    Value *slot = map_get(&m->bindings, var);
    if (!slot) {
        slot = NEW(&m->arena, Value);
        map_put(&m->arena, &m->bindings, var, slot);
    }
    *slot = value;
}

/* Copies a value into the innermost region. */
static Value keep(Machine *m, const Type *type, Value value) {
    size_t bytes = value_bytes(type, value);
    m->region->bytes += bytes;
    m->bytes += bytes;
    return value_copy(&m->region->arena, type, value);
}

/* Between the steps of a loop only `live` matters: moves it to a fresh region, and frees the loop's. */
static void collect(Machine *m, const Type *type, Value *live, int count, size_t *kept) {
    Region *old = m->region;
    if (old->bytes < 4 * *kept + SLACK_BYTES)
        return;
    region_open(m);
    for (int i = 0; i < count; i++)
        live[i] = keep(m, type, live[i]);
    region_close(m, old);
    *kept = m->region->bytes;
}

/* Ends a loop: its result moves to the region around it. */
static Value leave_loop(Machine *m, const Type *type, Value result) {
    Region *loop = m->region;
    m->region = loop->outer;
    result = keep(m, type, result);
    m->region = loop;
    region_close(m, loop);
    return result;
}

static Value fold(Machine *m, const Expr *loop, Value a, Value b) {
    m->position = loop->position;
    const Type *type = loop->type;
    return loop->kind == EXPR_SUM ? add_values(m, type, a, b) : multiply_values(m, type, type, a, type, b);
}

/* Terms are combined in a balanced tree, as a binary counter carries, so that a sum of n singletons
 * does not take n * n steps. A range is counted through, not built. */
static Value eval_loop(Machine *m, const Expr *e) {
    bool counts = is_op(e->args[0], OP_RANGE);
    Value source = eval(m, counts ? e->args[0]->args[0] : e->args[0]);
    int64_t count = counts ? source.integer : source.dict->count;
    Value partial[64];
    int depth = 0;
    size_t kept = 0;
    region_open(m);
    for (int64_t i = 0; i < count; i++) {
        Pair pair = counts ? (Pair){{.integer = i}, {.integer = 1}} : source.dict->pairs[i];
        assign(m, e->var, pair.key);
        assign(m, e->value_var, pair.value);
        Value term = eval(m, e->args[1]);
        for (int64_t carry = i; carry & 1; carry >>= 1)
            term = fold(m, e, partial[--depth], term);
        partial[depth++] = term;
        collect(m, e->type, partial, depth, &kept);
    }
    Value total = e->kind == EXPR_SUM ? machine_zero(m, e->type) : one_value(m, e->type);
    for (int i = 0; i < depth; i++)
        total = fold(m, e, total, partial[i]);
    return leave_loop(m, e->type, total);
}

static Value eval_rec(Machine *m, const Expr *e) {
    Value value = eval(m, e->args[0]);
    int64_t limit = e->index == REC_FIXPOINT ? m->limits->max_iterations : eval(m, e->args[1]).integer;
    size_t kept = 0;
    region_open(m);
    for (int64_t step = 0; step < limit; step++) {
        assign(m, e->var, value);
        Value next = eval(m, e->args[2]);
        if (value_compare(e->type, value, next) == 0)
            return leave_loop(m, e->type, next);
        value = next;
        collect(m, e->type, &value, 1, &kept);
    }
    m->position = e->position;
    if (e->index != REC_BOUNDED)
        machine_fault(m, e->index == REC_FIXPOINT ? SDQL_NO_FIXED_POINT : SDQL_NO_CLOSURE);
    return leave_loop(m, e->type, value);
}

static Value eval_collection(Machine *m, const Expr *e) {
    int count = e->kind == EXPR_DICT ? e->count / 2 : e->count;
    Pair *pairs = machine_array(m, count, sizeof *pairs);
    for (int i = 0; i < count; i++) {
        pairs[i].key = e->kind == EXPR_DICT ? eval(m, e->args[2 * i]) : (Value){.integer = i};
        pairs[i].value = eval(m, e->args[e->kind == EXPR_DICT ? 2 * i + 1 : i]);
    }
    m->position = e->position;
    return dict_of_pairs(m, e->type, pairs, count);
}

static Value eval_record(Machine *m, const Expr *e) {
    Value *fields = machine_array(m, e->count, sizeof *fields);
    for (int i = 0; i < e->count; i++)
        fields[i] = eval(m, e->args[i]);
    return (Value){.fields = fields};
}

/* a + b + c + ..., all at once, so that n singletons do not take n * n steps. */
static Value eval_union(Machine *m, const Expr *e) {
    int count = 1;
    const Expr *first = e;
    for (; is_op(first, OP_ADD); first = first->args[0])
        count++;
    const Expr **operands = machine_array(m, count, sizeof *operands), *rest = e;
    operands[0] = first;
    for (int i = count - 1; i > 0; i--, rest = rest->args[0])
        operands[i] = rest->args[1];
    Value *terms = machine_array(m, count, sizeof *terms);
    for (int i = 0; i < count; i++)
        terms[i] = eval(m, operands[i]);
    m->position = e->position;
    return add_all(m, e->type, terms, count);
}

/* The forms that evaluate all of their operands first. */
static Value eval_strict(Machine *m, const Expr *e) {
    Value operands[3] = {eval(m, e->args[0])};
    for (int i = 1; i < e->count; i++)
        operands[i] = eval(m, e->args[i]);
    const Type *first = e->args[0]->type;
    m->position = e->position;
    switch (e->kind) {
    case EXPR_FIELD:
        return first->kind == TYPE_COV ? cov_field(m, first, operands[0].cov, e->index)
                                       : operands[0].fields[e->index];
    case EXPR_LOOKUP: {
        const Value *found = value_find(first, operands[0].dict, operands[1]);
        return found ? *found : machine_zero(m, e->type);
    }
    case EXPR_CAST: return cast_value(m, first, operands[0], e->type);
    case EXPR_COV: return lift_cov(m, e->type, e->index, operands[0].real);
    default: return apply_op(m, e, operands);
    }
}

static Value eval(Machine *m, const Expr *e) {
    switch (e->kind) {
    case EXPR_CONST:
        if (e->type->kind == TYPE_STRING)
            return (Value){.text = e->text};
        return type_holds_real(e->type) ? (Value){.real = e->real} : (Value){.integer = e->integer};
    case EXPR_ZERO: return machine_zero(m, e->type);
    case EXPR_VAR: return *(const Value *)map_get(&m->bindings, e->var);
    case EXPR_LET: assign(m, e->var, eval(m, e->args[0])); return eval(m, e->args[1]);
    case EXPR_IF: return eval(m, e->args[eval(m, e->args[0]).integer ? 1 : 2]);
    case EXPR_SUM:
    case EXPR_PROD: return eval_loop(m, e);
    case EXPR_REC: return eval_rec(m, e);
    case EXPR_RECORD: return eval_record(m, e);
    case EXPR_DICT:
    case EXPR_ARRAY: return eval_collection(m, e);
    default: break;
    }
    if (is_op(e, OP_AND) || is_op(e, OP_OR)) {
        Value left = eval(m, e->args[0]);
        return left.integer == (e->op == OP_OR) ? left : eval(m, e->args[1]);
    }
    return is_op(e, OP_ADD) && e->type->has_dict ? eval_union(m, e) : eval_strict(m, e);
}

static bool run(Machine *m, Arena *arena, Value *result) {
    if (setjmp(m->escape))
        return false;
    *result = value_copy(arena, m->program->body->type, eval(m, m->program->body));
    return true;
}

bool interpret(Arena *arena, const Program *program, const Limits *limits, Value *result, Error *error) {
    Machine m = {.program = program, .limits = limits, .error = error, .memory_limit = limits_memory(limits)};
    bool ok = true;
    for (int i = 0; i < program->input_count && ok; i++) {
        const Input *input = &program->inputs[i];
        if (!uses(program->body, input->var))
            continue;
        ok = column_open_tree(input->column, error);
        if (ok)
            assign(&m, input->var, value_from_column(&m.arena, input->column, 0));
    }
    region_open(&m);
    ok = ok && run(&m, arena, result);
    while (m.region)
        region_close(&m, m.region);
    arena_free(&m.arena);
    return ok;
}
