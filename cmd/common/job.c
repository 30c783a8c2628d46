#include "cmd/common/job.h"

#include "cmd/common/inputs.h"
#include "emit/emit.h"
#include "exec/bind.h"
#include "exec/cache.h"
#include "opt/opt.h"

#include <sys/resource.h>

/* Every stage recurses along a chain of lets. This much fits below the kernel's gap for the stack. */
enum { STACK_BYTES = 120 << 20 };

static void enlarge_stack(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_STACK, &limit) != 0 || limit.rlim_cur >= STACK_BYTES)
        return;
    limit.rlim_cur = limit.rlim_max < STACK_BYTES ? limit.rlim_max : STACK_BYTES;
    setrlimit(RLIMIT_STACK, &limit);
}

int job_choice(Cli *cli, const char *option, const char *word, const char *const *choices) {
    const char *listed = "";
    for (int i = 0; choices[i]; i++) {
        if (strcmp(word, choices[i]) == 0)
            return i;
        listed = arena_format(&cli->arena, "%s%s%s", listed,
                              i == 0           ? ""
                              : choices[i + 1] ? ", "
                                               : " or ",
                              choices[i]);
    }
    fail_usage(&cli->error, "%s takes %s, not '%s'", option, listed, word);
    return -1;
}

static int level_of(Cli *cli, const Job *job) {
    return job->level ? job_choice(cli, "-O", job->level, (const char *[]){"0", "1", "2", NULL}) : 2;
}

/* Parts add up in their `dict` form, so that is what the view of an array layout must start from. */
static bool flatten_split_input(Cli *cli, const Job *job, const Syntax *syntax, const Entry **values) {
    for (int i = 0; job->split && i < syntax->inputs.count; i++) {
        const InputSyntax *input = &syntax->inputs.items[i];
        if (strcmp(input->name, job->split) != 0 || !values[i] || !values[i]->value->type->has_array ||
            !values[i]->form.dict_type || !(input->layout || input->type))
            continue;
        Entry *flat = arena_copy(&cli->arena, values[i], sizeof *flat);
        values[i] = flat;
        return entry_convert(&cli->arena, flat, &(LayoutSpec){.layout = LAYOUT_DICT}, cli->threads,
                             &cli->error);
    }
    return true;
}

bool job_load(Cli *cli, Job *job) {
    if (job->lists_passes) {
        Buffer list = {0};
        opt_list_passes(&list);
        cli_write(cli, list.data, list.length);
        buffer_free(&list);
        return false;
    }
    enlarge_stack();
    Syntax syntax;
    const Entry **values;
    return level_of(cli, job) >= 0 && inputs_gather(cli, job, &syntax, &values) &&
           flatten_split_input(cli, job, &syntax, values) &&
           bind_program(&cli->arena, &syntax, values, cli->threads, &job->program, &cli->error);
}

bool job_optimise(Cli *cli, Job *job) {
    OptOptions options = {.level = level_of(cli, job), .trace = job->traces ? stderr : NULL};
    for (int i = 0; i < job->disabled.count; i++)
        options.disabled = arena_format(&cli->arena, "%s%s%s", i ? options.disabled : "", i ? "," : "",
                                        job->disabled.items[i]);
    return optimise(&cli->arena, &job->program, &options, &cli->error);
}

SdqlEntry *job_compile(Cli *cli, const Plan *plan, bool *cache_hit) {
    Compiler compiler;
    if (!compiler_find(&cli->arena, NULL, &compiler)) {
        warn(&cli->warnings,
             "there is no C compiler called %s, so the program is left to the slow reference interpreter; "
             "install gcc, or set CC",
             compiler.words.items[0]);
        return NULL;
    }
    cli_progress(cli, "compiling");
    Buffer source = {0};
    emit_c(&source, plan, false);
    Text text = {source.data, (int64_t)source.length};
    SdqlEntry *entry = cache_load(&cli->arena, &compiler, text, &cli->warnings, cache_hit, &cli->error);
    buffer_free(&source);
    return entry;
}

bool job_pass_on(Cli *cli, const Job *job, Text program) {
    Stream stream = {0};
    PUSH(&cli->arena, stream, (StreamEntry){.entry = {.name = "program", .program = program}});
    for (int i = 0; i < job->values.count; i++)
        PUSH(&cli->arena, stream, job->values.items[i]);
    return cli_pass_stream(cli, &stream);
}
