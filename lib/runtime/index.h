/* Indexes that are made for a list of entries once it is whole. Each starts from a 32-bit word for each
 * entry, which stands for its key, and frees those words. */
#ifndef SDQL_INDEX_H
#define SDQL_INDEX_H

#include "runtime/table.h"

/* A bit for each possible key. A key's rank is the number of bits that are set before its own. */
typedef struct {
    SdqlList list;
    uint64_t *bits;
    uint32_t *ranks;     /* at the start of each word */
    uint32_t *positions; /* by rank; NULL if the entries are in the order of their keys */
} SdqlRanked;

SDQL_INLINE int64_t sdql_rank(SdqlRanked ranked, int64_t number) {
    return ranked.ranks[number >> 6] +
           __builtin_popcountll(ranked.bits[number >> 6] & ~(~0ULL << (number & 63)));
}

/* Of a key that is there. */
SDQL_INLINE int64_t sdql_ranked_position(SdqlRanked ranked, int64_t number) {
    return ranked.positions ? ranked.positions[sdql_rank(ranked, number)] : sdql_rank(ranked, number);
}

SDQL_APART SdqlRanked sdql_rank_list(SdqlWorker *w, int64_t pool, SdqlList list, uint32_t *numbers,
                                     int64_t span) {
    int64_t words = span / 64 + 1, last = -1;
    SdqlRanked ranked = {list, sdql_zeroed(w, pool, words, 8), sdql_uncleared(w, pool, words, 4), NULL};
    bool ascends = true;
    for (int64_t i = 0; i < list.count; last = numbers[i++]) {
        sdql_set_bit(ranked.bits, numbers[i], true);
        ascends &= numbers[i] > last;
    }
    for (int64_t i = 0, rank = 0; i < words; rank += __builtin_popcountll(ranked.bits[i++]))
        ranked.ranks[i] = (uint32_t)rank;
    if (!ascends) {
        ranked.positions = sdql_uncleared(w, pool, list.count, 4);
        for (uint32_t i = 0; i < list.count; i++)
            ranked.positions[sdql_rank(ranked, numbers[i])] = i;
    }
    sdql_release(w, numbers, sdql_bytes(w, list.count, 4));
    return ranked;
}

/* The table cannot be added to: its capacity is that of the slots, not of the list. */
SDQL_APART SdqlTable sdql_hash_list(SdqlWorker *w, int64_t pool, SdqlList list, uint32_t *tags) {
    enum { AHEAD = 16 };
    if (list.count > INT32_MAX)
        sdql_fault(w, SDQL_OUT_OF_MEMORY, 0);
    for (list.capacity = 4; list.capacity < list.count;)
        list.capacity *= 2;
    SdqlTable table = {list, sdql_zeroed(w, pool, 2 * (int64_t)list.capacity, 8), NULL};
    for (int64_t i = 0; i < list.count; i++) {
        if (i + AHEAD < list.count)
            sdql_prefetch_slot(table, tags[i + AHEAD]);
        sdql_claim(table, sdql_free_slot(table, tags[i]), tags[i], i);
    }
    sdql_release(w, tags, sdql_bytes(w, list.count, 4));
    return table;
}

/* A sieve has a word for every four entries that a table has room for, and each key sets two bits of one. */
SDQL_INLINE uint64_t *sdql_sieve_word(SdqlTable table, uint64_t tag) {
    return table.sieve + (tag * table.list.capacity >> 34);
}

SDQL_INLINE uint64_t sdql_sieve_bits(uint64_t tag) {
    return 1ULL << (tag & 63) | 1ULL << (tag >> 6 & 63);
}

SDQL_INLINE bool sdql_passes_sieve(SdqlTable table, uint64_t tag) {
    return !(sdql_sieve_bits(tag) & ~*sdql_sieve_word(table, tag));
}

SDQL_APART SdqlTable sdql_add_sieve(SdqlWorker *w, int64_t pool, SdqlTable table) {
    table.sieve = sdql_zeroed(w, pool, table.list.capacity / 4 + 1, 8);
    for (int64_t i = 0; i < 2 * (int64_t)table.list.capacity; i++) {
        uint64_t tag = table.slots[i] >> 32, is_used = table.slots[i] != 0;
        table.sieve[is_used ? sdql_sieve_word(table, tag) - table.sieve : i / 8] |=
            sdql_sieve_bits(tag) & -is_used;
    }
    return table;
}

#endif
