/* The covariance ring. A small one is a set of separate reals, and those that are always zero cost nothing.
 * A large one would make too much code that way, and is an array for the runtime to loop over. */
#include "plan/planner.h"

enum { MOST_SEPARATE_FEATURES = 40 };

bool cov_is_packed(const Type *type) {
    return type->features > MOST_SEPARATE_FEATURES;
}

static const Code *size_code(const Planner *p, const Type *type) {
    return int_code(p, cov_size(type->features));
}

static const Code *scratch(Planner *p, const Type *type) {
    return ir_let(p->ir, "cov", scratch_array(p, new_pool(p), &C_DOUBLE, size_code(p, type)));
}

static const Code *cleared_scratch(Planner *p, const Type *type) {
    const Code *address = scratch(p, type);
    ir_perform(p->ir, CALL(&C_VOID, "sdql_cov_clear", address, size_code(p, type)));
    return address;
}

static Sym *new_parts(Planner *p, const Type *type) {
    Sym *cov = new_sym(p, type, NULL);
    cov->parts = NEW_ARRAY(p->arena, const Code *, cov_size(type->features));
    return cov;
}

const Sym *cov_zero(Planner *p, const Type *type) {
    if (!cov_is_packed(type))
        return new_parts(p, type);
    if (!p->cov_zeros) {
        Block *current = enter_prologue(p);
        p->cov_zeros = code_cast(ctype_const_pointer(p->arena, &C_DOUBLE),
                                 scratch(p, type_cov(p->arena, MAX_COV_FEATURES)));
        p->ir->block = current;
    }
    return new_sym(p, type, p->cov_zeros);
}

const Sym *cov_at(Planner *p, const Type *type, const Code *address) {
    if (cov_is_packed(type))
        return new_sym(p, type, code_cast(ctype_const_pointer(p->arena, &C_DOUBLE), address));
    Sym *cov = new_parts(p, type);
    for (int i = 0; i < cov_size(type->features); i++)
        cov->parts[i] = code_index(address, int_code(p, i));
    return cov;
}

/* Writes the parts that are not always zero into memory that is zero. */
static const Code *pack(Planner *p, const Code *address, const Type *type, const Code *const *parts) {
    for (int i = 0; i < cov_size(type->features); i++)
        if (parts[i])
            ir_assign(p->ir, code_index(address, int_code(p, i)), parts[i]);
    return address;
}

const Code *cov_address(Planner *p, const Sym *cov) {
    return cov->parts ? pack(p, scratch(p, cov->type), cov->type, cov->parts) : cov->code;
}

const Code *cov_count(Planner *p, const Sym *cov) {
    if (!cov->parts)
        return code_index(cov->code, int_code(p, 0));
    return cov->parts[0] ? cov->parts[0] : code_real(p->arena, 0);
}

static const Code *plus(const Code *a, const Code *b) {
    return a && b ? code_binary(a, "+", b) : a ? a : b;
}

static const Code *times(const Code *a, const Code *b) {
    return a && b ? code_binary(a, "*", b) : NULL;
}

/* a + sign * b; `a` may be NULL. */
static const Sym *cov_sum(Planner *p, const Sym *a, double sign, const Sym *b) {
    const Type *type = b->type;
    if (cov_is_packed(type)) {
        const Code *total = cleared_scratch(p, type), *size = size_code(p, type);
        if (a)
            ir_perform(p->ir, CALL(&C_VOID, "sdql_cov_add", total, a->code, code_real(p->arena, 1), size));
        ir_perform(p->ir, CALL(&C_VOID, "sdql_cov_add", total, b->code, code_real(p->arena, sign), size));
        return cov_at(p, type, total);
    }
    Sym *sum = new_parts(p, type);
    for (int i = 0; i < cov_size(type->features); i++)
        sum->parts[i] =
            plus(a ? a->parts[i] : NULL, b->parts[i] && sign < 0 ? code_negate(b->parts[i]) : b->parts[i]);
    return sym_bind(p, "c", sum);
}

const Sym *cov_multiply(Planner *p, const Sym *left, const Sym *right) {
    const Type *type = left->type;
    int n = type->features;
    if (cov_is_packed(type)) {
        const Sym *product = cov_sum(p, NULL, 1, left);
        const Code *address = code_cast(ctype_pointer(p->arena, &C_DOUBLE), product->code);
        ir_perform(p->ir, CALL(&C_VOID, "sdql_cov_multiply", address, right->code, int_code(p, n)));
        return product;
    }
    const Code **a = sym_bind(p, "c", left)->parts, **b = sym_bind(p, "c", right)->parts;
    Sym *product = new_parts(p, type);
    product->parts[0] = times(a[0], b[0]);
    for (int i = 0; i < n; i++) {
        product->parts[1 + i] = plus(times(a[0], b[1 + i]), times(a[1 + i], b[0]));
        for (int j = 0; j <= i; j++) {
            int at = cov_m_index(n, i, j);
            const Code *scaled = plus(times(b[0], a[at]), times(a[0], b[at]));
            product->parts[at] = plus(plus(scaled, times(a[1 + i], b[1 + j])), times(b[1 + i], a[1 + j]));
        }
    }
    return product;
}

/* cov[n](i, x), or a number promoted. */
static const Sym *lift(Planner *p, const Expr *e, const Sym *operand) {
    const Code *x = ir_let(p->ir, "x", code_cast(&C_DOUBLE, operand->code));
    Sym *cov = new_parts(p, e->type);
    cov->parts[0] = e->kind == EXPR_COV ? code_real(p->arena, 1) : x;
    if (e->kind == EXPR_COV) {
        cov->parts[1 + e->index] = x;
        cov->parts[cov_m_index(e->type->features, e->index, e->index)] = times(x, x);
    }
    return cov_is_packed(e->type) ? cov_at(p, e->type, pack(p, scratch(p, e->type), e->type, cov->parts))
                                  : cov;
}

const Sym *apply_cov(Planner *p, const Expr *e, const Sym *const *operands) {
    if (e->kind != EXPR_OP)
        return lift(p, e, operands[0]);
    if (e->op == OP_MUL)
        return cov_multiply(p, operands[0], operands[1]);
    return cov_sum(p, e->op == OP_NEG ? NULL : operands[0], e->op == OP_ADD ? 1 : -1, operands[e->count - 1]);
}

static void add_element(Planner *p, Place array, const Code *i, const Code *cell) {
    const Type *type = array.shape->facts->type;
    dict_add(p, array, new_sym(p, type->key, i), (Term){.sym = new_sym(p, type->value, cell)});
}

void add_cov_field(Planner *p, Place target, const Sym *cov) {
    Block *outer = p->ir->block;
    int features = cov->type->features;
    const Type *type = target.shape->facts->type;
    const Code *address = ir_let(p->ir, "cov", cov_address(p, cov)), *n = int_code(p, features);
    const Code *i = ir_for(p->ir, "i", int_code(p, 0), n, features);
    if (type->value->kind == TYPE_DICT) {
        Place row = array_element(p, target, i);
        const Code *j = ir_for(p->ir, "j", int_code(p, 0), n, features);
        add_element(p, row, j, code_index(address, CALL(&C_INT64, "sdql_cov_index", n, i, j)));
    } else {
        add_element(p, target, i, code_index(address, code_with_int(i, "+", 1)));
    }
    ir_close(p->ir, outer);
}
