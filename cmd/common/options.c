/* Parsing a command line, and --help, from one table of options. */
#include "cmd/common/options.h"

#include "base/bulk.h"
#include "base/spelling.h"

#include <errno.h>
#include <getopt.h>
#include <stdlib.h>

enum { HELP_WIDTH = 80, HELP_INDENT = 26, FIRST_LONG_CODE = 256, DEFAULT_COMPRESSION = 3 };

static bool is_end(const Option *option) {
    return !option || (!option->name && !option->letter);
}

/* An argument in brackets, such as [=LEVEL], may be left out. */
static int argument_rule(const Option *option) {
    return !option->argument            ? no_argument
           : option->argument[0] == '[' ? optional_argument
                                        : required_argument;
}

static const char *spelt(Arena *arena, const Option *option) {
    return option->name ? arena_format(arena, "--%s", option->name)
                        : arena_format(arena, "-%c", option->letter);
}

static bool parse_size(const char *text, int64_t *bytes) {
    static const char units[] = "KMGTkmgt";
    char *end;
    double size = strtod(text, &end);
    const char *unit = *end ? strchr(units, *end) : NULL;
    if (unit)
        size *= (double)(INT64_C(1) << (10 * ((unit - units) % 4 + 1)));
    const char *rest = end + (unit != NULL);
    bool ends_well = !*rest || !strcmp(rest, "B") || (unit && !strcmp(rest, "iB"));
    if (end == text || !ends_well || !(size >= 1 && size < 9e18))
        return false;
    *bytes = (int64_t)size;
    return true;
}

static bool store_number(Cli *cli, const Option *option, const char *text) {
    char *end;
    errno = 0;
    *option->number = strtoll(text, &end, 10);
    if (end != text && !*end && !errno && *option->number >= option->min &&
        (!option->max || *option->number <= option->max))
        return true;
    const char *limit = option->max ? arena_format(&cli->arena, " to %lld", (long long)option->max) : "";
    return fail_usage(&cli->error, "%s takes a whole number from %lld%s, not '%s'",
                      spelt(&cli->arena, option), (long long)option->min, limit, text);
}

static bool store(Cli *cli, const Option *option, const char *text) {
    if (option->flag)
        *option->flag = true;
    if (option->text)
        *option->text = text;
    if (option->words)
        PUSH(&cli->arena, *option->words, text);
    if (option->number && text)
        return store_number(cli, option, text);
    if (option->bytes && text && !parse_size(text, option->bytes))
        return fail_usage(&cli->error, "%s takes a size such as 500M or 1.5G, not '%s'",
                          spelt(&cli->arena, option), text);
    return true;
}

static bool fail_unknown(Cli *cli, const Option *options, const char *word) {
    const char *name = arena_string(&cli->arena, word + 2, strcspn(word + 2, "="));
    Spelling spelling = {.word = name};
    Buffer longer = {0};
    for (const Option *option = options; !is_end(option); option++) {
        if (!option->name)
            continue;
        spelling_consider(&spelling, option->name);
        if (!strncmp(option->name, name, strlen(name)))
            buffer_format(&longer, "%s--%s", longer.length ? " or " : "", option->name);
    }
    const char *completions = buffer_finish(&longer, &cli->arena);
    if (*completions)
        return fail_usage(&cli->error, "--%s is ambiguous; did you mean %s?", name, completions);
    return fail_usage(&cli->error, "unknown option --%s%s", name,
                      spelling.nearest ? spelling_hint(&cli->arena, &spelling, "--") : "; --help lists them");
}

static const Option *option_of_code(const Option *options, int code) {
    if (code >= FIRST_LONG_CODE)
        return &options[code - FIRST_LONG_CODE];
    for (const Option *option = options; code && !is_end(option); option++)
        if (option->letter == code)
            return option;
    return NULL;
}

static bool fail_option(Cli *cli, const Option *options, int code, const char *word) {
    const Option *option = option_of_code(options, optopt);
    if (option && code == ':')
        return fail_usage(&cli->error, "%s needs an argument: %s", spelt(&cli->arena, option),
                          option->argument);
    if (option)
        return fail_usage(&cli->error, "%s takes no argument", spelt(&cli->arena, option));
    if (optopt)
        return fail_usage(&cli->error, "unknown option -%c; --help lists them", optopt);
    return fail_unknown(cli, options, word);
}

static bool parse(Cli *cli, const Option *options, int count, int argc, char **argv) {
    struct option *longs = NEW_ARRAY(&cli->arena, struct option, count + 1), *next = longs;
    const char *letters = ":";
    for (int i = 0; i < count; i++) {
        if (options[i].name)
            *next++ = (struct option){options[i].name, argument_rule(&options[i]), NULL, FIRST_LONG_CODE + i};
        if (options[i].letter)
            letters = arena_format(&cli->arena, "%s%c%.*s", letters, options[i].letter,
                                   argument_rule(&options[i]), "::");
    }
    for (int code; (code = getopt_long(argc, argv, letters, longs, NULL)) != -1;) {
        const Option *option = option_of_code(options, code);
        if (option ? !store(cli, option, optarg) : !fail_option(cli, options, code, argv[optind - 1]))
            return false;
    }
    for (int i = optind; i < argc; i++)
        PUSH(&cli->arena, cli->operands, argv[i]);
    return true;
}

/* Goes on from `column`, and starts later lines at `indent`. */
static void wrap(Buffer *out, const char *text, int column, int indent) {
    for (bool is_first = true; *text; is_first = false) {
        int length = (int)strcspn(text, " ");
        bool breaks = is_first ? indent && column + 2 > indent : column + 1 + length > HELP_WIDTH;
        int spaces = breaks ? indent : is_first ? indent - column : 1;
        buffer_format(out, "%s%*s%.*s", breaks ? "\n" : "", spaces, "", length, text);
        column = (breaks ? 0 : column) + spaces + length;
        text += length + strspn(text + length, " ");
    }
    buffer_char(out, '\n');
}

static void describe_option(Buffer *out, const Option *option) {
    size_t start = out->length;
    if (option->letter)
        buffer_format(out, "  -%c%s", option->letter, option->name ? ", " : "");
    if (option->name)
        buffer_format(out, "%s--%s", option->letter ? "" : "      ", option->name);
    if (option->argument)
        buffer_format(out, "%s%s", argument_rule(option) == optional_argument ? "" : " ", option->argument);
    wrap(out, option->help, (int)(out->length - start), HELP_INDENT);
}

static const char *help_text(Arena *arena, const Tool *tool, const Option *options) {
    Buffer out = {0};
    buffer_format(&out, "Usage: %s %s\n\n", tool->name, tool->usage);
    wrap(&out, tool->summary, 0, 0);
    buffer_string(&out, "\nOptions:\n");
    for (const Option *option = options; !is_end(option); option++)
        describe_option(&out, option);
    buffer_string(&out, "\nExamples:\n");
    for (const char *line = tool->examples; line && *line;) {
        int length = (int)strcspn(line, "\n");
        buffer_format(&out, "  %.*s\n", length, line);
        line += length + (line[length] == '\n');
    }
    return buffer_finish(&out, arena);
}

bool options_parse(Cli *cli, int argc, char **argv) {
    bool help = false, version = false, compress = false;
    int64_t threads = cli->threads, level = DEFAULT_COMPRESSION;
    const Option shared[] = {
        {"compress", "[=LEVEL]", "compress .sdq columns with zstd, at a level from 1 to 19 (3)",
         .flag = &compress, .number = &level, .min = 1, .max = 19},
        {"output", "FILE", "write FILE, whole or not at all", 'o', .text = &cli->output_path},
        {"threads", "N", "use N threads (all the CPUs this process may use)", .number = &threads, .min = 1,
         .max = 1024},
        {"quiet", NULL, "print no warnings and no progress", 'q', .flag = &cli->quiet},
        {"help", NULL, "print this help", 'h', .flag = &help},
        {"version", NULL, "print the version", .flag = &version},
        {0},
    };
    LIST(Option) options = {0};
    for (const Option *option = cli->tool->options; !is_end(option); option++)
        PUSH(&cli->arena, options, *option);
    for (size_t i = !cli->tool->writes_values; i < COUNT_OF(shared); i++)
        PUSH(&cli->arena, options, shared[i]);
    if (!parse(cli, options.items, options.count - 1, argc, argv))
        return false;
    cli->threads = (int)threads;
    cli->compression = compress ? (int)level : 0;
    if (help || version || (cli->output_path && !strcmp(cli->output_path, "-")))
        cli->output_path = NULL;
    if (!help && !version)
        return true;
    const char *text = help ? help_text(&cli->arena, cli->tool, options.items)
                            : arena_format(&cli->arena, "%s " SDQL_VERSION "\n", cli->tool->name);
    cli_write(cli, text, strlen(text));
    return false;
}
