/* The readers of text. Each takes a source's lines and gives an entry's value and form, not yet sealed. */
#pragma once

#include "formats/sheet.h"

bool read_tsv(Source *source, Entry *entry);
bool read_csv(Source *source, Entry *entry);
bool read_tbl(Source *source, Entry *entry);
/* A table of which the name says nothing. */
bool read_delimited(Source *source, Entry *entry);
bool read_tns(Source *source, Entry *entry);
bool read_mtx(Source *source, Entry *entry);
bool read_vcf(Source *source, Entry *entry);
bool read_bed(Source *source, Entry *entry);
bool read_gff(Source *source, Entry *entry);
bool read_jsonl(Source *source, Entry *entry);
/* The source is a folder, and is not open. */
bool read_10x(Source *source, Entry *entry);

/* Whether the first lines of a file are in the format. */
bool looks_like_tns(Text lines);
bool looks_like_mtx(Text lines);
bool looks_like_vcf(Text lines);
bool looks_like_bed(Text lines);
bool looks_like_gff(Text lines);
bool looks_like_jsonl(Text lines);

/* Makes the entry of a record of rows: a table, or what --key asks for. `rows` may be NULL after an error. */
bool entry_of_rows(const Source *source, Column *rows, Entry *entry);
/* Adds the values of equal keys and drops zeros, in the semi-ring of --semiring. */
bool entry_of_pairs(const Source *source, Column *keys, Column *values, Entry *entry);
/* Parses the source with a function that ends in sheet_add, and makes the entry. Frees the sheet. */
bool entry_of_sheet(Sheet *sheet, ChunkParser parser, Entry *entry);

/* A contig's name, as --strip-chr leaves it. */
Text contig_name(const LoadOptions *options, Text name);
