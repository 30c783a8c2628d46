/* What the writers of text share. */
#pragma once

#include "formats/formats.h"
#include "store/order.h"

/* Text on its way out. One without an output only collects it. */
typedef struct {
    Buffer text;
    Output *output;
    Error *error;
    int lines_left; /* of a screenful; -1 for no limit */
    bool stopped;
} Sink;

/* Marks a place where the text so far may go out. False once there is no point in writing more. */
bool sink_break(Sink *sink);

typedef struct {
    Arena arena;
    Entry entry; /* open */
    const WriteOptions *options;
    Sink sink;
    Error *error;
} Writer;

/* Prints one of the rows that write_rows visits; several threads may be in it at once. */
typedef void PrintRow(Sink *sink, const void *context, int64_t row);

/* Prints `rows` in order, and frees their order. No row gives more than `fan_out` entries or lines. */
void write_rows(Writer *writer, Entries rows, double fan_out, PrintRow *print, const void *context);
/* The most entries below one value of the column. */
double fan_out_of(const Column *column);
/* The records of a `row` or `columnar` value; NULL for any other. */
const Column *rows_of(Writer *writer);
/* The name of the scalar keys at this depth, of which `unnamed` had no name before. */
const char *key_heading(Writer *writer, int depth, int *unnamed);
/* Whether the integers or bools of `values` say how often their rows are to be repeated. */
bool counts_rows(const Writer *writer, const Column *values);

void print_integer(Buffer *out, int64_t value);
/* A scalar as a cell of a table has it: nothing is quoted. A whole real gains ".0" if `point`. */
void print_scalar(Buffer *out, const Column *column, int64_t row, bool point);
/* Any value as an SDQL literal. */
void print_literal(Sink *sink, const Column *column, int64_t row, bool sorted);

bool write_sdql(Writer *writer);
bool write_tsv(Writer *writer);
bool write_csv(Writer *writer);
bool write_jsonl(Writer *writer);
bool write_tns(Writer *writer);
bool write_mtx(Writer *writer);
