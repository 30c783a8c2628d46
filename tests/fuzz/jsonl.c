/* JSON Lines. */
#include "tests/fuzz/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const LoadOptions choices[] = {
        {.format = "jsonl"},
        {.format = "jsonl", .key = "id"},
    };
    return fuzz_text(data, size, choices, COUNT_OF(choices));
}
