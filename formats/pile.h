/* Columns that grow at the end, and are compact all along. Each starts as {0}. */
#pragma once

#include "store/column.h"

/* Integers at the least width that has fitted so far; or the bits of doubles. */
typedef struct {
    Buffer data;
    int64_t count;
    int width;
} NumberPile;

void numbers_add(NumberPile *pile, const int64_t *values, int64_t count);
void numbers_add_packed(NumberPile *pile, const void *cells, int64_t count, int width);
Cells numbers_cells(const NumberPile *pile);
void numbers_make_real(NumberPile *pile);
/* Hands the memory to the arena, and leaves the pile empty. */
Column *numbers_finish(NumberPile *pile, Arena *arena, const Type *type);
void numbers_free(NumberPile *pile);

/* Codes into a table while the strings repeat, and after that the strings themselves. */
typedef struct {
    bool is_plain;
    NumberPile codes;
    Buffer ends, bytes; /* of the table or the strings; `ends` starts with a 0 */
    int64_t table_count;
    struct StringSlot *slots;
    uint64_t slot_count;
} StringPile;

/* TEXT_SLACK bytes can be read after each text. */
void strings_add(StringPile *pile, const Text *texts, int64_t count);
Column *strings_finish(StringPile *pile, Arena *arena);
void strings_free(StringPile *pile);

/* A string column of these few texts, which it copies. */
Column *column_of_texts(Arena *arena, const Text *texts, int64_t count);
