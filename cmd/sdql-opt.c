/* sdql-opt: a program in, a better one out. */
#include "cmd/common/job.h"
#include "lang/print.h"
#include "opt/split.h"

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

static Output *draft_program(Cli *cli, const char *path, const Program *program) {
    Output *output = cli->error.status ? NULL : output_open(path, &cli->error);
    Buffer text = {0};
    print_program(&text, program);
    if (output)
        output_write(output, text.data, text.length, &cli->error);
    buffer_free(&text);
    return output;
}

/* The halves are not optimised: that is done for each part, by its own statistics. */
static bool split(Cli *cli, Job *job, const char *map_path, const char *finish_path) {
    if (!job->split || !map_path || !finish_path || !strcmp(map_path, finish_path))
        return fail_usage(&cli->error,
                          "--split NAME, --map FILE and --finish FILE go together, with two files");
    if (!job_load(cli, job))
        return false;
    const Var *input = NULL;
    for (int i = 0; i < job->program.input_count; i++)
        if (!strcmp(job->program.inputs[i].var->name, job->split))
            input = job->program.inputs[i].var;
    if (!input)
        return fail_usage(&cli->error, "--split: the program has no input called %s", job->split);
    Program map, finish;
    if (!split_program(&cli->arena, &job->program, input, &map, &finish, &cli->error))
        return false;
    Output *outputs[2] = {draft_program(cli, map_path, &map)};
    outputs[1] = draft_program(cli, finish_path, &finish);
    for (int i = 0; i < 2 && outputs[i]; i++)
        output_close(outputs[i], &cli->error);
    return !cli->error.status;
}

int main(int argc, char **argv) {
    Job job = {0};
    const char *emit = NULL, *map = NULL, *finish = NULL;
    bool only_checks = false;
    const Option options[] = {
        JOB_OPTIONS(job),
        {"emit", "FORM", "text, or a stream with the program in it (the default if a stream was read)",
         .text = &emit},
        {"type", NULL, "only check the program, and print the result's type", .flag = &only_checks},
        {"split", "NAME", "write two programs for an input that comes in parts", .text = &job.split},
        {"map", "FILE", "with --split: the program to run on each part", .text = &map},
        {"finish", "FILE", "with --split: the program to run on the merged results", .text = &finish},
        {0},
    };
    const Tool tool = {"sdql-opt",
                       JOB_USAGE,
                       "Optimise an SDQL program, by the statistics of its inputs where they are bound.",
                       "sdql-opt join.sdql R=R.sdq S=S.sdq\n"
                       "sdql-opt --type -e 'input V: {int -> real}  V * V'\n"
                       "sdql-load A=x.tns | sdql-opt gram.sdql | sdql-run | sdql-dump\n"
                       "sdql-opt mean.sdql R=first.tsv --split R --map map.sdql --finish finish.sdql\n",
                       options,
                       true};
    Cli cli;
    bool has_work = cli_start(&cli, &tool, argc, argv);
    if (has_work && (job.split || map || finish))
        split(&cli, &job, map, finish);
    else if (has_work)
        rewrite(&cli, &job, emit, only_checks);
    return cli_finish(&cli);
}
