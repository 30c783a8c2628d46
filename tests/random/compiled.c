/* Checks that generated code gives what the interpreter gives, on random programs. */
#include "emit/emit.h"
#include "exec/call.h"
#include "exec/compiler.h"
#include "lang/check.h"
#include "lang/print.h"
#include "opt/opt.h"
#include "tests/random/dice.h"
#include "tests/random/generate.h"

#include <stdlib.h>
#include <unistd.h>

/* Warnings are errors here, and the code is built with the sanitizers if the test is. */
#ifdef __SANITIZE_ADDRESS__
#define SANITIZERS " -fsanitize=address,undefined -fno-sanitize-recover=all"
#else
#define SANITIZERS ""
#endif

static SdqlEntry *compile(Arena *arena, Text source, Error *error) {
    Compiler compiler;
    const char *folder = getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp",
               *cc = getenv("CC") ? getenv("CC") : "cc";
    char *library = arena_format(arena, "%s/sdql-random-XXXXXX", folder);
    int fd = mkstemp(library);
    if (fd < 0 || close(fd) != 0 ||
        !compiler_find(arena, arena_format(arena, "%s -Wall -Werror" SANITIZERS, cc), &compiler)) {
        fail(error, "no compiler, or no temporary file");
        return NULL;
    }
    SdqlEntry *entry =
        compiler_build(arena, &compiler, source, library, error) ? library_load(arena, library, error) : NULL;
    unlink(library);
    return entry;
}

/* What a plan says of itself, for each path that the programs should reach between them. */
static const char *const paths[] = {
    "one entry",         "an array",
    "in runs",           "over the key range",
    "a bitmap",          "array of positions",
    "workspace",         "a hash table",
    "of row numbers",    "straight into",
    "on each thread",    "vector instructions",
    "batches",           "index:",
    "dense product",     "ranked bitmap",
    "hashed when whole", "a sieve",
    "prefetched",        "cell_index",
    "fetched ahead",     "by bisection",
    "are marked",        "a frontier",
    "scaled and added",  "read ahead",
    "take turns",        "divide the keys",
    "a matrix product",  "unrolled",
    "where they lie",    "sized beforehand",
    "fetched first",     "share one array",
    "run by run",        "array of tables",
};

#define INPUTS                                                                                               \
    "input R: {<k: int, j: int, h: int, s: string, t: string, x: real, w: real> -> int} "                    \
    "input M: {<row: int, col: int> -> real} input C: {int -> {int -> real}} input V: {int -> real} "        \
    "input K: {<s: string, j: int, k: int> -> int} "                                                         \
    "input T: [| <k: int, t: string, x: real> |] input W: {string -> {string -> int}} "

/* Programs for the planner's own paths, which chance would seldom take. */
static const char *const aimed[] = {
    INPUTS "sum(<a,x> in M) { a.row -> sum(<j,y> in C(a.col)) { j -> x * y } }",
    INPUTS "sum(<a,x> in M) sum(<j,y> in C(a.col)) { <a=j % 3, b=a.row> -> { j -> x * y } }",
    INPUTS "sum(<i,r> in C) { i -> sum(<k,x> in r) sum(<j,y> in C(k)) { j -> x * y } }",
    INPUTS "sum(<i,r> in C) let t = sum(<k,x> in r) sum(<j,y> in C(k)) { j -> x * y } in t(i) + size(t)",
    INPUTS
    "let t = sum(<i,r> in C) { i -> sum(<k,x> in r) dom(C(k)) } in sum(<a,x> in M) t(a.row)(a.col) * x",
    INPUTS "sum(<_,r> in C) sum(<i,x> in r) { i -> sum(<j,y> in r) { j -> x * y } }",
    INPUTS "sum(<k,r> in C) sum(<i,x> in r) sum(<j,y> in C(k + 1)) { <col=j, row=i> -> y * x }",
    INPUTS
    "let g = sum(<r,m> in R) { r.k -> <n=m, rows={r -> m}> } in sum(<k,v> in g) if v.n > 1 then v.rows",
    INPUTS "let s = sum(<r,_> in R) if r.x > 0 then { r.k } in sum(<a,x> in M) if s(a.col) then x",
    INPUTS
    "let s = sum(<a,_> in M) { a } in <n = size(s), back = sum(<a,_> in s) s(<row=a.col, col=a.row>) + 0>",
    INPUTS "let i = sum(<r,m> in R) { r.k -> { r -> m } } in sum(<a,x> in M) sum(<r,m> in i(a.col)) { r.t -> "
           "x * m }",
    INPUTS
    "let g = sum(<r,m> in R) { <s=r.s, t=r.t> -> m } in sum(<_,u> in T) g(<s=\"a\", t=u.t>) + W(u.t)(\"ab\")",
    INPUTS
    "sum(<r,m> in R) if r.j < 2 && r.s != \"b\" && like(r.t, \"a%1%\") && has(V, r.k) then { r.w -> m }",
    INPUTS "sum(<_,u> in T) if u.x >= 0 && div(7, u.k + 1) > 0 && R(<k=u.k, j=0, h=0, s=\"\", t=u.t, x=u.x, "
           "w=0.0>) == 0 then 1",
    INPUTS "sum(<i,r> in C) { r -> { i % 2 -> 1 } } + sum(<k,x> in V) { { k -> x } -> { 0 -> 1 } }",
    INPUTS "sum(<i,u> in T) { i -> <x = u.x * V(u.k), best = promote[mnsm](u.k), by = { u.t -> i }> }",
    INPUTS "sum(<a,x> in M) { a.row % 2 -> cov[41](0, x) * cov[41](40, a.col) - x * cov[41](7, 1) }",
    INPUTS "let t = sum(<i,r> in C) sum(<j,y> in r) { i -> <n = 1, by = { j % 4 -> y }> } in "
           "sum(<a,x> in M) let e = t(a.col) in if e.n != 0 then sum(<j,y> in e.by) { j -> x * y }",
    INPUTS "let t = sum(<a,x> in M) if x > 0 then { <p=a.row, q=a.col> -> x } in "
           "sum(<r,m> in R) if t(<p=r.k, q=r.h>) != 0.0 then { <s=r.s, t=r.t> -> m * t(<p=r.k, q=r.h>) }",
    INPUTS "let t = sum(<r,m> in R) if r.j == 1 then { r.t -> m } in let u = sum(<k,x> in V) if x < 0 then { "
           "k -> x } "
           "in sum(<_,e> in T) let n = t(e.t) in if n != 0 && has(u, e.k) then { e.k -> n * u(e.k) }",
    INPUTS "sum(<a,x> in M) sum(<k,y> in V) { k % 3 -> x * y * C(k)(a.col) + C(a.row)(k) }",
    INPUTS
    "sum(<i,r> in C) sum(<j,x> in r) sum(<k,y> in C(j)) if i < j && j <= k && has(r, k) then { k % 2 -> y }",
    INPUTS "sum(<i,r> in C) sum(<j,x> in r) sum(<k,y> in C(j)) if k < i then x * y * r(k - 1)",
    INPUTS "sum(<k,x> in V) sum(<a,y> in M) if k > a.row && a.row >= 2 then { a.col -> x * y * V(a.col) }",
    INPUTS
    "sum(<i,r> in C) sum(<j,x> in r) if j == i || j > 1 then (sum(<k,y> in V) if k == j then { i -> x * y })",
    INPUTS "rec(d => d + sum(<i,x> in d) sum(<j,y> in C(i)) { j -> x * promote[mnsm](y * y) })("
           "sum(<k,_> in V) if k % 5 == 0 then { k -> promote[mnsm](1) })",
    INPUTS "rec(s => s + sum(<i,_> in s) sum(<j,_> in C(i)) { j })({ 1 })",
    INPUTS
    "sum(<i,r> in C) let t = sum(<k,x> in r) sum(<j,y> in C(k)) { j -> y * x } in { i -> t(i) + size(t) }",
    INPUTS "let T = sum(<a,x> in M) { a.col + 1 -> { a.row % 5 -> x } } in "
           "sum(<i,r> in C) { i % 3 -> sum(<k,x> in r) sum(<j,y> in T(k)) { j -> x * y } }",
    INPUTS "sum(<a,x> in M) if a.row != 3 then { <r = a.row, x = x> -> <n = 1, c = a.col> }",
    INPUTS
    "let h = (sum(<k,x> in V) { x -> k }) + sum(<a,x> in M) { x -> a.col } in sum(<a,x> in M) h(x) + size(h)",
    INPUTS "sum(<i,r> in C) { i -> sum(<k,x> in r) sum(<j,y> in C(k)) { j -> x * y } }",
    INPUTS "sum(<a,x> in M) if a.row != 2 then sum(<j,y> in C(a.col)) { <i = a.row, j = j> -> y * x }",
    INPUTS "sum(<a,m> in R) sum(<b,n> in R) if a.k == b.k then { <i = a.j, j = b.h> -> m * n }",
    INPUTS "sum(<s,r> in W) sum(<t,m> in r) sum(<u,n> in W(t)) { s -> { u -> m * n } }",
    INPUTS "sum(<r,m> in R) { r.k -> m * r.j }",
    INPUTS "sum(<a,x> in M) sum(<j,y> in C(a.col)) { <r = a.row, y = floor(y)> -> { j % 2 -> x } }",
    INPUTS "sum(<a,x> in M) if a.col != 1 then { <x = x * x, r = a.row> -> a.col - 2 }",
    INPUTS "sum(<r,m> in R) { r.j -> { r.x * 0.5 + r.k % 7 -> m } }",
    INPUTS "let i = sum(<r,m> in R) { <k = r.k, x = r.x> -> { r -> m } } in sum(<a,x> in M) "
           "let t = (sum(<r,m> in i(<k = a.col - 1, x = x>)) r.w * m) in if t != 0.0 then t * x",
    INPUTS "sum(<a,x> in M) x * V(a.col)",
    INPUTS "let rows = sum(<k,v> in K) { k.s -> { k.j -> { k.k -> v } } } in "
           "<all = rows, by = sum(<a,n> in K) { a.s -> n * size(rows(a.s)(a.j + 1)) + W(a.s)(\"a\") }>",
    INPUTS "sum(<a,m> in K) sum(<b,n> in K) if a.s == b.s && a.k == b.j then { <s=b.s, k=b.k> -> m * n }",
    INPUTS "let T = sum(<a,x> in M) { a.col -> { a.row -> x } } in "
           "sum(<i,r> in T) { i -> sum(<k,x> in r) (sum(<j,y> in T(k)) { j -> x * y }) + C(k) }",
    INPUTS "let T = sum(<i,r> in C) sum(<j,x> in r) { j -> { i -> x } } in "
           "sum(<i,r> in T) sum(<k,x> in r) { i -> sum(<j,y> in C(k)) x * y }",
    INPUTS "let B = sum(<r,m> in R) { <s = r.k, g = r.h> -> m } in "
           "sum(<a,x> in B) sum(<b,y> in B) if a.s == b.s then { a.g -> { b.g -> x * y } }",
    INPUTS "sum(<k,x> in V) { 1->2, 2->-3, 3->5, 5->7, 8->11, 13->13, 21->17, 34->19, 2->23 }(k) * x",
};

static bool make_aimed(Arena *arena, Dice *dice, int rows, Program *program, Error *error) {
    Source *source = NEW(arena, Source);
    *source = (Source){"aimed", text_of(PICK(dice, aimed))};
    if (!read_program(arena, source, program, error))
        return false;
    int span = 1 + rows * PICK(dice, ((int[]){1, 4, 8, 200})) / 8;
    for (int i = 0; i < program->input_count; i++)
        program->inputs[i].column = random_input(arena, dice, program->inputs[i].var->type, rows, span);
    return true;
}

/* From this many programs on, a run goes on to seek the paths that chance has missed. */
enum { ENOUGH_PROGRAMS = 20, MOST_SEEDS_SOUGHT = 100000 };

typedef struct {
    long reached[COUNT_OF(paths)];
    bool shows_code;
    bool seeks; /* so it runs only aimed programs that take a path for the first time */
} Trial;

static int count_missed(const Trial *trial) {
    int missed = 0;
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        missed += trial->reached[i] == 0;
    return missed;
}

/* Gives whether the plan is to be run. */
static bool tally_paths(Trial *trial, Arena *arena, const Plan *plan) {
    Buffer out = {0};
    emit_plan(&out, plan);
    const char *outline = buffer_finish(&out, arena);
    Trial after = *trial;
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        after.reached[i] += strstr(outline, paths[i]) != NULL;
    if (trial->seeks && count_missed(&after) == count_missed(trial))
        return false;
    *trial = after;
    return true;
}

static bool run_once(Arena *arena, const Plan *plan, SdqlEntry *entry, int threads, const Outcome *expected,
                     Error *error) {
    Outcome actual = {0};
    Column *result;
    if (call_compiled(arena, plan, entry, &random_limits, threads, &result, &actual.error)) {
        column_seal(arena, result, 1);
        actual.value = value_from_column(arena, result, 0);
    }
    Buffer why = {0};
    return outcomes_agree(plan->program->body->type, expected, &actual, false, &why) ||
           fail(error, "on %d threads, %s", threads, buffer_finish(&why, arena));
}

static bool check(Trial *trial, Arena *arena, Dice *dice, Program *program, Error *error) {
    if (one_in(dice, 2) && !optimise(arena, program, &(OptOptions){.level = 2}, error))
        return false;
    static const double magnifications[] = {1, 1, 100, 1e5, 1e5};
    PlanOptions options = {.magnify = PICK(dice, magnifications),
                           .distortion = (uint64_t)roll(dice, 2) * dice->state};
    const Plan *plan = plan_program(arena, program, &options);
    if (!tally_paths(trial, arena, plan))
        return true;
    Outcome expected = interpret_outcome(arena, program);
    Buffer text = {0};
    emit_c(&text, plan, true);
    Text source = text_of(buffer_finish(&text, arena));
    if (trial->shows_code)
        puts(strstr(source.data, "/* The program."));
    SdqlEntry *entry = compile(arena, source, error);
    return entry && open_inputs(plan, error) && run_once(arena, plan, entry, 1, &expected, error) &&
           run_once(arena, plan, entry, 2 + roll(dice, 3), &expected, error);
}

static bool try_seed(Trial *trial, uint64_t seed) {
    static const int sizes[] = {8, 8, 40, 300, 3000};
    Arena arena = {0};
    Dice dice = {seed};
    Error error = {0};
    Program program;
    int rows = PICK(&dice, sizes);
    bool is_aimed = one_in(&dice, 5);
    if (trial->seeks && !is_aimed)
        return true;
    bool made = is_aimed ? make_aimed(&arena, &dice, rows, &program, &error)
                         : generate_program(&arena, seed, rows, &program, &error);
    if (!made || !check(trial, &arena, &dice, &program, &error) || trial->shows_code) {
        Buffer text = {0};
        if (made)
            print_expr(&text, program.body);
        printf("seed %llu: %s\n%s\n\n", (unsigned long long)seed, error.message,
               buffer_finish(&text, &arena));
    }
    arena_free(&arena);
    return error.status == STATUS_OK;
}

int main(int argc, char **argv) {
    if (argc < 2 || argc > 3) {
        (void)fputs("usage: random-compiled COUNT [FIRST_SEED]\nA count of 1 shows the code.\n", stderr);
        return STATUS_USAGE;
    }
    uint64_t count = strtoull(argv[1], NULL, 10), first = argc > 2 ? strtoull(argv[2], NULL, 10) : 1,
             faults = 0;
    Trial trial = {.shows_code = count == 1};
    for (uint64_t seed = first; seed < first + count + MOST_SEEDS_SOUGHT; seed++) {
        trial.seeks = seed >= first + count;
        if (trial.seeks && (count < ENOUGH_PROGRAMS || count_missed(&trial) == 0))
            break;
        faults += !try_seed(&trial, seed);
        (void)fflush(stdout);
    }
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        printf("%-22s reached %ld times\n", paths[i], trial.reached[i]);
        faults += trial.reached[i] == 0 && count >= ENOUGH_PROGRAMS;
    }
    printf("%llu programs, %llu faults\n", (unsigned long long)count, (unsigned long long)faults);
    return faults > 0;
}
