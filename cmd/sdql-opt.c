/* sdql-opt: a program in, a better one out. */
#include "cmd/common/job.h"
#include "lang/print.h"

enum { EMIT_TEXT, EMIT_STREAM };

static bool rewrite(Cli *cli, Job *job, const char *emit, bool only_checks) {
    int form = emit ? job_choice(cli, "--emit", emit, (const char *[]){"text", "stream", NULL}) : EMIT_TEXT;
    if (form < 0 || !job_load(cli, job) || (!only_checks && !job_optimise(cli, job)))
        return false;
    Buffer out = {0};
    if (only_checks)
        buffer_format(&out, "%s\n", type_text(&cli->arena, job->program.body->type));
    else
        print_program(&out, &job->program);
    Text text = {.length = (int64_t)out.length};
    text.data = buffer_finish(&out, &cli->arena);
    if (!only_checks && (emit ? form == EMIT_STREAM : job->read_stream))
        return job_pass_on(cli, job, text);
    return cli_write(cli, text.data, (size_t)text.length);
}

int main(int argc, char **argv) {
    Job job = {0};
    const char *emit = NULL;
    bool only_checks = false;
    const Option options[] = {
        JOB_OPTIONS(job),
        {"emit", "FORM", "text, or a stream with the program in it (the default if a stream was read)",
         .text = &emit},
        {"type", NULL, "only check the program, and print the result's type", .flag = &only_checks},
        {0},
    };
    const Tool tool = {"sdql-opt",
                       JOB_USAGE,
                       "Optimise an SDQL program, by the statistics of its inputs where they are bound.",
                       "sdql-opt join.sdql R=R.sdq S=S.sdq\n"
                       "sdql-opt --type -e 'input V: {int -> real}  V * V'\n"
                       "sdql-load A=x.tns | sdql-opt gram.sdql | sdql-run | sdql-dump\n",
                       options,
                       true};
    Cli cli;
    if (cli_start(&cli, &tool, argc, argv))
        rewrite(&cli, &job, emit, only_checks);
    return cli_finish(&cli);
}
