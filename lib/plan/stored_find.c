/* Lookups in stored dictionaries: by arithmetic where the keys leave no gaps; else by walking, by bisection
 * or through an index that is built first, whichever the expected number of lookups makes cheapest. */
#include "base/bulk.h"
#include "plan/planner.h"

#include <math.h>

/* In nanoseconds. */
static const double WALK_STEP = 0.7, WRONG_TURN = 4, BISECTION_STEP = 3, INDEX_ENTRY = 3, INDEX_LOOKUP = 2;

static Found at_offset(Planner *p, const Sym *dict, const Sym *key, const Code *lowest) {
    const Column *column = dict->origin;
    Span span = stored_span(p, dict);
    int64_t low = column->keys ? column->keys->stats.min : 0;
    bool is_even = column->stats.distinct >= 0 && (column->count == 1 || column->keys);
    bool is_within = is_even && key->low >= low && (__int128)key->high - low < column->stats.longest;
    const Code *found =
        is_within ? NULL
                  : CALL(&C_BOOL, "sdql_within", key->code, lowest, code_binary(span.end, "-", span.begin));
    return (Found){.found = found,
                   .value = stored_at(p, column->values,
                                      code_binary(span.begin, "+", code_binary(key->code, "-", lowest)))};
}

static bool is_ordered(const Type *type) {
    for (int i = 0; i < type->field_count; i++)
        if (!is_ordered(type->fields[i].type))
            return false;
    return type->kind == TYPE_RECORD || type->kind == TYPE_STRING || type_holds_int(type);
}

/* Whether a < b; or `tie`, if they are equal. */
static const Code *precedes(Planner *p, const Sym *a, const Sym *b, const Code *tie) {
    if (a->type->kind == TYPE_RECORD) {
        for (int i = a->type->field_count - 1; i >= 0; i--)
            tie = ir_shallow(p->ir, precedes(p, sym_field(p, a, i), sym_field(p, b, i), tie));
        return tie;
    }
    const Code *x = a->code, *y = b->code;
    if (a->table && a->table == b->table) {
        x = a->index;
        y = b->index;
    } else if (a->type->kind == TYPE_STRING) {
        x = ir_let(p->ir, "order", CALL(&C_INT64, "sdql_compare_text", x, y));
        y = int_code(p, 0);
    }
    return code_binary(code_binary(x, "<", y), "||", code_and(code_binary(x, "==", y), tie));
}

static Found by_bisection(Planner *p, const Sym *dict, const Sym *key) {
    Ir *ir = p->ir;
    const Column *column = dict->origin;
    Span span = dict_span(p, dict);
    const Code *at = ir_mutable(ir, "at", &C_INT64, span.begin);
    const Code *left = ir_mutable(ir, "left", &C_INT64, code_binary(span.end, "-", at));
    const Code *found = ir_mutable(ir, "found", &C_BOOL, NULL);
    Block *outer = ir_if(ir, code_with_int(left, ">", 0));
    Block *searched = ir_repeat(ir, 1);
    ir_break_if(ir, code_with_int(left, "==", 1));
    const Code *half = ir_let(ir, "half", code_with_int(left, "/", 2));
    const Code *middle = ir_let(ir, "middle", code_binary(at, "+", half));
    const Code *is_before = precedes(p, key, stored_at(p, column->keys, middle), code_bool(p->arena, false));
    ir_assign(ir, at, code_select(is_before, at, middle));
    ir_update(ir, left, "-=", half);
    ir_close(ir, searched);
    ir_assign(ir, found, syms_equal(p, stored_at(p, column->keys, at), key));
    ir_close(ir, outer);
    return (Found){.found = found, .value = stored_at(p, column->values, at)};
}

/* An index maps the key, with the dictionary's row if the column has several, to a number that is itself the
 * value, or to the value's row plus one. */
static bool index_holds_values(const Column *column) {
    return type_is_scalar(column->type->value) && column->type->value->additive;
}

static const Type *index_key_type(Planner *p, const Column *column) {
    Field fields[] = {{"row", type_scalar(TYPE_INT)}, {"key", column->type->key}};
    return column->count == 1 ? column->type->key : type_record(p->arena, fields, 2);
}

static const Sym *index_key(Planner *p, const Sym *dict, const Sym *key) {
    const Column *column = dict->origin;
    if (column->count == 1)
        return key;
    Sym *pair = new_sym(p, index_key_type(p, column), NULL);
    const Sym *fields[] = {sym_bounded(p, type_scalar(TYPE_INT), dict->row, 0, column->count - 1), key};
    pair->fields = arena_copy(p->arena, fields, sizeof fields);
    return pair;
}

/* An array with cells for all the keys that are asked for needs no check of each. */
static const Facts *widened_for(Planner *p, const Facts *own, const Sym *asked) {
    enum { FEW_CELLS = 1 << 16 };
    if (!type_is_integer(own->type))
        return own;
    Facts *wider = facts_copy(p->arena, own);
    wider->low = smaller(own->low, asked->low);
    wider->high = larger(own->high, asked->high);
    return facts_span(wider) <= fmax(FEW_CELLS, 1.25 * facts_span(own)) ? wider : own;
}

static const Facts *index_facts(Planner *p, const Column *column, const Sym *asked) {
    Arena *arena = p->arena;
    const Type *integer = type_scalar(TYPE_INT);
    const Facts *stored = facts_as_copy(arena, facts_of_column(arena, column));
    Facts *facts = facts_copy(arena, stored);
    int64_t entries = column->values->count;
    if (!index_holds_values(column))
        facts->value = facts_range(arena, integer, 1, entries < 0 ? INT64_MAX : entries);
    if (column->count == 1) {
        facts->key = widened_for(p, stored->key, asked);
    } else {
        Facts *pair = facts_any(arena, index_key_type(p, column));
        pair->fields[0] = facts_range(arena, integer, 0, column->count - 1);
        pair->fields[1] = stored->key;
        facts->key = pair;
        facts->most = facts->count = facts->updates = (double)entries;
    }
    facts->type = type_dict(arena, facts->key->type, facts->value->type);
    return facts;
}

static const Sym *build_index(Planner *p, const Column *column, const Sym *asked, double lookups) {
    Block *current = enter_prologue(p);
    const char *name = arena_format(p->arena, "%s index", stored_path(p, column));
    Place index = place_new(p, &(Root){.name = name,
                                       .facts = index_facts(p, column, asked),
                                       .lookups = lookups,
                                       .is_finished = true});
    const Code *row = int_code(p, 0);
    if (column->count != 1)
        row = ir_for(p->ir, "row", row, statistic(p, "rows", column->count), (double)column->count);
    const Sym *dict = stored_at(p, column, row);
    Item item = open_items(p, dict);
    const Sym *value = item.value;
    if (!index_holds_values(column))
        value = new_sym(p, type_scalar(TYPE_INT), code_with_int(value->row, "+", 1));
    dict_add(p, index, index_key(p, dict, item.key), (Term){.sym = value});
    ir_close(p->ir, p->ir->root);
    place_finish(p, index);
    const Sym *built = place_read(p, index);
    p->ir->block = current;
    return built;
}

static Found by_index(Planner *p, const Sym *dict, const Sym *key, const Sym *index) {
    const Sym *value =
        sym_bind(p, "value", dict_lookup(p, sym_guarded(p, index, dict->guard), index_key(p, dict, key)));
    const Code *found = code_not(sym_is_zero(p, value));
    if (index_holds_values(dict->origin))
        return (Found){.value = value, .found = found, .is_zero_otherwise = true};
    return (Found){.found = found,
                   .value = stored_at(p, dict->origin->values, code_with_int(value->code, "-", 1))};
}

/* What an index costs for each entry and each lookup. One over several rows is most likely hashed. */
static double index_factor(const Column *column) {
    return column->count == 1 ? 1 : access_cost(32 * (double)column->values->count);
}

Found stored_find(Planner *p, const Sym *dict, const Sym *key, bool wants_value) {
    const Column *column = dict->origin;
    if (!column->keys || stored_is_full(column)) {
        Found found = at_offset(p, dict, key, column->keys ? stored_lowest_key(p, column) : int_code(p, 0));
        found.found = code_and(dict->guard, found.found);
        return found;
    }
    Block *before = place_to_mark(p, dict);
    if (before)
        return find_by_marks(p, dict, key, before, wants_value);
    double lookups = times_here(p), each = dict_estimate(dict), entries = each * (double)column->count;
    bool can_bisect = column->stats.keys_sorted && is_ordered(column->type->key);
    double walk = weigh(p, WRONG_TURN + WALK_STEP * each),
           bisection = can_bisect ? weigh(p, WRONG_TURN + BISECTION_STEP * log2(each + 2)) : INFINITY;
    const void **index = stored_memo(p, column, column);
    if (!*index && column->count > 0 &&
        index_factor(column) * (INDEX_ENTRY * entries + INDEX_LOOKUP * lookups) <
            lookups * fmin(walk, bisection) &&
        !(can_bisect && index_factor(column) > 2))
        *index = build_index(p, column, key, lookups);
    if (*index)
        return by_index(p, dict, key, *index);
    /* A few long dictionaries among many short ones must not make walking quadratic. */
    if (can_bisect && (bisection < walk || column->stats.longest > 64))
        return by_bisection(p, dict, key);
    if (column->stats.longest > 64 && lookups > 64)
        return by_index(p, dict, key, *index = build_index(p, column, key, lookups));
    return dict_find_by_walking(p, dict, key);
}

static const Sym *pair_of(Planner *p, const Type *type, const Sym *row, const Sym *column, bool by_rows) {
    Sym *pair = new_sym(p, type, NULL);
    const Sym *fields[] = {by_rows ? row : column, by_rows ? column : row};
    pair->fields = arena_copy(p->arena, fields, sizeof fields);
    return pair;
}

static const Facts *cell_facts(Planner *p, const Column *matrix, bool by_rows) {
    Arena *arena = p->arena;
    const Facts *rows = facts_as_copy(arena, facts_of_column(arena, matrix));
    const Facts *keys[] = {by_rows ? rows->key : rows->value->key, by_rows ? rows->value->key : rows->key};
    Facts *facts = facts_copy(arena, rows->value);
    Facts *pair = facts_any(
        arena, type_record(arena, (Field[]){{"major", keys[0]->type}, {"minor", keys[1]->type}}, 2));
    memcpy(pair->fields, keys, sizeof keys);
    facts->key = pair;
    facts->most = facts->count = facts->updates = (double)matrix->values->values->count;
    facts->type = type_dict(arena, pair->type, facts->value->type);
    return facts;
}

static const Sym *build_cell_index(Planner *p, const Column *matrix, const Facts *facts, bool by_rows) {
    double lookups = times_here(p);
    Block *current = enter_prologue(p);
    const char *name = arena_format(p->arena, "%s cell index", stored_path(p, matrix));
    Place index =
        place_new(p, &(Root){.name = name, .facts = facts, .lookups = lookups, .is_finished = true});
    Item row = open_items(p, stored_at(p, matrix, int_code(p, 0))), cell = open_items(p, row.value);
    dict_add(p, index, pair_of(p, facts->key->type, row.key, cell.key, by_rows), (Term){.sym = cell.value});
    ir_close(p->ir, p->ir->root);
    place_finish(p, index);
    const Sym *built = place_read(p, index);
    p->ir->block = current;
    return built;
}

/* How deep the block is that a key comes from. */
static int loop_depth(const Code *code) {
    int depth = 0;
    for (const Block *block = code->kind == CODE_VARIABLE ? code->variable->block : NULL; block;
         block = block->parent)
        depth++;
    for (int i = 0; i < code->count; i++) {
        int inner = loop_depth(code->args[i]);
        depth = inner > depth ? inner : depth;
    }
    return depth;
}

const Sym *stored_cell(Planner *p, const Sym *matrix, const Sym *row, const Sym *column) {
    const Column *rows = matrix->origin, *cells = rows ? rows->values : NULL;
    if (!rows || rows->count != 1 || matrix->guard || !rows->keys || !cells->keys ||
        cells->values->count <= 0 || stored_is_full(cells) || !index_holds_values(cells) || !row->code ||
        !column->code)
        return NULL;
    /* The key that changes less often comes first, which keeps the cells in use close together. */
    bool by_rows = loop_depth(row->code) <= loop_depth(column->code);
    const Facts *facts = cell_facts(p, rows, by_rows);
    const void **index = stored_memo(p, cells, by_rows ? rows : cells->keys);
    double bytes = 8 * facts_span(facts->key);
    if (!*index && bytes <= p->room &&
        weigh(p, INDEX_ENTRY * facts->count + clearing_cost(bytes)) < times_here(p) * WRONG_TURN)
        *index = build_cell_index(p, rows, facts, by_rows);
    return *index ? dict_lookup(p, *index, pair_of(p, facts->key->type, row, column, by_rows)) : NULL;
}
