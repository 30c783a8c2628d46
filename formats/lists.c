#include "formats/lists.h"

#include <errno.h>
#include <stdlib.h>

/* Takes a name, in backticks or up to one of `stops`, and leaves `*at` after it and any spaces. */
static const char *take_name(Arena *arena, const char **at, const char *stops) {
    const char *start = *at + strspn(*at, " \n"), *close = *start == '`' ? strchr(start + 1, '`') : NULL;
    Text name =
        close ? (Text){start + 1, close - start - 1} : trim((Text){start, (int64_t)strcspn(start, stops)});
    *at = close ? close + 1 + strspn(close + 1, " ") : start + strcspn(start, stops);
    return arena_string(arena, name.data, (size_t)name.length);
}

Names split_names(Arena *arena, const char *list) {
    Names names = {0};
    for (; list; list = *list ? list + 1 : NULL)
        PUSH(arena, names, take_name(arena, &list, ","));
    return names;
}

bool parse_fields(const Source *source, const char *list, const char *flag, Fields *fields) {
    for (; list; list = *list ? list + 1 : NULL) {
        const char *name = take_name(source->arena, &list, ",:"), *type_name = NULL;
        if (*list == ':') {
            list++;
            type_name = take_name(source->arena, &list, ",");
        }
        const Type *type = type_name ? type_named(type_name) : NULL;
        if (!*name || (*list && *list != ','))
            return fail_usage(source->error, "%s takes names and types, as in a:int,b:string", flag);
        if (type_name &&
            !(type && (type->kind <= TYPE_REAL || type->kind == TYPE_STRING || type->kind == TYPE_DATE)))
            return fail_usage(source->error,
                              "%s: the type of %s must be int, nat, real, bool, date or string, not '%s'",
                              flag, name, type_name);
        PUSH(source->arena, *fields, (Field){name, type});
    }
    return true;
}

bool shape_parse(Arena *arena, const char *text, const int64_t **shape, int *order, Error *error) {
    LIST(int64_t) sizes = {0};
    for (const char *next = text;; next++) {
        char *end;
        errno = 0;
        PUSH(arena, sizes, strtoll(next, &end, 10));
        if (*next < '0' || *next > '9' || errno || (*end && *end != 'x' && *end != ',') ||
            sizes.count > MAX_TYPE_DEPTH)
            return fail_usage(error, "--shape takes up to %d sizes, as in 1000x20, not '%s'", MAX_TYPE_DEPTH,
                              text);
        if (!*end)
            break;
        next = end;
    }
    *shape = sizes.items;
    *order = sizes.count;
    return true;
}
