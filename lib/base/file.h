/* Whole files in memory. */
#pragma once

#include "base/buffer.h"

/* Maps a regular file, and reads anything else to its end; "-" is standard input. The bytes are aligned
 * to 64 and belong to the arena. */
bool file_read(Arena *arena, const char *path, Text *bytes, Error *error);
/* The path as messages give it. */
const char *file_label(const char *path);

/* A descriptor that the arena closes, or -1. */
int file_open(Arena *arena, const char *path, Error *error);
/* Reads `size` bytes, or fewer only at the end of the file. Gives their number, or -1. */
int64_t file_read_some(int fd, const char *path, char *into, int64_t size, Error *error);
/* Like file_read, for a descriptor from which `start` has been read already. */
bool file_read_rest(Arena *arena, int fd, const char *path, Text start, Text *bytes, Error *error);
