/* Operations on strings. On a coded column they are done once for each code, or on the codes themselves. */
#include "plan/planner.h"

enum { MOST_WILDCARDS = 6 };

static bool is_fixed(const Planner *p, const Sym *sym) {
    return ir_is_invariant(p->ir, sym->code);
}

/* Whether there are more uses to come than the string's table has codes. */
static bool is_worth_tabulating(const Planner *p, const Sym *text) {
    return text->table && !is_fixed(p, text) && times_here(p) > (double)text->table->strings.count;
}

static const Code *table_size(Planner *p, const Column *table) {
    const void **size = stored_memo(p, table, &C_INT64);
    if (!*size)
        *size = statistic(p, arena_format(p->arena, "the strings in %s", stored_path(p, table)),
                          table->strings.count);
    return *size;
}

/* An array with a cell for each code of a table, which is filled before the program proper. */
typedef struct {
    Block *resume;
    const Code *cells, *code;
    const Sym *string;
} Tabulation;

static Tabulation open_tabulation(Planner *p, const Column *table, const CType *cell) {
    Tabulation t = {.resume = enter_prologue(p)};
    const Code *count = table_size(p, table);
    t.cells = ir_let(p->ir, "by_code", zeroed_array(p, int_code(p, new_pool(p)), cell, count));
    t.code = ir_for(p->ir, "code", int_code(p, 0), count, (double)table->strings.count);
    t.string = stored_string(p, table, t.code);
    return t;
}

static const Code *close_tabulation(Planner *p, Tabulation t, const Code *value) {
    ir_assign(p->ir, code_index(t.cells, t.code), value);
    ir_close(p->ir, p->ir->root);
    p->ir->block = t.resume;
    return t.cells;
}

static const Code *search_table(Planner *p, const Column *table, const Sym *text) {
    const Code *offsets, *bytes;
    stored_strings(p, table, &offsets, &bytes);
    return CALL(&C_INT64, "sdql_code_of", offsets, bytes, table_size(p, table), text->code);
}

const Code *code_in_table(Planner *p, const Column *table, const Sym *text) {
    if (text->table == table)
        return text->index;
    const Code *search = search_table(p, table, text);
    if (is_worth_tabulating(p, text)) {
        const void **codes = stored_memo(p, text->table, table);
        if (!*codes) {
            Tabulation t = open_tabulation(p, text->table, &C_INT64);
            *codes = close_tabulation(p, t, search_table(p, table, t.string));
        }
        return code_index(*codes, text->index);
    }
    Block *current = is_fixed(p, text) ? enter_prologue(p) : p->ir->block;
    const Code *code = ir_let(p->ir, "code", search);
    p->ir->block = current;
    return code;
}

const Code *texts_equal(Planner *p, const Sym *a, const Sym *b) {
    if (a->table &&
        (a->table == b->table || (!is_fixed(p, a) && (is_fixed(p, b) || is_worth_tabulating(p, b)))))
        return code_binary(a->index, "==", code_in_table(p, a->table, b));
    if (b->table && !is_fixed(p, b) && is_fixed(p, a))
        return texts_equal(p, b, a);
    return CALL(&C_BOOL, "sdql_same_text", a->code, b->code);
}

/* A constant pattern without `_` is a prefix, parts to find in order, and a suffix. NULL for others. */
static const Code *like_by_parts(Planner *p, const Code *text, Text pattern) {
    Text parts[MOST_WILDCARDS + 1] = {{pattern.data, 0}};
    int last = 0;
    for (int64_t i = 0; i < pattern.length; i++) {
        if (pattern.data[i] == '_' || (pattern.data[i] == '%' && last == MOST_WILDCARDS))
            return NULL;
        if (pattern.data[i] == '%')
            parts[++last].data = pattern.data + i + 1;
        else
            parts[last].length++;
    }
    if (last == 0)
        return CALL(&C_BOOL, "sdql_same_text", text, code_text(p->arena, pattern));
    int64_t ends = parts[0].length + parts[last].length;
    const Code *length = CALL(&C_INT64, "sdql_length", text), *matches = code_with_int(length, ">=", ends);
    if (parts[0].length)
        matches = code_and(matches, CALL(&C_BOOL, "sdql_starts_with", text, code_text(p->arena, parts[0])));
    if (parts[last].length)
        matches = code_and(matches, CALL(&C_BOOL, "sdql_ends_with", text, code_text(p->arena, parts[last])));
    if (ends)
        text = CALL(&C_TEXT, "sdql_substr", text, int_code(p, parts[0].length),
                    code_with_int(length, "-", ends));
    for (int i = 1; i < last; i++)
        if (parts[i].length)
            text = CALL(&C_TEXT, "sdql_after", text, code_text(p->arena, parts[i]));
    return last == 1 ? matches : code_and(matches, code_with_int(code_member(text, "length"), ">=", 0));
}

static const Code *operate(Planner *p, const Expr *e, const Sym *const *operands) {
    const Code *args[3] = {0};
    for (int i = 0; i < e->count; i++)
        args[i] = operands[i]->code;
    const char *name = op_info(e->op)->name;
    if (op_is_comparison(e->op)) {
        if (operands[0]->table && operands[0]->table == operands[1]->table)
            return code_binary(operands[0]->index, name, operands[1]->index);
        return code_with_int(code_call(&C_INT64, "sdql_compare_text", args, 2), name, 0);
    }
    const Code *like =
        e->op == OP_LIKE && args[1]->kind == CODE_TEXT ? like_by_parts(p, args[0], args[1]->text) : NULL;
    return like ? like
                : code_call(scalar_ctype(e->type), arena_format(p->arena, "sdql_%s", name), args, e->count);
}

const Sym *apply_text(Planner *p, const Expr *e, const Sym *const *operands) {
    int varying = 0, varying_count = 0;
    const Sym *each[3] = {0};
    for (int i = 0; i < e->count; i++) {
        each[i] = operands[i];
        if (!is_fixed(p, operands[i])) {
            varying = i;
            varying_count++;
        }
    }
    if (varying_count != 1 || e->type->kind == TYPE_STRING || !is_worth_tabulating(p, operands[varying]))
        return new_sym(p, e->type, operate(p, e, operands));
    Tabulation t = open_tabulation(p, operands[varying]->table, scalar_ctype(e->type));
    each[varying] = t.string;
    const Code *cells = close_tabulation(p, t, operate(p, e, each));
    return new_sym(p, e->type, code_index(cells, operands[varying]->index));
}
