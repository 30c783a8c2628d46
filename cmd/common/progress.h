/* A line on the terminal that a thread of its own keeps up to date. */
#pragma once

#include "formats/formats.h"

typedef struct ProgressLine ProgressLine;

/* Unless `visible`, it only keeps count. */
ProgressLine *progress_start(const char *tool, bool visible);
/* Copies `activity`; NULL takes the line away. */
Progress *progress_set(ProgressLine *line, const char *activity);
/* Prints a message on stderr, clear of the line, which may be NULL. */
void progress_print(ProgressLine *line, const char *tool, const char *label, const char *message);
void progress_stop(ProgressLine *line);
