#include "cmd/common/inputs.h"

#include "base/file.h"
#include "base/spelling.h"
#include "cmd/common/pick.h"
#include "exec/param.h"

#include <unistd.h>

enum { READ_STEP = 64 << 10 };

typedef struct {
    const char *name, *text; /* a path, or a parameter's value */
    bool is_param;
} Given;

typedef struct {
    Cli *cli;
    Job *job;
    LIST(Given) given;
    Stream pool; /* the values that bind by their own names */
    bool has_program, stdin_is_taken;
} Gatherer;

static bool add_stream(Gatherer *g, Text bytes, const char *path) {
    Stream stream = {0};
    if (!stream_parse(&g->cli->arena, bytes, file_label(path), &stream, &g->cli->error))
        return false;
    g->job->read_stream = true;
    for (int i = 0; i < stream.count; i++) {
        if (stream.items[i].entry.value)
            PUSH(&g->cli->arena, g->pool, stream.items[i]);
        else if (!g->has_program)
            g->job->source = (Source){"<stream>", stream.items[i].entry.program};
    }
    return true;
}

bool inputs_read_program(Cli *cli, const char *path, Text *bytes) {
    int fd = file_open(&cli->arena, path, &cli->error);
    if (fd < 0)
        return false;
    Buffer text = {0};
    bool is_stream = false;
    for (int64_t got = READ_STEP; got == READ_STEP && !is_stream && text.length <= MAX_PROGRAM_BYTES;) {
        got = file_read_some(fd, path, buffer_reserve(&text, READ_STEP), READ_STEP, &cli->error);
        text.length += got > 0 ? (size_t)got : 0;
        is_stream = stream_has_magic((Text){text.data, (int64_t)text.length});
    }
    bytes->length = (int64_t)text.length;
    bytes->data = buffer_finish(&text, &cli->arena);
    return !cli->error.status &&
           (!is_stream || file_read_rest(&cli->arena, fd, path, *bytes, bytes, &cli->error));
}

static bool read_program_from(Gatherer *g, const char *path) {
    Cli *cli = g->cli;
    bool is_stdin = strcmp(path, "-") == 0;
    if (is_stdin && isatty(STDIN_FILENO))
        return fail_usage(&cli->error, "no program: name a file, or use -e; --help tells more");
    Text bytes;
    g->stdin_is_taken |= is_stdin;
    if (!inputs_read_program(cli, path, &bytes))
        return false;
    if (bytes.length == 0 && is_stdin)
        return fail(&cli->error, "standard input is empty: it should have a program, or a stream with one");
    if (bytes.length == 0 || !stream_has_magic(bytes))
        g->job->source = (Source){is_stdin ? "<stdin>" : path, bytes};
    else if (!add_stream(g, bytes, path))
        return false;
    return g->job->source.path ||
           fail_usage(&cli->error, "%s has values but no program: name a file, or use -e", file_label(path));
}

static bool load(Gatherer *g, const char *path, Stream *stream) {
    Cli *cli = g->cli;
    if (strcmp(path, "-") == 0) {
        if (g->stdin_is_taken || isatty(STDIN_FILENO))
            return fail_usage(&cli->error, "standard input %s",
                              g->stdin_is_taken ? "cannot be read twice" : "is a terminal");
        g->stdin_is_taken = true;
    }
    LoadOptions options = {
        .threads = cli->threads, .warnings = &cli->warnings, .progress = cli_progress(cli, file_label(path))};
    return format_load(&cli->arena, path, &options, stream, &cli->error);
}

/* The first operand without a name is the program, unless -e is. Later ones add their values to the pool. */
static bool read_command_line(Gatherer *g) {
    Cli *cli = g->cli;
    Job *job = g->job;
    for (int i = 0; i < job->params.count; i++) {
        const char *param = job->params.items[i], *equals = strchr(param, '=');
        if (!equals || equals == param)
            return fail_usage(&cli->error, "--param takes NAME=VALUE, not '%s'", param);
        PUSH(&cli->arena, g->given,
             (Given){arena_string(&cli->arena, param, (size_t)(equals - param)), equals + 1, true});
    }
    Words files = {0};
    for (int i = 0; i < cli->operands.count; i++) {
        Given file = {0};
        file.text = cli_split_operand(cli, cli->operands.items[i], &file.name);
        if (file.name)
            PUSH(&cli->arena, g->given, file);
        else
            PUSH(&cli->arena, files, file.text);
    }
    if (job->text)
        job->source = (Source){"-e", text_of(job->text)};
    else if (!read_program_from(g, files.count ? files.items[0] : "-"))
        return false;
    g->has_program = true;
    for (int i = !job->text; i < files.count; i++) {
        Stream stream = {0};
        if (!load(g, files.items[i], &stream))
            return false;
        for (int n = 0; n < stream.count; n++)
            if (stream.items[n].entry.value)
                PUSH(&cli->arena, g->pool, stream.items[n]);
    }
    return true;
}

/* Adds to `parts` the values of this name; of a file, if it has none, those of its only name. */
static bool pick_from_file(Gatherer *g, const char *name, const char *path, Stream *parts) {
    Stream stream = {0};
    if (!load(g, path, &stream))
        return false;
    const char *only = NULL;
    bool has_name = false, has_several = false;
    for (int i = 0; i < stream.count; i++) {
        const Entry *entry = &stream.items[i].entry;
        has_name |= entry->value && strcmp(entry->name, name) == 0;
        has_several |= entry->value && only && strcmp(entry->name, only) != 0;
        only = entry->value ? entry->name : only;
    }
    if (!has_name && (!only || has_several))
        return fail_usage(&g->cli->error, "%s has no value called %s%s%s", file_label(path), name,
                          only ? "; it has " : "", only ? pick_list_names(&g->cli->arena, &stream) : "");
    for (int i = 0; i < stream.count; i++)
        if (stream.items[i].entry.value && strcmp(stream.items[i].entry.name, has_name ? name : only) == 0)
            PUSH(&g->cli->arena, *parts, stream.items[i]);
    return true;
}

/* Values of one name are added together, as when they are loaded. */
static const Entry *sum_of(Gatherer *g, const char *name, const Stream *parts) {
    Cli *cli = g->cli;
    Entry *entries = NEW_ARRAY(&cli->arena, Entry, parts->count), *sum = NEW(&cli->arena, Entry);
    for (int i = 0; i < parts->count; i++)
        entries[i] = parts->items[i].entry;
    *sum = entries[0];
    if (parts->count > 1 && !entry_sum(&cli->arena, entries, parts->count, cli->threads, sum, &cli->error))
        return NULL;
    sum->name = name;
    return sum;
}

/* NULL if the command line does not name it, and on an error. A file that no input needs is not read. */
static const Entry *given_value(Gatherer *g, const InputSyntax *input) {
    Cli *cli = g->cli;
    Stream parts = {0};
    const char *param = NULL;
    for (int i = 0; i < g->given.count; i++) {
        const Given *given = &g->given.items[i];
        if (strcmp(given->name, input->name) != 0)
            continue;
        if (given->is_param)
            param = given->text;
        else if (!pick_from_file(g, input->name, given->text, &parts))
            return NULL;
    }
    if (!param)
        return parts.count ? sum_of(g, input->name, &parts) : NULL;
    Entry *entry = NEW(&cli->arena, Entry);
    if (parts.count)
        fail_usage(&cli->error, "%s is bound both to a file and by --param", input->name);
    return !parts.count && param_read(&cli->arena, input->name, param, input->type, entry, &cli->error)
               ? entry
               : NULL;
}

static const Entry *pooled_value(Gatherer *g, const char *name) {
    Stream parts = {0};
    for (int i = 0; i < g->pool.count; i++)
        if (strcmp(g->pool.items[i].entry.name, name) == 0)
            PUSH(&g->cli->arena, parts, g->pool.items[i]);
    return parts.count ? sum_of(g, name, &parts) : NULL;
}

static bool is_input(const Syntax *syntax, const char *name) {
    for (int i = 0; i < syntax->inputs.count; i++)
        if (strcmp(syntax->inputs.items[i].name, name) == 0)
            return true;
    return false;
}

/* The one name in the pool that no input has; NULL if there are none or several. */
static const char *spare_name(const Gatherer *g, const Syntax *syntax) {
    const char *spare = NULL;
    for (int i = 0; i < g->pool.count; i++) {
        const char *name = g->pool.items[i].entry.name;
        if (is_input(syntax, name))
            continue;
        if (spare && strcmp(spare, name) != 0)
            return NULL;
        spare = name;
    }
    return spare;
}

/* Binds what it can, and gives how many inputs are left. */
static int bind_from_pool(Gatherer *g, const Syntax *syntax, const Entry **values) {
    int left = 0;
    for (int i = 0; i < syntax->inputs.count; i++) {
        values[i] = values[i] ? values[i] : pooled_value(g, syntax->inputs.items[i].name);
        left += !values[i];
    }
    return left;
}

static bool read_stdin(Gatherer *g, bool *was_empty) {
    Text bytes;
    g->stdin_is_taken = true;
    if (!file_read(&g->cli->arena, "-", &bytes, &g->cli->error))
        return false;
    *was_empty = bytes.length == 0;
    if (!*was_empty && !stream_has_magic(bytes))
        return fail(&g->cli->error,
                    "standard input is not a .sdq stream; for text, use sdql-load, or NAME=-");
    return *was_empty || add_stream(g, bytes, "-");
}

static bool fail_unbound(Gatherer *g, const Syntax *syntax, const InputSyntax *input, bool stdin_was_empty) {
    Arena *arena = &g->cli->arena;
    Spelling spelling = {.word = input->name};
    for (int i = 0; i < g->given.count; i++)
        spelling_consider(&spelling, g->given.items[i].name);
    for (int i = 0; i < g->pool.count; i++)
        spelling_consider(&spelling, g->pool.items[i].entry.name);
    for (int i = 0; i < syntax->inputs.count; i++)
        if (syntax->inputs.items[i].position < input->position)
            spelling_consider(&spelling, syntax->inputs.items[i].name);
    consider_scope(syntax->body, input->position, &spelling);
    const char *reason = stdin_was_empty ? ", and standard input is empty"
                         : g->pool.count
                             ? arena_format(arena, "; the stream has %s", pick_list_names(arena, &g->pool))
                             : "";
    return fail_at(&g->cli->error, stdin_was_empty ? STATUS_DATA : STATUS_USAGE, syntax->source,
                   input->position, "nothing binds %s%s; use %s=FILE or --param %s=VALUE%s", input->name,
                   reason, input->name, input->name, spelling_hint(arena, &spelling, ""));
}

static bool bind_the_rest(Gatherer *g, const Syntax *syntax, const Entry **values) {
    bool was_empty = false;
    if (bind_from_pool(g, syntax, values) > 0 && !g->stdin_is_taken && !isatty(STDIN_FILENO) &&
        !read_stdin(g, &was_empty))
        return false;
    const char *spare = bind_from_pool(g, syntax, values) == 1 ? spare_name(g, syntax) : NULL;
    for (int i = 0; i < syntax->inputs.count && !g->cli->error.status; i++) {
        const InputSyntax *input = &syntax->inputs.items[i];
        if (!values[i] && spare)
            values[i] = pooled_value(g, spare);
        else if (!values[i] && (g->job->needs_data || !input->type))
            return fail_unbound(g, syntax, input, was_empty);
    }
    return !g->cli->error.status;
}

bool inputs_gather(Cli *cli, Job *job, Syntax *syntax, const Entry ***values) {
    Gatherer g = {.cli = cli, .job = job};
    if (!read_command_line(&g) || !parse_program(&cli->arena, &job->source, syntax, &cli->error))
        return false;
    *values = NEW_ARRAY(&cli->arena, const Entry *, syntax->inputs.count);
    Map is_given = {0};
    for (int i = 0; i < syntax->inputs.count && !cli->error.status; i++) {
        const Entry *value = (*values)[i] = given_value(&g, &syntax->inputs.items[i]);
        if (value) {
            PUSH(&cli->arena, job->values, (StreamEntry){.entry = *value});
            map_put_name(&cli->arena, &is_given, value->name, value);
        }
    }
    if (cli->error.status || !bind_the_rest(&g, syntax, *values))
        return false;
    for (int i = 0; i < g.pool.count; i++)
        if (!map_get_name(&is_given, g.pool.items[i].entry.name))
            PUSH(&cli->arena, job->values, g.pool.items[i]);
    return true;
}
