/* The splitters find the cells that libcsv finds when it is given the whole text. */
#include "formats/split.h"

#include <csv.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum { TRIALS = 3000, CELL_END = 1 };

static void add_random(Buffer *out, const char *alphabet, unsigned short *seed) {
    for (long left = nrand48(seed) % (nrand48(seed) % 8 ? 4 : 90); left > 0; left--) {
        char c = alphabet[(size_t)nrand48(seed) % strlen(alphabet)];
        buffer_add(out, (char[]){c, c}, c == '"' ? 2 : 1);
    }
}

/* No row is blank, since the reader skips those. */
static Text random_table(Arena *arena, int rows, int width, bool has_quotes, unsigned short *seed) {
    Buffer *out = scratch_buffer(arena);
    for (int cell = 0; cell < rows * width; cell++) {
        bool is_quoted = has_quotes && nrand48(seed) % 2;
        buffer_add(out, "\"", is_quoted);
        add_random(out, is_quoted ? "a ,\"\n" : "ab1 \t;", seed);
        buffer_add(out, "x", cell % width == 0);
        buffer_add(out, "\"", is_quoted);
        buffer_char(out, (cell + 1) % width ? ',' : '\n');
    }
    memset(buffer_reserve(out, TEXT_SLACK), 0, TEXT_SLACK);
    return (Text){out->data, (int64_t)out->length};
}

static void list_cell(void *text, size_t length, void *list) {
    buffer_add(list, text, length);
    buffer_char(list, CELL_END);
}

static int is_never(unsigned char c) {
    (void)c;
    return 0;
}

static void assert_agrees(Arena *arena, Text text, const Grid *grid) {
    Buffer *expected = scratch_buffer(arena), *got = scratch_buffer(arena);
    struct csv_parser parser;
    csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI);
    csv_set_space_func(&parser, is_never);
    assert_int_equal(csv_parse(&parser, text.data, (size_t)text.length, list_cell, NULL, expected),
                     text.length);
    assert_int_equal(csv_fini(&parser, list_cell, NULL, expected), 0);
    csv_free(&parser);
    for (int64_t i = 0; i < grid_cell_count(grid); i++)
        list_cell((void *)grid_cell(grid, i).data, (size_t)grid_cell(grid, i).length, got);
    assert_int_equal(got->length, expected->length);
    assert_memory_equal(got->data, expected->data, got->length);
}

static void vectors_without_quotes(void **state) {
    (void)state;
    unsigned short seed[3] = {1};
    for (int trial = 0; trial < TRIALS; trial++) {
        Arena arena = {0};
        Dialect dialect = {',', QUOTES_CSV, .width = 1 + trial % 70};
        Chunk chunk = {.line_count = 1 + trial % 9};
        chunk.text = random_table(&arena, (int)chunk.line_count, dialect.width, false, seed);
        Grid *grid = grid_new(&arena);
        assert_true(split_regular(&dialect, &chunk, grid));
        assert_agrees(&arena, chunk.text, grid);
        dialect.width++;
        assert_false(split_regular(&dialect, &chunk, grid_new(&arena)));
        arena_free(&arena);
    }
}

static void record_by_record(void **state) {
    (void)state;
    unsigned short seed[3] = {2};
    for (int trial = 0; trial < TRIALS; trial++) {
        Arena arena = {0};
        Dialect dialect = {.delimiter = ',', .quoting = trial % 2 ? QUOTES_CSV : QUOTES_WRAPPING};
        int width = 1 + trial % 7;
        Text text = random_table(&arena, 1 + trial % 5, width, trial % 3, seed);
        Grid *grid = grid_new(&arena);
        assert_int_equal(whole_records(&dialect, text), text.length);
        for (Text rest = text; rest.length;) {
            Record record = take_record(&dialect, &rest, true);
            assert_int_equal(record.status, RECORD_WHOLE);
            assert_int_equal(split_record(&dialect, &record, grid, &arena), width);
        }
        assert_agrees(&arena, text, grid);
        arena_free(&arena);
    }
}

static void a_chunk_ends_before_an_open_quote(void **state) {
    (void)state;
    const Dialect dialect = {.delimiter = ',', .quoting = QUOTES_CSV};
    assert_int_equal(whole_records(&dialect, text_of("a,5\" disk\nb,\"one\n\"\"two\n")),
                     strlen("a,5\" disk\n"));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(vectors_without_quotes),
                                       cmocka_unit_test(record_by_record),
                                       cmocka_unit_test(a_chunk_ends_before_an_open_quote)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
