/* gzip, bgzip and zstd. Their libraries let a cut file end quietly, so each end is checked here. */
#include "formats/bytes.h"

#include "base/bulk.h"

#include <zlib.h>
#include <zstd.h>

enum { MAGIC_SIZE = 16, MAX_LAYERS = 4, GZIP_ONLY = 16, LARGEST_WINDOW_LOG = 31, LARGEST_STEP = 1 << 30 };

static int64_t fail_cut(const Bytes *bytes, const char *why, Error *error) {
    fail(error, "%s: the file is truncated: %s", bytes->label, why);
    return -1;
}

typedef struct {
    Bytes bytes;
    z_stream stream;
    bool in_member;
    bool is_bgzip; /* the latest member is; then the last must be empty */
} Gzip;

static bool is_gzip(Text start) {
    return starts_with(start, "\x1f\x8b");
}

/* 1 if another member starts, 0 at a proper end, -1 after an error. Tapes and tar pad a file with zeros. */
static int start_member(Gzip *gzip, Error *error) {
    Bytes *below = gzip->bytes.below;
    Text next;
    for (;; below->taken++) {
        if (!bytes_peek(below, MAGIC_SIZE, &next, error))
            return -1;
        if (!next.length || next.data[0])
            break;
    }
    if (!next.length && gzip->is_bgzip && gzip->stream.total_out)
        return (int)fail_cut(below, "bgzip's end block is missing", error);
    if (!next.length)
        return 0;
    gzip->is_bgzip = next.length >= MAGIC_SIZE && next.data[3] & 4 && !memcmp(next.data + 12, "BC", 2);
    gzip->in_member = true;
    inflateReset(&gzip->stream);
    return 1;
}

static int64_t read_gzip(Bytes *bytes, char *into, int64_t size, Error *error) {
    Gzip *gzip = (Gzip *)bytes;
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

static void close_gzip(void *stream) {
    inflateEnd(stream);
}

static Bytes *open_gzip(Arena *arena, Bytes *below) {
    Gzip *gzip = bytes_new(arena, sizeof *gzip, read_gzip, below);
    if (inflateInit2(&gzip->stream, GZIP_ONLY + MAX_WBITS) != Z_OK)
        out_of_memory();
    arena_defer(arena, close_gzip, &gzip->stream);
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
        const char *magic, *advice;
    } others[] = {
        {"\xfd\x37zXZ", "compressed with xz; pipe it through xz -dc"},
        {"BZh91AY&SY", "compressed with bzip2; pipe it through bzip2 -dc"},
        {"PK\3\4", "a zip archive or an Excel workbook; unzip it, or save the sheet as CSV"},
        {"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
        {"PAR1\x15", "a Parquet file; export it as CSV"},
        {"\x89HDF", "an HDF5 file; export it as text"},
        {"\x89SDQ", "a .sdq file inside an archive; decompress it, and use --compress instead"},
    };
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (starts_with(start, others[i].magic))
            return fail(error, "%s is %s", label, others[i].advice);
    return true;
}

Bytes *bytes_decompressed(Arena *arena, Bytes *bytes, Error *error) {
    for (int layers = 0;; layers++) {
        Text start;
        if (!bytes_peek(bytes, MAGIC_SIZE, &start, error) || !refuse_other_kinds(bytes->label, start, error))
            return NULL;
        if (layers == MAX_LAYERS || !(is_gzip(start) || is_zstd(start)))
            return bytes;
        bytes = is_gzip(start) ? open_gzip(arena, bytes) : open_zstd(arena, bytes);
    }
}
