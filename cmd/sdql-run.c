/* sdql-run: a program and its inputs in, the result out. */
#include "cmd/common/job.h"
#include "eval/eval.h"
#include "exec/call.h"
#include "exec/disjoint.h"
#include "opt/opt.h"
#include "type/semiring.h"

#include <omp.h>
#include <stdlib.h>

typedef struct {
    Job job;
    const char *name;
    WriteOptions write;
    Limits limits;
    int64_t repeats;
    bool interprets, shows_stats;

    const Plan *plan;
    SdqlEntry *entry; /* NULL for the interpreter */
    Arena result_arena;
    Column *result;

    double clock, load_ms, optimize_ms, compile_ms, run_ms, write_ms;
    bool cache_hit;
} Run;

/* Adds the time since the last call to a stage's, and passes its outcome on. */
static bool timed(Run *run, double *stage_ms, bool outcome) {
    double now = omp_get_wtime();
    *stage_ms += 1000 * (now - run->clock);
    run->clock = now;
    return outcome;
}

static bool compile(Cli *cli, Run *run) {
    if (!cli->quiet)
        warn_of_products(&cli->arena, &run->job.program, &cli->warnings);
    if (!run->interprets) {
        run->plan = plan_program(&cli->arena, &run->job.program, &(PlanOptions){0});
        run->entry = job_compile(cli, run->plan, &run->cache_hit);
    }
    return !cli->error.status;
}

static bool run_once(Cli *cli, Run *run) {
    const Program *program = &run->job.program;
    Arena *arena = &run->result_arena;
    if (run->entry)
        return call_compiled(arena, run->plan, run->entry, &run->limits, cli->threads, &run->result,
                             &cli->error);
    Value value;
    if (!interpret(arena, program, &run->limits, &value, &cli->error))
        return false;
    run->result = value_to_column(arena, program->body->type, value);
    return true;
}

static int ascending(const void *a, const void *b) {
    return real_compare(*(const double *)a, *(const double *)b);
}

static bool run_all(Cli *cli, Run *run) {
    cli_progress(cli, "running");
    double *times = NEW_ARRAY(&cli->arena, double, run->repeats);
    for (int64_t i = 0; i < run->repeats; i++) {
        arena_free(&run->result_arena);
        run->clock = omp_get_wtime();
        if (!timed(run, &times[i], run_once(cli, run)))
            return false;
    }
    qsort(times, (size_t)run->repeats, sizeof *times, ascending);
    run->run_ms = (times[run->repeats / 2] + times[(run->repeats - 1) / 2]) / 2;
    return true;
}

static bool write_result(Cli *cli, Run *run) {
    cli_progress(cli, "writing");
    column_seal(&run->result_arena, run->result, cli->threads);
    Entry entry = {
        .name = run->name, .value = run->result, .form = form_of_type(&cli->arena, run->result->type)};
    return cli_write_entry(cli, &entry, &run->write);
}

/* getrusage would count the memory of the process that this one was forked from. */
static double peak_megabytes(void) {
    FILE *status = fopen("/proc/self/status", "r");
    double kilobytes = 0;
    for (char line[256]; status && fgets(line, sizeof line, status);)
        if (strncmp(line, "VmHWM:", 6) == 0)
            kilobytes = strtod(line + 6, NULL);
    if (status)
        (void)fclose(status);
    return kilobytes / 1024;
}

static void print_stats(Cli *cli, const Run *run) {
    cli_progress(cli, NULL);
    (void)fprintf(stderr,
                  "{\"load_ms\": %.3f, \"optimize_ms\": %.3f, \"compile_ms\": %.3f, \"run_ms\": %.4f, "
                  "\"write_ms\": %.3f, "
                  "\"peak_rss_mb\": %.1f, \"cache_hit\": %s, \"threads\": %d}\n",
                  run->load_ms, run->optimize_ms, run->compile_ms, run->run_ms, run->write_ms,
                  peak_megabytes(), run->cache_hit ? "true" : "false", run->entry ? cli->threads : 1);
}

static bool load(Cli *cli, Run *run) {
    return (!run->write.format || format_check_writable(run->write.format, &cli->error)) &&
           job_load(cli, &run->job) && cli_output(cli) &&
           (cli->quiet ||
            warn_of_disjoint_joins(&cli->arena, &run->job.program, &cli->warnings, &cli->error));
}

static void execute(Cli *cli, Run *run) {
    run->clock = omp_get_wtime();
    if (timed(run, &run->load_ms, load(cli, run)) &&
        timed(run, &run->optimize_ms, job_optimise(cli, &run->job)) &&
        timed(run, &run->compile_ms, compile(cli, run)) &&
        timed(run, &run->load_ms, !run->entry || open_inputs(run->plan, &cli->error)) && run_all(cli, run) &&
        timed(run, &run->write_ms, write_result(cli, run)) && run->shows_stats)
        print_stats(cli, run);
    arena_free(&run->result_arena);
}

int main(int argc, char **argv) {
    Run run = {.job = {.needs_data = true},
               .name = "result",
               .repeats = 1,
               .limits = {.max_iterations = DEFAULT_MAX_ITERATIONS}};
    const Option options[] = {
        JOB_OPTIONS(run.job),
        {"to", "FORMAT", "write text: tsv, csv, sdql, jsonl, tns or mtx; else told from -o",
         .text = &run.write.format},
        {"no-header", NULL, "with tsv or csv: leave out the header line", .flag = &run.write.no_header},
        {"expand", NULL, "with text: repeat each row of a bag instead of giving its count",
         .flag = &run.write.expand},
        {"name", "NAME", "the result's name in the stream (result)", .text = &run.name},
        {"interpret", NULL, "use the reference interpreter", .flag = &run.interprets},
        {"max-iterations", "N", "the steps that a rec may take to settle (100000)",
         .number = &run.limits.max_iterations, .min = 1},
        {"memory-limit", "SIZE", "fail rather than build more than this, as in 500M or 4G",
         .bytes = &run.limits.memory_bytes},
        {"repeat", "N", "run N times; --stats gives the median", .number = &run.repeats, .min = 1,
         .max = 1000000},
        {"stats", NULL, "print times and peak memory on stderr, as one line of JSON",
         .flag = &run.shows_stats},
        {0},
    };
    const Tool tool = {
        "sdql-run",
        JOB_USAGE,
        "Optimise, compile and run an SDQL program. An input is bound by NAME=FILE, by --param, or by name "
        "from the stream on standard input.",
        "sdql-run gram.sdql X=x.tns --to tsv\n"
        "sdql-run -e 'sum(<r,m> in R) if r.price > least then m' R=sales.csv --param least=10\n"
        "sdql-load R.tsv S.tsv | sdql-run join.sdql -o joined.sdq\n",
        options,
        true};
    prepare_heap();
    Cli cli;
    if (cli_start(&cli, &tool, argc, argv))
        execute(&cli, &run);
    return cli_finish(&cli);
}
