#include "emit/runtime.h"

#include <string.h>

/* Each header comes after those that it includes. */
#define EMBED(name) ".incbin \"lib/runtime/" name ".h\"\n.byte 10\n"
// clang-format off
__asm__(".pushsection .rodata\nruntime_text:\n"
        EMBED("abi") EMBED("memory") EMBED("worker") EMBED("pool") EMBED("scalar") EMBED("table") EMBED("index")
        EMBED("runs") EMBED("text") EMBED("cov") EMBED("product") EMBED("matrix") EMBED("matrix_product")
        EMBED("result") ".byte 0\n.popsection");
// clang-format on
extern const char runtime_text[] __attribute__((visibility("hidden")));

void print_runtime(Buffer *out) {
    static const char own_include[] = "#include \"";
    for (const char *line = runtime_text, *end; (end = strchr(line, '\n')); line = end + 1)
        if (strncmp(line, own_include, strlen(own_include)) != 0)
            buffer_add(out, line, (size_t)(end + 1 - line));
}
