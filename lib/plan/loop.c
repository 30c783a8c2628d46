/* sum and prod. */
#include "plan/planner.h"
#include "type/semiring.h"

enum { FEWEST_VECTOR_STEPS = 8 };

void bind_position(Planner *p, const Expr *loop, const Sym *source, const Code *position) {
    Item item = dict_item(p, source, position);
    bind_variable(p, loop->var, item.key);
    bind_variable(p, loop->value_var, item.value);
}

Block *open_step(Planner *p, const Place *target, const Expr *loop, const Sym *source, Span span) {
    const Code *position =
        ir_for(p->ir, "i", span.begin, span.end, facts_of(p->analysis, loop->args[0])->count);
    Block *body = p->ir->block;
    fetch_ahead(p, target, loop, source, span, position);
    Item item = dict_item(p, source, position);
    bind_variable(p, loop->value_var, item.value);
    if (dict_has_zeros(source))
        ir_if(p->ir, code_not(sym_is_zero(p, map_get(&p->syms, loop->value_var))));
    bind_variable(p, loop->var, item.key);
    return body;
}

bool open_loop(Planner *p, const Expr *loop, const Sym *source) {
    if (dict_is_empty(source) || !facts_of(p->analysis, loop->args[0])->key)
        return false;
    count_scan(p, source);
    open_step(p, NULL, loop, source, dict_span(p, source));
    return true;
}

void add_steps(Planner *p, Place target, const Expr *sum, const Sym *source, Span span) {
    Block *outer = p->ir->block;
    target = place_prepare(p, target);
    if (add_outer_products(p, target, sum, source, span) || add_scaled_rows(p, target, sum, source, span) ||
        add_filtered_steps(p, target, sum, source, span))
        return;
    Block *body = open_step(p, &target, sum, source, span);
    accumulate(p, target, sum->args[1]);
    if (facts_of(p->analysis, sum->args[0])->count * p->magnify >= FEWEST_VECTOR_STEPS)
        close_vectorized(p, body);
    ir_close(p->ir, outer);
}

/* NULL if it is always empty. */
static const Sym *evaluate_source(Planner *p, const Expr *loop) {
    const char *name = p->name;
    p->name = NULL;
    const Sym *source = sym_bind(p, "source", evaluate(p, loop->args[0]));
    p->name = name;
    count_scan(p, source);
    return !dict_is_empty(source) && facts_of(p->analysis, loop->args[0])->key ? source : NULL;
}

void add_sum(Planner *p, Place target, const Expr *sum) {
    const Sym *source = evaluate_source(p, sum);
    if (!source)
        return;
    target.fresh = false;
    Block *outer = p->ir->block;
    try_matrix_product(p, target, sum);
    struct Settled settled = {.outer = p->settled};
    Span span = narrow_span(p, sum, source, dict_span(p, source), &settled.conditions);
    p->settled = &settled;
    const char *reason =
        size_lists(p, target, sum) ? "adding up its parts would take as long" : reason_to_be_serial(p, sum);
    if (!p->ir->block->in_sum || !reason)
        ir_note(p->ir, "sum over %s: %s%s", ir_stem(p->arena, sum->var->name),
                reason ? "one thread, as " : "parallel", reason ? reason : "");
    (reason ? add_steps : add_in_parallel)(p, target, sum, source, span);
    p->settled = settled.outer;
    ir_close(p->ir, outer);
}

const Sym *evaluate_product(Planner *p, const Expr *prod) {
    const Type *type = prod->type;
    const Facts *facts = facts_of(p->analysis, prod);
    const Sym *source = evaluate_source(p, prod);
    Place total = place_new(p, &(Root){.name = "product", .facts = facts});
    if (type->kind == TYPE_UNKNOWN)
        return place_read(p, total);
    const Sym *one = new_sym(p, type_scalar(TYPE_BOOL), code_bool(p->arena, true));
    const Expr cast = {.kind = EXPR_CAST, .type = type};
    place_add(p, total, (type->kind == TYPE_COV ? apply_cov : apply_scalar)(p, &cast, &one));
    if (!source)
        return place_read(p, total);

    Block *outer = p->ir->block;
    open_step(p, NULL, prod, source, dict_span(p, source));
    const Sym *factor = evaluate(p, prod->args[1]), *so_far = place_read(p, total);
    p->position = prod->position;
    const Sym *product = type->kind == TYPE_COV
                             ? cov_multiply(p, so_far, factor)
                             : new_sym(p, type, multiply_codes(p, facts, so_far->code, factor->code));
    product = sym_bind(p, "product", product);
    if (product->parts)
        place_clear(p, total);
    place_add(p, total, product);
    ir_close(p->ir, outer);
    return place_read(p, total);
}
