/* The cache of compiled programs. An entry is a shared library followed by its checksum, named by the hash of
 * its source and of compiler_describe. Entries are renamed into place, so jobs need no lock. */
#pragma once

#include "exec/compiler.h"

/* Compiles the source if need be. NULL on an error. */
SdqlEntry *cache_load(Arena *arena, const Compiler *compiler, Text source, const Warnings *warnings,
                      bool *hit, Error *error);
