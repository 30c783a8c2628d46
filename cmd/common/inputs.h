/* Where a job's program and inputs come from: the command line, files, and standard input. */
#pragma once

#include "cmd/common/job.h"
#include "lang/parse.h"

/* Parses the program, and gives a value for each of its inputs, as bind_program wants them. */
bool inputs_gather(Cli *cli, Job *job, Syntax *syntax, const Entry ***values);
