/* sdql-merge: the sum of the values of each name. */
#include "cmd/common/cli.h"
#include "store/merge.h"

#include <unistd.h>

static bool merge_all(Cli *cli, Merge *merge) {
    if (!cli->operands.count && isatty(STDIN_FILENO))
        return fail_usage(&cli->error, "no input: name .sdq files, or pipe them in; see --help");
    if (!cli->operands.count)
        PUSH(&cli->arena, cli->operands, "-");
    if (!cli_output(cli))
        return false;
    Progress *progress = cli_progress(cli, "merging");
    progress->total = cli->operands.count;
    for (int i = 0; i < cli->operands.count; i++, progress->done++)
        if (!merge_file(merge, cli->operands.items[i], &cli->error))
            return false;
    return merge_settle(merge, &cli->error) && cli_pass_stream(cli, &merge->entries);
}

int main(int argc, char **argv) {
    const Tool tool = {
        "sdql-merge",
        "[OPTIONS] [FILE...]",
        "Add the values of each name in their own semi-ring, in memory proportional to the sums.",
        "sdql-merge january.sdq february.sdq -o both.sdq\n"
        "for f in chr*.vcf.gz; do sdql-run map.sdql V=$f; done | sdql-merge | sdql-run finish.sdql\n",
        (const Option[]){{0}},
        true};
    Cli cli;
    if (cli_start(&cli, &tool, argc, argv)) {
        Merge merge = {.threads = cli.threads};
        merge_all(&cli, &merge);
        merge_free(&merge);
    }
    return cli_finish(&cli);
}
