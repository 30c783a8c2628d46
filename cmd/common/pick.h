/* Picking the values of a stream with --name. */
#pragma once

#include "cmd/common/cli.h"

/* Reads the operands, or standard input if there are none. Each of `names` must be among the entries. */
bool pick_read_operands(Cli *cli, Words names, Stream *stream);
/* No names pick everything. */
bool pick_includes(Words names, const char *name);
/* The first few names of the values, for a message. */
const char *pick_list_names(Arena *arena, const Stream *stream);
