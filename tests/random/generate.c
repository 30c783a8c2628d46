/* Programs are written from the top down, each expression to a wanted type, out of the forms in forms.c. */
#include "tests/random/generate.h"

#include "lang/check.h"
#include "tests/random/dice.h"
#include "tests/random/forms.h"

enum { MOST_NAMES = 400, FEW = 6, ATTEMPTS = 5 };

/* Something in scope: a variable, or a field of one. */
typedef struct {
    const char *text;
    const Type *type;
    char caution; /* 'h' or 'w' for a value that is only to be compared */
    double size;
} Name;

typedef struct {
    Arena *arena;
    Dice dice;
    Buffer out;
    Name names[MOST_NAMES];
    int count, serial;
    int inputs;   /* the first names */
    double steps; /* that the loops around this place leave for those inside it */
    double size;  /* the most entries in a collection that a loop has run over */
} Writer;

static void write_expr(Writer *w, const Type *type, int depth);

static void put(Writer *w, const char *text) {
    buffer_string(&w->out, text);
}

static const Type *parse_type(Writer *w, const char *text) {
    Source source = {"type", text_of(arena_format(w->arena, "input a: %s 0", text))};
    Program program;
    Error error = {0};
    if (!read_program(w->arena, &source, &program, &error))
        BUG("%s", error.message);
    return program.inputs[0].var->type;
}

static const Type *pick_type(Writer *w, const char *const *texts) {
    int count = 0;
    while (texts[count])
        count++;
    return parse_type(w, texts[roll(&w->dice, count)]);
}

static const Type *any_value_type(Writer *w, int levels) {
    if (levels == 0 || !one_in(&w->dice, 3))
        return pick_type(w, value_types);
    const Type *key = pick_type(w, key_types);
    return type_dict(w->arena, key, any_value_type(w, levels - 1));
}

static const Type *any_dict_type(Writer *w) {
    const Type *key = pick_type(w, key_types);
    return type_dict(w->arena, key, any_value_type(w, 1));
}

static char caution_of(const char *field) {
    return !strcmp(field, "h") || !strcmp(field, "w") ? field[0] : 0;
}

static void declare(Writer *w, Name name) {
    if (w->count < MOST_NAMES)
        w->names[w->count++] = name;
    for (int i = 0; i < name.type->field_count; i++) {
        const Field *field = &name.type->fields[i];
        const char *text = arena_format(w->arena, "%s.%s", name.text, field->name);
        declare(w, (Name){text, field->type, caution_of(field->name), name.size});
    }
}

static const char *new_name(Writer *w, char letter) {
    return arena_format(w->arena, "%c%d", letter, ++w->serial);
}

/* One of the names from `first` up to `end` that fit, or NULL. The later ones are the likelier. */
static const Name *pick_name(Writer *w, int first, int end, const Type *type, char caution) {
    const Name *pick = NULL;
    for (int i = first, total = 0; i < end; i++) {
        const Name *name = &w->names[i];
        bool fits = !type || type_equal(name->type, type) ||
                    (type->kind == TYPE_INT && name->type->kind == TYPE_DENSE_INT);
        int weight = i < w->inputs ? 1 : 3 + (i - w->inputs) / 4;
        if (fits && name->caution == caution && roll(&w->dice, total += weight) < weight)
            pick = name;
    }
    return pick;
}

static bool write_name(Writer *w, const Type *type, char caution) {
    const Name *name = pick_name(w, 0, w->count, type, caution);
    if (!name || (type->has_dict && name->size > w->steps))
        return false;
    w->size = type->has_dict && name->size > w->size ? name->size : w->size;
    buffer_format(&w->out, name->type->kind == type->kind ? "%s" : "(%s + 0)", name->text);
    return true;
}

/* Writes what a loop runs over. `fresh`, if not NULL, is a dictionary that has just been named. */
static Name write_source(Writer *w, const Name *fresh, int depth) {
    for (int tries = one_in(&w->dice, 8) && !fresh ? 0 : 40; tries > 0; tries--) {
        const Name *name =
            fresh ? fresh : pick_name(w, one_in(&w->dice, 3) ? w->inputs : 0, w->count, NULL, 0);
        fresh = NULL;
        if (!name || name->type->kind != TYPE_DICT)
            continue;
        const Type *type = name->type;
        if (type->value->kind == TYPE_DICT && one_in(&w->dice, 4) && w->steps >= FEW) {
            buffer_format(&w->out, "%s(", name->text);
            write_expr(w, type->key, 0);
            put(w, ")");
            return (Name){.type = type->value, .size = FEW};
        }
        if (name->size <= w->steps) {
            put(w, name->text);
            return *name;
        }
    }
    if (depth > 0 && w->steps > FEW && one_in(&w->dice, 2)) {
        const Type *type = any_dict_type(w);
        write_expr(w, type, depth - 1);
        return (Name){.type = type, .size = w->size};
    }
    int length = w->steps < FEW ? 1 : roll(&w->dice, 4);
    buffer_format(&w->out, "range(%d)", length);
    return (Name){.type = parse_type(w, "{int}"), .size = length ? length : 1};
}

/* Writes `sum(...)` and brings its variables into scope. Gives the value variable. */
static Name open_loop(Writer *w, const char *word, const Name *fresh, int depth) {
    const char *key = new_name(w, 'k'), *value = new_name(w, 'v');
    buffer_format(&w->out, "%s(<%s, %s> in ", word, key, value);
    Name source = write_source(w, fresh, depth);
    put(w, ") ");
    w->steps /= source.size;
    w->size = source.size > w->size ? source.size : w->size;
    Name entry = {value, source.type->value, 0, source.text && source.text[0] > 'Z' ? source.size : FEW};
    declare(w, (Name){key, source.type->key, 0, FEW});
    declare(w, entry);
    return entry;
}

/* A condition between the names from `first` on and those before: an equality, or a range. */
static void write_join(Writer *w, int first) {
    for (int tries = 0; tries < 8; tries++) {
        char caution = one_in(&w->dice, 6) ? "hw"[roll(&w->dice, 2)] : 0;
        const Type *wanted = caution || one_in(&w->dice, 4) ? NULL : type_scalar(TYPE_INT);
        const Name *inner = pick_name(w, first, w->count, wanted, caution);
        if (!inner || inner->type->has_dict)
            continue;
        const Type *type = wanted && !one_in(&w->dice, 10) ? wanted
                           : wanted                        ? type_scalar(TYPE_REAL)
                                                           : inner->type;
        const Name *outer = pick_name(w, w->inputs, first, type, caution);
        if (!outer)
            continue;
        if (type_is_scalar(type) && type->kind != TYPE_BOOL && one_in(&w->dice, 6)) {
            const Name *high = pick_name(w, first, w->count, inner->type, caution);
            const Name *other = one_in(&w->dice, 2) ? outer : pick_name(w, w->inputs, first, type, caution);
            buffer_format(&w->out, "%s <= %s && %s %s %s", inner->text, outer->text, high->text,
                          one_in(&w->dice, 2) ? ">" : ">=", other->text);
        } else {
            buffer_format(&w->out, "%s == %s", inner->text, outer->text);
        }
        return;
    }
    put(w, "true");
}

/* Whether a value of this type can multiply one of `type` and leave its type as it is. */
static bool scales(const Type *factor, const Type *type) {
    if (type->kind == TYPE_DICT)
        return scales(factor, type->value);
    for (int i = 0; i < type->field_count; i++)
        if (!scales(factor, type->fields[i].type))
            return false;
    return factor->depth == 0 &&
           (type->kind == TYPE_RECORD || factor->kind == TYPE_BOOL || type_equal(factor, type) ||
            (factor->kind <= TYPE_REAL &&
             (type->kind == TYPE_COV || (type->kind <= TYPE_REAL && factor->kind < type->kind))));
}

/* Loops, joined, around a term that is often linear in their values. */
static void write_nest(Writer *w, const Type *type, const Name *fresh, int depth) {
    int count = w->count, loops = 1 + roll(&w->dice, 3) + one_in(&w->dice, 8), starts[4];
    double steps = w->steps;
    Name values[4];
    put(w, "(");
    for (int i = 0; i < loops; i++) {
        starts[i] = w->count;
        values[i] = open_loop(w, "sum", i == 0 || one_in(&w->dice, 4) ? fresh : NULL, depth - 1);
        fresh = values[i].type->kind == TYPE_DICT ? &values[i] : fresh;
    }
    put(w, "if ");
    for (int i = 0; i < loops; i++) {
        for (int n = starts[i] == w->inputs || one_in(&w->dice, 6) ? 0 : 1 + one_in(&w->dice, 4); n > 0;
             n--) {
            int all = w->count;
            w->count = i + 1 < loops ? starts[i + 1] : all;
            write_join(w, starts[i]);
            w->count = all;
            put(w, " && ");
        }
    }
    if (one_in(&w->dice, 2))
        write_expr(w, type_scalar(TYPE_BOOL), depth - 1);
    else
        put(w, "true");
    put(w, " then ");
    bool hides_values = one_in(&w->dice, 2);
    for (int i = count; i < w->count && hides_values; i++)
        w->names[i].caution = w->names[i].text[0] == 'v' ? 'v' : w->names[i].caution;
    write_expr(w, type, one_in(&w->dice, 2) ? depth - 1 : depth > 1);
    for (int i = 0; i < loops; i++)
        if (scales(values[i].type, type) && !one_in(&w->dice, 5))
            buffer_format(&w->out, " * %s", values[i].text);
    put(w, ")");
    w->count = count;
    w->steps = steps;
}

static void write_let(Writer *w, const Type *type, int depth) {
    int count = w->count;
    bool is_dict = type->additive && !one_in(&w->dice, 3);
    Name name = {new_name(w, 'x'), is_dict ? any_dict_type(w) : any_value_type(w, 0), 0, 0};
    buffer_format(&w->out, "(let %s = ", name.text);
    if (is_dict)
        write_nest(w, name.type, NULL, depth - 1);
    else
        write_expr(w, name.type, depth - 1);
    put(w, " in\n");
    name.size = w->size;
    declare(w, name);
    if (is_dict)
        write_nest(w, type, &name, depth - 1);
    else
        write_expr(w, type, depth - 1);
    put(w, ")");
    w->count = count;
}

static void write_binder(Writer *w, char form, const Type *type, int depth) {
    int count = w->count;
    double steps = w->steps;
    if (form == 'P') {
        w->steps = steps < FEW ? steps : FEW;
        open_loop(w, "prod", NULL, 0);
    } else {
        Name state = {new_name(w, 'r'), type, 0, w->size};
        buffer_format(&w->out, "%s => %s + ", state.text, state.text);
        declare(w, state);
        w->steps /= 3;
    }
    write_expr(w, type, depth - 1);
    w->count = count;
    w->steps = steps;
}

static void write_record(Writer *w, const Type *type, int depth) {
    for (int i = 0; i < type->field_count; i++) {
        const Field *field = &type->fields[i];
        buffer_format(&w->out, "%s%s = (", i ? ", " : "<", field->name);
        if (!caution_of(field->name) || !write_name(w, field->type, caution_of(field->name)))
            write_expr(w, field->type, depth);
        put(w, ")");
    }
    put(w, ">");
}

static void write_lookup(Writer *w, const Type *type, int depth) {
    for (int tries = 0; tries < 20; tries++) {
        const Name *name = pick_name(w, 0, w->count, NULL, 0);
        if (name->type->kind == TYPE_DICT && type_equal(name->type->value, type)) {
            buffer_format(&w->out, "%s(", name->text);
            write_expr(w, type_is_array(name->type) ? type_scalar(TYPE_INT) : name->type->key, depth);
            put(w, ")");
            return;
        }
    }
    const Type *key = pick_type(w, key_types);
    write_expr(w, type_dict(w->arena, key, type), depth);
    put(w, "(");
    write_expr(w, key, depth);
    put(w, ")");
}

/* forms.h lists the holes. */
static void fill_hole(Writer *w, char hole, const Type *type, int depth) {
    static const char letters[] = "bnir_____sd";
    switch (hole) {
    case 'T': write_expr(w, type, depth); break;
    case 'K': write_expr(w, type->key, depth / 2); break;
    case 'V': write_expr(w, type->value, depth); break;
    case 'A': write_expr(w, any_value_type(w, 0), depth); break;
    case 'D': write_expr(w, any_dict_type(w), depth); break;
    case 'F': write_record(w, type, depth); break;
    case 'L': write_let(w, type, depth + 1); break;
    case 'N': write_nest(w, type, NULL, depth + 1); break;
    case 'G': write_lookup(w, type, depth); break;
    case 'P':
    case 'R': write_binder(w, hole, type, depth + 1); break;
    case 'Y': type_print(&w->out, type); break;
    case '0': buffer_format(&w->out, "%d", roll(&w->dice, 4)); break;
    default: write_expr(w, type_scalar(strchr(letters, hole) - letters), depth); break;
    }
}

static void write_form(Writer *w, const char *form, const Type *type, int depth) {
    const char *last = "";
    for (const char *at = form; *at; at++) {
        size_t start = w->out.length;
        if (*at != '$') {
            buffer_char(&w->out, *at);
        } else if (*++at == '=') {
            put(w, last);
        } else {
            fill_hole(w, *at, type, depth);
            last = *at == 'Y' ? last : arena_string(w->arena, w->out.data + start, w->out.length - start);
        }
    }
}

static void write_expr(Writer *w, const Type *type, int depth) {
    bool is_leaf = depth <= 0 || one_in(&w->dice, 8);
    if (is_leaf && !one_in(&w->dice, type->has_dict || type->kind == TYPE_BOOL ? 2 : 8) &&
        write_name(w, type, 0))
        return;
    const Phrase *pick = NULL;
    int total = 0;
    for (const Phrase *form = forms; form->text; form++)
        if (form->is_leaf == is_leaf && form->fits(type) &&
            roll(&w->dice, total += form->weight) < form->weight)
            pick = form;
    if (!pick) {
        write_expr(w, type, 0);
        return;
    }
    put(w, "(");
    write_form(w, pick->text, type, is_leaf ? 0 : depth - 1);
    put(w, ")");
}

/* An input that a theme's loops run over is kept small enough for them. */
static int rows_of_input(Writer *w, const char *name, const Theme *theme, int rows) {
    int most = theme && strstr(theme->inputs, name) && rows > theme->most_rows ? theme->most_rows : rows;
    return one_in(&w->dice, 25) ? 0 : one_in(&w->dice, 2) && !theme ? 1 + roll(&w->dice, FEW) : most;
}

static bool write_program(Arena *arena, uint64_t seed, int attempt, int rows, Program *program,
                          Error *error) {
    Writer *w = NEW(arena, Writer);
    *w = (Writer){.arena = arena,
                  .dice = {seed * 0x2545f4914f6cdd1d + (uint64_t)attempt},
                  .steps = 2000 + 50.0 * rows,
                  .size = FEW};
    const Theme *theme = one_in(&w->dice, 4) ? &themes[roll(&w->dice, theme_count)] : NULL;
    int span = 3 + roll(&w->dice, one_in(&w->dice, 2) ? rows / 3 + 1 : 2 * rows);
    span = theme && span > theme->most_rows / 2 ? theme->most_rows / 2 : span;
    LIST(Column *) columns = {0};
    for (const InputForm *input = input_forms; input->name; input++) {
        const Type *type = parse_type(w, input->type);
        Column *column =
            random_input(arena, &w->dice, type, rows_of_input(w, input->name, theme, rows), span);
        PUSH(arena, columns, column);
        buffer_format(&w->out, "input %s: %s\n", input->name, input->type);
        declare(w, (Name){input->name, type, 0, column->values ? 1 + (double)column->stats.longest : 1});
    }
    w->inputs = w->count;
    const Type *type = one_in(&w->dice, 2) ? any_dict_type(w) : any_value_type(w, 1);
    int depth = 2 + roll(&w->dice, 3);
    if (theme)
        write_form(w, theme->text, type, 1);
    else
        write_form(w, PICK(&w->dice, ((const char *[]){"$N", "$N", "$L", "$T"})), type, depth - 1);
    Source *source = NEW(arena, Source);
    *source = (Source){arena_format(arena, "seed %llu", (unsigned long long)seed),
                       text_of(buffer_finish(&w->out, arena))};
    if (!read_program(arena, source, program, error))
        return false;
    for (int i = 0; i < columns.count; i++)
        program->inputs[i].column = columns.items[i];
    return true;
}

/* Half of all programs give zero, which shows little: most of those are passed over. */
bool generate_program(Arena *arena, uint64_t seed, int rows, Program *program, Error *error) {
    bool is_dull = true;
    for (int attempt = 0; is_dull && attempt < ATTEMPTS; attempt++) {
        if (!write_program(arena, seed, attempt, rows, program, error))
            return false;
        Outcome outcome = interpret_outcome(arena, program);
        is_dull = outcome.error.status == STATUS_OK && value_is_zero(program->body->type, outcome.value);
    }
    return true;
}
