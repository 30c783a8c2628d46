/* BED, GTF and GFF3. */
#include "tests/fuzz/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const LoadOptions choices[] = {
        {.format = "bed", .strip_chr = true},
        {.format = "gff", .attributes = "tag"},
        {.format = "gff", .feature = "gene", .key = "name"},
    };
    return fuzz_text(data, size, choices, COUNT_OF(choices));
}
