/* VCF: an entry for each ALT allele, with the calls of that allele as a nested dictionary. BCF comes here as
 * text too. */
#include "formats/reader.h"

#include "base/bulk.h"
#include "formats/number.h"
#include "store/gather.h"
#include "store/group.h"
#include "store/simd.h"

enum { CHROM, POS, ID, REF, ALT, QUAL, FILTER, INFO, FORMAT, FIXED_COUNT };
enum { NO_CALL = -1, MAX_PLOIDY = INT8_MAX, USUAL_RUN = 64 };

typedef struct {
    const char *name;
    const Type *type; /* NULL if the header does not settle it */
    char number;      /* A: a value for each ALT allele; R: one for REF too; 0 for any other */
} InfoField;

typedef struct {
    Sheet sheet;
    LIST(InfoField) info;
    int width; /* of a line */
    int64_t sample_count;
    Column *samples; /* their names, coded */
    NumberPile offsets, sample_codes, calls;
} Vcf;

/* The genotypes of a chunk. */
typedef struct {
    Buffer *counts; /* of one line: a row of int8_t for each ALT allele, with a cell for each sample */
    Buffer *ends, *codes, *calls;
} Genotypes;

bool looks_like_vcf(Text lines) {
    return starts_with(lines, "##fileformat=VCF") || starts_with(lines, "#CHROM\tPOS\tID\tREF\tALT\t");
}

/* The value of a key in the <...> of a header line. */
static Text header_value(Text line, const char *key) {
    take_until(&line, '<');
    while (line.data) {
        Text value = take_until(&line, ',');
        if (text_is(trim(take_until(&value, '=')), key))
            return trim(take_until(&value, '>'));
    }
    return text_of("");
}

/* Integers and lists are left to their cells: they make a real column if some are absent, and strings if
 * they have commas. */
static void describe_info(Vcf *vcf, Text line) {
    Text number = header_value(line, "Number"), type = header_value(line, "Type");
    for (InfoField *field = vcf->info.items; field < vcf->info.items + vcf->info.count; field++) {
        if (!text_is(header_value(line, "ID"), field->name))
            continue;
        field->number = (char)(text_is(number, "A") || text_is(number, "R") ? number.data[0] : 0);
        bool is_numeric = text_is(type, "Integer") || text_is(type, "Float");
        field->type = text_is(type, "Flag") ? type_scalar(TYPE_BOOL)
                      : !is_numeric         ? type_scalar(TYPE_STRING)
                                            : NULL;
        if (is_numeric && text_is(type, "Float") && (field->number || text_is(number, "1")))
            field->type = type_scalar(TYPE_REAL);
    }
}

static bool read_samples(Vcf *vcf, Text line) {
    Source *source = vcf->sheet.source;
    Arena *arena = source->arena;
    line = trim(line);
    int64_t width = text_count(line, '\t') + 1;
    if (width < FORMAT || width > INT32_MAX)
        return source_fail(source, source->line,
                           "the #CHROM line must have at least 8 names, with tabs between them");
    vcf->width = (int)width;
    vcf->sample_count = larger(width - FIXED_COUNT, 0);
    Text *names = NEW_ARRAY(arena, Text, width);
    int64_t *positions = NEW_ARRAY(arena, int64_t, width);
    for (int64_t i = 0; i < width; i++) {
        names[i] = take_until(&line, '\t');
        positions[i] = i;
    }
    Column *table = column_of_texts(arena, names + width - vcf->sample_count, vcf->sample_count);
    if (!column_is_unique(table))
        return source_fail(source, source->line, "two samples have the same name");
    Cells codes = cells_packed(positions, vcf->sample_count, 8);
    vcf->samples = column_of_codes(arena, table, &codes);
    return true;
}

static bool read_header(Vcf *vcf) {
    Source *source = vcf->sheet.source;
    Text line;
    for (; source_peek_line(source, &line) && (starts_with(line, "##") || !trim(line).length);
         source_skip_line(source))
        if (vcf->info.count && starts_with(line, "##INFO="))
            describe_info(vcf, line);
    if (!starts_with(line, "#CHROM"))
        return source_fail(source, source->line, "the #CHROM line of a VCF header should be here");
    if (!read_samples(vcf, line))
        return false;
    source_skip_line(source);
    return true;
}

static Text info_value(const InfoField *field, Text info, int64_t allele) {
    bool is_flag = field->type && field->type->kind == TYPE_BOOL;
    while (info.data) {
        Text value = take_until(&info, ';');
        if (!text_is(take_until(&value, '='), field->name))
            continue;
        if (!value.data || is_flag)
            return text_of(value.data && text_is(value, "0") ? "false" : "true");
        for (int64_t before = field->number ? allele + (field->number == 'R') : 0; before > 0; before--)
            take_until(&value, ',');
        return field->number ? take_until(&value, ',') : value;
    }
    return text_of(is_flag ? "false" : "");
}

/* One line's genotypes, as they are read. */
typedef struct {
    Chunk *chunk;
    int64_t number;
    int64_t alleles; /* in ALT; 0 for ., which stands for one that is never called */
    int64_t samples;
    int8_t *counts;
} Site;

/* Counts the alleles of a genotype such as 0/1, 1|2|2, ./1 or |0|1. */
static bool count_genotype(const Site *site, int64_t sample, Text genotype) {
    const char *at = genotype.data, *end = at + genotype.length;
    int called = 0;
    at += at < end && (*at == '/' || *at == '|');
    while (at < end) {
        const char *first = at;
        int64_t allele = 0;
        for (; at < end && is_digit(*at); at++)
            allele = smaller(10 * allele + (*at - '0'), INT32_MAX);
        called += at > first;
        at += at == first && *at == '.';
        if (at == first || (at < end && ((*at != '/' && *at != '|') || ++at == end)) || called > MAX_PLOIDY)
            return chunk_fail(site->chunk, site->number, "'%s' is not a genotype", excerpt(genotype).text);
        if (allele > larger(site->alleles, 1))
            return chunk_fail(site->chunk, site->number, "the genotype %s has an allele past the %lld in ALT",
                              excerpt(genotype).text, (long long)larger(site->alleles, 1));
        if (allele && site->alleles)
            site->counts[(allele - 1) * site->samples + sample]++;
    }
    for (int64_t allele = 0; !called && allele < larger(site->alleles, 1); allele++)
        site->counts[allele * site->samples + sample] = NO_CALL;
    return true;
}

/* Counts so many genotypes of the usual kind: two alleles, each 0 or 1, and nothing else. If one is not, the
 * counts are left at 0. */
static inline bool count_usual(const char *text, int8_t *restrict counts, int count) {
    uint32_t unusual = 0;
    for (int i = 0; i < count; i++) {
        uint32_t word;
        memcpy(&word, text + 4 * i, sizeof word);
        uint32_t pattern = word & ~0x00010001U;
        unusual |= (pattern != 0x09307c30) & (pattern != 0x09302f30); /* "0|0\t" and "0/0\t" */
        counts[i] = (int8_t)((word & 1) + (word >> 16 & 1));
    }
    if (unusual)
        memset(counts, 0, (size_t)count);
    return !unusual;
}

/* Takes genotypes while they are the usual kind, and gives the first sample whose is not. */
VECTORISED static int64_t count_usual_genotypes(const Site *site, int64_t first, Text *rest) {
    int64_t most = site->alleles ? smaller(site->samples - first, rest->length / 4) : 0, done = 0;
    int8_t *counts = site->counts + first;
    while (done < most && count_usual(rest->data + 4 * done, counts + done, 1))
        for (done++; done % USUAL_RUN == 1 && done + USUAL_RUN <= most &&
                     count_usual(rest->data + 4 * done, counts + done, USUAL_RUN);)
            done += USUAL_RUN;
    *rest = text_from(*rest, 4 * done);
    return first + done;
}

/* The position of GT among the keys of FORMAT, or -1. */
static int genotype_position(Text format) {
    for (int position = 0; format.data; position++)
        if (text_is(take_until(&format, ':'), "GT"))
            return position;
    return -1;
}

static bool count_genotypes(const Site *site, Text format, Text rest) {
    int position = genotype_position(format);
    memset(site->counts, position < 0 ? NO_CALL : 0, (size_t)(larger(site->alleles, 1) * site->samples));
    for (int64_t sample = 0; position >= 0 && sample < site->samples; sample++) {
        if (position == 0 && (sample = count_usual_genotypes(site, sample, &rest)) == site->samples)
            break;
        Text values = take_until(&rest, '\t');
        if (!values.length)
            return chunk_fail(site->chunk, site->number, "sample %lld has an empty cell",
                              (long long)sample + 1);
        for (int before = 0; before < position; before++)
            take_until(&values, ':');
        if (!count_genotype(site, sample, take_until(&values, ':')))
            return false;
    }
    return true;
}

/* Adds the dictionary of one allele: all its counts at once, if none is to be left out. */
static void add_calls(const Vcf *vcf, Genotypes *genotypes, const int8_t *counts) {
    const Cells *codes = &vcf->samples->cells;
    size_t samples = (size_t)vcf->sample_count, width = (size_t)codes->width, kept = samples;
    int8_t least = vcf->sheet.source->options->sparse ? 1 : 0;
    char *to_codes = buffer_reserve(genotypes->codes, samples * width),
         *to_calls = buffer_reserve(genotypes->calls, samples);
    if (!least && !memchr(counts, NO_CALL, samples)) {
        memcpy(to_codes, codes->data, samples * width);
        memcpy(to_calls, counts, samples);
    } else {
        kept = 0;
        for (size_t i = 0; i < samples; i++)
            if (counts[i] >= least) {
                memcpy(to_codes + kept * width, codes->data + i * width, width);
                to_calls[kept++] = (char)counts[i];
            }
    }
    genotypes->codes->length += kept * width;
    genotypes->calls->length += kept;
    buffer_add(genotypes->ends, &(int64_t){(int64_t)genotypes->calls->length}, sizeof(int64_t));
}

static bool parse_line(const Vcf *vcf, Chunk *chunk, int64_t number, Text line, Grid *grid) {
    int64_t width = text_count(line, '\t') + 1, position;
    if (width != vcf->width && !(width == FIXED_COUNT && vcf->width == FORMAT))
        return chunk_fail(chunk, number, "the line has %lld cells, but the header has %d%s", (long long)width,
                          vcf->width, width < vcf->width ? ": it may be cut" : "");
    Text cells[FIXED_COUNT];
    for (int i = 0; i < FIXED_COUNT; i++)
        cells[i] = take_until(&line, '\t');
    if (!parse_integer(cells[POS], &position) || position < 0)
        return chunk_fail(chunk, number, "POS is '%s', which is not a position", excerpt(cells[POS]).text);
    Genotypes *genotypes = grid->state;
    int64_t rows = text_count(cells[ALT], ',') + 1;
    Site site = {chunk, number, text_is(cells[ALT], ".") ? 0 : rows, vcf->sample_count, NULL};
    site.counts = (int8_t *)buffer_reserve(genotypes->counts, (size_t)(rows * site.samples));
    if (!count_genotypes(&site, cells[FORMAT], line))
        return false;
    cells[CHROM] = contig_name(vcf->sheet.source->options, cells[CHROM]);
    for (int64_t allele = 0; allele < rows; allele++) {
        for (int i = CHROM; i <= FILTER; i++)
            grid_add(grid, i == ALT ? take_until(&cells[ALT], ',') : cells[i]);
        for (int i = 0; i < vcf->info.count; i++)
            grid_add(grid, info_value(&vcf->info.items[i], cells[INFO], allele));
        grid_end_row(grid, number);
        add_calls(vcf, genotypes, site.counts + allele * site.samples);
    }
    return true;
}

static void store_genotypes(Vcf *vcf, Chunk *chunk, Genotypes *genotypes) {
    int64_t *ends = (int64_t *)genotypes->ends->data,
            rows = (int64_t)(genotypes->ends->length / sizeof *ends);
    int64_t count = (int64_t)genotypes->calls->length;
    chunk_take_turn(chunk, 0);
    numbers_add_packed(&vcf->sample_codes, genotypes->codes->data, count, vcf->samples->cells.width);
    chunk_end_turn(chunk);
    chunk_take_turn(chunk, 1);
    for (int64_t row = 0; row < rows; row++)
        ends[row] += vcf->calls.count;
    numbers_add(&vcf->offsets, ends, rows);
    numbers_add_packed(&vcf->calls, genotypes->calls->data, count, 1);
    chunk_end_turn(chunk);
    genotypes->ends->length = genotypes->codes->length = genotypes->calls->length = 0;
}

static void parse_chunk(Chunk *chunk, void *context) {
    Vcf *vcf = context;
    Grid *grid = grid_of_chunk(chunk);
    Arena *scratch = chunk->scratch;
    if (!grid->state)
        grid->state = arena_copy(scratch,
                                 &(Genotypes){scratch_buffer(scratch), scratch_buffer(scratch),
                                              scratch_buffer(scratch), scratch_buffer(scratch)},
                                 sizeof(Genotypes));
    int64_t number = chunk->line;
    for (Text rest = chunk->text; rest.length; number++) {
        Text line = trim(take_line(&rest));
        if (line.length && !parse_line(vcf, chunk, number, line, grid))
            break;
    }
    store_genotypes(vcf, chunk, grid->state);
    sheet_add(&vcf->sheet, chunk, grid);
}

/* The record of sites, with one more field. */
static Column *with_genotypes(Vcf *vcf, const Column *sites) {
    Arena *arena = vcf->sheet.source->arena;
    const Type *integer = type_scalar(TYPE_INT);
    Column *pair[] = {numbers_finish(&vcf->sample_codes, arena, vcf->samples->type),
                      numbers_finish(&vcf->calls, arena, integer)};
    pair[0]->coded = true;
    pair[0]->strings = vcf->samples->strings;
    const Type *key = type_record(arena, (Field[]){{"sample", pair[0]->type}, {"call", integer}}, 2);
    Column *genotypes =
        column_of_entries(arena, column_of_fields(arena, key, pair, pair[0]->count),
                          column_of_constant(arena, integer, 1, pair[0]->count), NULL, sites->count);
    genotypes->cells = numbers_finish(&vcf->offsets, arena, integer)->cells;

    int count = sites->type->field_count + 1,
        place = vcf->sheet.source->options->columns ? count - 1 : FILTER + 1;
    Field *fields = NEW_ARRAY(arena, Field, count);
    Column **columns = NEW_ARRAY(arena, Column *, count);
    for (int i = 0; i < count; i++) {
        fields[i] = i == place ? (Field){"genotypes", genotypes->type} : sites->type->fields[i - (i > place)];
        columns[i] = i == place ? genotypes : sites->fields[i - (i > place)];
    }
    return column_of_fields(arena, type_record(arena, fields, count), columns, sites->count);
}

static bool read_sites(Vcf *vcf, Entry *entry) {
    static const char *const names[] = {"contig", "start", "id", "reference", "alternate", "qual", "filter"};
    Source *source = vcf->sheet.source;
    if (!read_header(vcf))
        return false;
    for (int i = CHROM; i <= FILTER; i++)
        sheet_declare(&vcf->sheet, names[i],
                      type_scalar(i == POS    ? TYPE_INT
                                  : i == QUAL ? TYPE_REAL
                                              : TYPE_STRING))
            ->collector.is_quiet = true;
    for (int i = 0; i < vcf->info.count; i++)
        sheet_declare(&vcf->sheet, vcf->info.items[i].name, vcf->info.items[i].type)->is_asked_for = true;
    numbers_add(&vcf->offsets, &(int64_t){0}, 1);
    if (!sheet_choose(&vcf->sheet) ||
        !chunks_parse(source, &(ChunkParser){parse_chunk, vcf, .turn_count = 2 + vcf->sheet.columns.count}))
        return false;
    const Column *sites = sheet_finish(&vcf->sheet);
    return sites && entry_of_rows(source, with_genotypes(vcf, sites), entry);
}

bool read_vcf(Source *source, Entry *entry) {
    Vcf vcf = {.sheet.source = source};
    Names info = split_names(source->arena, source->options->info);
    for (int i = 0; i < info.count; i++) {
        if (!strcmp(info.items[i], "genotypes"))
            return fail_usage(source->error, "--info: the name genotypes is taken");
        PUSH(source->arena, vcf.info, (InfoField){.name = info.items[i]});
    }
    bool ok = read_sites(&vcf, entry);
    sheet_free(&vcf.sheet);
    numbers_free(&vcf.offsets);
    numbers_free(&vcf.sample_codes);
    numbers_free(&vcf.calls);
    return ok;
}
