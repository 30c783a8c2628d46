/* The C compiler: $CC or cc, run without a shell. */
#pragma once

#include "base/buffer.h"
#include "runtime/abi.h"

typedef struct {
    const char *path;
    LIST(const char *) words; /* its name, and the flags that $CC gives */
} Compiler;

/* `command` is split at white space; NULL stands for $CC. False if there is no such program. */
bool compiler_find(Arena *arena, const char *command, Compiler *compiler);
/* All that the machine code depends on besides the source: the compiler, the flags and the processor. */
void compiler_describe(Buffer *out, const Compiler *compiler);
bool compiler_build(Arena *arena, const Compiler *compiler, Text source, const char *library, Error *error);
/* The library stays loaded while the arena lives. */
SdqlEntry *library_load(Arena *arena, const char *library, Error *error);
