/* VCF. */
#include "tests/fuzz/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const LoadOptions choices[] = {
        {.format = "vcf", .info = "AF,DP"},
        {.format = "vcf", .sparse = true, .strip_chr = true, .shard = "1/2"},
    };
    return fuzz_text(data, size, choices, COUNT_OF(choices));
}
