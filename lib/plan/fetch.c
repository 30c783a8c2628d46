/* A loop over a row of a sparse matrix jumps by its keys: to other rows, to a vector's cells, or to those of
 * its total. The processor cannot see past the end of the row, but the keys of the next ones lie just behind
 * it. So each step asks for what a later one will need. */
#include "lang/build.h"
#include "opt/path.h"
#include "opt/query.h"
#include "plan/planner.h"

/* In steps. Where a row's entries are must have arrived before they can be asked for. */
enum { ENTRIES_AHEAD = 6, ROW_AHEAD = 12, NEAR_AHEAD = 32, CELL_AHEAD = 96 };
/* Beyond this the processor finds the steps to overlap by itself. */
static const double LONGEST_ROW = 200;

typedef struct {
    Planner *p;
    const Expr *loop;
    const Sym *source;
    const Code *position, *last;
    const Code *lead; /* to the step whose cell is asked for; NULL unless that is sure to be there */
} Step;

static bool jumps(const Step *step, const Expr *key) {
    return type_is_integer(key->type) && is_atom(key) && uses(key, step->loop->var) &&
           !facts_of(step->p->analysis, key)->ascends;
}

static bool is_large(const Planner *p, double cells) {
    return access_cost(8 * p->magnify * cells) > 1;
}

static bool has_rows_to_fetch(const Sym *dict) {
    const Shape *shape = dict->place && !dict->guard ? dict->place->shape : NULL;
    return dict->origin ||
           (shape && shape->rep == &REP_DENSE && shape->is_root && shape->value->rep == &REP_LIST);
}

static const Expr *jumping_lookup(void *context, const Expr *e, const Path *path) {
    const Step *step = context;
    const Planner *p = step->p;
    if (e->kind != EXPR_LOOKUP || path_has(path, in_loop) || !is_atom(e->args[0]) ||
        !is_known(p, NULL, e->args[0]) || !jumps(step, e->args[1]))
        return NULL;
    const Facts *dict = facts_of(p->analysis, e->args[0]);
    if (e->type->kind == TYPE_DICT)
        return dict->key && is_large(step->p, dict->count * dict->value->count) &&
                       has_rows_to_fetch(evaluate(step->p, e->args[0]))
                   ? e
                   : NULL;
    return type_is_scalar(e->type) && is_large(p, dict->count) ? e : NULL;
}

static const Sym *later_key(const Step *step, int ahead) {
    Planner *p = step->p;
    const Code *later =
        ahead == CELL_AHEAD && step->lead
            ? code_binary(step->position, "+", step->lead)
            : CALL(&C_INT64, "sdql_least", code_with_int(step->position, "+", ahead), step->last);
    return dict_item(p, step->source, ir_let(p->ir, "later", later)).key;
}

static const Sym *evaluate_later(const Step *step, int ahead, const Expr *e) {
    bind_variable(step->p, step->loop->var, later_key(step, ahead));
    return evaluate(step->p, e);
}

void prefetch_element(Planner *p, const Code *element) {
    if (element->kind == CODE_INDEX)
        ir_perform(p->ir, CALL(&C_VOID, "sdql_prefetch", element->args[0], element->args[1],
                               code_sizeof(p->arena, element->type)));
}

static void fetch_cell(const Step *step, Place dict, const Expr *key) {
    const Shape *shape = dict.shape;
    if (shape->rep && shape->rep->prefetch && shape->is_root && shape->is_large)
        shape->rep->prefetch(step->p, dict, evaluate_later(step, CELL_AHEAD, key));
}

void fetch_row(Planner *p, const Expr *lookup, bool entries) {
    const Sym *dict = evaluate(p, lookup->args[0]);
    if (dict->origin) {
        stored_prefetch(p, evaluate(p, lookup), entries);
    } else if (!entries) {
        dict->place->shape->rep->prefetch(p, *dict->place, evaluate(p, lookup->args[1]));
    } else {
        Found row = dict->place->shape->rep->find(p, dict, evaluate(p, lookup->args[1]));
        const Shape *list = row.value->place->shape;
        const Code *data = code_member(row.value->place->code, "data");
        ir_perform(p->ir, CALL(&C_VOID, "sdql_prefetch",
                               code_select(row.found, data, code_blank(p->arena, data->type)), int_code(p, 0),
                               code_with_int(code_sizeof(p->arena, list->entry), "*",
                                             list->facts->count < 2 ? 1 : 4)));
    }
}

static bool is_straight(const Block *block) {
    for (int i = 0; i < block->statements.count; i++)
        if (block->statements.items[i]->body)
            return false;
    return block->statements.count > 0;
}

/* A short list that was built has no next one just behind it. So before its loop, all its steps ask. */
static void fetch_rows_first(const Step *step, Span span, const Expr *lookup) {
    Planner *p = step->p;
    Block *body = p->ir->block;
    p->ir->block = body->parent;
    Block *draft = ir_draft(p->ir);
    ir_note(p->ir, "rows fetched first");
    bool is_cheap = true;
    for (int entries = 0; entries < 2; entries++) {
        const Code *i = ir_for(p->ir, "i", span.begin, span.end, dict_estimate(step->source));
        bind_variable(p, step->loop->var, dict_item(p, step->source, i).key);
        fetch_row(p, lookup, entries);
        is_cheap &= is_straight(p->ir->block);
        ir_close(p->ir, draft);
    }
    ir_suspend(p->ir, draft);
    if (is_cheap)
        ir_place(p->ir, draft);
    p->ir->block = body;
}

static void fetch_for(const Step *step, const Expr *lookup, bool rows_are_short) {
    Planner *p = step->p;
    const Sym *dict = evaluate(p, lookup->args[0]);
    if (lookup->type->kind == TYPE_DICT) {
        for (int entries = 0; entries < 2; entries++) {
            bind_variable(p, step->loop->var, later_key(step, entries ? ENTRIES_AHEAD : ROW_AHEAD));
            fetch_row(p, lookup, entries);
        }
    } else if (rows_are_short && dict->place && !dict->guard) {
        fetch_cell(step, *dict->place, lookup->args[1]);
    } else if (rows_are_short && dict->origin && !dict->guard) {
        const Code *cell =
            stored_find(p, dict, evaluate_later(step, CELL_AHEAD, lookup->args[1]), true).value->code;
        prefetch_element(p, cell);
    }
}

/* Adding to one takes so many instructions that the processor sees only a few steps ahead. */
static bool has_wide_cells(const Shape *dict) {
    return dict->rep == &REP_DENSE && dict->value->ctype->size >= 32;
}

bool is_sweep(const Planner *p, const Expr *loop, const Column *rows, const Block *around) {
    return rows && rows->count > 1 && facts_of(p->analysis, loop->args[0])->row_of &&
           around->times > 0.3 * (double)rows->count;
}

bool note_sweep(Planner *p, const Expr *loop, const Sym *source) {
    const Column *column = source->origin;
    const Block *body = p->ir->block;
    bool sweeps = is_sweep(p, loop, column, body->parent);
    const Statement *around = body->parent->owner;
    bool repeats_row = around && around->swept_row == dict_estimate(source);
    if (sweeps && !repeats_row && is_large(p, (double)column->values->count))
        body->owner->swept_row = dict_estimate(source);
    return sweeps;
}

/* The same for all the steps of a row, which saves each of them a comparison. */
static const Code *lead_in_row(Planner *p, Span span, const Code *last, int ahead) {
    Block *body = p->ir->block;
    p->ir->block = body->parent;
    const Code *fits = code_binary(code_with_int(span.end, "+", ahead), "<=", last);
    const Code *lead = ir_let(p->ir, "lead", code_select(fits, int_code(p, ahead), int_code(p, 0)));
    p->ir->block = body;
    return lead;
}

void fetch_ahead(Planner *p, const Place *target, const Expr *loop, const Sym *source, Span span,
                 const Code *position) {
    const Column *column = source->origin;
    bool sweeps = note_sweep(p, loop, source);
    if (column ? !column->keys || stored_is_full(column) || column->values->count < 0
               : !source->place || source->place->shape->rep->has_holes)
        return;
    Step step = {.p = p, .loop = loop, .source = source, .position = position};
    bool rows_are_short = column && column->count > 1 && dict_estimate(source) < LONGEST_ROW;
    const Expr *lookup = search(loop->args[1], NULL, jumping_lookup, &step), *term = loop->args[1];
    while (term->kind == EXPR_LET)
        term = term->args[1];
    bool adds = target && (rows_are_short || has_wide_cells(target->shape)) && is_singleton(term) &&
                jumps(&step, term->args[0]);
    if (!lookup && !adds)
        return;
    if (lookup && lookup->type->kind == TYPE_DICT && !column && !source->place->shape->is_root &&
        dict_estimate(source) < NEAR_AHEAD) {
        fetch_rows_first(&step, span, lookup);
        return;
    }
    step.last = code_with_int(column ? stored_count(p, column->values) : span.end, "-", 1);
    if (rows_are_short)
        step.lead = lead_in_row(p, span, step.last, sweeps ? CELL_AHEAD : NEAR_AHEAD);
    Block *draft = ir_draft(p->ir);
    if (lookup)
        fetch_for(&step, lookup, rows_are_short);
    if (adds)
        fetch_cell(&step, *target, term->args[0]);
    ir_suspend(p->ir, draft);
    if (is_straight(draft)) {
        ir_note(p->ir, "fetched ahead");
        ir_place(p->ir, draft);
    }
}

void fetch_for_copy(Planner *p, Place target, const Sym *source, Span span, const Code *position) {
    const Shape *shape = target.shape;
    if (shape->rep != &REP_HASH || !shape->is_root || !shape->is_large || !target.merging ||
        source->type->key->has_dict)
        return;
    Step step = {.p = p, .source = source, .position = position, .last = code_with_int(span.end, "-", 1)};
    shape->rep->prefetch(p, target, later_key(&step, NEAR_AHEAD));
    shape->rep->prefetch_entry(p, target, later_key(&step, ROW_AHEAD));
}
