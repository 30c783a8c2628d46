/* The paper's before-and-after pairs, and the programs that its rules must leave alone. Each result is
 * compared with the text expected, up to the names of variables, and run against the original. */
#include "eval/eval.h"
#include "lang/check.h"
#include "lang/print.h"
#include "opt/opt.h"
#include "opt/query.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static const struct {
    const char *name, *value;
} inputs[] = {
    {"R", "{<k=1, A=2.0> -> 1, <k=1, A=3.0> -> 2, <k=2, A=7.0> -> 1, <k=4, A=nan> -> 1}"},
    {"S", "{<k=1, B=10.0> -> 2, <k=3, B=1.0> -> 1, <k=2, B=0.5> -> 1}"},
    {"NR", "{<A=2.0, B=1, C={<D=1.5> -> 2, <D=4.0> -> 1}> -> 3, <A=inf, B=2, C={}> -> 1}"},
    {"Genes", "{<name=\"a\", contig=1, start=5, end=9> -> 1, <name=\"b\", contig=2, start=1, end=4> -> 1}"},
    {"Variants", "{<contig=1, start=6, genotypes={<sample=\"x\", call=2> -> 1}> -> 1}"},
    {"U", "{1 -> 2, 2 -> -2, 3 -> 3, 5 -> 1}"},
    {"V1", "{0 -> 1.0, 2 -> 2.0, 3 -> 3.0}"},
    {"V2", "{0 -> 4.0, 1 -> 5.0, 2 -> 6.0}"},
    {"V3", "{2 -> 0.5, 3 -> 8.0}"},
    {"M", "{0 -> {0 -> 1.0, 3 -> 2.0}, 1 -> {0 -> 3.0}}"},
    {"F", "{<a=0, b=0> -> promote[mxpr](0.5), <a=0, b=1> -> promote[mxpr](0.25)}"},
    {"n", "3"},
    {"x", "0.5"},
};

typedef struct {
    const char *name, *before;
    const char *after; /* NULL if it must stay as it is */
} Case;

static const Case cases[] = {
    {"vertical fusion of maps",
     "let R1 = sum(<r,r_v> in U) { r % 4 -> r_v } in sum(<r1,r1_v> in R1) { r1 % 2 -> r1_v }",
     "sum(<r,r_v> in U) { r % 4 % 2 -> r_v }"},
    {"vertical fusion of values",
     "let y = sum(<k,v> in U) { k -> abs(v) } in sum(<k,v> in y) { k -> v % 2 + 1 }",
     "sum(<k,v> in U) if abs(v) != 0 then { k -> abs(v) % 2 + 1 }"},
    {"vertical fusion of filters",
     "let R1 = sum(<r,r_v> in U) if r > 1 then { r -> r_v } in sum(<r1,r1_v> in R1) if r1 < 5 then { r1 -> "
     "r1_v }",
     "sum(<r,r_v> in U) if r > 1 then if r < 5 then { r -> r_v }"},
    {"vertical fusion of filters as factors",
     "let R1 = sum(<r,r_v> in U) { r -> (r > 1) * r_v } in sum(<r1,r1_v> in R1) { r1 -> (r1 < 5) * r1_v }",
     "sum(<r,r_v> in U) if r > 1 then if r < 5 then { r -> r_v }"},
    {"vertical fusion of Hadamard products",
     "let Vt = sum(<row,x> in V1) { row -> x * V2(row) } in sum(<row,x1> in Vt) { row -> x1 * V3(row) }",
     "sum(<row,x> in V1) let y = V2(row) in if y != 0.0 then { row -> x * y * V3(row) }"},
    {"vertical fusion of the transpose into the covariance",
     "let At = sum(row in M) sum(x in row.val) { x.key -> {row.key -> x.val } } in "
     "sum(row in At) { row.key -> sum(x in row.val) sum(y in M(x.key)) { y.key -> x.val * y.val } }",
     "sum(row in M) sum(x in row.val) { x.key -> sum(y in row.val) { y.key -> x.val * y.val } }"},
    {"horizontal fusion for an average",
     "let Rsum = sum(<r,r_v> in S) r.B * r_v in let Rcount = sum(<r,r_v> in S) r_v in Rsum / Rcount",
     "let t = sum(<r,r_v> in S) <Rsum = r.B * r_v, Rcount = r_v> in t.Rsum / t.Rcount"},
    {"factorisation on the left", "sum(<k,v> in U) n * v", "let t = sum(<k,v> in U) v in n * t"},
    {"factorisation of a container on the right", "sum(<k,v> in M) v * V3",
     "let t = sum(<k,v> in M) v in if size(t) != 0 then t * V3"},
    {"factorisation of a scalar aggregate", "sum(<x,x_v> in NR) sum(<y,y_v> in x.C) x.A * x_v * y.D * y_v",
     "sum(<x,x_v> in NR) let t = sum(<y,y_v> in x.C) y.D * y_v in if t != 0.0 then x.A * x_v * t"},
    {"factorisation of a group-by aggregate",
     "sum(<x,x_v> in NR) sum(<y,y_v> in x.C) { x.B -> x.A * x_v * y.D * y_v }",
     "sum(<x,x_v> in NR) let t = sum(<y,y_v> in x.C) y.D * y_v in if t != 0.0 then { x.B -> x.A * x_v * t }"},
    {"code motion, then factorisation",
     "sum(<x,x_v> in NR) sum(<y,y_v> in x.C) let E = V2(x.B) in x.A * x_v * E * y.D * y_v",
     "sum(<x,x_v> in NR) let t = sum(<y,y_v> in x.C) y.D * y_v in if t != 0.0 then x.A * x_v * V2(x.B) * t"},
    {"code motion", "sum(<k,v> in U) let y = V2(n) in { k -> y + v }",
     "let y = V2(n) in sum(<k,v> in U) { k -> y + v }"},
    {"hash join",
     "sum(<r,r_v> in R) sum(<s,s_v> in S) if r.k == s.k then { <k = r.k, A = r.A, B = s.B> -> r_v * s_v }",
     "let Sp = sum(<s,s_v> in S) { s.k -> { s -> s_v } } in "
     "sum(<r,r_v> in R) sum(<s,s_v> in Sp(r.k)) { <k = r.k, A = r.A, B = s.B> -> r_v * s_v }"},
    {"hash join of genes and variants",
     "sum(<g,g_v> in Genes) sum(<v,v_v> in Variants) if g.contig == v.contig && g.start <= v.start && g.end "
     ">= v.start "
     "then sum(<m,m_v> in v.genotypes) { <sample=m.sample, gene=g.name, burden=m.call> -> g_v * v_v * m_v }",
     "let Vp = sum(<v,v_v> in Variants) { v.contig -> { v -> v_v } } in "
     "sum(<g,g_v> in Genes) sum(<v,v_v> in Vp(g.contig)) if g.start <= v.start && g.end >= v.start "
     "then sum(<m,m_v> in v.genotypes) { <sample=m.sample, gene=g.name, burden=m.call> -> g_v * v_v * m_v }"},
    {"groupjoin",
     "sum(<r,r_v> in R) sum(<s,s_v> in S) if r.k == s.k then { r.k -> (r.A * r_v) * (s.B * s_v) }",
     "let Sp = sum(<s,s_v> in S) { s.k -> s.B * s_v } in "
     "sum(<r,r_v> in R) let t = Sp(r.k) in if t != 0.0 then { r.k -> r.A * r_v * t }"},
    {"variable elimination in max-product",
     "sum(<f,p> in F) sum(<g,q> in F) sum(<h,r> in F) if f.b == g.a && g.b == h.a then p * q * r",
     "let H = sum(<h,r> in F) { h.a -> r } in "
     "let G = sum(<g,q> in F) let t = H(g.b) in if promote[bool](t) then { g.a -> q * t } in "
     "sum(<f,p> in F) let t = G(f.b) in if promote[bool](t) then p * t"},
    {"double negation", "-(-U)", "U"},
    {"an inverse", "U + (-U)", "({ } : {int -> int})"},
    {"closure on the right", "1 + x * closure(x)", "closure(x)"},
    {"closure on the left", "1 + closure(x) * x", "closure(x)"},
    {"fusion of products", "(prod(e in U) e.val) * (prod(e in U) e.key + 1)",
     "prod(e in U) e.val * (e.key + 1)"},
    {"code motion out of rec", "rec(w => let y = U(n) in min(w + y, 10))(0)",
     "let y = U(n) in rec(w => min(w + y, 10))(0)"},

    {"no fusion into a square", "let y = sum(<k,v> in U) { k % 2 -> v } in sum(<k,v> in y) v * v", NULL},
    {"no fusion of a set into a count", "let y = sum(<k,_> in U) { k % 2 } in sum(<k,_> in y) k + 1", NULL},
    {"no fusion of keys that cancel into a division",
     "let y = sum(<k,v> in U) { div(k, 3) -> v } in sum(<k,v> in y) v * div(6, k)", NULL},
    {"no factoring of an array", "sum(<k,v> in U) [|1, 2|] * v", "let a = [|1, 2|] in sum(<k,v> in U) a * v"},
    {"no division out of its guard", "sum(<k,_> in U) if k > 9 then k + div(1, n - 3)", NULL},
    {"no cancelling of reals", "sum(<r,_> in R) r.A - r.A", NULL},
};

static Program read_text(Arena *arena, const char *text) {
    Source *source = arena_copy(arena, &(Source){"test", text_of(text)}, sizeof(Source));
    Program program;
    Error error = {0};
    if (!read_program(arena, source, &program, &error))
        fail_msg("%s", error.message);
    return program;
}

static Value run(Arena *arena, const Program *program) {
    Value value;
    Error error = {0};
    if (!interpret(arena, program, &(Limits){DEFAULT_MAX_ITERATIONS, 0}, &value, &error))
        fail_msg("%s", error.message);
    return value;
}

/* `<before = ..., after = ...>`, so that the two have the same inputs. */
static Program read_pair(Arena *arena, const Case *c) {
    Buffer text = {0};
    Column *columns[COUNT_OF(inputs)];
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        Program value = read_text(arena, inputs[i].value);
        columns[i] = value_to_column(arena, value.body->type, run(arena, &value));
        column_seal(arena, columns[i], 1);
        buffer_format(&text, "input %s: %s\n", inputs[i].name, type_text(arena, value.body->type));
    }
    buffer_format(&text, "<before = (%s), after = (%s)>", c->before, c->after ? c->after : c->before);
    Program program = read_text(arena, buffer_finish(&text, arena));
    for (size_t i = 0; i < COUNT_OF(inputs); i++)
        program.inputs[i].column = columns[i];
    return program;
}

static void check_case(void **state) {
    Arena arena = {0};
    Program program = read_pair(&arena, *state);
    const Expr *expected = program.body->args[1];
    program.body = program.body->args[0];
    Value value = run(&arena, &program);
    Error error = {0};
    if (!optimise(&arena, &program, &(OptOptions){.level = 1, .verify = true}, &error))
        fail_msg("%s", error.message);
    assert_int_equal(value_compare(program.body->type, value, run(&arena, &program)), 0);
    Buffer text = {0};
    print_expr(&text, program.body);
    const char *actual = buffer_finish(&text, &arena);
    if (!same_expr(program.body, expected))
        fail_msg("the result is\n%s", actual);
    arena_free(&arena);
}

int main(void) {
    struct CMUnitTest tests[COUNT_OF(cases)];
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        tests[i] = (struct CMUnitTest){
            .name = cases[i].name, .test_func = check_case, .initial_state = (void *)&cases[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
