/* Safe output. A regular file is written beside its target, synced, and renamed over it, so after a
 * failure or a kill the old file is whole. Standard output, a FIFO or a device is written directly. */
#pragma once

#include "base/buffer.h"

typedef struct Output Output;

/* NULL or "-" is standard output. */
Output *output_open(const char *path, Error *error);
bool output_is_terminal(const Output *output);
bool output_write(Output *output, const void *data, size_t size, Error *error);
/* Puts the file in place if `error` is clear and discards it otherwise; returns whether all went well.
 * Frees the output either way. */
bool output_close(Output *output, Error *error);
/* For a process that is about to end: leaves nothing of an output that is still open. */
void output_abandon(void);
