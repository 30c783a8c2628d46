#include "formats/pile.h"

#include "base/bulk.h"
#include "formats/number.h"
#include "store/gather.h"
#include "store/hash.h"
#include "store/scan.h"

#include <stdlib.h>

enum { FEW_STRINGS = 1 << 16, FIRST_SLOTS = 8, SPARSE_SLOTS = 1024, SHORT_STRING = 16 };

Cells numbers_cells(const NumberPile *pile) {
    return pile->count ? cells_packed(pile->data.data, pile->count, pile->width) : (Cells){0};
}

/* In place, from the end, so that no cell is overwritten before it is read. */
static void widen(NumberPile *pile, int width) {
    bulk_reserve(&pile->data, (size_t)(pile->count * (width - pile->width)));
    Cells narrow = numbers_cells(pile);
    int64_t values[CELL_BATCH];
    for (int64_t end = pile->count; end > 0; end -= CELL_BATCH) {
        int64_t from = larger(end - CELL_BATCH, 0);
        cells_read(&narrow, from, end - from, values);
        cells_write(pile->data.data + from * width, width, values, end - from);
    }
    pile->width = width;
    pile->data.length = (size_t)(pile->count * width);
}

void numbers_add(NumberPile *pile, const int64_t *values, int64_t count) {
    if (!count)
        return;
    if (pile->width < 8) {
        Stats found = scan_start();
        Cells cells = cells_packed(values, count, 8);
        scan_cells(&cells, false, 0, count, &found);
        if (cells_width_for(found.min, found.max) > pile->width)
            widen(pile, cells_width_for(found.min, found.max));
    }
    cells_write(bulk_reserve(&pile->data, (size_t)(count * pile->width)), pile->width, values, count);
    pile->data.length += (size_t)(count * pile->width);
    pile->count += count;
}

void numbers_add_packed(NumberPile *pile, const void *cells, int64_t count, int width) {
    if (width > pile->width)
        widen(pile, width);
    Cells added = cells_packed(cells, count, width);
    int64_t values[CELL_BATCH];
    for (int64_t from = 0; width < pile->width && from < count; from += CELL_BATCH) {
        cells_read(&added, from, smaller(CELL_BATCH, count - from), values);
        numbers_add(pile, values, smaller(CELL_BATCH, count - from));
    }
    if (width == pile->width) {
        bulk_reserve(&pile->data, (size_t)(count * width));
        buffer_add(&pile->data, cells, (size_t)(count * width));
        pile->count += count;
    }
}

void numbers_make_real(NumberPile *pile) {
    widen(pile, 8);
    int64_t *cells = (int64_t *)pile->data.data;
    for (int64_t i = 0; i < pile->count; i++)
        cells[i] = bits_of((double)cells[i]);
}

Column *numbers_finish(NumberPile *pile, Arena *arena, const Type *type) {
    if (type_holds_real(type) && pile->width < 8)
        widen(pile, 8);
    Column *column = column_of_constant(arena, type, 0, pile->count);
    if (pile->count)
        column->cells = cells_packed(buffer_finish(&pile->data, arena), pile->count, pile->width);
    numbers_free(pile);
    return column;
}

void numbers_free(NumberPile *pile) {
    buffer_free(&pile->data);
    *pile = (NumberPile){0};
}

/* A short string is its own key, so that finding it touches nothing else. A longer one has its hash. */
typedef struct StringSlot {
    uint64_t key[2];
    uint32_t length;
    uint32_t code; /* plus 1; 0 in a free slot */
} StringSlot;

static Strings strings_of(const StringPile *pile) {
    return (Strings){pile->table_count, (const int64_t *)pile->ends.data, pile->bytes.data};
}

static void append(StringPile *pile, const Text *texts, int64_t count) {
    if (!pile->ends.length)
        buffer_add(&pile->ends, &(int64_t){0}, sizeof(int64_t));
    int64_t *ends = (int64_t *)bulk_reserve(&pile->ends, (size_t)count * sizeof *ends), end = ends[-1];
    for (int64_t i = 0; i < count; i++)
        ends[i] = end += texts[i].length;
    char *to = bulk_reserve(&pile->bytes, (size_t)end - pile->bytes.length);
    for (int64_t i = 0; i < count; i++)
        to = mempcpy(to, texts[i].data, (size_t)texts[i].length);
    pile->bytes.length = (size_t)end;
    pile->ends.length += (size_t)count * sizeof *ends;
    pile->table_count += count;
}

static inline StringSlot key_of(Text text) {
    static const uint64_t masks[] = {UINT64_MAX, UINT64_MAX, 0, 0};
    StringSlot slot = {.length = (uint32_t)text.length};
    if (text.length > SHORT_STRING) {
        slot.key[0] = XXH3_64bits(text.data, (size_t)text.length);
        return slot;
    }
    uint64_t mask[2];
    memcpy(slot.key, text.data, SHORT_STRING);
    memcpy(mask, (const char *)masks + SHORT_STRING - text.length, SHORT_STRING);
    slot.key[0] &= mask[0];
    slot.key[1] &= mask[1];
    return slot;
}

static inline uint64_t home_of(const StringPile *pile, const StringSlot *slot) {
    uint64_t hash = slot->key[0] * 0x9e3779b97f4a7c15U;
    hash = (hash ^ hash >> 32 ^ slot->key[1]) * 0xd6e8feb86659fd93U;
    return (uint64_t)((unsigned __int128)hash * pile->slot_count >> 64);
}

static void grow_slots(StringPile *pile) {
    StringSlot *old = pile->slots;
    uint64_t old_count = pile->slot_count;
    pile->slot_count = old ? 2 * old_count : FIRST_SLOTS;
    pile->slots = bulk_zeroed(pile->slot_count, sizeof *old);
    for (uint64_t i = 0; old && i < old_count; i++) {
        uint64_t at = home_of(pile, &old[i]);
        while (old[i].code && pile->slots[at].code)
            at = (at + 1) & (pile->slot_count - 1);
        if (old[i].code)
            pile->slots[at] = old[i];
    }
    free(old);
}

static inline int64_t code_of(StringPile *pile, Text text) {
    StringSlot wanted = key_of(text), *slot;
    for (uint64_t at = home_of(pile, &wanted); (slot = &pile->slots[at])->code;
         at = (at + 1) & (pile->slot_count - 1)) {
        if (slot->key[0] != wanted.key[0] || slot->key[1] != wanted.key[1] || slot->length != wanted.length)
            continue;
        Strings table = strings_of(pile);
        if (text.length <= SHORT_STRING || text_equal(strings_at(&table, slot->code - 1), text))
            return slot->code - 1;
    }
    append(pile, &text, 1);
    wanted.code = (uint32_t)pile->table_count;
    *slot = wanted;
    if ((uint64_t)pile->table_count * 2 > pile->slot_count)
        grow_slots(pile);
    return pile->table_count - 1;
}

static void make_plain(StringPile *pile) {
    StringPile plain = {.is_plain = true};
    Strings table = strings_of(pile);
    Cells codes = numbers_cells(&pile->codes);
    for (int64_t i = 0; i < codes.count; i++)
        append(&plain, (Text[]){strings_at(&table, cells_int(&codes, i))}, 1);
    strings_free(pile);
    *pile = plain;
}

void strings_add(StringPile *pile, const Text *texts, int64_t count) {
    int64_t codes[CELL_BATCH], done = 0;
    for (int64_t batch; done < count && !pile->is_plain; done += batch) {
        batch = smaller(CELL_BATCH, count - done);
        /* A long column's table is kept sparse: a probe that goes on is a branch mispredicted. */
        if (!pile->slots || (pile->codes.count >= CELL_BATCH && pile->slot_count < SPARSE_SLOTS))
            grow_slots(pile);
        for (int64_t i = 0; i < batch; i++)
            codes[i] = code_of(pile, texts[done + i]);
        numbers_add(&pile->codes, codes, batch);
        if (pile->table_count > smaller(larger(FEW_STRINGS, pile->codes.count / 2), INT32_MAX))
            make_plain(pile);
    }
    if (done < count)
        append(pile, texts + done, count - done);
}

Column *strings_finish(StringPile *pile, Arena *arena) {
    append(pile, NULL, 0);
    Arena scratch = {0}, *owner = pile->is_plain ? arena : &scratch;
    Column *column = column_of_constant(owner, type_scalar(TYPE_STRING), 0, pile->table_count);
    column->strings.count = pile->table_count;
    column->strings.offsets = (const int64_t *)buffer_finish(&pile->ends, owner);
    column->strings.bytes = buffer_finish(&pile->bytes, owner);
    Cells codes = numbers_cells(&pile->codes);
    if (!pile->is_plain)
        column = column_of_codes(arena, column, &codes);
    arena_free(&scratch);
    strings_free(pile);
    return column;
}

void strings_free(StringPile *pile) {
    numbers_free(&pile->codes);
    buffer_free(&pile->ends);
    buffer_free(&pile->bytes);
    free(pile->slots);
    *pile = (StringPile){0};
}

Column *column_of_texts(Arena *arena, const Text *texts, int64_t count) {
    StringPile pile = {.is_plain = true};
    append(&pile, texts, count);
    return strings_finish(&pile, arena);
}
