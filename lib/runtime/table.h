/* Lists of entries, and hash tables over them. All are passed by value, so that they can live in registers,
 * and all zeros is an empty one. */
#ifndef SDQL_TABLE_H
#define SDQL_TABLE_H

#include "runtime/pool.h"

typedef struct {
    void *data;
    uint32_t count, capacity;
} SdqlList;

/* `positions` has a cell for each possible key. */
typedef struct {
    SdqlList list;
    uint32_t *positions;
} SdqlIndexed;

/* There are two slots for each entry that the list has room for. A used slot has the high half of the key's
 * hash over the entry's position plus one, so growing reads no key. */
typedef struct {
    SdqlList list;
    uint64_t *slots;
    uint64_t *sieve; /* see index.h */
} SdqlTable;

/* Makes room for `needed` entries or more. */
SDQL_APART SdqlList sdql_grow(SdqlWorker *w, int64_t pool, SdqlList list, int64_t needed, int64_t size) {
    int64_t doubled = 2 * (int64_t)list.capacity, capacity = doubled < UINT32_MAX ? doubled : UINT32_MAX;
    capacity = capacity < needed ? needed : capacity;
    if (capacity > UINT32_MAX || capacity == list.capacity)
        sdql_fault(w, SDQL_OUT_OF_MEMORY, 0);
    list.data = sdql_enlarge(w, w->pools + pool, list.data, sdql_bytes(w, list.capacity, size),
                             sdql_bytes(w, capacity, size));
    list.capacity = (uint32_t)capacity;
    return list;
}

/* Adds another list's entries, from position `first` on. */
SDQL_APART SdqlList sdql_append(SdqlWorker *w, int64_t pool, SdqlList list, SdqlList other, int64_t first,
                                int64_t size) {
    int64_t more = other.count - first;
    if (more <= 0)
        return list;
    if (list.count + more > list.capacity)
        list = sdql_grow(w, pool, list, list.count + more, size);
    memcpy((char *)list.data + list.count * size, (char *)other.data + first * size, (size_t)(more * size));
    list.count += (uint32_t)more;
    return list;
}

/* Makes room for an array's element `last`. */
SDQL_INLINE SdqlList sdql_reach(SdqlWorker *w, int64_t pool, SdqlList list, int64_t last, int64_t size) {
    return sdql_rarely(last >= list.capacity) ? sdql_grow(w, pool, list, last + (last < INT64_MAX), size)
                                              : list;
}

SDQL_INLINE uint64_t sdql_mix(uint64_t hash, uint64_t word) {
    hash = (hash + word) * 0x9e3779b97f4a7c15;
    return hash ^ hash >> 32;
}

SDQL_INLINE uint64_t sdql_tag(uint64_t hash) {
    return hash * 0xd6e8feb86659fd93 >> 32;
}

SDQL_INLINE int64_t sdql_home(SdqlTable table, uint64_t tag) {
    return (int64_t)(tag * table.list.capacity >> 31);
}

/* The first slot from `at` on that is free or has the tag. The capacity is a power of two. */
SDQL_INLINE int64_t sdql_probe(SdqlTable table, uint64_t tag, int64_t at) {
    int64_t mask = 2 * (int64_t)table.list.capacity - 1;
    at &= mask;
    while (table.slots[at] && table.slots[at] >> 32 != tag)
        at = (at + 1) & mask;
    return at;
}

SDQL_INLINE int64_t sdql_free_slot(SdqlTable table, uint64_t tag) {
    int64_t at = sdql_home(table, tag);
    while (table.slots[at])
        at = (at + 1) & (2 * (int64_t)table.list.capacity - 1);
    return at;
}

SDQL_INLINE void sdql_prefetch(const void *array, int64_t index, size_t size) {
    uintptr_t start = (uintptr_t)array + (uintptr_t)index * size;
    __builtin_prefetch((const void *)start);
    if (size > 32)
        __builtin_prefetch((const void *)(start + size - 1));
}

SDQL_INLINE void sdql_prefetch_slot(SdqlTable table, uint64_t tag) {
    sdql_prefetch(table.slots, sdql_home(table, tag), sizeof *table.slots);
}

/* For the entry that most likely has the key, once its slot has arrived. */
SDQL_INLINE void sdql_prefetch_entry(SdqlTable table, uint64_t tag, size_t size) {
    if (table.list.count == 0)
        return;
    int64_t home = sdql_home(table, tag), mask = 2 * (int64_t)table.list.capacity - 1;
    uint64_t slot = table.slots[(home + (table.slots[home] >> 32 != tag)) & mask];
    sdql_prefetch(table.list.data, (uint32_t)slot - (slot != 0), size);
}

/* -1 for a free slot. */
SDQL_INLINE int64_t sdql_position(SdqlTable table, int64_t at) {
    return (int64_t)(uint32_t)table.slots[at] - 1;
}

SDQL_INLINE void sdql_claim(SdqlTable table, int64_t at, uint64_t tag, int64_t position) {
    table.slots[at] = tag << 32 | (uint64_t)(position + 1);
}

/* Puts the used slots first, so that a loop that moves them elsewhere is easy to predict. */
SDQL_INLINE int64_t sdql_pack_slots(SdqlTable table) {
    int64_t used = 0;
    for (int64_t i = 0; i < 2 * (int64_t)table.list.capacity; i++) {
        table.slots[used] = table.slots[i];
        used += table.slots[i] != 0;
    }
    return used;
}

SDQL_APART SdqlTable sdql_grow_table(SdqlWorker *w, int64_t pool, SdqlTable old, int64_t size) {
    if (old.list.capacity > INT32_MAX)
        sdql_fault(w, SDQL_OUT_OF_MEMORY, 0);
    SdqlTable table = {sdql_grow(w, pool, old.list, 4, size), NULL, NULL};
    int64_t slot_count = 2 * (int64_t)table.list.capacity, old_count = 2 * (int64_t)old.list.capacity;
    table.slots = sdql_zeroed(w, pool, slot_count, sizeof *table.slots);
    for (int64_t i = 0, used = sdql_pack_slots(old); i < used; i++)
        table.slots[sdql_free_slot(table, old.slots[i] >> 32)] = old.slots[i];
    sdql_release(w, old.slots, old_count * (int64_t)sizeof *old.slots);
    return table;
}

/* Where the workers divide the keys between them. The choice must not follow the bits that pick a slot. */
SDQL_INLINE bool sdql_is_own_tag(const SdqlWorker *w, uint64_t tag) {
    return (int64_t)((tag * 0x9e3779b9 & UINT32_MAX) * (uint64_t)w->count >> 32) == w->index;
}

/* Adds the entries of a table that has no key in common with this one. */
SDQL_APART SdqlTable sdql_unite(SdqlWorker *w, int64_t pool, SdqlTable table, SdqlTable other, int64_t size) {
    while ((int64_t)table.list.count + other.list.count > table.list.capacity)
        table = sdql_grow_table(w, pool, table, size);
    for (int64_t i = 0, used = sdql_pack_slots(other); i < used; i++)
        table.slots[sdql_free_slot(table, other.slots[i] >> 32)] = other.slots[i] + table.list.count;
    table.list = sdql_append(w, pool, table.list, other.list, 0, size);
    return table;
}

SDQL_INLINE bool sdql_bit(const uint64_t *words, int64_t i) {
    return words[i >> 6] >> (i & 63) & 1;
}

SDQL_INLINE void sdql_set_bit(uint64_t *words, int64_t i, bool value) {
    words[i >> 6] |= (uint64_t)value << (i & 63);
}

/* Lists the positions of the flags that are set. There is room for a multiple of 64 flags. */
SDQL_APART void sdql_list_flags(bool *flags, int64_t size, uint16_t *positions, int64_t *count) {
    memset(flags + size, 0, (size_t)(-size & 63));
    uint16_t *next = positions;
    for (int64_t from = 0; from < size; from += 64) {
        uint64_t bits = 0;
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++) {
            uint64_t eight;
            memcpy(&eight, flags + from + 8 * i, 8);
            bits |= (eight * 0x0102040810204080 >> 56) << 8 * i;
        }
        for (; bits; bits &= bits - 1)
            *next++ = (uint16_t)(from + __builtin_ctzll(bits));
    }
    *count = next - positions;
}

#endif
