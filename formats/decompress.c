/* gzip, bgzip and zstd. Their libraries let a cut file end quietly, so each end is checked here. */
#include "formats/bytes.h"

#include "base/bulk.h"

#include <libdeflate.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

enum { MAX_LAYERS = 4, GZIP_ONLY = 16, LARGEST_WINDOW_LOG = 31, LARGEST_STEP = 1 << 30 };

enum { TAR_HEADER = 512, TAR_MAGIC_AT = 257, BGZIP_HEADER = 18, BGZIP_EMPTY_BLOCK = 28 };

static int64_t fail_cut(const Bytes *bytes, const char *why, Error *error) {
    fail(error, "%s: the file is truncated: %s", bytes->label, why);
    return -1;
}

typedef struct {
    Bytes bytes;
    z_stream stream;
    bool in_member;
    bool needs_end_block; /* the latest member is bgzip's, and not empty */
    struct libdeflate_decompressor *whole_blocks;
} Gzip;

static bool is_gzip(Text start) {
    return starts_with(start, "\x1f\x8b");
}

/* 0 unless a bgzip block starts here. */
static int64_t bgzip_block_size(Text start) {
    const uint8_t *header = (const uint8_t *)start.data;
    bool is_bgzip =
        start.length >= BGZIP_HEADER && is_gzip(start) && header[3] & 4 && !memcmp(header + 12, "BC", 2);
    return is_bgzip ? header[16] + 256 * header[17] + 1 : 0;
}

/* 1 if another member starts, 0 at a proper end, -1 after an error. Tapes and tar pad a file with zeros. */
static int start_member(Gzip *gzip, Error *error) {
    Bytes *below = gzip->bytes.below;
    Text next;
    for (;; below->taken++) {
        if (!bytes_peek(below, BGZIP_HEADER, &next, error))
            return -1;
        if (!next.length || next.data[0])
            break;
    }
    if (!next.length && gzip->needs_end_block)
        return (int)fail_cut(below, "bgzip's end block is missing", error);
    if (!next.length)
        return 0;
    gzip->needs_end_block = bgzip_block_size(next) > BGZIP_EMPTY_BLOCK;
    gzip->in_member = true;
    inflateReset(&gzip->stream);
    return 1;
}

/* libdeflate is several times faster than zlib, but takes only whole members, as bgzip's are known to be.
 * Gives 0 for a block that is empty, damaged or too large for `size`: zlib then deals with it. */
static int64_t read_bgzip_block(Gzip *gzip, char *into, int64_t size, Error *error) {
    Bytes *below = gzip->bytes.below;
    Text next;
    size_t used, made;
    if (!bytes_peek(below, BGZIP_HEADER, &next, error) ||
        !bytes_peek(below, bgzip_block_size(next), &next, error))
        return -1;
    if (!bgzip_block_size(next) ||
        libdeflate_gzip_decompress_ex(gzip->whole_blocks, next.data, (size_t)next.length, into, (size_t)size,
                                      &used, &made) != LIBDEFLATE_SUCCESS ||
        !made)
        return 0;
    below->taken += used;
    gzip->needs_end_block = true;
    return (int64_t)made;
}

static int64_t read_gzip(Bytes *bytes, char *into, int64_t size, Error *error) {
    Gzip *gzip = (Gzip *)bytes;
    int64_t made = gzip->in_member ? 0 : read_bgzip_block(gzip, into, size, error);
    if (made)
        return made;
    z_stream *stream = &gzip->stream;
    stream->next_out = (Bytef *)into;
    stream->avail_out = (uInt)smaller(size, LARGEST_STEP);
    while (stream->next_out == (Bytef *)into) {
        int started = gzip->in_member ? 1 : start_member(gzip, error);
        Text input;
        if (started <= 0 || !bytes_peek(bytes->below, 1, &input, error))
            return started ? -1 : 0;
        stream->next_in = (Bytef *)input.data;
        stream->avail_in = (uInt)input.length;
        int status = inflate(stream, Z_NO_FLUSH);
        bytes->below->taken += (size_t)input.length - stream->avail_in;
        gzip->in_member = status != Z_STREAM_END;
        if (status == Z_MEM_ERROR)
            out_of_memory();
        if (status == Z_BUF_ERROR)
            return fail_cut(bytes, "its gzip data ends too early", error);
        if (status != Z_OK && status != Z_STREAM_END) {
            fail(error, "%s: damaged gzip data: %s", bytes->label,
                 stream->msg ? stream->msg : zError(status));
            return -1;
        }
    }
    return (char *)stream->next_out - into;
}

static void close_gzip(void *resource) {
    Gzip *gzip = resource;
    inflateEnd(&gzip->stream);
    libdeflate_free_decompressor(gzip->whole_blocks);
}

static Bytes *open_gzip(Arena *arena, Bytes *below) {
    Gzip *gzip = bytes_new(arena, sizeof *gzip, read_gzip, below);
    if (inflateInit2(&gzip->stream, GZIP_ONLY + MAX_WBITS) != Z_OK ||
        !(gzip->whole_blocks = libdeflate_alloc_decompressor()))
        out_of_memory();
    arena_defer(arena, close_gzip, gzip);
    return &gzip->bytes;
}

typedef struct {
    Bytes bytes;
    ZSTD_DCtx *context;
    bool in_frame;
} Zstd;

static bool is_zstd(Text start) {
    uint32_t magic = 0;
    memcpy(&magic, start.data, (size_t)smaller(start.length, sizeof magic));
    return magic == ZSTD_MAGICNUMBER || (magic & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START;
}

static int64_t read_zstd(Bytes *bytes, char *into, int64_t size, Error *error) {
    Zstd *zstd = (Zstd *)bytes;
    ZSTD_outBuffer out = {into, (size_t)size, 0};
    while (!out.pos) {
        Text input;
        if (!bytes_peek(bytes->below, 1, &input, error))
            return -1;
        if (!input.length && !zstd->in_frame)
            return 0;
        ZSTD_inBuffer in = {input.data, (size_t)input.length, 0};
        size_t status = ZSTD_decompressStream(zstd->context, &out, &in);
        if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation)
            out_of_memory();
        if (ZSTD_isError(status)) {
            fail(error, "%s: damaged zstd data: %s", bytes->label, ZSTD_getErrorName(status));
            return -1;
        }
        bytes->below->taken += in.pos;
        zstd->in_frame = status != 0;
        if (!input.length && !out.pos && zstd->in_frame)
            return fail_cut(bytes, "its zstd data ends too early", error);
    }
    return (int64_t)out.pos;
}

static void close_zstd(void *context) {
    ZSTD_freeDCtx(context);
}

static Bytes *open_zstd(Arena *arena, Bytes *below) {
    Zstd *zstd = bytes_new(arena, sizeof *zstd, read_zstd, below);
    if (!(zstd->context = ZSTD_createDCtx()))
        out_of_memory();
    arena_defer(arena, close_zstd, zstd->context);
    ZSTD_DCtx_setParameter(zstd->context, ZSTD_d_windowLogMax, LARGEST_WINDOW_LOG); /* for zstd --long */
    return &zstd->bytes;
}

static bool refuse_other_kinds(const char *label, Text start, Error *error) {
    static const struct {
        int at;
        const char *magic, *advice;
    } others[] = {
        {0, "\xfd\x37zXZ", "compressed with xz; pipe it through xz -dc"},
        {4, "1AY&SY", "compressed with bzip2; pipe it through bzip2 -dc"},
        {0, "PK\3\4", "a zip archive or an Excel workbook; unzip it, or save the sheet as CSV"},
        {0, "\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
        {0, "PAR1\x15", "a Parquet file; export it as CSV"},
        {0, "\x89HDF", "an HDF5 file; export it as text"},
        {0, "\x89SDQ", "a .sdq file inside an archive; decompress it, and use --compress instead"},
        {0, "CSI\1", "an index; name the file that it belongs to"},
        {0, "TBI\1", "an index; name the file that it belongs to"},
    };
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (start.length > others[i].at && starts_with(text_from(start, others[i].at), others[i].magic))
            return fail(error, "%s is %s", label, others[i].advice);
    if (start.length >= TAR_HEADER && !start.data[TAR_HEADER - 1] && !start.data[TAR_MAGIC_AT - 1] &&
        starts_with(text_from(start, TAR_MAGIC_AT), "ustar"))
        return fail(error, "%s is a tar archive; unpack it with tar -xf", label);
    return true;
}

Bytes *bytes_decompressed(Arena *arena, Bytes *bytes, Error *error) {
    for (int layers = 0;; layers++) {
        Text start;
        if (!bytes_peek(bytes, TAR_HEADER, &start, error) || !refuse_other_kinds(bytes->label, start, error))
            return NULL;
        if (layers == MAX_LAYERS || !(is_gzip(start) || is_zstd(start)))
            return bytes;
        bytes = is_gzip(start) ? open_gzip(arena, bytes) : open_zstd(arena, bytes);
    }
}
