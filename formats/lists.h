/* The lists that options take: names, names with types, and sizes. */
#pragma once

#include "formats/source.h"

typedef LIST(const char *) Names;
typedef LIST(Field) Fields;

/* Splits an option's a,b at its commas. A name in backticks may hold commas. NULL gives no names. */
Names split_names(Arena *arena, const char *list);
/* Reads a:int,b:string. A name alone has a NULL type. */
bool parse_fields(const Source *source, const char *list, const char *flag, Fields *fields);
/* Reads sizes such as 100x20. */
bool shape_parse(Arena *arena, const char *text, const int64_t **shape, int *order, Error *error);
