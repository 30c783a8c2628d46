/* sdql-from: another notation in, a plain SDQL program out. */
#include "base/file.h"
#include "cmd/common/inputs.h"
#include "front/front.h"
#include "type/semiring.h"

#include <unistd.h>

typedef enum { EINSUM, LA, RA, NRC } Notation;

static bool learn_type(Cli *cli, const char *name, const char *path, FrontOptions *options) {
    Stream stream = {0};
    LoadOptions load = {.threads = cli->threads, .warnings = &cli->warnings};
    if (!format_load(&cli->arena, path, &load, &stream, &cli->error))
        return false;
    for (int i = 0; i < stream.count; i++) {
        const Entry *entry = &stream.items[i].entry;
        if (entry->value && (stream.count == 1 || !strcmp(entry->name, name))) {
            const Type *type = entry->form.dict_type ? entry->form.dict_type : entry->value->type;
            map_put_name(&cli->arena, &options->known, name, type);
            return true;
        }
    }
    return fail_usage(&cli->error, "%s has no value called %s", file_label(path), name);
}

/* Reads the operands that follow the notation: the program's file, unless -e gave the text, and NAME=FILE. */
static bool read_operands(Cli *cli, const char *text, Source *source, FrontOptions *options) {
    const char *program = NULL, *name;
    for (int i = 1; i < cli->operands.count; i++) {
        const char *path = cli_split_operand(cli, cli->operands.items[i], &name);
        if (name && !learn_type(cli, name, path, options))
            return false;
        if (!name && (program || text))
            return fail_usage(&cli->error, "there is a program already; an input is given as NAME=%s", path);
        program = name ? program : path;
    }
    program = program ? program : "-";
    *source = text ? (Source){"-e", text_of(text)} : (Source){.path = file_label(program)};
    if (!text && !strcmp(program, "-") && isatty(STDIN_FILENO))
        return fail_usage(&cli->error, "no program: name a file, or use -e");
    return text || inputs_read_program(cli, program, &source->text);
}

static const char *translate(Cli *cli, Notation notation, const char *text, FrontOptions *options) {
    Words words = cli->operands;
    if (notation == EINSUM) {
        int first = text ? 1 : 2;
        if (words.count < first) {
            fail_usage(&cli->error, "einsum needs subscripts and operands, as in 'ij,jk->ik' A B");
            return NULL;
        }
        const Source subscripts = {"subscripts", text_of(text ? text : words.items[1])};
        return from_einsum(&cli->arena, &subscripts, words.items + first, words.count - first, options,
                           &cli->error);
    }
    Source source;
    if (!read_operands(cli, text, &source, options))
        return NULL;
    return (notation == LA   ? from_la
            : notation == RA ? from_ra
                             : from_nrc)(&cli->arena, &source, options, &cli->error);
}

static bool run(Cli *cli, const char *text, const char *semiring, FrontOptions *options) {
    int notation = job_choice(cli, "the first operand", cli->operands.count ? cli->operands.items[0] : "",
                              (const char *[]){"einsum", "la", "ra", "nrc", NULL});
    if (notation < 0)
        return false;
    if (notation > LA && (semiring || options->curried))
        return fail_usage(&cli->error, "--semiring and --curried are for einsum and la");
    if (notation != RA && options->sets)
        return fail_usage(&cli->error, "--sets is for ra");
    options->semiring = semiring ? type_named(semiring) : NULL;
    if (semiring && (!options->semiring || !semiring_of(options->semiring)))
        return fail_usage(&cli->error,
                          "--semiring takes bool, nat, int, real, mnpr, mxpr, mnsm, mxsm or mxmn");
    const char *program = translate(cli, (Notation)notation, text, options);
    return program && cli_write(cli, program, strlen(program));
}

int main(int argc, char **argv) {
    FrontOptions front = {0};
    const char *text = NULL, *semiring = NULL;
    const Option options[] = {
        {"expression", "TEXT", "the program itself, instead of a file", 'e', .text = &text},
        {"semiring", "S", "einsum, la: promote the entries to this semi-ring", .text = &semiring},
        {"curried", NULL, "einsum, la: matrices as dictionaries of rows", .flag = &front.curried},
        {"sets", NULL, "ra: relations are sets, not bags", .flag = &front.sets},
        {0},
    };
    const Tool tool = {
        "sdql-from",
        "einsum SUBSCRIPTS NAME... | (la | ra | nrc) [OPTIONS] [PROGRAM | -e TEXT] [NAME=FILE...]",
        "Translate einsum, linear algebra, relational algebra or the nested relational calculus "
        "to SDQL. NAME=FILE only tells an input's type.",
        "sdql-from einsum 'ij,jk->ik' A B | sdql-run A=a.mtx B=b.mtx --to mtx\n"
        "sdql-from la -e \"A' * (A * v)\" -o normal.sdql\n"
        "sdql-from ra -e 'group[shop; total = sum(price)](Sales join Items)' Sales=s.csv Items=i.csv\n"
        "sdql-from nrc -e 'for o in Orders union for p in o.parts union {id := p.id}'\n",
        options,
        false};
    Cli cli;
    if (cli_start(&cli, &tool, argc, argv))
        run(&cli, text, semiring, &front);
    return cli_finish(&cli);
}
