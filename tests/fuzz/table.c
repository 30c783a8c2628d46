/* TSV, CSV and .tbl; and with them the guess at the format, encodings and decompression. */
#include "tests/fuzz/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const LoadOptions choices[] = {
        {0},
        {.format = "csv", .trim = true, .shard = "2/3"},
        {.format = "tbl"},
        {.matrix = true},
        {.key = "a", .decimal = ","},
        {.schema = "a:int,b:real,c:date,d:bool", .date_format = "%d/%m/%Y"},
    };
    return fuzz_text(data, size, choices, COUNT_OF(choices));
}
