/* What to say about a column once all its cells are known. */
#include "formats/collector.h"

#include "base/bulk.h"

int64_t collector_count_numbers(const Collector *collector) {
    int64_t count = 0;
    for (CellKind kind = 0; cell_is_number(kind); kind++)
        count += collector->tallies[kind].count;
    return count;
}

/* The earliest cell of the kinds in a set of bits, or NULL; and how many such cells there are. */
static const Tally *first_among(const Collector *collector, unsigned kinds, int64_t *count) {
    const Tally *first = NULL;
    *count = 0;
    for (int kind = 0; kind < CELL_KIND_COUNT; kind++) {
        const Tally *tally = &collector->tallies[kind];
        if (!(kinds >> kind & 1) || !tally->count)
            continue;
        *count += tally->count;
        first = first && first->line <= tally->line ? first : tally;
    }
    return first;
}

static const unsigned not_numeric = ~0U << (CELL_MISSING + 1);

const Tally *collector_first_text(const Collector *collector) {
    return first_among(collector, not_numeric, &(int64_t){0});
}

/* How the first cell of a kind would be read in a file with semicolons. */
static CellKind with_commas_allowed(const Tally *tally) {
    const CellStyle style = {.allows_comma = true};
    return tally->count ? cell_classify(text_of(tally->example), &style, false, &(int64_t){0}) : CELL_TEXT;
}

bool collector_has_decimal_commas(const Collector *collector) {
    return collector->tallies[CELL_COMMA_REAL].count ||
           with_commas_allowed(&collector->tallies[CELL_NEARLY_NUMBER]) == CELL_COMMA_REAL;
}

static bool are_few(int64_t few, int64_t many) {
    return few <= many && few <= larger(3, many / 20);
}

static bool review_reals(const Collector *collector, const Source *source, bool has_commas) {
    const Tally *tallies = collector->tallies, *doubtful = &tallies[CELL_DOUBTFUL_REAL],
                *missing = &tallies[CELL_MISSING];
    const Tally *point =
        first_among(collector, 1U << CELL_POINT_REAL | 1U << CELL_DOUBTFUL_REAL, &(int64_t){0});
    if (point && (tallies[CELL_COMMA_REAL].count || (has_commas && !tallies[CELL_POINT_REAL].count)))
        return source_fail(source, point->line,
                           "column %s has '%s' in a file with decimal commas; if the point marks thousands, "
                           "give --decimal ,",
                           collector->name, point->example);
    if (has_commas && !source->options->decimal &&
        with_commas_allowed(&tallies[CELL_REAL]) == CELL_DOUBTFUL_REAL)
        doubtful = &tallies[CELL_REAL];
    if (doubtful->count && !tallies[CELL_POINT_REAL].count)
        source_warn(source, doubtful->line,
                    "the point in '%s', in column %s, is read as a decimal point; if it marks thousands, "
                    "give --decimal ,",
                    doubtful->example, collector->name);
    if (missing->count && !collector->is_quiet)
        source_warn(source, missing->line, "column %s has %lld missing value%s, read as NaN", collector->name,
                    (long long)missing->count, missing->count > 1 ? "s" : "");
    return true;
}

/* A column of dates or bools, but for a few cells or for missing ones. */
static void review_nearly(const Collector *collector, const Source *source, CellKind kind,
                          const char *plural) {
    int64_t others, count = collector->tallies[kind].count;
    const Tally *first = first_among(collector, ~(1U << kind), &others);
    if (first && count && are_few(others - collector->tallies[CELL_MISSING].count, count))
        source_warn(source, first->line, "column %s is read as strings: it has %s, but also '%s'",
                    collector->name, plural, first->example);
}

static void review_strings(const Collector *collector, const Source *source) {
    const Tally *tallies = collector->tallies;
    const Tally *number = &tallies[CELL_NEARLY_NUMBER], *date = &tallies[CELL_NEARLY_DATE],
                *wide = &tallies[CELL_LONG_INT];
    int64_t others, numbers = collector_count_numbers(collector);
    const Tally *first = first_among(collector, not_numeric, &others);
    if (!first && wide->count) {
        source_warn(source, wide->line,
                    "column %s is read as strings: it is not all integers, and a real cannot hold %s "
                    "exactly; --types %s:real rounds it",
                    collector->name, wide->example, collector->name);
    } else if (number->count && are_few(others - number->count, numbers + number->count)) {
        source_warn(source, number->line,
                    "column %s is read as strings: '%s' is not a plain number; --decimal . or --decimal , "
                    "reads decimal commas and thousands, but no units",
                    collector->name, number->example);
    } else if (date->count &&
               are_few(others + numbers - date->count - tallies[CELL_DATE].count, date->count)) {
        source_warn(source, date->line,
                    "column %s is read as strings: '%s' does not start with its year; give --date-format, "
                    "such as %%d/%%m/%%Y",
                    collector->name, date->example);
    } else if (first && are_few(others, numbers)) {
        source_warn(source, first->line,
                    "column %s is read as strings: it is all numbers but for %lld cell%s, such as '%s'; "
                    "--types %s:string says so",
                    collector->name, (long long)others, others > 1 ? "s" : "", first->example,
                    collector->name);
    } else {
        review_nearly(collector, source, CELL_DATE, "dates");
        review_nearly(collector, source, CELL_BOOL, "true and false");
    }
}

bool collector_review(const Collector *collector, const Source *source, bool has_commas) {
    if (collector->type->kind == TYPE_STRING)
        review_strings(collector, source);
    return collector->type->kind != TYPE_REAL || review_reals(collector, source, has_commas);
}
