/* .tns and Matrix Market. */
#include "tests/fuzz/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const LoadOptions choices[] = {
        {.format = "tns"},
        {.format = "tns", .index_base = "0", .semiring = "nat"},
        {.format = "mtx"},
        {.format = "mtx", .semiring = "mnsm"},
    };
    return fuzz_text(data, size, choices, COUNT_OF(choices));
}
