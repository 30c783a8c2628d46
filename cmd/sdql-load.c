/* sdql-load: text to .sdq. */
#include "cmd/common/cli.h"

#include <unistd.h>

typedef struct {
    LoadOptions load;
    const char *layout, *name;
} Settings;

static bool load_operand(Cli *cli, Settings *settings, const char *operand, Stream *stream) {
    const char *name, *path = cli_split_operand(cli, operand, &name);
    if (!strcmp(path, "-") && isatty(STDIN_FILENO))
        return fail_usage(&cli->error, "no input: name a file, or pipe one in; see --help");
    int first = stream->count;
    settings->load.progress =
        cli_progress(cli, arena_format(&cli->arena, "reading %s", format_value_name(&cli->arena, path)));
    if (!format_load(&cli->arena, path, &settings->load, stream, &cli->error))
        return false;
    name = name ? name : settings->name;
    for (int i = first; name && i < stream->count; i++)
        if (stream->items[i].entry.value) {
            stream->items[i].entry.name = name;
            stream->items[i].bytes = (Text){0};
        }
    return true;
}

/* Leaves one value for each name, in order of first appearance. */
static bool add_namesakes(Cli *cli, Stream *stream) {
    typedef LIST(Entry) Parts;
    Map by_name = {0};
    Stream kept = {0};
    for (int i = 0; i < stream->count; i++) {
        const Entry *entry = &stream->items[i].entry;
        Parts *parts = entry->value ? map_get_name(&by_name, entry->name) : NULL;
        if (!parts) {
            PUSH(&cli->arena, kept, stream->items[i]);
            parts = NEW(&cli->arena, Parts);
        }
        if (entry->value)
            map_put_name(&cli->arena, &by_name, entry->name, parts);
        PUSH(&cli->arena, *parts, *entry);
    }
    for (int i = 0; i < kept.count; i++) {
        StreamEntry *sum = &kept.items[i];
        const Parts *parts = sum->entry.value ? map_get_name(&by_name, sum->entry.name) : NULL;
        if (!parts || parts->count == 1)
            continue;
        sum->bytes = (Text){0};
        if (!entry_sum(&cli->arena, parts->items, parts->count, cli->threads, &sum->entry, &cli->error))
            return false;
    }
    *stream = kept;
    return true;
}

static bool load(Cli *cli, Settings *settings) {
    LayoutSpec layout;
    if ((settings->layout && !layout_parse(&cli->arena, settings->layout, &layout, &cli->error)) ||
        !cli_output(cli))
        return false;
    settings->load.threads = cli->threads;
    settings->load.warnings = &cli->warnings;
    if (!cli->operands.count)
        PUSH(&cli->arena, cli->operands, "-");
    Stream stream = {0};
    for (int i = 0; i < cli->operands.count; i++)
        if (!load_operand(cli, settings, cli->operands.items[i], &stream))
            return false;
    cli_progress(cli, "converting");
    if (!add_namesakes(cli, &stream))
        return false;
    for (int i = 0; settings->layout && i < stream.count; i++)
        if (!cli_convert(cli, &stream.items[i], &layout))
            return false;
    cli_progress(cli, "writing");
    return cli_pass_stream(cli, &stream);
}

int main(int argc, char **argv) {
    Settings s = {0};
    LoadOptions *o = &s.load;
    const Option options[] = {
        {"format", "F",
         "tsv, csv, tbl, tns, mtx, 10x, vcf, bcf, bed, gtf, gff3 or jsonl; else told from the content, then "
         "the name",
         .text = &o->format},
        {"name", "NAME", "the name of the files that are given none", .text = &s.name},
        {"layout", "L", "dict (the default), row, columnar, dense, curried or curried(b, a)",
         .text = &s.layout},
        {"encoding", "E", "such as latin1; else UTF-8, UTF-16 or Windows-1252", .text = &o->encoding},
        {"shard", "I/N", "read only part I, from 1, of N parts of a plain file", .text = &o->shard},
        {"delimiter", "C", "tables: a character, or tab; else one of tab , ; |", 'd', .text = &o->delimiter},
        {"header", NULL, "tables: the first row is a header, even with --schema or in .tbl",
         .flag = &o->header},
        {"no-header", NULL, "tables: the first row is data; the columns are c1, c2, ...",
         .flag = &o->no_header},
        {"skip", "N", "tables: the table starts after N lines", .text = &o->skip},
        {"schema", "a:T,...", "tables: the names and types of all columns", .text = &o->schema},
        {"types", "a:T,...", "tables: the types of some columns: int, nat, real, bool, date, string",
         .text = &o->types},
        {"columns", "a,b", "tables: keep only these columns, in this order", .text = &o->columns},
        {"trim", NULL, "tables: drop the spaces around strings", .flag = &o->trim},
        {"no-quotes", NULL, "tables: every quote is data", .flag = &o->no_quotes},
        {"decimal", "C", "tables: the decimal mark, . or , (the other may group thousands)",
         .text = &o->decimal},
        {"date-format", "F", "tables: how dates are written, such as %d/%m/%Y", .text = &o->date_format},
        {"key", "a,b", "tables: key by these columns, and add up the numeric others", .text = &o->key},
        {"matrix", NULL, "tables: read a wide table as a matrix keyed by row and column names",
         .flag = &o->matrix},
        {"semiring", "S", "the type of the values, in which duplicates are added, such as mnsm",
         .text = &o->semiring},
        {"index-base", "B", "tensors: the first index is 0 or 1 (1)", .text = &o->index_base},
        {"shape", "NxM", "tensors: the shape, in place of the file's", .text = &o->shape},
        {"strip-chr", NULL, "genomics: chr1 becomes 1, and chrM MT", .flag = &o->strip_chr},
        {"info", "AF,DP", "VCF: add these INFO fields", .text = &o->info},
        {"sparse", NULL, "VCF: leave out calls of 0", .flag = &o->sparse},
        {"feature", "gene,...", "GTF, GFF3: keep only these features", .text = &o->feature},
        {"attributes", "a,b", "GTF, GFF3: add these attributes", .text = &o->attributes},
        {0},
    };
    const Tool tool = {
        "sdql-load",
        "[OPTIONS] [[NAME=]FILE...]",
        "Read text files, plain or compressed with gzip or zstd, and write a .sdq stream with one value for "
        "each name. "
        "A file's name up to its first dot is the default; files of one name are added together.",
        "sdql-load sales.csv -o sales.sdq\n"
        "sdql-load A=matrix.mtx.gz --layout curried -o A.sdq\n"
        "sdql-load --key gene,sample --types sample:string counts.tsv | sdql-dump\n"
        "sdql-load --strip-chr Variants=chr1.vcf.gz Variants=chr2.vcf.gz -o cohort.sdq\n",
        options,
        true};
    Cli cli;
    if (cli_start(&cli, &tool, argc, argv))
        load(&cli, &s);
    return cli_finish(&cli);
}
