/* GTF and GFF3. They differ only in their attributes: key "value"; in one, key=value; in the other. */
#include "formats/reader.h"

#include "formats/number.h"

#include <ctype.h>
#include <stdlib.h>

enum { CONTIG, SOURCE, FEATURE, START, END, SCORE, STRAND, PHASE, ATTRIBUTES, COLUMN_COUNT };

typedef struct {
    Sheet sheet;
    Names features, attributes;
    bool at_sequences; /* of a ##FASTA tail */
} Gff;

static int split_line(Text line, Text *cells) {
    int count = 0;
    for (int i = 0; i < COLUMN_COUNT; i++) {
        count += line.data != NULL;
        cells[i] = i == ATTRIBUTES && line.data ? line : trim(take_until(&line, '\t'));
    }
    return count;
}

static bool is_strand(Text text) {
    return text.length == 1 && text_has(text_of("+-.?"), text.data[0]);
}

bool looks_like_gff(Text lines) {
    Text line = text_of(""), cells[COLUMN_COUNT];
    while (lines.length && (!line.length || starts_with(line, "#")))
        if (starts_with(line = take_line(&lines), "##gff-version"))
            return true;
    int64_t position;
    return split_line(line, cells) == COLUMN_COUNT && parse_integer(cells[START], &position) &&
           parse_integer(cells[END], &position) && is_strand(cells[STRAND]) &&
           (text_has(cells[ATTRIBUTES], '=') || text_has(cells[ATTRIBUTES], '"'));
}

static void add_unescaped(Buffer *out, Text text) {
    for (int64_t i = 0; i < text.length; i++) {
        const char *at = text.data + i;
        bool is_escape = *at == '%' && i + 2 < text.length && isxdigit((unsigned char)at[1]) &&
                         isxdigit((unsigned char)at[2]);
        long code = is_escape ? strtol((char[]){at[1], at[2], '\0'}, NULL, 16) : 0;
        buffer_char(out, (char)(code ? code : *at));
        i += code ? 2 : 0;
    }
}

typedef struct {
    Text key, value;
    bool is_escaped; /* as GFF3's are */
    bool is_unclosed;
} Attribute;

static Attribute take_attribute(Text *rest) {
    Text text = trim_all_spaces(*rest);
    int64_t length = 0;
    while (length < text.length && !strchr("=;", text.data[length]) && !space_length(text_from(text, length)))
        length++;
    Attribute attribute = {.key = {text.data, length}};
    text = trim_all_spaces(text_from(text, length));
    attribute.is_escaped = starts_with(text, "=");
    text = trim(text_from(text, attribute.is_escaped));
    /* In GFF3 a quote is data, unless it wraps the whole value. */
    Text after = text_from(text, text.length > 0), quoted = take_until(&after, '"');
    bool wraps =
        after.data && (!attribute.is_escaped || !trim(after).length || starts_with(trim(after), ";"));
    attribute.is_unclosed = starts_with(text, "\"") && !after.data && !attribute.is_escaped;
    *rest = starts_with(text, "\"") && wraps ? after : text;
    Text plain = trim(take_until(rest, ';'));
    attribute.value = starts_with(text, "\"") && wraps ? quoted : plain;
    return attribute;
}

/* Adds the values of a key to the cell, with commas between them, and says whether it has any. */
static bool add_attribute(Grid *grid, Text attributes, const char *key) {
    bool found = false;
    if (!memmem(attributes.data, (size_t)attributes.length, key, strlen(key)))
        return false;
    while (attributes.length) {
        Attribute attribute = take_attribute(&attributes);
        if (!text_is(attribute.key, key))
            continue;
        buffer_add(grid->copy, ",", found);
        if (attribute.is_escaped)
            add_unescaped(grid->copy, attribute.value);
        else
            buffer_add(grid->copy, attribute.value.data, (size_t)attribute.value.length);
        found = true;
    }
    return found;
}

static void add_first_of(Grid *grid, Text attributes, const char *const *keys) {
    while (*keys && !add_attribute(grid, attributes, *keys))
        keys++;
    grid_end_cell(grid);
}

static bool has_unclosed_quote(Text attributes) {
    if (text_count(attributes, '"') % 2 == 0)
        return false;
    while (attributes.length)
        if (take_attribute(&attributes).is_unclosed)
            return true;
    return false;
}

static bool is_wanted(const Gff *gff, Text feature) {
    for (int i = 0; i < gff->features.count; i++)
        if (text_is(feature, gff->features.items[i]))
            return true;
    return !gff->features.count;
}

static bool parse_line(const Gff *gff, Chunk *chunk, int64_t number, Text line, Grid *grid) {
    Text cells[COLUMN_COUNT];
    int count = split_line(line, cells);
    int64_t start, end;
    if (count < ATTRIBUTES)
        return chunk_fail(chunk, number, "the line has %d cells between tabs, but a feature has 9", count);
    if (!parse_whole(cells[START], &start) || !parse_whole(cells[END], &end) || start < 0 || end < start - 1)
        return chunk_fail(chunk, number, "'%s' to '%s' is not an interval of whole numbers",
                          excerpt(cells[START]).text, excerpt(cells[END]).text);
    if (has_unclosed_quote(cells[ATTRIBUTES]))
        return chunk_fail(chunk, number, "a quote in the attributes is not closed");
    if (!is_wanted(gff, cells[FEATURE]))
        return true;
    cells[CONTIG] = contig_name(gff->sheet.source->options, cells[CONTIG]);
    for (int i = CONTIG; i <= STRAND; i++) {
        add_unescaped(grid->copy, cells[i]);
        grid_end_cell(grid);
    }
    add_first_of(grid, cells[ATTRIBUTES], (const char *[]){"gene_name", "Name", "gene", NULL});
    add_first_of(grid, cells[ATTRIBUTES], (const char *[]){"gene_id", "ID", NULL});
    for (int i = 0; i < gff->attributes.count; i++)
        add_first_of(grid, cells[ATTRIBUTES], (const char *[]){gff->attributes.items[i], NULL});
    grid_end_row(grid, number);
    return true;
}

/* A chunk learns in the first turn whether an earlier one has reached the sequences. */
static Text features_of(Gff *gff, Chunk *chunk) {
    Text text = chunk->text;
    bool starts_tail = starts_with(text, "##FASTA") || starts_with(text, ">");
    const char *tail = starts_tail ? text.data : memmem(text.data, (size_t)text.length, "\n##FASTA", 8);
    if (!tail)
        tail = memmem(text.data, (size_t)text.length, "\n>", 2);
    chunk_take_turn(chunk, 0);
    text.length = gff->at_sequences ? 0 : tail ? tail - text.data : text.length;
    gff->at_sequences |= tail != NULL;
    chunk_end_turn(chunk);
    return text;
}

static void parse_chunk(Chunk *chunk, void *context) {
    Gff *gff = context;
    Grid *grid = grid_of_chunk(chunk);
    int64_t number = chunk->line;
    for (Text rest = features_of(gff, chunk); rest.length; number++) {
        Text line = take_line(&rest);
        if (trim(line).length && !starts_with(line, "#") && !starts_with(line, "track ") &&
            !starts_with(line, "browser ") && !parse_line(gff, chunk, number, line, grid))
            break;
    }
    sheet_add(&gff->sheet, chunk, grid);
}

bool read_gff(Source *source, Entry *entry) {
    static const struct {
        const char *name;
        TypeKind kind;
    } columns[] = {{"contig", TYPE_STRING}, {"source", TYPE_STRING}, {"feature", TYPE_STRING},
                   {"start", TYPE_INT},     {"end", TYPE_INT},       {"score", TYPE_REAL},
                   {"strand", TYPE_STRING}, {"name", TYPE_STRING},   {"gid", TYPE_STRING}};
    Gff gff = {.sheet.source = source,
               .features = split_names(source->arena, source->options->feature),
               .attributes = split_names(source->arena, source->options->attributes)};
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        sheet_declare(&gff.sheet, columns[i].name, type_scalar(columns[i].kind))->collector.is_quiet = true;
    for (int i = 0; i < gff.attributes.count; i++)
        sheet_declare(&gff.sheet, gff.attributes.items[i], NULL)->is_asked_for = true;
    if (!entry_of_sheet(&gff.sheet, (ChunkParser){parse_chunk, &gff, .turn_count = 1}, entry))
        return false;
    if (gff.features.count && !entry->value->values->count)
        source_warn(source, 0, "no line has the feature %s", source->options->feature);
    return true;
}
