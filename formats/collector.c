#include "formats/collector.h"

#include "base/bulk.h"
#include "base/date.h"
#include "formats/number.h"
#include "formats/writer.h"

#include <stdlib.h>

/* Once a batch has had more than this much text, and mostly text, the rest is not looked at. */
enum { ENOUGH_TEXT = 16 };

/* What a batch holds. */
typedef struct {
    int64_t counts[CELL_KIND_COUNT];
    int64_t first_rows[CELL_KIND_COUNT];
    bool is_canonical; /* printing the values gives the cells */
} Survey;

static inline void note(Survey *survey, CellKind kind, int64_t row, int64_t count) {
    if (!survey->counts[kind])
        survey->first_rows[kind] = row;
    survey->counts[kind] += count;
}

/* Up to eight digits in one word, with no branch on their number. */
static inline bool parse_short_digits(Text text, int64_t *value) {
    uint64_t word;
    memcpy(&word, text.data, sizeof word);
    word = (word ^ 0x3030303030303030U) << (64 - 8 * text.length);
    bool all_digits = !((word | (word + 0x7676767676767676U)) & 0x8080808080808080U);
    word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ffU;
    word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffffU;
    *value = (int64_t)((word * 10000 + (word >> 32)) & 0xffffffffU);
    return all_digits;
}

/* An integer just as it would be printed, and short enough for a double. */
static inline bool parse_canonical_int(Text text, int64_t *value) {
    if (text.length >= 1 && text.length <= 8 && parse_short_digits(text, value))
        return (text.data[0] != '0') | (text.length == 1);
    if (text.length < 2 || text.length > 15)
        return false;
    char first = text.data[text.data[0] == '-'];
    return first >= '1' && first <= '9' && parse_integer(text, value);
}

static inline bool parse_canonical_date(Text text, int64_t *value) {
    if (text.length != 10 || text.data[4] != '-' || text.data[7] != '-')
        return false;
    char digits[8];
    memcpy(digits, text.data, 4);
    memcpy(digits + 4, text.data + 5, 2);
    memcpy(digits + 6, text.data + 8, 2);
    int64_t number;
    if (!parse_short_digits((Text){digits, 8}, &number))
        return false;
    int packed = (int)number;
    return date_from_civil((Civil){packed / 10000, packed / 100 % 100, packed % 100}, value);
}

/* A real that needs no second look: it has a point, and no zero in front that would make it a code. */
static inline bool parse_usual_real(Text text, int64_t *value) {
    const char *digits = text.data + (text.data[0] == '-');
    double real;
    if ((digits[0] == '0' && digits[1] != '.') || !parse_decimal(text, &real) || !text_has(text, '.'))
        return false;
    *value = bits_of(real);
    return true;
}

static bool has_usual_reals(const CellStyle *style) {
    return style->decimal != ',' && !style->allows_comma;
}

static CellKind classify(const Batch *batch, const CellStyle *style, int64_t row) {
    Text cell = batch->cells[row];
    int64_t *value = &batch->values[row];
    if (batch->is_text && batch->is_text[row]) {
        CellKind kind = cell_classify(cell, style, false, value);
        bool is_infinity = text_is(cell, "inf") || text_is(cell, "-inf");
        bool is_kept = kind == CELL_DATE || kind == CELL_NEARLY_DATE || kind == CELL_MISSING || is_infinity;
        return is_kept ? kind : CELL_TEXT;
    }
    if (!style->date_format && parse_canonical_int(cell, value))
        return CELL_INT;
    if (!style->date_format && has_usual_reals(style) && parse_usual_real(cell, value))
        return CELL_REAL;
    return cell_classify(cell, style, false, value);
}

/* The rows at the start that are canonical integers, or canonical dates. */
static int64_t canonical_rows(const Batch *batch, CellKind *kind) {
    int64_t row = 0;
    while (row < batch->count && parse_canonical_int(batch->cells[row], &batch->values[row]))
        row++;
    *kind = row ? CELL_INT : CELL_DATE;
    while (*kind == CELL_DATE && row < batch->count &&
           parse_canonical_date(batch->cells[row], &batch->values[row]))
        row++;
    return row;
}

static void survey_undeclared(const Batch *batch, const CellStyle *style, Survey *survey) {
    CellKind kind = CELL_TEXT;
    int64_t row = style->date_format || batch->is_text ? 0 : canonical_rows(batch, &kind);
    note(survey, kind, 0, row);
    memset(batch->kinds, (int)kind, (size_t)row);
    survey->is_canonical = row == batch->count;
    for (; row < batch->count; row++) {
        batch->kinds[row] = (uint8_t)(kind = classify(batch, style, row));
        note(survey, kind, row, 1);
        if (kind >= CELL_NEARLY_NUMBER && survey->counts[kind] > larger(ENOUGH_TEXT, row / 2)) {
            note(survey, kind, row, batch->count - row - 1);
            return;
        }
    }
}

/* The slow way, for a cell that is not spelt the usual way. */
static bool parse_declared(const Type *type, Text cell, const CellStyle *style, CellKind *kind,
                           int64_t *value) {
    if (type_is_integer(type))
        return cell_whole_number(cell, style, value) && (type->kind == TYPE_INT || *value >= 0);
    *kind = cell_classify(cell, style, type->kind != TYPE_DATE, value);
    if (type->kind == TYPE_DATE)
        return *kind == CELL_DATE;
    if (type->kind == TYPE_BOOL)
        return *kind == CELL_BOOL || (*kind == CELL_INT && (*value == 0 || *value == 1));
    if (cell_is_integer(*kind))
        *value = bits_of((double)*value);
    return *kind <= CELL_MISSING;
}

/* Parses cells from `row` on while they are spelt the usual way, and gives the first that is not. */
static int64_t parse_usual(const Type *type, const Batch *batch, const CellStyle *style, int64_t row) {
    const Text *cells = batch->cells;
    int64_t *values = batch->values, count = batch->count;
    if (type->kind == TYPE_INT)
        while (row < count && parse_canonical_int(cells[row], &values[row]))
            row++;
    if (type->kind == TYPE_DATE && !style->date_format)
        while (row < count && parse_canonical_date(cells[row], &values[row]))
            row++;
    if (type->kind == TYPE_REAL && has_usual_reals(style))
        for (double real; row < count && parse_decimal(cells[row], &real); row++)
            values[row] = bits_of(real);
    return row;
}

static bool fail_declared(const Collector *collector, const CellStyle *style, Text cell, int64_t line,
                          Chunk *chunk) {
    CellKind kind = cell_classify(cell, style, true, &(int64_t){0});
    const Type *type = collector->declared;
    const char *advice = "";
    if (kind == CELL_MISSING)
        advice = type_is_integer(type) ? "; declare it real to read missing values as NaN"
                                       : "; declare it string to keep missing values";
    else if (type->kind == TYPE_DATE)
        advice = "; --date-format gives another order";
    else if (kind == CELL_NEARLY_NUMBER || kind == CELL_DOUBTFUL_REAL)
        advice = "; --decimal says which mark is the decimal one";
    return chunk_fail(chunk, line, "column %s is declared %s, but has '%s'%s", collector->name,
                      type_text(chunk->scratch, type), excerpt(cell).text, advice);
}

static bool survey_declared(const Collector *collector, const Batch *batch, const CellStyle *style,
                            Survey *survey, Chunk *chunk) {
    const Type *type = collector->declared;
    for (int64_t row = 0; (row = parse_usual(type, batch, style, row)) < batch->count; row++) {
        CellKind kind = CELL_INT;
        if (!parse_declared(type, batch->cells[row], style, &kind, &batch->values[row]))
            return fail_declared(collector, style, batch->cells[row], batch->lines[row], chunk);
        note(survey, kind, row, 1);
    }
    return true;
}

static void add_tallies(Collector *collector, const Batch *batch, const Survey *survey) {
    for (int kind = 0; kind < CELL_KIND_COUNT; kind++) {
        Tally *tally = &collector->tallies[kind];
        if (survey->counts[kind] && !tally->count) {
            Excerpt first = excerpt(batch->cells[survey->first_rows[kind]]);
            size_t size = strlen(first.text) + 1;
            tally->example = memcpy(heap_resize(NULL, size, 1), first.text, size);
            tally->line = batch->lines[survey->first_rows[kind]];
        }
        tally->count += survey->counts[kind];
    }
}

/* A column of nothing but missing values counts as real until it ends. */
static const Type *fitting_type(const Collector *collector) {
    const Tally *tallies = collector->tallies;
    int64_t all = 0, integers = tallies[CELL_INT].count + tallies[CELL_LONG_INT].count;
    for (int kind = 0; kind < CELL_KIND_COUNT; kind++)
        all += tallies[kind].count;
    if (collector_count_numbers(collector) + tallies[CELL_MISSING].count == all)
        return type_scalar(integers == all                ? TYPE_INT
                           : tallies[CELL_LONG_INT].count ? TYPE_STRING
                                                          : TYPE_REAL);
    return type_scalar(tallies[CELL_DATE].count == all   ? TYPE_DATE
                       : tallies[CELL_BOOL].count == all ? TYPE_BOOL
                                                         : TYPE_STRING);
}

/* A run of rows in `spellings`; each cell follows, ended by a NUL. */
typedef struct {
    int64_t first, count;
} SpeltRows;

static void keep_spellings(Collector *collector, const Batch *batch) {
    buffer_add(&collector->spellings, &(SpeltRows){collector->numbers.count, batch->count},
               sizeof(SpeltRows));
    size_t size = 0;
    for (int64_t row = 0; row < batch->count; row++)
        size += (size_t)batch->cells[row].length + 1;
    char *to = bulk_reserve(&collector->spellings, size + TEXT_SLACK);
    for (int64_t row = 0; row < batch->count; row++) {
        to = mempcpy(to, batch->cells[row].data, (size_t)batch->cells[row].length);
        *to++ = '\0';
    }
    collector->spellings.length += size;
}

static void print_canonical(Buffer *out, const Collector *collector, int64_t row) {
    Column numbers = {.type = collector->type, .cells = numbers_cells(&collector->numbers)};
    out->length = 0;
    if (collector->type->kind == TYPE_REAL)
        print_integer(out, (int64_t)cells_real(&numbers.cells, row));
    else
        print_scalar(out, &numbers, row, false);
    buffer_reserve(out, TEXT_SLACK);
}

/* Turns the rows so far back into the text that they came from. */
static void make_strings(Collector *collector) {
    Text spelt = {collector->spellings.data, (int64_t)collector->spellings.length};
    SpeltRows run = {0};
    Buffer printed = {0};
    for (int64_t row = 0; row < collector->numbers.count; row++) {
        if (row == run.first + run.count && spelt.length) {
            memcpy(&run, spelt.data, sizeof run);
            spelt = text_from(spelt, sizeof run);
        }
        bool is_spelt = row >= run.first && row < run.first + run.count;
        if (!is_spelt)
            print_canonical(&printed, collector, row);
        Text cell = is_spelt ? take_until(&spelt, '\0') : (Text){printed.data, (int64_t)printed.length};
        strings_add(&collector->strings, &cell, 1);
    }
    buffer_free(&printed);
    buffer_free(&collector->spellings);
    numbers_free(&collector->numbers);
    collector->type = type_scalar(TYPE_STRING);
}

static void widen_to_fit(Collector *collector, const Batch *batch, const Survey *survey) {
    const Type *type = fitting_type(collector);
    if (!collector->type)
        collector->type = type;
    if (type->kind == TYPE_STRING && collector->type != type)
        make_strings(collector);
    if (type->kind == TYPE_REAL && collector->type != type)
        numbers_make_real(&collector->numbers);
    collector->type = type;
    for (int64_t row = 0; type->kind == TYPE_REAL && survey->counts[CELL_INT] && row < batch->count; row++)
        if (batch->kinds[row] == CELL_INT)
            batch->values[row] = bits_of(
                !batch->values[row] && text_has(batch->cells[row], '-') ? -0.0 : (double)batch->values[row]);
    if (type->kind != TYPE_STRING && !survey->is_canonical)
        keep_spellings(collector, batch);
}

void collector_add(Collector *collector, const CellStyle *style, const Batch *batch, Chunk *chunk, int turn) {
    const Type *declared = collector->declared;
    Survey survey = {0};
    if (!batch->count)
        return;
    if (!declared)
        survey_undeclared(batch, style, &survey);
    else if (declared->kind != TYPE_STRING && !survey_declared(collector, batch, style, &survey, chunk))
        return;
    if (turn != IN_TURN)
        chunk_take_turn(chunk, turn);
    add_tallies(collector, batch, &survey);
    if (!declared)
        widen_to_fit(collector, batch, &survey);
    if ((declared ? declared : collector->type)->kind == TYPE_STRING)
        strings_add(&collector->strings, batch->cells, batch->count);
    else
        numbers_add(&collector->numbers, batch->values, batch->count);
    if (turn != IN_TURN)
        chunk_end_turn(chunk);
}

Column *collector_finish(Collector *collector, const Source *source, bool has_commas) {
    if (collector->declared || !collector->type)
        collector->type = collector->declared ? collector->declared : type_scalar(TYPE_STRING);
    else if (collector->type->kind == TYPE_REAL && !collector_count_numbers(collector))
        make_strings(collector);
    buffer_free(&collector->spellings);
    if (!collector_review(collector, source, has_commas))
        return NULL;
    return collector->type->kind == TYPE_STRING
               ? strings_finish(&collector->strings, source->arena)
               : numbers_finish(&collector->numbers, source->arena, collector->type);
}

void collector_free(Collector *collector) {
    numbers_free(&collector->numbers);
    strings_free(&collector->strings);
    buffer_free(&collector->spellings);
    for (int kind = 0; kind < CELL_KIND_COUNT; kind++)
        free(collector->tallies[kind].example);
}
