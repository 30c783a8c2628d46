/* Checks that a random program gives the same on a whole input as by map, merge and finish on its parts. */
#include "opt/split.h"
#include "lang/check.h"
#include "lang/print.h"
#include "opt/query.h"
#include "store/entry.h"
#include "tests/random/dice.h"
#include "tests/random/generate.h"

#include <stdio.h>
#include <stdlib.h>

/* Few keys, so that the parts often share an entry, and its values sometimes cancel. */
enum { PARTS = 3, MOST_ROWS = 6, KEY_SPAN = 4 };

typedef struct {
    long agreed, refused, stopped, faults;
} Tally;

/* As sdql-merge adds; NULL on overflow. */
static Column *merged(Arena *arena, Column *const *parts) {
    Entry entries[PARTS], sum;
    for (int i = 0; i < PARTS; i++)
        entries[i] = (Entry){.name = "part", .value = parts[i], .form = form_of_type(arena, parts[i]->type)};
    return entry_sum(arena, entries, PARTS, 1, &sum, &(Error){0}) ? sum.value : NULL;
}

/* The halves travel as text, and their inputs are bound by name. */
static Program reprinted(Arena *arena, const Program *half, const Program *whole) {
    Buffer text = {0};
    print_program(&text, half);
    Source *source = NEW(arena, Source);
    *source = (Source){whole->source->path, text_of(buffer_finish(&text, arena))};
    Program again;
    Error error = {0};
    if (!read_program(arena, source, &again, &error))
        BUG("%s", error.message);
    for (int i = 0; i < again.input_count; i++)
        for (int n = 0; n < whole->input_count; n++)
            if (!strcmp(again.inputs[i].var->name, whole->inputs[n].var->name))
                again.inputs[i].column = whole->inputs[n].column;
    return again;
}

static Outcome outcome_with(Arena *arena, Program program, const char *name, Column *column) {
    program.inputs = arena_copy(arena, program.inputs, (size_t)program.input_count * sizeof *program.inputs);
    for (int i = 0; i < program.input_count; i++)
        if (!strcmp(program.inputs[i].var->name, name))
            program.inputs[i].column = column;
    return interpret_outcome(arena, &program);
}

/* NULL if a part fails. It may where the whole does not: on an entry that cancels, or a negative count. */
static Column *map_and_merge(Arena *arena, Program map, const char *name, Column *const *parts) {
    Column *results[PARTS];
    for (int i = 0; i < PARTS; i++) {
        Outcome outcome = outcome_with(arena, map, name, parts[i]);
        if (outcome.error.status)
            return NULL;
        results[i] = value_to_column(arena, map.body->type, outcome.value);
        column_seal(arena, results[i], 1);
    }
    return merged(arena, results);
}

static void try_input(Arena *arena, Dice *dice, const Program *whole, const Var *input, Tally *tally) {
    Program map, finish;
    if (!split_program(arena, whole, input, &map, &finish, &(Error){0})) {
        tally->refused++;
        return;
    }
    map = reprinted(arena, &map, whole);
    finish = reprinted(arena, &finish, whole);
    Column *parts[PARTS];
    for (int i = 0; i < PARTS; i++)
        parts[i] = random_input(arena, dice, input->type, roll(dice, MOST_ROWS), KEY_SPAN);
    Outcome expected = outcome_with(arena, *whole, input->name, merged(arena, parts));
    if (expected.error.status)
        return;
    Column *partial = map_and_merge(arena, map, input->name, parts);
    if (!partial) {
        tally->stopped++;
        return;
    }
    Outcome actual = outcome_with(arena, finish, SPLIT_PARTIAL, partial);
    Buffer why = {0};
    if (!type_equal(finish.body->type, whole->body->type)) {
        buffer_string(&why, "the type differs");
    } else if (outcomes_agree(whole->body->type, &expected, &actual, true, &why)) {
        tally->agreed++;
        return;
    }
    tally->faults++;
    printf("%s, split on %s: %s\n%s\n~> map\n%s\n~> finish\n%s\n\n", whole->source->path, input->name,
           buffer_finish(&why, arena), whole->source->text.data, map.source->text.data,
           finish.source->text.data);
}

static void try_seed(uint64_t seed, Tally *tally) {
    Arena arena = {0};
    Dice dice = {seed};
    Error error = {0};
    Program whole;
    if (!generate_program(&arena, seed, MOST_ROWS, &whole, &error))
        BUG("seed %llu: %s", (unsigned long long)seed, error.message);
    for (int i = 0; i < whole.input_count; i++)
        if (uses(whole.body, whole.inputs[i].var))
            try_input(&arena, &dice, &whole, whole.inputs[i].var, tally);
    arena_free(&arena);
}

int main(int argc, char **argv) {
    if (argc < 2 || argc > 3) {
        (void)fputs("usage: random-split COUNT [FIRST_SEED]\n", stderr);
        return STATUS_USAGE;
    }
    uint64_t count = strtoull(argv[1], NULL, 10), first = argc > 2 ? strtoull(argv[2], NULL, 10) : 1;
    Tally tally = {0};
    for (uint64_t seed = first; seed < first + count; seed++)
        try_seed(seed, &tally);
    printf("%llu programs: %ld splits agree, %ld are refused, %ld stop in a part, %ld faults\n",
           (unsigned long long)count, tally.agreed, tally.refused, tally.stopped, tally.faults);
    /* A splitter that always refused, or whose parts always failed, would have no faults either. */
    bool shows_little = count >= 100 && (tally.agreed < (long)count / 10 || tally.stopped > tally.agreed / 4);
    return tally.faults > 0 || shows_little;
}
