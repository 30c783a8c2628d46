/* Where a job's program and inputs come from: the command line, files, and standard input. */
#pragma once

#include "cmd/common/job.h"
#include "lang/parse.h"

/* Parses the program, and gives a value for each of its inputs, as bind_program wants them. */
bool inputs_gather(Cli *cli, Job *job, Syntax *syntax, const Entry ***values);
/* A whole stream; or a text, of which no more is read than shows it to be past the limit. */
bool inputs_read_program(Cli *cli, const char *path, Text *bytes);
