/* sdql-dump: .sdq to text. */
#include "cmd/common/cli.h"
#include "cmd/common/pick.h"

#include "formats/describe.h"

typedef struct {
    WriteOptions text;
    Words names;
    bool type, info, check, spy;
} Settings;

static bool describe(Cli *cli, const Settings *settings, const Stream *stream) {
    Buffer out = {0};
    for (int i = 0; i < stream->count && !cli->error.status; i++) {
        const Entry *entry = &stream->items[i].entry;
        if (settings->check && entry->value)
            column_check(entry->value, &cli->error);
        if (settings->type && entry->value)
            buffer_format(&out, "%s%s%s\n", stream->count > 1 ? entry->name : "",
                          stream->count > 1 ? ": " : "", type_text(&cli->arena, entry->value->type));
        if (settings->info) {
            buffer_string(&out, out.length ? "\n" : "");
            describe_entry(&cli->arena, &out, &stream->items[i]);
        }
        if (settings->spy && entry->value)
            describe_pattern(&cli->arena, &out, entry, &cli->error);
    }
    bool ok = !cli->error.status && cli_write(cli, out.data, out.length);
    buffer_free(&out);
    return ok;
}

static bool is_named_as_compressed(const char *path) {
    const char *dot = path ? strrchr(path, '.') : NULL;
    return dot && (!strcmp(dot, ".gz") || !strcmp(dot, ".bgz") || !strcmp(dot, ".zst"));
}

static bool write_one(Cli *cli, WriteOptions *text, const Stream *stream) {
    const Entry *entry = &stream->items[0].entry;
    int values = 0;
    for (int i = 0; i < stream->count; i++)
        if (stream->items[i].entry.value && !values++)
            entry = &stream->items[i].entry;
    if (values > 1)
        return fail_usage(&cli->error,
                          "the stream has %d values (%s): pick one with --name, or add them with sdql-merge",
                          values, pick_list_names(&cli->arena, stream));
    if (!entry->value)
        return cli_write(cli, entry->program.data, (size_t)entry->program.length);
    if (!text->format)
        text->format = format_of_extension(cli->output_path) ? NULL : "tsv";
    if (is_named_as_compressed(cli->output_path))
        warn(&cli->warnings, "%s is written as plain %s; to compress it, use a pipe in place of -o",
             cli->output_path, text->format);
    return cli_write_entry(cli, entry, text);
}

static bool dump(Cli *cli, Settings *settings) {
    if (settings->text.format && !format_check_writable(settings->text.format, &cli->error))
        return false;
    Stream stream = {0}, picked = {0};
    if (!pick_read_operands(cli, settings->names, &stream))
        return false;
    for (int i = 0; i < stream.count; i++)
        if (pick_includes(settings->names, stream.items[i].entry.name))
            PUSH(&cli->arena, picked, stream.items[i]);
    cli_progress(cli, "reading");
    if (settings->type || settings->info || settings->check || settings->spy)
        return describe(cli, settings, &picked);
    return picked.count && write_one(cli, &settings->text, &picked);
}

int main(int argc, char **argv) {
    Settings s = {0};
    const Option options[] = {
        {"to", "FORMAT", "tsv (the default), csv, sdql, jsonl, tns or mtx; else told from -o",
         .text = &s.text.format},
        {"name", "NAME", "pick this value of the stream", .words = &s.names},
        {"unsorted", NULL, "keep the stored order instead of sorting by key", .flag = &s.text.unsorted},
        {"no-header", NULL, "leave out the header line", .flag = &s.text.no_header},
        {"expand", NULL, "repeat each row of a bag instead of giving its count", .flag = &s.text.expand},
        {"excel", NULL, "keep text that looks like a formula as text", .flag = &s.text.excel},
        {"shape", "NxM", "for tns and mtx: override the stored or observed shape", .text = &s.text.shape},
        {"type", NULL, "print the type", .flag = &s.type},
        {"info", NULL, "print sizes and statistics", .flag = &s.info},
        {"check", NULL, "verify everything, and print nothing if all is well", .flag = &s.check},
        {"spy", NULL, "draw a matrix's pattern", .flag = &s.spy},
        {0},
    };
    const Tool tool = {"sdql-dump",
                       "[OPTIONS] [FILE...]",
                       "Print a .sdq value as text, in ascending key order.",
                       "sdql-dump result.sdq | head\n"
                       "sdql-dump --name A all.sdq -o A.mtx\n"
                       "sdql-load sales.csv | sdql-dump --info\n",
                       options,
                       false};
    Cli cli;
    if (cli_start(&cli, &tool, argc, argv))
        dump(&cli, &s);
    return cli_finish(&cli);
}
