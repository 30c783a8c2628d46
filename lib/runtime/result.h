/* Appending to the columns of the result. */
#ifndef SDQL_RESULT_H
#define SDQL_RESULT_H

#include "runtime/worker.h"

SDQL_APART void sdql_grow_result(SdqlWorker *w, SdqlResult *column, int64_t more) {
    int64_t capacity =
        2 * column->capacity > column->size + more ? 2 * column->capacity : column->size + more;
    capacity = capacity < 4096 ? 4096 : capacity;
    column->data = sdql_obtain(w, column->data, column->capacity, capacity, false);
    column->capacity = capacity;
}

/* Where the next `size` bytes of a column go, if they are then kept. */
SDQL_INLINE void *sdql_reserve(SdqlWorker *w, int64_t number, int64_t size) {
    SdqlResult *column = w->results + number;
    if (sdql_rarely(column->capacity - column->size <= size))
        sdql_grow_result(w, column, size);
    return column->data + column->size;
}

SDQL_INLINE void sdql_keep(SdqlWorker *w, int64_t number, int64_t size) {
    w->results[number].size += size;
}

SDQL_INLINE void sdql_write(SdqlWorker *w, int64_t number, const void *data, int64_t size) {
    if (size > 0)
        memcpy(sdql_reserve(w, number, size), data, (size_t)size);
    sdql_keep(w, number, size);
}

SDQL_INLINE void sdql_write_int32(SdqlWorker *w, int64_t number, int64_t value) {
    *(int32_t *)sdql_reserve(w, number, 4) = (int32_t)value;
    sdql_keep(w, number, 4);
}

SDQL_INLINE void sdql_write_int64(SdqlWorker *w, int64_t number, int64_t value) {
    *(int64_t *)sdql_reserve(w, number, 8) = value;
    sdql_keep(w, number, 8);
}

SDQL_INLINE void sdql_write_real(SdqlWorker *w, int64_t number, double value) {
    *(double *)sdql_reserve(w, number, 8) = value;
    sdql_keep(w, number, 8);
}

/* Every worker copies its share of what the others wrote to the end of the first one's columns. */
SDQL_APART void sdql_copy_results(SdqlWorker *w, const void *unused) {
    (void)unused;
    for (int number = 0; number < w->result_count; number++) {
        int64_t at = w->team->results[number].size;
        for (int64_t other = 1; other < w->count; other++) {
            const SdqlResult *part = w->team[other].results + number;
            int64_t from = sdql_share(w->count, w->index, 0, part->size),
                    to = sdql_share(w->count, w->index + 1, 0, part->size);
            if (from < to)
                memcpy(w->team->results[number].data + at + from, part->data + from, (size_t)(to - from));
            at += part->size;
        }
    }
}

SDQL_APART void sdql_gather_results(SdqlWorker *w) {
    for (int number = 0; number < w->result_count; number++) {
        int64_t size = 0;
        for (int64_t other = 1; other < w->count; other++)
            size += w[other].results[number].size;
        if (size > 0)
            sdql_reserve(w, number, size);
    }
    sdql_parallel(w, sdql_copy_results, NULL);
    for (int64_t other = 1; other < w->count; other++) {
        for (int number = 0; number < w->result_count; number++) {
            sdql_keep(w, number, w[other].results[number].size);
            w[other].results[number].size = 0;
        }
    }
}

#endif
