/* The sample .sdq files, cut and damaged at every byte, and made to lie. Run from the repository's root. */
#include "base/file.h"
#include "store/scan.h"
#include "store/stream.h"
#include "tests/unit/resign.h"

#include <glob.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmocka.h>

#define SAMPLES "tests/data/sdq/"

/* The number of entries, or 0 if any is refused. */
static int count_sound(Arena *arena, const char *bytes, int64_t size) {
    Stream stream = {0};
    Error error = {0};
    bool ok = stream_parse(arena, (Text){bytes, size}, "sample", &stream, &error);
    for (int i = 0; ok && i < stream.count; i++)
        ok = !stream.items[i].entry.value || column_open_tree(stream.items[i].entry.value, &error);
    assert_int_equal(error.status, ok ? STATUS_OK : STATUS_DATA);
    return ok ? stream.count : 0;
}

static void for_each_byte(void (*try)(Arena *arena, Text file, int64_t at)) {
    glob_t samples;
    assert_int_equal(glob(SAMPLES "*.sdq", 0, NULL, &samples), 0);
    for (size_t i = 0; i < samples.gl_pathc; i++) {
        Arena arena = {0};
        Text file;
        assert_true(file_read(&arena, samples.gl_pathv[i], &file, &(Error){0}));
        assert_true(count_sound(&arena, file.data, file.length));
        for (int64_t at = 0; at < file.length; at++) {
            Arena scratch = {0};
            try(&scratch, file, at);
            arena_free(&scratch);
        }
        arena_free(&arena);
    }
    globfree(&samples);
}

/* A stream that is cut between two entries is a shorter stream. */
static void cut(Arena *arena, Text file, int64_t at) {
    bool is_between =
        at && !memcmp(file.data + at, SDQ_MAGIC, (size_t)smaller(SDQ_MAGIC_SIZE, file.length - at));
    assert_int_equal(count_sound(arena, aligned_copy(arena, file.data, (size_t)at), at) > 0, is_between);
}

static void damage(Arena *arena, Text file, int64_t at) {
    char *bytes = aligned_copy(arena, file.data, (size_t)file.length);
    bytes[at] = (char)(bytes[at] ^ 1 << at % 8);
    assert_int_equal(count_sound(arena, bytes, file.length), 0);
}

/* What generated code relies on to stay within its arrays. */
static void assert_promises_kept(const Column *column) {
    for (int c = 0; c < column_child_count(column); c++)
        assert_promises_kept(column_child(column, c));
    for (int64_t row = 0; row < column->count; row++) {
        if (column->type->kind == TYPE_DICT) {
            assert_in_range(column_start(column, row + 1), column_start(column, row), column->values->count);
            assert_true(column_start(column, row + 1) - column_start(column, row) <= column->stats.longest);
        } else if (column_has_cells(column) && !type_holds_real(column->type)) {
            int64_t cell = cells_int(&column->cells, row);
            assert_true(cell >= column->stats.min && cell <= column->stats.max);
            assert_true(!column->coded || (cell >= 0 && cell < column->strings.count));
            assert_true(!column->stats.sorted || !row || cells_int(&column->cells, row - 1) <= cell);
        }
    }
}

static void lie(Arena *arena, Text file, int64_t at) {
    for (int change = -1; change <= 1; change += 2) {
        Stream stream = {0};
        char *bytes = aligned_copy(arena, file.data, (size_t)file.length);
        bytes[at] = (char)(bytes[at] + change);
        resign_headers(bytes, file.length);
        if (!stream_parse(arena, (Text){bytes, file.length}, "sample", &stream, &(Error){0}))
            continue;
        Column *value = stream.items[stream.count - 1].entry.value;
        resign_blocks(value);
        if (column_open_tree(value, &(Error){0}))
            assert_promises_kept(value);
    }
}

static void cut_at_every_byte(void **state) {
    (void)state;
    for_each_byte(cut);
}

static void damaged_at_every_byte(void **state) {
    (void)state;
    for_each_byte(damage);
}

static void valid_checksums_over_lies(void **state) {
    (void)state;
    for_each_byte(lie);
}

/* Whether a file that claims sorted keys is believed, for dictionaries with these keys. */
static bool order_is_believed(const Type *type, const int64_t *keys, const int64_t *offsets, int64_t count) {
    Arena arena = {0};
    Error error = {0};
    int64_t entries = offsets[count];
    Column *ones = column_of_constant(&arena, type_scalar(TYPE_INT), 1, entries);
    Column *dicts =
        column_of_entries(&arena, column_of_cells(&arena, type, keys, entries), ones, offsets, count);
    Entry entry = {.name = "A", .value = column_of_entries(&arena, NULL, dicts, NULL, 1)};
    column_seal(&arena, entry.value, 1);
    dicts->stats.keys_sorted = true;
    int fd = memfd_create("file", 0);
    const char *path = arena_format(&arena, "/proc/self/fd/%d", fd);
    Output *output = output_open(path, &error);
    Text file = {0};
    assert_true(stream_write(output, &entry, 0, &error) && output_close(output, &error) &&
                file_read(&arena, path, &file, &error));
    bool is_believed = count_sound(&arena, file.data, file.length);
    close(fd);
    arena_free(&arena);
    return is_believed;
}

/* One key repeats the one before it: at the edges of batches, pieces and dictionaries. */
static void a_false_claim_of_order(void **state) {
    (void)state;
    enum { COUNT = 70000, MIDDLE = 40000 };
    static const int64_t offsets[] = {0, 0, 3, 3, MIDDLE, COUNT, COUNT};
    static const int64_t places[] = {1, 2, 3, 4, 2048, 4096, 32768, MIDDLE - 1, MIDDLE, 65536, COUNT - 1};
    static int64_t keys[COUNT];
    for (size_t n = 0; n < 2 * COUNT_OF(places); n++) {
        int64_t place = places[n / 2];
        for (int64_t i = 0; i < COUNT; i++)
            keys[i] = i < 3 ? COUNT + i : i;
        keys[place] = place == 3 ? 0 : keys[place - 1];
        const Type *type = type_scalar(n % 2 ? TYPE_REAL : TYPE_INT);
        assert_int_equal(order_is_believed(type, keys, offsets, COUNT_OF(offsets) - 1),
                         place == 3 || place == MIDDLE);
    }
}

static void bounds_of_reals(void **state) {
    (void)state;
    static const double some[] = {-INFINITY, -2, -1, -0.0, 0.0, 1, 2, INFINITY, NAN, -NAN};
    for (int choice = 0; choice < 10000; choice++) {
        double cells[4], low = NAN, high = NAN;
        bool has_nan = false;
        for (int i = 0, digits = choice; i < 4; i++, digits /= 10) {
            cells[i] = some[digits % 10];
            low = fmin(low, cells[i]);
            high = fmax(high, cells[i]);
            has_nan |= isnan(cells[i]) != 0;
        }
        Stats found = scan_start();
        Cells packed = cells_packed(cells, 4, 8);
        scan_cells(&packed, true, 0, 4, &found);
        scan_finish(&found);
        assert_true(found.real_min == (isnan(low) ? 0 : low) && found.real_max == (isnan(high) ? 0 : high));
        assert_int_equal(found.has_nan, has_nan);
    }
}

static void flags_of_a_later_version(void **state) {
    (void)state;
    Arena arena = {0};
    Error error = {0};
    Text file;
    assert_true(file_read(&arena, SAMPLES "v1-table.sdq", &file, &error));
    char *bytes = aligned_copy(&arena, file.data, (size_t)file.length);
    ((Prelude *)bytes)->optional = 4;
    resign_headers(bytes, file.length);
    assert_int_equal(count_sound(&arena, bytes, file.length), 1);
    ((Prelude *)bytes)->required = 4;
    resign_headers(bytes, file.length);
    assert_false(stream_parse(&arena, (Text){bytes, file.length}, "sample", &(Stream){0}, &error));
    assert_non_null(strstr(error.message, "needs a newer sdql"));
    arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cut_at_every_byte),         cmocka_unit_test(damaged_at_every_byte),
        cmocka_unit_test(valid_checksums_over_lies), cmocka_unit_test(a_false_claim_of_order),
        cmocka_unit_test(bounds_of_reals),           cmocka_unit_test(flags_of_a_later_version)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
