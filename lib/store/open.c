/* Opening a column of a file: verifying its bytes, and all that its header promises of them. */
#include "store/column.h"

#include "base/bulk.h"
#include "store/group.h"
#include "store/scan.h"
#include "store/sdq.h"
#include "store/sum.h"

static const char *const false_statistics = "does not agree with its statistics";

static bool fail_damaged(const Column *column, const char *fault, Error *error) {
    const ColumnSource *source = column->source;
    return fail(error, "%s: damaged: %s%s%s %s", source->path, source->entry, source->field ? "." : "",
                source->field ? source->field : "", fault);
}

static bool bounds_agree(const Stats *found, const Stats *promised) {
    return found->min == promised->min && found->max == promised->max &&
           found->real_min == promised->real_min && found->real_max == promised->real_max &&
           found->has_nan == promised->has_nan && (found->sorted || !promised->sorted);
}

/* Scans the cells a piece at a time. If `checksum` is given, the same pass finds that too. */
static Stats scan_pieces(const Column *column, uint64_t *checksum) {
    const Cells *cells = &column->cells;
    Text bytes = {cells->data, cells->count * cells->width};
    int64_t pieces = cells->width ? piece_count(bytes.length) : 1;
    int64_t per_piece = cells->width ? PIECE_SIZE / cells->width : cells->count;
    uint64_t sum = 0;
    int64_t stalls = 0;
    Stats found = scan_start();
#pragma omp parallel reduction(+ : sum, stalls) if (pieces >= PIECES_WORTH_THREADS)
    {
        Stats mine = scan_start();
        mine.sorted = column->stats.sorted; /* else nobody asks */
#pragma omp for schedule(dynamic, 8) nowait
        for (int64_t i = 0; i < pieces; i++) {
            sum += checksum ? piece_checksum(bytes, i) : 0;
            scan_steps(cells, type_holds_real(column->type), i * per_piece,
                       smaller((i + 1) * per_piece, cells->count), &mine,
                       column->source->counts_stalls ? &stalls : NULL);
        }
#pragma omp critical(merge_scans)
        scan_merge(&found, &mine);
    }
    if (checksum)
        *checksum = sum;
    column->source->stalls = stalls;
    scan_finish(&found);
    return found;
}

static const char *open_cells(Column *column) {
    Cells *cells = &column->cells;
    Block *block = column->source->cells;
    bool in_one_pass = block && !block->data && block->codec == CODEC_NONE && cells->stride == cells->width;
    const char *fault = block && !in_one_pass ? block_open(block) : NULL;
    if (fault)
        return fault;
    if (block)
        cells->data = in_one_pass ? block->stored.data : block->data + column->source->position;
    uint64_t checksum = 0;
    Stats found = scan_pieces(column, in_one_pass ? &checksum : NULL);
    if (in_one_pass && (checksum != block->checksum || !is_padded_with_zeros(block->stored)))
        return "fails its checksum";
    return bounds_agree(&found, &column->stats) ? NULL : false_statistics;
}

static const char *open_strings(Column *column) {
    Block *offsets = column->source->offsets, *bytes = column->source->bytes;
    const char *fault = block_open(offsets);
    if (fault || (fault = block_open(bytes)))
        return fault;
    Strings *strings = &column->strings;
    *strings = (Strings){strings->count, (const int64_t *)offsets->data, bytes->data};
    if (scan_offsets(strings->offsets, strings->count, bytes->size) < 0)
        return "has offsets out of order";
    for (int64_t i = 1; column->coded && i < strings->count; i++)
        if (text_compare(strings_at(strings, i - 1), strings_at(strings, i)) >= 0)
            return "has a table of strings out of order";
    return column->coded ? open_cells(column) : NULL;
}

static const char *open_wide_cells(Column *column) {
    const char *fault = block_open(column->source->cells);
    column->cells.data = column->source->cells->data;
    if (fault || column->type->kind == TYPE_COV)
        return fault;
    int64_t longest = scan_offsets((const int64_t *)column->cells.data, column->count, column->values->count);
    return longest < 0                        ? "has offsets out of order"
           : longest != column->stats.longest ? false_statistics
                                              : NULL;
}

static const char *open_bytes(Column *column) {
    switch (column->type->kind) {
    case TYPE_RECORD: return column->source->cells ? block_open(column->source->cells) : NULL;
    case TYPE_COV:
    case TYPE_DICT: return open_wide_cells(column);
    case TYPE_STRING: return open_strings(column);
    default: return open_cells(column);
    }
}

static bool order_agrees(Column *column, Error *error) {
    const Stats *stats = &column->stats;
    bool was_scanned = column_has_cells(column) && !stats->unique;
    if (stats->sorted && !was_scanned &&
        scan_order(column, NULL, error) < (stats->unique ? ORDER_STRICT : ORDER_WITH_TIES))
        return false;
    Column *keys = column->keys;
    if (!keys || !stats->keys_sorted)
        return true;
    if (keys->stats.sorted && keys->stats.unique)
        return column_open(keys, error);
    return scan_order(keys, column, error) == ORDER_STRICT;
}

bool column_open(Column *column, Error *error) {
    ColumnSource *source = column->source;
    if (!source || source->is_open)
        return true;
    const char *fault = open_bytes(column);
    if (fault)
        return fail_damaged(column, fault, error);
    source->is_open = true; /* scan_order opens what it reads */
    source->is_open = order_agrees(column, error);
    return source->is_open || fail_damaged(column, false_statistics, error);
}

bool column_open_tree(Column *column, Error *error) {
    if (!column_open(column, error))
        return false;
    for (int c = 0; c < column_child_count(column); c++)
        if (!column_open_tree(column_child(column, c), error))
            return false;
    return true;
}

/* Adding up a canonical dictionary loses no entry. */
static bool is_canonical(Column *dict) {
    Arena arena = {0};
    Error error = {0};
    const Column *sum = column_sum(&arena, dict, NULL, dict->count, &error);
    bool same = sum && sum->values->count == dict->values->count;
    arena_free(&arena);
    return same;
}

static bool check_tree(Column *column, Error *error) {
    for (int c = 0; c < column_child_count(column); c++)
        if (!check_tree(column_child(column, c), error))
            return false;
    if (!column->source)
        return true;
    if (column->stats.unique && !column->stats.sorted && !column_is_unique(column))
        return fail_damaged(column, false_statistics, error);
    return !column->keys || is_canonical(column) ||
           fail_damaged(column, "has a key twice, or an entry that is zero", error);
}

bool column_check(Column *column, Error *error) {
    return column_open_tree(column, error) && check_tree(column, error);
}
