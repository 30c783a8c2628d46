#include "cmd/common/pick.h"

#include "base/spelling.h"

enum { NAMES_LISTED = 8 };

bool pick_includes(Words names, const char *name) {
    for (int i = 0; i < names.count; i++)
        if (!strcmp(names.items[i], name))
            return true;
    return !names.count;
}

const char *pick_list_names(Arena *arena, const Stream *stream) {
    Buffer list = {0};
    for (int i = 0, listed = 0; i < stream->count && listed <= NAMES_LISTED; i++)
        if (stream->items[i].entry.value) {
            buffer_format(&list, "%s%s", listed ? ", " : "",
                          listed < NAMES_LISTED ? stream->items[i].entry.name : "...");
            listed++;
        }
    return buffer_finish(&list, arena);
}

static bool require_name(Cli *cli, const Stream *stream, const char *name) {
    Spelling spelling = {.word = name};
    for (int i = 0; i < stream->count; i++) {
        if (!strcmp(stream->items[i].entry.name, name))
            return true;
        spelling_consider(&spelling, stream->items[i].entry.name);
    }
    return fail_usage(&cli->error, "no value is called %s (there are: %s)%s", name,
                      pick_list_names(&cli->arena, stream), spelling_hint(&cli->arena, &spelling, ""));
}

bool pick_read_operands(Cli *cli, Words names, Stream *stream) {
    bool ok = cli->operands.count || cli_read_stream(cli, "-", stream);
    for (int i = 0; ok && i < cli->operands.count; i++)
        ok = cli_read_stream(cli, cli->operands.items[i], stream);
    for (int i = 0; ok && i < names.count; i++)
        ok = require_name(cli, stream, names.items[i]);
    return ok;
}
