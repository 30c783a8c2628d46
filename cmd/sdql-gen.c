/* sdql-gen: a program in, C out. */
#include "cmd/common/job.h"
#include "emit/emit.h"

enum { EMIT_C, EMIT_PLAN, EMIT_STREAM };

static bool generate(Cli *cli, Job *job, const char *emit) {
    int form = emit ? job_choice(cli, "--emit", emit, (const char *[]){"c", "plan", "stream", NULL}) : EMIT_C;
    if (form < 0 || !job_load(cli, job) || !job_optimise(cli, job))
        return false;
    const Plan *plan = plan_program(&cli->arena, &job->program, &(PlanOptions){0});
    if (emit ? form == EMIT_STREAM : job->read_stream) {
        job_compile(cli, plan, &(bool){false});
        return !cli->error.status && job_pass_on(cli, job, job->source.text);
    }
    Buffer out = {0};
    if (form == EMIT_C)
        emit_c(&out, plan, true);
    else
        emit_plan(&out, plan);
    size_t length = out.length;
    return cli_write(cli, buffer_finish(&out, &cli->arena), length);
}

int main(int argc, char **argv) {
    Job job = {0};
    const char *emit = NULL;
    const Option options[] = {
        JOB_OPTIONS(job),
        {"emit", "FORM",
         "c; plan, for the loops and representations; or stream, which compiles into the cache and passes "
         "the program and its inputs on (the default if a stream was read)",
         .text = &emit},
        {0},
    };
    const Tool tool = {"sdql-gen",
                       JOB_USAGE,
                       "Translate an SDQL program into one self-contained C file.",
                       "sdql-gen -e 'input V: {int -> real}  sum(<_,v> in V) v * v' -o norm.c\n"
                       "sdql-gen --emit plan gram.sdql X=x.sdq\n"
                       "sdql-load X=x.tns | sdql-gen gram.sdql | sdql-run | sdql-dump\n",
                       options,
                       true};
    Cli cli;
    if (cli_start(&cli, &tool, argc, argv))
        generate(&cli, &job, emit);
    return cli_finish(&cli);
}
