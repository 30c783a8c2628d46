/* Any bytes as a program, in SDQL and in each notation of lib/front. A translation must parse. A program that
 * checks must verify, and must print as text that reads back. */
#include "front/front.h"
#include "lang/check.h"
#include "lang/print.h"
#include "lang/verify.h"

#include <string.h>

static void try_program(Arena *arena, const Source *source) {
    Error error = {0};
    Buffer out = {0};
    Program program, again;
    if (!read_program(arena, source, &program, &(Error){0}))
        return;
    print_program(&out, &program);
    int64_t length = (int64_t)out.length;
    Source printed = {"printed", {buffer_finish(&out, arena), length}};
    if (!verify_program(&program, &error) || !read_program(arena, &printed, &again, &error))
        BUG("%s", error.message);
    if (!type_equal(program.body->type, again.body->type))
        BUG("the printed program has another type");
}

/* A translation is deeper than its source, and so may pass the limit on nesting. */
static void try_translation(Arena *arena, const char *text) {
    if (!text)
        return;
    Error error = {0};
    Source source = {"translated", text_of(text)};
    if (!parse_program(arena, &source, &(Syntax){0}, &error) && !strstr(error.message, "deep"))
        BUG("%s", error.message);
    try_program(arena, &source);
}

static void know_table(Arena *arena, FrontOptions *options, const char *name, Field first, Field second) {
    const Type *row = type_record(arena, (Field[]){first, second}, 2);
    map_put_name(arena, &options->known, name, type_dict(arena, row, type_scalar(TYPE_INT)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    const Source source = {"fuzz", {(const char *)data, (int64_t)size}};
    try_program(&arena, &source);

    const Type *integer = type_scalar(TYPE_INT);
    FrontOptions options = {
        .curried = size & 1, .sets = size & 1, .semiring = size & 2 ? type_scalar(TYPE_MNSM) : NULL};
    know_table(&arena, &options, "R", (Field){"a", integer}, (Field){"b", integer});
    know_table(&arena, &options, "S", (Field){"b", integer}, (Field){"c", type_scalar(TYPE_STRING)});
    try_translation(&arena,
                    from_einsum(&arena, &source, (const char *[]){"A", "B"}, 2, &options, &(Error){0}));
    try_translation(&arena, from_la(&arena, &source, &options, &(Error){0}));
    try_translation(&arena, from_ra(&arena, &source, &options, &(Error){0}));
    try_translation(&arena, from_nrc(&arena, &source, &options, &(Error){0}));
    arena_free(&arena);
    return 0;
}
