/* What every tool shares: its command line, messages, exit code, progress and output.
 *
 *     Cli cli;
 *     if (cli_start(&cli, &(Tool){"sdql-thing", ...}, argc, argv))
 *         do_the_work(&cli);
 *     return cli_finish(&cli);
 */
#pragma once

#include "formats/formats.h"

#define SDQL_VERSION "0.1.0"

typedef LIST(const char *) Words;

/* One row of a tool's table of options, from which --help is made too. Exactly one target is set; it keeps
 * its value if the option is not given. */
typedef struct {
    const char *name;     /* without dashes; NULL if there is only a letter */
    const char *argument; /* as --help shows it; NULL for a flag */
    const char *help;     /* wrapped by --help */
    char letter;
    bool *flag;
    const char **text;
    Words *words;    /* for an option that may be repeated */
    int64_t *number; /* a whole number from `min` to `max`; a `max` of 0 sets no limit */
    int64_t min, max;
    int64_t *bytes; /* a size such as 100M or 1.5G */
} Option;

typedef struct {
    const char *name;
    const char *usage;     /* what follows the name */
    const char *summary;   /* wrapped by --help */
    const char *examples;  /* whole lines, which --help indents */
    const Option *options; /* ends with {0}; --help, --version, -q, -o and --threads are added */
    bool writes_values;    /* adds --compress */
} Tool;

typedef struct {
    const Tool *tool;
    Arena arena;
    Error error;       /* cli_finish reports it */
    Warnings warnings; /* to stderr, unless -q */
    Words operands;
    const char *output_path; /* NULL for standard output */
    int threads;
    int compression; /* a zstd level, or 0 */
    bool quiet;
    Output *output;
    struct ProgressLine *progress;
} Cli;

/* False if there is no work to do: after a usage error, --help or --version. */
bool cli_start(Cli *cli, const Tool *tool, int argc, char **argv);
/* Puts the output in place or discards it, reports any error, frees the arena, and gives the exit code. */
int cli_finish(Cli *cli);

/* The output, opened at the first call; NULL if it cannot be. Call it early to fail before long work. */
Output *cli_output(Cli *cli);
bool cli_write(Cli *cli, const void *data, size_t size);
/* As text if `text` names a format or the extension of -o does, else as .sdq; `text` may be NULL. In place of
 * .sdq a terminal gets a screenful of the readable form. A program is always written as .sdq. */
bool cli_write_entry(Cli *cli, const Entry *entry, const WriteOptions *text);
/* Writes an entry as it was read; the rule for terminals applies. */
bool cli_pass_entry(Cli *cli, const StreamEntry *read);
/* Passes on every entry. Several values cannot go into one text file. */
bool cli_pass_stream(Cli *cli, const Stream *stream);
/* Converts a value that is to be passed on; leaves a program as it is. */
bool cli_convert(Cli *cli, StreamEntry *read, const LayoutSpec *to);

/* Adds the entries of a .sdq file to `stream`. For "-", a terminal is a usage error. */
bool cli_read_stream(Cli *cli, const char *path, Stream *stream);
/* Splits NAME=FILE. With no name, or if the whole operand is an existing file, `*name` is NULL. */
const char *cli_split_operand(Cli *cli, const char *operand, const char **name);

/* Says what the tool is doing now. Once it has run for a second, a terminal on stderr shows this with the
 * time spent, and the share done if the work reports to the Progress returned. NULL takes the line away. */
Progress *cli_progress(Cli *cli, const char *activity);
