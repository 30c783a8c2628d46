/* NumPy's einsum. Each index of each operand is a loop, and a repeated index is an equality:
 *
 *   ij,jk->ik  ~>  sum(<i, A_i> in A) sum(<j, x1> in A_i)
 *                  sum(<j2, B_j> in B) if j2 == j then sum(<k, x2> in B_j)
 *                  { <row = i, col = k> -> x1 * x2 }
 *
 * So the order of the operands binds the optimiser to nothing. */
#include "front/translator.h"

#include <ctype.h>
#include <string.h>

enum { LETTERS = 128 };

/* The subscripts of one operand, or of the result. */
typedef LIST(char) Indices;

typedef struct {
    LIST(Indices) operands;
    Indices result;
    int occurrences[LETTERS];
} Subscripts;

static bool refuse(const Source *source, int position, const char *message, Error *error) {
    return fail_at(error, STATUS_USAGE, source, position, "%s", message);
}

static bool add_index(Arena *arena, const Source *source, int position, Indices *indices, Error *error) {
    char c = source->text.data[position];
    if (c == '.')
        return refuse(source, position, "'...' is not supported: give every index a letter", error);
    if (!isascii(c) || !isalpha(c))
        return refuse(source, position, "expected a letter, as in ij,jk->ik", error);
    if (indices->count == MAX_TYPE_DEPTH - 1)
        return refuse(source, position, "too many indices: the limit is 63", error);
    PUSH(arena, *indices, c);
    return true;
}

static bool parse_result(Arena *arena, const Source *source, int from, Subscripts *s, Error *error) {
    bool seen[LETTERS] = {0};
    for (int at = from; at < source->text.length; at++) {
        int c = (unsigned char)source->text.data[at];
        if (isspace(c))
            continue;
        if (!add_index(arena, source, at, &s->result, error))
            return false;
        if (seen[c] || !s->occurrences[c])
            return fail_at(error, STATUS_USAGE, source, at, "the result's index '%c' %s", c,
                           seen[c] ? "is repeated" : "is in no operand");
        seen[c] = true;
    }
    return true;
}

/* subscripts ::= letters { "," letters } [ "->" letters ] */
static bool parse_subscripts(Arena *arena, const Source *source, Subscripts *s, Error *error) {
    Text text = source->text;
    PUSH(arena, s->operands, (Indices){0});
    for (int at = 0; at < text.length; at++) {
        int c = (unsigned char)text.data[at];
        if (c == '-' && at + 1 < text.length && text.data[at + 1] == '>')
            return parse_result(arena, source, at + 2, s, error);
        if (c == ',')
            PUSH(arena, s->operands, (Indices){0});
        else if (isspace(c))
            continue;
        else if (add_index(arena, source, at, &s->operands.items[s->operands.count - 1], error))
            s->occurrences[c]++;
        else
            return false;
    }
    for (int c = 0; c < LETTERS; c++)
        if (s->occurrences[c] == 1)
            PUSH(arena, s->result, (char)c);
    return true;
}

static const char *index_name(Translator *t, char letter, int occurrence) {
    return unused_name(t, occurrence > 1 ? arena_format(t->arena, "%c%d", letter, occurrence)
                                         : arena_format(t->arena, "%c", letter));
}

/* Adds a line of loops over one operand, and gives the name of its entry. */
static const char *add_loops(Translator *t, Buffer *out, const char *name, int number, Indices indices,
                             int *met) {
    const char *value = spelt(t, name);
    for (int level = 0; level < indices.count; level++) {
        char letter = indices.items[level];
        int occurrence = ++met[(int)letter];
        bool is_last = level == indices.count - 1;
        const char *index = index_name(t, letter, occurrence);
        const char *inner = unused_name(t, is_last ? arena_format(t->arena, "val%d", number)
                                                   : arena_format(t->arena, "slice%d_%d", number, level + 1));
        buffer_format(out, "sum(<%s, %s> in %s)", index, inner, value);
        if (occurrence > 1)
            buffer_format(out, " if %s == %s then", index, index_name(t, letter, 1));
        buffer_char(out, is_last ? '\n' : ' ');
        value = inner;
    }
    return promoted(t, value);
}

static const char *entry_of(Translator *t, Indices result, const char *value) {
    if (result.count < 2 || t->options->curried) {
        for (int i = result.count - 1; i >= 0; i--)
            value = FILL(t, "{ $1 -> $2 }", index_name(t, result.items[i], 1), value);
        return value;
    }
    Buffer key = {0};
    for (int i = 0; i < result.count; i++) {
        const char *field = result.count > 2 ? arena_format(t->arena, "i%d", i) : i ? "col" : "row";
        buffer_format(&key, "%s%s = %s", i ? ", " : "", field, index_name(t, result.items[i], 1));
    }
    return FILL(t, "{ <$1> -> $2 }", buffer_finish(&key, t->arena), value);
}

static bool declare_operands(Translator *t, const Subscripts *s, const char *const *names, Error *error) {
    const Indices *operands = s->operands.items;
    for (int i = 0; i < s->operands.count; i++)
        if (!map_get_name(&t->words, names[i]))
            map_put_name(t->arena, &t->words, names[i], &operands[i]);
    for (int i = 0; i < s->operands.count; i++) {
        const Indices *first = map_get_name(&t->words, names[i]);
        if (first->count != operands[i].count)
            return fail_usage(error, "%s cannot have both %d and %d indices", names[i], first->count,
                              operands[i].count);
        if (!*names[i] || strchr(names[i], '\n'))
            return fail_usage(error, "operand %d needs a name", i + 1);
        if (first == &operands[i])
            declare_tensor(t, names[i], first->count);
    }
    return true;
}

const char *from_einsum(Arena *arena, const Source *subscripts, const char *const *operands, int count,
                        const FrontOptions *options, Error *error) {
    Subscripts s = {0};
    if (!parse_subscripts(arena, subscripts, &s, error))
        return NULL;
    if (s.operands.count != count) {
        fail_usage(error, "the subscripts are for %d operand%s, but %d %s named", s.operands.count,
                   s.operands.count == 1 ? "" : "s", count, count == 1 ? "is" : "are");
        return NULL;
    }
    Translator t = {.arena = arena, .options = options};
    Buffer loops = {0}, product = {0};
    int met[LETTERS] = {0};
    bool declared = declare_operands(&t, &s, operands, error);
    for (int i = 0; declared && i < count; i++)
        buffer_format(&product, "%s%s", i ? " * " : "",
                      add_loops(&t, &loops, operands[i], i + 1, s.operands.items[i], met));
    buffer_string(&loops, entry_of(&t, s.result, buffer_finish(&product, arena)));
    const char *program = translator_finish(&t, loose(buffer_finish(&loops, arena), NULL));
    return declared ? program : NULL;
}
