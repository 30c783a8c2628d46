/* Whole files in memory. */
#pragma once

#include "base/buffer.h"

/* Maps a regular file, and reads anything else to its end; "-" is standard input. The bytes are aligned
 * to 64 and belong to the arena. */
bool file_read(Arena *arena, const char *path, Text *bytes, Error *error);
/* The path as messages give it. */
const char *file_label(const char *path);
