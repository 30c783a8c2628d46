/* sdql-synth: a random tensor. */
#include "cmd/common/cli.h"

#include "formats/lists.h"
#include "formats/number.h"
#include "store/synth.h"

#include <math.h>

enum { MAX_SKEW = 8 };

typedef struct {
    const char *shape, *density, *skew, *name, *layout;
    int64_t nnz, seed;
} Settings;

/* A decimal, or a power of two such as 2^-7. */
static bool parse_density(Text text, double *density) {
    int64_t power;
    if (!starts_with(text, "2^"))
        return parse_decimal(text, density) && *density >= 0 && *density <= 1;
    if (!parse_integer(text_from(text, 2), &power) || power > 0 || power < -1000)
        return false;
    *density = ldexp(1, (int)power);
    return true;
}

static bool make_recipe(Cli *cli, const Settings *settings, Recipe *recipe) {
    Error *error = &cli->error;
    if (cli->operands.count)
        return fail_usage(error, "unexpected operand '%s'; -o names the output", cli->operands.items[0]);
    if (!settings->shape || (settings->density != NULL) == (settings->nnz >= 0))
        return fail_usage(error, "give --shape, and one of --density and --nnz; see --help");
    if (!shape_parse(&cli->arena, settings->shape, &recipe->shape, &recipe->order, error))
        return false;
    if (settings->skew && !(parse_decimal(text_of(settings->skew), &recipe->skew) && recipe->skew >= 0 &&
                            recipe->skew <= MAX_SKEW))
        return fail_usage(error, "--skew takes a number from 0 to %d, not '%s'", MAX_SKEW, settings->skew);
    double cells = 1, density = 0;
    for (int i = 0; i < recipe->order; i++)
        cells = recipe->shape[i] ? cells * (double)recipe->shape[i] : 0;
    if (settings->density && !parse_density(text_of(settings->density), &density))
        return fail_usage(error, "--density takes a number from 0 to 1, such as 0.01 or 2^-7, not '%s'",
                          settings->density);
    if ((double)settings->nnz > cells)
        return fail_usage(error, "--nnz %lld is more than the %.0f cells of the shape",
                          (long long)settings->nnz, cells);
    recipe->count = !settings->density ? settings->nnz
                    : density > 0      ? llround(fmin(cells * density, 0x1p62))
                                       : 0;
    recipe->seed = (uint64_t)settings->seed;
    return true;
}

static bool synthesise(Cli *cli, const Settings *settings) {
    Recipe recipe = {0};
    LayoutSpec layout;
    StreamEntry made = {.entry.name = settings->name};
    if (!make_recipe(cli, settings, &recipe) ||
        (settings->layout && !layout_parse(&cli->arena, settings->layout, &layout, &cli->error)) ||
        !cli_output(cli))
        return false;
    cli_progress(cli, "drawing entries");
    return synth_tensor(&cli->arena, &recipe, cli->threads, &made.entry, &cli->error) &&
           (!settings->layout || cli_convert(cli, &made, &layout)) && cli_pass_entry(cli, &made);
}

int main(int argc, char **argv) {
    Settings s = {.name = "A", .nnz = -1};
    const Option options[] = {
        {"shape", "NxM...", "the size of each level", .text = &s.shape},
        {"density", "D", "the share of cells that have an entry, such as 0.01 or 2^-7", .text = &s.density},
        {"nnz", "N", "the number of entries, in place of --density", .number = &s.nnz},
        {"seed", "N", "another seed gives another tensor (0)", .number = &s.seed},
        {"skew", "S", "favour low indices by Zipf's law with exponent S (0: uniform)", .text = &s.skew},
        {"name", "NAME", "the value's name (A)", .text = &s.name},
        {"layout", "L", "dict (the default), row, columnar, dense, curried or curried(col, row)",
         .text = &s.layout},
        {0},
    };
    const Tool tool = {"sdql-synth",
                       "--shape NxM... (--density D | --nnz N) [OPTIONS]",
                       "Write a random sparse tensor with reals in (0, 1]. The same options give the same "
                       "bytes on every machine.",
                       "sdql-synth --shape 100000x100 --density 2^-7 -o X.sdq\n"
                       "sdql-synth --shape 1000x1000x1000 --nnz 50000 --skew 1 --seed 7 -o T.tns\n",
                       options,
                       true};
    Cli cli;
    if (cli_start(&cli, &tool, argc, argv))
        synthesise(&cli, &s);
    return cli_finish(&cli);
}
