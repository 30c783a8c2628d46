/* Moving cells between widths. */
#include "store/column.h"

#include "base/bulk.h"
#include "store/simd.h"

Cells cells_packed(const void *data, int64_t count, int width) {
    return (Cells){.data = data, .count = count, .stride = width, .width = width};
}

int cells_width_for(int64_t min, int64_t max) {
    int64_t reach = larger(max, ~min);
    return reach <= INT8_MAX ? 1 : reach <= INT16_MAX ? 2 : reach <= INT32_MAX ? 4 : 8;
}

VECTORISED static void widen(const char *data, int width, int64_t count, int64_t *restrict values) {
#define WIDEN(T)                                                                                             \
    for (int64_t i = 0; i < count; i++)                                                                      \
        values[i] = (int64_t)((const T *)data)[i];
    SWITCH_WIDTH(width, WIDEN)
}

void cells_read(const Cells *cells, int64_t from, int64_t count, int64_t *values) {
    if (cells->width == 8 && cells->stride == 8 && count)
        memcpy(values, cells->data + from * 8, (size_t)count * 8);
    else if (cells->width && cells->stride == cells->width && count)
        widen(cells->data + from * cells->width, cells->width, count, values);
    else
        for (int64_t i = 0; i < count; i++)
            values[i] = cells_int(cells, from + i);
}

VECTORISED static void narrow(char *restrict data, int width, const int64_t *values, int64_t count) {
#define NARROW(T)                                                                                            \
    for (int64_t i = 0; i < count; i++)                                                                      \
        ((T *)data)[i] = (T)values[i];
    SWITCH_WIDTH(width, NARROW)
}

void cells_write(char *data, int width, const int64_t *values, int64_t count) {
    narrow(data, width, values, count);
}

Cells cells_repack(Arena *arena, const Cells *cells, int width) {
    char *data = arena_bulk(arena, (size_t)cells->count, (size_t)width);
    int64_t values[CELL_BATCH];
    for (int64_t from = 0; from < cells->count; from += CELL_BATCH) {
        int64_t count = smaller(CELL_BATCH, cells->count - from);
        cells_read(cells, from, count, values);
        narrow(data + from * width, width, values, count);
    }
    return cells_packed(data, cells->count, width);
}

Cells cells_translate(Arena *arena, const Cells *codes, const int64_t *new_codes, int64_t new_count) {
    int width = cells_width_for(0, larger(new_count - 1, 0));
    char *data = arena_bulk(arena, (size_t)codes->count, (size_t)width);
    int64_t values[CELL_BATCH];
    for (int64_t from = 0; from < codes->count; from += CELL_BATCH) {
        int64_t count = smaller(CELL_BATCH, codes->count - from);
        cells_read(codes, from, count, values);
#define TRANSLATE(T)                                                                                         \
    for (int64_t i = 0; i < count; i++)                                                                      \
        ((T *)data)[from + i] = (T)new_codes[values[i]];
        SWITCH_WIDTH(width, TRANSLATE)
    }
    return cells_packed(data, codes->count, width);
}
