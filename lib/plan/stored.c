/* The inputs: their arguments, and reading them where they lie. */
#include "plan/planner.h"
#include "store/levels.h"

#include <math.h>

typedef struct {
    int slot;
    bool is_outermost; /* no dictionary holds it */
    bool is_multiplicity;
    bool is_touched;
    const char *path;
    Map memos;
    const Levels *levels; /* that it is a part of, if the code makes its cells */
    const Code *made;
} Stored;

static void add_argument(Planner *p, ArgumentKind kind, const Column *column, const char *path) {
    PUSH(p->arena, p->plan->arguments, (Argument){.kind = kind, .path = path, .column = column});
}

/* The slots follow from the inputs' types alone, so that a caller's code outlives any one plan. */
static Stored *add_arguments(Planner *p, const Column *column, const char *path, bool is_outermost) {
    Stored *stored = NEW(p->arena, Stored);
    *stored = (Stored){.slot = p->plan->arguments.count, .is_outermost = is_outermost, .path = path};
    if (!map_get(&p->inputs, column))
        map_put(p->arena, &p->inputs, column, stored);
    const Type *type = column->type;
    if (type->kind == TYPE_DICT) {
        add_argument(p, is_outermost ? ARGUMENT_COUNT : ARGUMENT_CELLS, column, path);
        if (column->keys)
            add_arguments(p, column->keys, arena_format(p->arena, "%s.key", path), false);
        add_arguments(p, column->values, arena_format(p->arena, "%s.val", path), false)->is_multiplicity =
            true;
    } else if (type->kind == TYPE_RECORD) {
        for (int i = 0; i < type->field_count; i++)
            add_arguments(p, column->fields[i], arena_format(p->arena, "%s.%s", path, type->fields[i].name),
                          is_outermost);
    } else {
        add_argument(p, is_outermost && type->kind != TYPE_COV ? ARGUMENT_VALUE : ARGUMENT_CELLS, column,
                     path);
    }
    if (type->kind == TYPE_STRING) {
        add_argument(p, ARGUMENT_OFFSETS, column, path);
        add_argument(p, ARGUMENT_BYTES, column, path);
    }
    return stored;
}

static void add_made(Planner *p, const Column *column, Stored model) {
    map_put(p->arena, &p->inputs, column, arena_copy(p->arena, &model, sizeof model));
}

/* The keys of a level have the strings of their field, and so its slots. */
static void add_levels(Planner *p, const Levels *levels, const char *path) {
    const Column *dict = levels->curried;
    for (int level = 0; level < levels->count; level++, dict = dict->values) {
        add_made(p, dict, (Stored){.is_outermost = level == 0, .path = path, .levels = levels});
        const Stored *field = map_get(&p->inputs, levels->flat->keys->fields[levels->fields[level]]);
        if (level < levels->count - 1)
            add_made(p, dict->keys, (Stored){.slot = field->slot, .path = field->path, .levels = levels});
        path = arena_format(p->arena, "%s.val", path);
    }
}

void bind_inputs(Planner *p) {
    const Program *program = p->plan->program;
    for (int i = 0; i < program->input_count; i++)
        add_arguments(p, program->inputs[i].column, program->inputs[i].var->name, true);
    for (const Input *input = program->inputs; input < program->inputs + program->input_count; input++) {
        map_put(p->arena, &p->syms, input->var, stored_at(p, input->column, int_code(p, 0)));
        if (!input->curried)
            continue;
        add_levels(p, input->levels, input->curried->name);
        map_put(p->arena, &p->syms, input->curried, stored_at(p, input->levels->curried, int_code(p, 0)));
    }
}

static Stored *touch(Planner *p, const Column *column) {
    Stored *stored = map_get(&p->inputs, column);
    if (!stored->is_touched)
        PUSH(p->arena, p->plan->touched, column);
    stored->is_touched = true;
    return stored;
}

const char *stored_path(const Planner *p, const Column *column) {
    return ((const Stored *)map_get(&p->inputs, column))->path;
}

const void **stored_memo(Planner *p, const Column *column, const void *topic) {
    Stored *stored = touch(p, column);
    if (!map_get(&stored->memos, topic))
        map_put(p->arena, &stored->memos, topic, NEW(p->arena, const void *));
    return map_get(&stored->memos, topic);
}

/* `type` is a number's, or a pointer's. */
static const Code *argument(Planner *p, int slot, const char *name, const CType *type) {
    Argument *argument = &p->plan->arguments.items[slot];
    if (!argument->code) {
        const char *member = type->target ? "data" : type == &C_DOUBLE ? "real" : "integer";
        Block *current = enter_prologue(p);
        const Code *value = code_member(code_index(p->ir->arguments, int_code(p, slot)), member);
        argument->code = ir_let(p->ir, name, code_cast(type, value));
        p->ir->block = current;
    }
    return argument->code;
}

const Code *statistic(Planner *p, const char *meaning, int64_t value) {
    if (!p->plan->has_statistics)
        return int_code(p, value);
    PUSH(p->arena, p->plan->arguments, (Argument){.kind = ARGUMENT_NUMBER, .path = meaning, .number = value});
    return argument(p, p->plan->arguments.count - 1, meaning, &C_INT64);
}

/* R.key.price is R_price in the code. */
static const char *name_of(Planner *p, const char *path) {
    const char *key = strstr(path, ".key.");
    return key ? arena_format(p->arena, "%.*s%s", (int)(key - path), path, key + 4) : path;
}

void stored_provide(Planner *p, const Column *column, const Code *cells) {
    touch(p, column)->made = cells;
}

static const Code *cells_of(Planner *p, const Column *column) {
    const Stored *stored = touch(p, column);
    if (stored->levels && !stored->made)
        make_levels(p, stored->levels);
    if (stored->made)
        return stored->made;
    const Type *type = column->type;
    const CType *cell =
        type_holds_real(type) || type->kind == TYPE_COV ? &C_DOUBLE : ctype_of_width(column->cells.width);
    bool is_number = p->plan->arguments.items[stored->slot].kind != ARGUMENT_CELLS ||
                     (column->cells.width == 0 && type->kind != TYPE_COV);
    const CType *passed = !is_number          ? ctype_const_pointer(p->arena, cell)
                          : cell == &C_DOUBLE ? cell
                                              : &C_INT64;
    return argument(p, stored->slot, name_of(p, stored->path), passed);
}

static const Code *cell_at(Planner *p, const Column *column, const Code *row) {
    const Cells *cells = &column->cells;
    const Stored *stored = touch(p, column);
    if (stored->is_multiplicity && cells->width == 0 && cells->constant == 1 && type_holds_int(column->type))
        return int_code(p, 1);
    const Code *passed = cells_of(p, column);
    return passed->type->target && cells->width > 0
               ? code_index(passed, code_with_int(row, "*", cells->stride / cells->width))
               : passed;
}

void stored_strings(Planner *p, const Column *column, const Code **offsets, const Code **bytes) {
    const Stored *stored = touch(p, column);
    const char *name = name_of(p, stored->path);
    *offsets = argument(p, stored->slot + 1, arena_format(p->arena, "%s offsets", name),
                        ctype_const_pointer(p->arena, &C_INT64));
    *bytes = argument(p, stored->slot + 2, arena_format(p->arena, "%s bytes", name),
                      ctype_const_pointer(p->arena, &C_CHAR));
}

static Sym *string_at(Planner *p, const Column *column, const Code *index) {
    const Code *offsets, *bytes;
    stored_strings(p, column, &offsets, &bytes);
    Sym *sym = new_sym(p, column->type, CALL(&C_TEXT, "sdql_text", offsets, bytes, index));
    sym->table = column->coded ? column : NULL;
    sym->index = column->coded ? index : NULL;
    return sym;
}

const Sym *stored_string(Planner *p, const Column *table, const Code *index) {
    return string_at(p, table, index);
}

static Sym *read_row(Planner *p, const Column *column, const Code *row) {
    const Type *type = column->type;
    if (type->kind == TYPE_RECORD || type->kind == TYPE_DICT)
        return new_sym(p, type, NULL);
    if (type->kind == TYPE_STRING)
        return string_at(p, column, column->coded ? cell_at(p, column, row) : row);
    if (type->kind == TYPE_COV)
        return sym_copy(p, cov_at(p, type,
                                  code_binary(cells_of(p, column), "+",
                                              code_with_int(row, "*", cov_size(type->features)))));
    const Code *cell = cell_at(p, column, row);
    Sym *sym = new_sym(p, type, type->kind == TYPE_BOOL ? code_with_int(cell, "!=", 0) : cell);
    if (type_holds_int(type) && column->stats.distinct >= 0) {
        sym->low = column->stats.min;
        sym->high = column->stats.max;
    }
    return sym;
}

const Sym *stored_at(Planner *p, const Column *column, const Code *row) {
    Sym *sym = read_row(p, column, row);
    sym->origin = column;
    sym->row = row;
    return sym;
}

const Code *stored_start(Planner *p, const Column *dict, const Code *row) {
    return cell_at(p, dict, row);
}

Span stored_span(Planner *p, const Sym *dict) {
    const Column *column = dict->origin;
    if (touch(p, column)->is_outermost)
        return (Span){int_code(p, 0), cells_of(p, column)};
    return (Span){cell_at(p, column, dict->row), cell_at(p, column, code_with_int(dict->row, "+", 1))};
}

bool stored_is_full(const Column *dict) {
    const Column *keys = dict->keys;
    if (!keys || !type_is_integer(keys->type) || keys->stats.distinct < 0 || !dict->stats.keys_sorted)
        return false;
    __int128 span = (__int128)keys->stats.max - keys->stats.min + 1;
    return span == dict->stats.longest && span * dict->count == keys->count;
}

bool is_finite_column(const Column *reals) {
    const Stats *stats = &reals->stats;
    return stats->distinct >= 0 && !stats->has_nan && isfinite(stats->real_min) && isfinite(stats->real_max);
}

const Code *stored_lowest_key(Planner *p, const Column *dict) {
    const void **lowest = stored_memo(p, dict->keys, dict);
    if (!*lowest)
        *lowest = dict->keys->stats.min ? statistic(p, "lowest key", dict->keys->stats.min) : int_code(p, 0);
    return *lowest;
}

Item stored_item(Planner *p, const Sym *dict, const Code *position) {
    const Column *column = dict->origin;
    const Sym *value = stored_at(p, column->values, position);
    if (column->keys && !stored_is_full(column))
        return (Item){stored_at(p, column->keys, position), value};
    const Code *start = stored_span(p, dict).begin;
    Block *current = p->ir->block, *before = ir_before_loops(p->ir, dict->home);
    p->ir->block = before && !dict->guard ? before : current;
    start = p->ir->block == current ? start : ir_let(p->ir, "start", start);
    p->ir->block = current;
    const Code *number = code_binary(position, "-", start);
    if (!column->keys)
        return (Item){new_sym(p, column->type->key, number), value};
    Sym *key = sym_copy(p, stored_at(p, column->keys, position));
    key->code = code_binary(number, "+", stored_lowest_key(p, column));
    return (Item){key, value};
}

const Code *stored_count(Planner *p, const Column *column) {
    const void **count = stored_memo(p, column, &C_UINT64);
    if (!*count)
        *count = statistic(p, "entries", column->count);
    return *count;
}

static void prefetch_cell(Planner *p, const Column *column, const Code *row) {
    if (column && (column->type->kind == TYPE_DICT || column_has_cells(column)))
        prefetch_element(p, cell_at(p, column, row));
}

void stored_prefetch(Planner *p, const Sym *dict, bool entries) {
    const Column *column = dict->origin;
    if (!column)
        return;
    if (!entries) {
        prefetch_cell(p, column, dict->row);
        return;
    }
    const Code *start = ir_let(p->ir, "start", stored_start(p, column, dict->row));
    if (!stored_is_full(column))
        prefetch_cell(p, column->keys, start);
    prefetch_cell(p, column->values, start);
}
