/* Checks that random programs mean the same after each rewrite, and that every rewrite fires in them. */
#include "lang/check.h"
#include "lang/print.h"
#include "opt/opt.h"
#include "tests/random/dice.h"
#include "tests/random/generate.h"

#include <stdlib.h>

/* Fewer programs than this need not show every rewrite. */
enum { ENOUGH_PROGRAMS = 1000 };
/* Rewrites that go on for longer than this are undoing each other. */
enum { MOST_REWRITES = 5000 };

typedef struct {
    const char *name;
    long fired;
} Tally;

typedef struct {
    LIST(Tally) tallies;
    const Program *original;
    Outcome expected;
    Buffer last; /* the latest program that was right */
    int rewrites;
    long failing, zero; /* programs that show little */
    bool wrong, traced;
} Trial;

static void check(Trial *trial, const char *stage, const Program *program) {
    if (trial->wrong)
        return;
    Arena arena = {0};
    Buffer why = {0}, text = {0};
    print_expr(&text, program->body);
    Outcome actual = interpret_outcome(&arena, program);
    trial->wrong = !outcomes_agree(program->body->type, &trial->expected, &actual, true, &why);
    if (trial->wrong)
        printf("%s: after %s, %s\n%.*s\n~>\n%.*s\n\n", trial->original->source->path, stage,
               buffer_finish(&why, &arena), (int)trial->last.length, trial->last.data, (int)text.length,
               text.data);
    buffer_free(&trial->last);
    trial->last = text;
    arena_free(&arena);
}

static void observe(void *context, const char *rewrite, const Program *program) {
    Trial *trial = context;
    for (int i = 0; i < trial->tallies.count; i++)
        trial->tallies.items[i].fired += !strcmp(trial->tallies.items[i].name, rewrite);
    if (++trial->rewrites > MOST_REWRITES) {
        printf("%s: %s goes on for ever\n", trial->original->source->path, rewrite);
        exit(EXIT_FAILURE);
    }
    /* A program that fails may come to mean anything, and may take any time over it. */
    if (trial->expected.error.status == STATUS_OK)
        check(trial, rewrite, program);
}

static bool check_reprint(Trial *trial, Arena *arena, const Program *program, Error *error) {
    Buffer text = {0};
    print_program(&text, program);
    Source source = {"the printed program", text_of(buffer_finish(&text, arena))};
    Program again;
    if (!read_program(arena, &source, &again, error))
        return false;
    if (!type_equal(again.body->type, program->body->type))
        return fail(error, "printing changed the type of\n%s", source.text.data);
    for (int i = 0; i < again.input_count; i++)
        again.inputs[i].column = program->inputs[i].column;
    observe(trial, "printing", &again);
    return true;
}

/* Optimises for some data and runs on other data too: statistics must only guide choices. */
static void check_other_data(Trial *trial, Arena *arena, Dice *dice, Program original, Program optimised) {
    Input *inputs = arena_copy(arena, original.inputs, (size_t)original.input_count * sizeof *inputs);
    for (int i = 0; i < original.input_count; i++)
        inputs[i].column = random_input(arena, dice, inputs[i].var->type, roll(dice, 6), 4);
    original.inputs = optimised.inputs = inputs;
    trial->expected = interpret_outcome(arena, &original);
    observe(trial, "a change of data", &optimised);
}

static bool try_seed(Trial *trial, uint64_t seed) {
    Arena arena = {0};
    Dice dice = {seed};
    Error error = {0};
    Program original;
    OptOptions options = {
        .level = one_in(&dice, 5) ? 1 : 2, .verify = true, .observe = observe, .context = trial};
    if (one_in(&dice, 4))
        options.disabled = trial->tallies.items[roll(&dice, trial->tallies.count)].name;
    options.trace = trial->traced ? stdout : NULL;
    trial->wrong = false;
    trial->rewrites = 0;
    trial->original = &original;
    if (generate_program(&arena, seed, one_in(&dice, 2) ? 60 : 8, &original, &error)) {
        Program program = original;
        trial->expected = interpret_outcome(&arena, &original);
        if (trial->expected.error.status != STATUS_OK)
            trial->failing++;
        else
            trial->zero += value_is_zero(original.body->type, trial->expected.value);
        check(trial, "nothing", &program);
        if (optimise(&arena, &program, &options, &error) && check_reprint(trial, &arena, &program, &error))
            check_other_data(trial, &arena, &dice, original, program);
    }
    if (error.status != STATUS_OK)
        printf("seed %llu: %s\n\n", (unsigned long long)seed, error.message);
    buffer_free(&trial->last);
    arena_free(&arena);
    trial->original = NULL;
    return !trial->wrong && error.status == STATUS_OK;
}

int main(int argc, char **argv) {
    if (argc < 2 || argc > 3) {
        (void)fputs("usage: random-rewrites COUNT [FIRST_SEED]\nA count of 1 shows each rewrite.\n", stderr);
        return STATUS_USAGE;
    }
    uint64_t count = strtoull(argv[1], NULL, 10), first = argc > 2 ? strtoull(argv[2], NULL, 10) : 1,
             faults = 0;
    Arena arena = {0};
    Trial trial = {.traced = count == 1};
    Buffer passes = {0};
    opt_list_passes(&passes);
    for (const char *line = buffer_finish(&passes, &arena); *line; line = strchr(line, '\n') + 1)
        PUSH(&arena, trial.tallies, (Tally){arena_string(&arena, line, strcspn(line, " ")), 0});
    for (uint64_t seed = first; seed < first + count; seed++) {
        faults += !try_seed(&trial, seed);
        (void)fflush(stdout);
    }
    for (int i = 0; i < trial.tallies.count; i++) {
        const Tally *tally = &trial.tallies.items[i];
        printf("%-22s fired %ld times\n", tally->name, tally->fired);
        faults += tally->fired == 0 && count >= ENOUGH_PROGRAMS;
    }
    printf("%llu programs (%ld fail, %ld give zero), %llu faults\n", (unsigned long long)count, trial.failing,
           trial.zero, (unsigned long long)faults);
    arena_free(&arena);
    return faults > 0;
}
