/* Blocks: the runs of bytes that hold columns, their checksums and their compression. */
#include "store/sdq.h"

#include "base/bulk.h"
#include "store/hash.h"

#include <stdlib.h>
#include <zstd.h>
#include <zstd_errors.h>

static int64_t parts_of(int64_t size, int64_t unit) {
    return (size + unit - 1) / unit;
}

static Text part_of(Text bytes, int64_t index, int64_t unit) {
    return (Text){bytes.data + index * unit, smaller(unit, bytes.length - index * unit)};
}

int64_t piece_count(int64_t size) {
    return parts_of(size, PIECE_SIZE);
}

uint64_t piece_checksum(Text bytes, int64_t piece) {
    Text part = part_of(bytes, piece, PIECE_SIZE);
    return XXH3_64bits_withSeed(part.data, (size_t)part.length, (uint64_t)piece);
}

uint64_t checksum_of(Text bytes) {
    uint64_t sum = 0;
    int64_t pieces = piece_count(bytes.length);
#pragma omp parallel for reduction(+ : sum) if (pieces >= PIECES_WORTH_THREADS)
    for (int64_t i = 0; i < pieces; i++)
        sum += piece_checksum(bytes, i);
    return sum;
}

uint64_t prelude_checksum(const Prelude *prelude) {
    return checksum_of((Text){(const char *)prelude, offsetof(Prelude, checksum)});
}

bool is_padded_with_zeros(Text bytes) {
    static const char zeros[SDQ_ALIGNMENT];
    return !memcmp(bytes.data + bytes.length, zeros, (size_t)(-bytes.length & (SDQ_ALIGNMENT - 1)));
}

static Text compress(Arena *arena, Text data, int level) {
    Buffer packed = {0};
    int64_t frames = parts_of(data.length, FRAME_SIZE);
#pragma omp parallel for ordered schedule(dynamic) if (frames > 1)
    for (int64_t i = 0; i < frames; i++) {
        Text part = part_of(data, i, FRAME_SIZE);
        size_t capacity = ZSTD_compressBound((size_t)part.length);
        char *frame = heap_resize(NULL, capacity, 1);
        size_t size = ZSTD_compress(frame, capacity, part.data, (size_t)part.length, level);
        if (ZSTD_isError(size)) /* with room for the bound, only an allocation can fail */
            out_of_memory();
#pragma omp ordered
        buffer_add(&packed, frame, size);
        free(frame);
    }
    int64_t length = (int64_t)packed.length;
    return (Text){buffer_finish(&packed, arena), length};
}

Block block_pack(Arena *arena, Text data, int level) {
    Block block = {.stored = data, .size = data.length};
    Text packed = level && data.length > SDQ_ALIGNMENT ? compress(arena, data, level) : data;
    if (packed.length < data.length) {
        block.stored = packed;
        block.codec = CODEC_ZSTD;
    }
    block.checksum = checksum_of(block.stored);
    return block;
}

/* Finds where each frame starts. Memory is taken only for a size that the frames themselves declare. */
static bool find_frames(const Block *block, int64_t frames, int64_t *starts) {
    for (int64_t i = 0; i < frames; i++) {
        const char *frame = block->stored.data + starts[i];
        size_t left = (size_t)(block->stored.length - starts[i]);
        size_t size = ZSTD_findFrameCompressedSize(frame, left);
        uint64_t expected = (uint64_t)smaller(FRAME_SIZE, block->size - i * FRAME_SIZE);
        if (ZSTD_isError(size) || ZSTD_getFrameContentSize(frame, left) != expected)
            return false;
        starts[i + 1] = starts[i] + (int64_t)size;
    }
    return starts[frames] == block->stored.length;
}

static bool decompress(Block *block) {
    int64_t frames = parts_of(block->size, FRAME_SIZE);
    if (frames > block->stored.length)
        return false;
    int64_t *starts = heap_zeroed((size_t)frames + 1, sizeof *starts);
    bool whole = find_frames(block, frames, starts);
    if (whole) {
        /* The same room to read past the end as a block in a file has. */
        block->inflated = bulk_resize(block->inflated, (size_t)block->size + SDQ_ALIGNMENT, 1);
        memset(block->inflated + block->size, 0, SDQ_ALIGNMENT);
#pragma omp parallel for reduction(&& : whole) schedule(dynamic) if (frames > 1)
        for (int64_t i = 0; i < frames; i++) {
            size_t size = (size_t)smaller(FRAME_SIZE, block->size - i * FRAME_SIZE);
            size_t made =
                ZSTD_decompress(block->inflated + i * FRAME_SIZE, size, block->stored.data + starts[i],
                                (size_t)(starts[i + 1] - starts[i]));
            if (ZSTD_getErrorCode(made) == ZSTD_error_memory_allocation)
                out_of_memory();
            whole = whole && made == size;
        }
    }
    free(starts);
    return whole;
}

const char *block_open(Block *block) {
    if (block->data)
        return NULL;
    if (checksum_of(block->stored) != block->checksum || !is_padded_with_zeros(block->stored))
        return "fails its checksum";
    if (block->codec == CODEC_ZSTD && !decompress(block))
        return "cannot be decompressed";
    block->data = block->codec == CODEC_ZSTD ? block->inflated : block->stored.data;
    return NULL;
}
