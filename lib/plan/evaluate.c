/* Expressions as values. */
#include "lang/build.h"
#include "plan/planner.h"

void bind_variable(Planner *p, const Var *var, const Sym *value) {
    map_put(p->arena, &p->syms, var, sym_bind(p, var->name, value));
}

void bind_let(Planner *p, const Expr *let) {
    const char *outer = p->name;
    p->name = let->var->name;
    bind_variable(p, let->var, evaluate(p, let->args[0]));
    p->name = outer;
}

static const Sym *constant(Planner *p, const Expr *e) {
    return new_sym(p, e->type,
                   e->type->kind == TYPE_STRING ? code_text(p->arena, e->text)
                   : type_holds_real(e->type)   ? code_real(p->arena, e->real)
                   : e->type->kind == TYPE_BOOL ? code_bool(p->arena, e->integer)
                                                : int_code(p, e->integer));
}

static const Sym *build(Planner *p, const Expr *e) {
    const char *name = p->name ? p->name : e->type->has_dict ? "dict" : "total";
    Place place = place_new(
        p, &(Root){.site = e, .name = name, .facts = facts_of(p->analysis, e), .is_finished = true});
    const char *outer = p->name;
    p->name = NULL;
    if (e->kind == EXPR_FIELD)
        add_cov_field(p, place, evaluate(p, e->args[0]));
    else
        accumulate(p, place, e);
    p->name = outer;
    place_finish(p, place);
    return place_read(p, place);
}

typedef struct {
    Block *statements;
    const Code *code;
} Branch;

static Branch plan_branch(Planner *p, const Expr *e, double chance) {
    Block *draft = ir_draft(p->ir);
    draft->times *= chance;
    const Code *code = evaluate(p, e)->code;
    ir_suspend(p->ir, draft);
    return (Branch){draft, code};
}

static void assign_branch(Planner *p, const Code *result, Branch branch) {
    ir_place(p->ir, branch.statements);
    ir_assign(p->ir, result, branch.code);
}

static const Code *choose(Planner *p, const Type *type, const Code *condition, Branch then,
                          Branch otherwise) {
    if (then.statements->statements.count + otherwise.statements->statements.count == 0)
        return code_select(condition, then.code, otherwise.code);
    const Code *result = ir_mutable(p->ir, "chosen", scalar_ctype(type), NULL);
    Block *outer = ir_if(p->ir, condition);
    assign_branch(p, result, then);
    if (p->ir->block != outer) {
        ir_else(p->ir);
        assign_branch(p, result, otherwise);
    }
    ir_close(p->ir, outer);
    return result;
}

static const Sym *evaluate_if(Planner *p, const Expr *e) {
    if (!type_is_scalar(e->type) && !(is_atom(e->args[1]) && is_zero(e->args[2])))
        return build(p, e);
    const Code *condition = evaluate(p, e->args[0])->code;
    if (!type_is_scalar(e->type))
        return sym_guarded(p, evaluate(p, e->args[1]), condition);
    double chance = facts_of(p->analysis, e->args[0])->chance;
    Branch then = plan_branch(p, e->args[1], chance), otherwise = plan_branch(p, e->args[2], 1 - chance);
    return new_sym(p, e->type, choose(p, e->type, condition, then, otherwise));
}

/* && and ||, whose right side runs only when it decides. */
static const Sym *evaluate_connective(Planner *p, const Expr *e) {
    const Code *left = evaluate(p, e->args[0])->code;
    double chance = facts_of(p->analysis, e->args[0])->chance;
    Branch right = plan_branch(p, e->args[1], e->op == OP_AND ? chance : 1 - chance);
    if (p->is_branch_free) {
        ir_place(p->ir, right.statements);
        return new_sym(p, e->type, code_binary(left, e->op == OP_AND ? "&" : "|", right.code));
    }
    if (right.statements->statements.count == 0)
        return new_sym(p, e->type, code_binary(left, e->op == OP_AND ? "&&" : "||", right.code));
    const Code *result = ir_mutable(p->ir, "holds", &C_BOOL, left);
    Block *outer = ir_if(p->ir, e->op == OP_AND ? result : code_not(result));
    assign_branch(p, result, right);
    ir_close(p->ir, outer);
    return new_sym(p, e->type, result);
}

static const Sym *evaluate_record(Planner *p, const Expr *e) {
    Sym *record = new_sym(p, e->type, NULL);
    record->fields = NEW_ARRAY(p->arena, const Sym *, e->count);
    for (int i = 0; i < e->count; i++)
        record->fields[i] = evaluate(p, e->args[i]);
    return record;
}

static const Sym *evaluate_field(Planner *p, const Expr *e) {
    if (e->args[0]->type->kind == TYPE_RECORD)
        return sym_field(p, evaluate(p, e->args[0]), e->index);
    return e->index == 0 ? new_sym(p, e->type, cov_count(p, evaluate(p, e->args[0]))) : build(p, e);
}

/* The forms that evaluate all of their operands first. */
static const Sym *evaluate_strict(Planner *p, const Expr *e) {
    const char *name = p->name;
    p->name = NULL;
    const Sym *operands[3] = {evaluate(p, e->args[0])};
    for (int i = 1; i < e->count; i++)
        operands[i] = evaluate(p, e->args[i]);
    p->name = name;
    p->position = e->position;
    const Sym *a = operands[0], *b = operands[1];
    if (e->kind == EXPR_LOOKUP)
        return dict_lookup(p, a, b);
    if (e->type->kind == TYPE_COV)
        return apply_cov(p, e, operands);
    switch (e->kind == EXPR_OP ? e->op : OP_COUNT) {
    case OP_EQ: return new_sym(p, e->type, syms_equal(p, a, b));
    case OP_NE: return new_sym(p, e->type, code_not(syms_equal(p, a, b)));
    case OP_SIZE: return new_sym(p, e->type, dict_size(p, a));
    case OP_HAS: return new_sym(p, e->type, dict_has(p, a, b));
    case OP_RANGE:
        return sym_bounded(p, e->type, facts_of(p->analysis, e)->key ? a->code : NULL, a->low, a->high);
    default: return (a->type->kind == TYPE_STRING ? apply_text : apply_scalar)(p, e, operands);
    }
}

static bool reads_cell(const Expr *e) {
    return e->kind == EXPR_LOOKUP && e->args[0]->kind == EXPR_LOOKUP && is_atom(e->args[0]->args[0]) &&
           is_atom(e->args[0]->args[1]) && is_atom(e->args[1]);
}

static const Sym *evaluate_cell(Planner *p, const Expr *e) {
    const Sym *matrix = evaluate(p, e->args[0]->args[0]), *row = evaluate(p, e->args[0]->args[1]);
    const Sym *cell = stored_cell(p, matrix, row, evaluate(p, e->args[1]));
    return cell ? cell : evaluate_strict(p, e);
}

/* d(k) != 0 asks only whether there is an entry. */
static bool tests_entry(const Expr *e) {
    return (is_op(e, OP_NE) || is_op(e, OP_EQ)) && e->args[0]->kind == EXPR_LOOKUP && is_zero(e->args[1]) &&
           !type_is_array(e->args[0]->args[0]->type);
}

static const Sym *evaluate_entry_test(Planner *p, const Expr *e) {
    Builder b = {p->arena, e->position};
    const Expr *has = make_binary(&b, OP_HAS, e->args[0]->args[0], e->args[0]->args[1]);
    const Code *found = evaluate_strict(p, has)->code;
    return new_sym(p, e->type, e->op == OP_NE ? found : code_not(found));
}

static const Sym *evaluate_form(Planner *p, const Expr *e) {
    switch (e->kind) {
    case EXPR_CONST: return constant(p, e);
    case EXPR_ZERO: return sym_zero(p, e->type);
    case EXPR_VAR: return map_get(&p->syms, e->var);
    case EXPR_LET: bind_let(p, e); return evaluate(p, e->args[1]);
    case EXPR_IF: return evaluate_if(p, e);
    case EXPR_PROD: return evaluate_product(p, e);
    case EXPR_REC: return evaluate_rec(p, e);
    case EXPR_RECORD: return evaluate_record(p, e);
    case EXPR_FIELD: return evaluate_field(p, e);
    case EXPR_SUM:
    case EXPR_DICT:
    case EXPR_ARRAY: return build(p, e);
    default: break;
    }
    if (reads_cell(e))
        return evaluate_cell(p, e);
    if (tests_entry(e))
        return evaluate_entry_test(p, e);
    if (is_op(e, OP_AND) || is_op(e, OP_OR))
        return evaluate_connective(p, e);
    return is_op(e, OP_ADD) && e->type->depth > 0 ? build(p, e) : evaluate_strict(p, e);
}

const Sym *evaluate(Planner *p, const Expr *e) {
    const Sym *sym = evaluate_form(p, e);
    if (!type_is_scalar(e->type))
        return sym;
    const Facts *facts = facts_of(p->analysis, e);
    Sym *scalar = sym_copy(p, sym);
    scalar->code = ir_shallow(p->ir, sym->code);
    if (type_holds_int(e->type)) {
        scalar->low = facts->low;
        scalar->high = facts->high;
    }
    return scalar;
}
