/* Any bytes as a program. One that checks must verify, and must print as text that reads back. */
#include "lang/check.h"
#include "lang/print.h"
#include "lang/verify.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Error error = {0};
    Buffer printed = {0};
    Program program, again;
    Source source = {"fuzz", {(const char *)data, (int64_t)size}};
    if (read_program(&arena, &source, &program, &(Error){0})) {
        print_program(&printed, &program);
        source = (Source){"printed", {printed.data, (int64_t)printed.length}};
        if (!verify_program(&program, &error) || !read_program(&arena, &source, &again, &error))
            BUG("%s", error.message);
        if (!type_equal(program.body->type, again.body->type))
            BUG("the printed program has another type");
    }
    buffer_free(&printed);
    arena_free(&arena);
    return 0;
}
