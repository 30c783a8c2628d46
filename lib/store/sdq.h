/* The parts of the .sdq format that its reader and writer share. docs/file-format.md specifies them. */
#pragma once

#include "store/column.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "columns are read in place");

#define SDQ_MAGIC "\x89SDQ\r\n\x1a\n"
#define SDQ_END_MAGIC                                                                                        \
    "\x89"                                                                                                   \
    "END\r\n\x1a\n"

enum { SDQ_VERSION = 1, SDQ_ALIGNMENT = 64, SDQ_MAGIC_SIZE = 8 };
enum { SDQ_VALUE = 1, SDQ_PROGRAM = 2 };
enum { SDQ_NEEDS_ZSTD = 1 };
enum { FORM_HAS_DICT = 1, FORM_TABLE = 2, FORM_HAS_SHAPE = 4, FORM_NAMED_KEY = 8, FORM_INFERRED = 16 };
enum { STATS_SORTED = 1, STATS_UNIQUE = 2, STATS_HAS_NAN = 4, STATS_KEYS_SORTED = 8 };
enum { CODEC_NONE, CODEC_ZSTD };
enum { OWN_BLOCK = -1 }; /* in place of the position of a field within a row */

#define SDQ_MAX_COUNT (INT64_C(1) << 48)

typedef struct {
    char magic[SDQ_MAGIC_SIZE];
    uint32_t version, kind;
    uint64_t required, optional; /* flags */
    uint64_t header_size, body_size;
    uint64_t header_checksum;
    uint64_t checksum; /* of the fields before it */
} Prelude;

typedef struct {
    char magic[SDQ_MAGIC_SIZE];
    uint64_t checksum; /* the prelude's */
    char zeros[48];
} EndMark;

_Static_assert(sizeof(Prelude) == SDQ_ALIGNMENT && sizeof(EndMark) == SDQ_ALIGNMENT, "no padding");

/* Checksums go by pieces and compression by frames, so that threads can share the work, and so that a piece
 * is still in the cache when its statistics are checked. */
enum { PIECE_SIZE = 1 << 18, FRAME_SIZE = 1 << 22, PIECES_WORTH_THREADS = 16 };
enum { HUGE_PAGE = 2 << 20 };

typedef struct {
    Text stored;
    int64_t size; /* once decompressed */
    int codec;
    uint64_t checksum;
    const char *data; /* NULL until it is verified */
    char *inflated;
} Block;

typedef struct ColumnSource {
    const char *path, *entry, *field; /* for messages */
    Block *cells, *offsets, *bytes;   /* `cells` may be the rows of the record above */
    int64_t position;                 /* of the first cell in its block */
    bool is_open;
    /* For a column that must prove to ascend strictly, throughout or within each dictionary, opening counts
     * the cells that are not above the one before. That mostly saves a second pass. */
    bool counts_stalls;
    int64_t stalls;
} ColumnSource;

int64_t piece_count(int64_t size);
uint64_t piece_checksum(Text bytes, int64_t piece);
uint64_t checksum_of(Text bytes);
uint64_t prelude_checksum(const Prelude *prelude);

/* Leaves the data as it is if `level` is 0 or compressing gains nothing. */
Block block_pack(Arena *arena, Text data, int level);
/* Sets `data`, and gives NULL; or says what is wrong. */
const char *block_open(Block *block);
bool is_padded_with_zeros(Text bytes);
