/* What sdql-opt, sdql-gen and sdql-run share: finding the program and its inputs, and optimising it. */
#pragma once

#include "cmd/common/cli.h"
#include "lang/expr.h"
#include "plan/plan.h"
#include "runtime/abi.h"

#define JOB_USAGE "[OPTIONS] [PROGRAM | -e TEXT] [NAME=FILE...]"

typedef struct {
    /* From the command line. */
    const char *text, *level;
    Words params, disabled;
    bool lists_passes, traces;

    const char *split; /* the input that comes in parts, or NULL */
    bool needs_data;   /* else an input with a declared type may stay unbound */
    Source source;
    Program program;
    bool read_stream;
    Stream values; /* those of the stream, and those bound by name */
} Job;

/* The rows that each of the three has in its table of options. */
#define JOB_OPTIONS(job)                                                                                     \
    {"expression", "TEXT", "the program itself, instead of a file", 'e', .text = &(job).text},               \
        {"param", "NAME=VALUE", "bind an input to a value; may be repeated", .words = &(job).params},        \
        {NULL, "LEVEL", "0: no rewrites; 1: the paper's; 2: all (the default)", 'O', .text = &(job).level},  \
        {"disable", "NAME,...", "turn these rewrites off", .words = &(job).disabled},                        \
        {"list-passes", NULL, "name the rewrites", .flag = &(job).lists_passes}, {                           \
        "trace", NULL, "show each rewrite on stderr", .flag = &(job).traces                                  \
    }

/* Reads, binds and checks. False if there is nothing more to do: after an error or --list-passes. */
bool job_load(Cli *cli, Job *job);
bool job_optimise(Cli *cli, Job *job);
/* From the cache, or into it. NULL with no error if the machine has no C compiler, which draws a warning. */
SdqlEntry *job_compile(Cli *cli, const Plan *plan, bool *cache_hit);
/* Writes a stream of the values and of this program. */
bool job_pass_on(Cli *cli, const Job *job, Text program);
/* The position in `choices`, which ends with NULL, of the word given to an option; -1 after an error. */
int job_choice(Cli *cli, const char *option, const char *word, const char *const *choices);
