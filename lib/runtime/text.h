/* Strings. They are never built, only pointed to, in the inputs or in the program. */
#ifndef SDQL_TEXT_H
#define SDQL_TEXT_H

#include "runtime/table.h"

/* `data` may be NULL when the length is 0. */
typedef struct {
    const char *data;
    int64_t length;
} SdqlText;

SDQL_INLINE SdqlText sdql_text(const int64_t *offsets, const char *bytes, int64_t i) {
    return (SdqlText){bytes + offsets[i], offsets[i + 1] - offsets[i]};
}

SDQL_INLINE int64_t sdql_length(SdqlText text) {
    return text.length;
}

SDQL_INLINE bool sdql_occurs_at(SdqlText text, int64_t at, SdqlText part) {
    return part.length == 0 || memcmp(text.data + at, part.data, (size_t)part.length) == 0;
}

SDQL_INLINE bool sdql_same_text(SdqlText a, SdqlText b) {
    return a.length == b.length && sdql_occurs_at(a, 0, b);
}

SDQL_INLINE int64_t sdql_compare_text(SdqlText a, SdqlText b) {
    int64_t shared = a.length < b.length ? a.length : b.length;
    int order = shared > 0 ? memcmp(a.data, b.data, (size_t)shared) : 0;
    return order ? order : a.length - b.length;
}

/* The code of a string in a sorted table, or -1. */
SDQL_APART int64_t sdql_code_of(const int64_t *offsets, const char *bytes, int64_t count, SdqlText text) {
    for (int64_t low = 0, high = count; low < high;) {
        int64_t middle = low + (high - low) / 2;
        int64_t order = sdql_compare_text(sdql_text(offsets, bytes, middle), text);
        if (order == 0)
            return middle;
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return -1;
}

SDQL_APART uint64_t sdql_hash_text(SdqlText text) {
    uint64_t hash = (uint64_t)text.length, word = 0;
    if (text.length < 8) {
        for (int64_t i = 0; i < text.length; i++)
            word = word << 8 | (unsigned char)text.data[i];
        return sdql_mix(hash << 56, word);
    }
    for (int64_t at = 0; at < text.length - 8; at += 8) {
        memcpy(&word, text.data + at, 8);
        hash = sdql_mix(hash, word);
    }
    memcpy(&word, text.data + text.length - 8, 8);
    return sdql_mix(hash, word);
}

SDQL_INLINE SdqlText sdql_substr(SdqlText text, int64_t from, int64_t count) {
    int64_t start = from < 0 ? 0 : from, end;
    if (count <= 0 || start >= text.length)
        return (SdqlText){NULL, 0};
    if (__builtin_add_overflow(from, count, &end) || end > text.length)
        end = text.length;
    return (SdqlText){text.data + start, end > start ? end - start : 0};
}

SDQL_INLINE bool sdql_starts_with(SdqlText text, SdqlText part) {
    return text.length >= part.length && sdql_occurs_at(text, 0, part);
}

SDQL_INLINE bool sdql_ends_with(SdqlText text, SdqlText part) {
    return text.length >= part.length && sdql_occurs_at(text, text.length - part.length, part);
}

typedef char SdqlBytes __attribute__((vector_size(16)));

/* Whether `part` can start at any of 16 places, judging by its first and its last byte. */
SDQL_INLINE bool sdql_may_start(const char *at, SdqlText part) {
    SdqlBytes first, last;
    memcpy(&first, at, 16);
    memcpy(&last, at + part.length - 1, 16);
    SdqlBytes both = (SdqlBytes)((first == part.data[0]) & (last == part.data[part.length - 1]));
    uint64_t halves[2];
    memcpy(halves, &both, 16);
    return (halves[0] | halves[1]) != 0;
}

SDQL_INLINE int64_t sdql_index_of(SdqlText text, SdqlText part) {
    int64_t places = text.length - part.length + 1;
    if (part.length == 0)
        return 0;
    for (int64_t from = 0; from < places; from += 16) {
        if (places >= 16 && !sdql_may_start(text.data + (from < places - 16 ? from : places - 16), part))
            continue;
        for (int64_t at = from; at < from + 16 && at < places; at++)
            if (text.data[at] == part.data[0] && sdql_occurs_at(text, at, part))
                return at;
    }
    return -1;
}

SDQL_INLINE bool sdql_contains(SdqlText text, SdqlText part) {
    return sdql_index_of(text, part) >= 0;
}

/* What follows the first occurrence of `part`. The length is -1 if there is none, or was none before. */
SDQL_INLINE SdqlText sdql_after(SdqlText text, SdqlText part) {
    int64_t at = sdql_index_of(text, part);
    return at < 0 ? (SdqlText){NULL, -1}
                  : (SdqlText){text.data + at + part.length, text.length - at - part.length};
}

/* On a mismatch the latest % takes one more byte; no earlier one need be tried again. */
SDQL_APART bool sdql_like(SdqlText text, SdqlText pattern) {
    int64_t t = 0, p = 0, retry_t = 0, retry_p = -1;
    while (t < text.length) {
        if (p < pattern.length && pattern.data[p] == '%') {
            retry_p = ++p;
            retry_t = t;
        } else if (p < pattern.length && (pattern.data[p] == '_' || pattern.data[p] == text.data[t])) {
            p++;
            t++;
        } else if (retry_p >= 0) {
            p = retry_p;
            t = ++retry_t;
        } else {
            return false;
        }
    }
    while (p < pattern.length && pattern.data[p] == '%')
        p++;
    return p == pattern.length;
}

#endif
