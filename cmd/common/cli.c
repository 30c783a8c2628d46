#include "cmd/common/cli.h"

#include "base/file.h"
#include "cmd/common/options.h"
#include "cmd/common/progress.h"

#include <omp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { USUAL_SCREEN_LINES = 24, LINES_FOR_THE_PROMPT = 4 };

/* libgomp's threads spin for 300,000 turns before they sleep. When the thread that they wait for has no CPU,
 * every parallel loop costs that much. The count is read from the environment before any code of ours could
 * set it, so this stands in for libc's function, and has another default. */
char *getenv(const char *name) {
    char *value = secure_getenv(name);
    bool is_left_open = !value && !strcmp(name, "GOMP_SPINCOUNT") && !secure_getenv("OMP_WAIT_POLICY");
    return is_left_open ? "20000" : value;
}

static void report_warning(void *context, const char *message) {
    const Cli *cli = context;
    if (!cli->quiet)
        progress_print(cli->progress, cli->tool->name, "warning: ", message);
}

bool cli_start(Cli *cli, const Tool *tool, int argc, char **argv) {
    *cli = (Cli){.tool = tool, .warnings = {report_warning, cli}, .threads = omp_get_num_procs()};
    signal(SIGPIPE, SIG_DFL); /* a closed pipe ends a tool quietly, even if its parent ignores the signal */
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is an error like a full disk */
    bool has_work = options_parse(cli, argc, argv);
    omp_set_num_threads(cli->threads);
    return has_work;
}

int cli_finish(Cli *cli) {
    if (cli->output)
        output_close(cli->output, &cli->error);
    if (cli->progress)
        progress_stop(cli->progress);
    if (cli->error.status)
        progress_print(NULL, cli->tool->name, "", cli->error.message);
    arena_free(&cli->arena);
    return (int)cli->error.status;
}

Progress *cli_progress(Cli *cli, const char *activity) {
    if (!cli->progress)
        cli->progress = progress_start(cli->tool->name, !cli->quiet && isatty(STDERR_FILENO));
    return progress_set(cli->progress, activity);
}

Output *cli_output(Cli *cli) {
    if (!cli->output)
        cli->output = output_open(cli->output_path, &cli->error);
    return cli->output;
}

/* The output, with the progress line out of its way. */
static Output *output_to_write(Cli *cli) {
    Output *output = cli_output(cli);
    if (output && cli->progress && !cli->output_path)
        cli_progress(cli, NULL);
    return output;
}

bool cli_write(Cli *cli, const void *data, size_t size) {
    Output *output = output_to_write(cli);
    return output && output_write(output, data, size, &cli->error);
}

static bool show_on_terminal(Cli *cli, const Entry *entry) {
    if (!entry->value)
        return cli_write(cli, entry->program.data, (size_t)entry->program.length) && cli_write(cli, "\n", 1);
    struct winsize screen = {0};
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &screen);
    int lines = screen.ws_row > 2 * LINES_FOR_THE_PROMPT ? screen.ws_row : USUAL_SCREEN_LINES;
    WriteOptions options = {.threads = cli->threads, .max_lines = lines - LINES_FOR_THE_PROMPT};
    return format_write(cli->output, entry, &options, &cli->error);
}

bool cli_write_entry(Cli *cli, const Entry *entry, const WriteOptions *text) {
    Output *output = output_to_write(cli);
    if (!output)
        return false;
    WriteOptions options = text ? *text : (WriteOptions){0};
    options.threads = cli->threads;
    if (!options.format)
        options.format = format_of_extension(cli->output_path);
    if (options.format && entry->value)
        return format_write(output, entry, &options, &cli->error);
    if (output_is_terminal(output))
        return show_on_terminal(cli, entry);
    return stream_write(output, entry, cli->compression, &cli->error);
}

bool cli_pass_entry(Cli *cli, const StreamEntry *read) {
    Output *output = cli_output(cli);
    if (!output)
        return false;
    if (!read->bytes.length || cli->compression || output_is_terminal(output) ||
        format_of_extension(cli->output_path))
        return cli_write_entry(cli, &read->entry, NULL);
    return cli_write(cli, read->bytes.data, (size_t)read->bytes.length);
}

bool cli_pass_stream(Cli *cli, const Stream *stream) {
    if (stream->count > 1 && format_of_extension(cli->output_path))
        return fail_usage(&cli->error, "%s can hold one value, not %d; write a .sdq file", cli->output_path,
                          stream->count);
    for (int i = 0; i < stream->count; i++)
        if (!cli_pass_entry(cli, &stream->items[i]))
            return false;
    return true;
}

bool cli_convert(Cli *cli, StreamEntry *read, const LayoutSpec *to) {
    if (!read->entry.value)
        return true;
    read->bytes = (Text){0};
    return entry_convert(&cli->arena, &read->entry, to, cli->threads, &cli->error);
}

bool cli_read_stream(Cli *cli, const char *path, Stream *stream) {
    if (!strcmp(path, "-") && isatty(STDIN_FILENO))
        return fail_usage(&cli->error, "no input: name a .sdq file, or pipe one in; see --help");
    Text bytes;
    return file_read(&cli->arena, path, &bytes, &cli->error) &&
           stream_parse(&cli->arena, bytes, path, stream, &cli->error);
}

const char *cli_split_operand(Cli *cli, const char *operand, const char **name) {
    size_t length = strcspn(operand, "=/");
    bool has_name = length > 0 && operand[length] == '=' && access(operand, F_OK) != 0;
    *name = has_name ? arena_string(&cli->arena, operand, length) : NULL;
    return has_name ? operand + length + 1 : operand;
}
