/* sdql-layout: from one layout to another. */
#include "cmd/common/cli.h"
#include "cmd/common/pick.h"

/* Everything is converted before anything is written, so a failure sends no part of a stream down a pipe. */
static bool convert(Cli *cli, const char *to, Words names) {
    if (!to)
        return fail_usage(&cli->error, "--to is needed: dict, row, columnar, curried or dense");
    LayoutSpec spec;
    Stream stream = {0};
    if (!layout_parse(&cli->arena, to, &spec, &cli->error) || !pick_read_operands(cli, names, &stream) ||
        !cli_output(cli))
        return false;
    cli_progress(cli, "converting");
    for (int i = 0; i < stream.count; i++)
        if (pick_includes(names, stream.items[i].entry.name) && !cli_convert(cli, &stream.items[i], &spec))
            return false;
    return cli_pass_stream(cli, &stream);
}

int main(int argc, char **argv) {
    const char *to = NULL;
    Words names = {0};
    const Option options[] = {
        {"to", "LAYOUT", "dict, row, columnar, dense, curried, or curried(b, a) to choose the levels",
         .text = &to},
        {"name", "NAME", "convert only this value, and pass the others on; may be repeated", .words = &names},
        {0},
    };
    const Tool tool = {"sdql-layout",
                       "--to LAYOUT [OPTIONS] [FILE...]",
                       "Convert the tables and tensors of a .sdq stream to another layout.",
                       "sdql-layout --to curried A.sdq -o A.csr.sdq\n"
                       "sdql-layout --to 'curried(col, row)' A.sdq -o A.csc.sdq\n"
                       "cat R.sdq S.sdq | sdql-layout --to columnar --name S | sdql-run join.sdql\n",
                       options,
                       true};
    Cli cli;
    if (cli_start(&cli, &tool, argc, argv))
        convert(&cli, to, names);
    return cli_finish(&cli);
}
