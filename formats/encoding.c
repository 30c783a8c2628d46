#include "formats/encoding.h"

#include "base/bulk.h"
#include "formats/bytes.h"

#include <errno.h>
#include <iconv.h>
#include <strings.h>

enum { LONGEST_CHARACTER = 16, SAMPLE_SIZE = 256 };

/* The length of the well-formed sequence at `s`, or 0: RFC 3629, section 4. */
static int sequence_length(const unsigned char *s, int64_t left) {
    int length = s[0] < 0xc2 ? 0 : s[0] < 0xe0 ? 2 : s[0] < 0xf0 ? 3 : s[0] < 0xf5 ? 4 : 0;
    if (!length || length > left)
        return 0;
    int low = s[0] == 0xe0   ? 0xa0
              : s[0] == 0xf0 ? 0x90
                             : 0x80,
        high = s[0] == 0xed   ? 0x9f
               : s[0] == 0xf4 ? 0x8f
                              : 0xbf;
    for (int i = 2; i < length; i++)
        if ((s[i] & 0xc0) != 0x80)
            return 0;
    return s[1] >= low && s[1] <= high ? length : 0;
}

bool is_utf8(Text text) {
    const unsigned char *s = (const unsigned char *)text.data;
    for (int64_t i = 0, step; i < text.length; i += step)
        if (!(step = s[i] < 0x80 ? 1 : sequence_length(s + i, text.length - i)))
            return false;
    return true;
}

bool add_from_windows_1252(Buffer *out, Text text) {
    iconv_t converter = iconv_open("UTF-8", "WINDOWS-1252");
    if (converter == (iconv_t)-1)
        return false;
    size_t left = (size_t)text.length, room = 3 * left;
    char *from = (char *)text.data, *to = buffer_reserve(out, room);
    iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
    out->length = (size_t)(to - out->data);
    return !left;
}

typedef struct {
    Bytes bytes;
    iconv_t converter;
    const char *encoding;
    int64_t lines;
    Buffer converted; /* a reader may ask for less than one character */
    size_t given;
} Converter;

static bool convert_more(Converter *self, Error *error) {
    Bytes *below = self->bytes.below;
    Text input;
    if (!bytes_peek(below, LONGEST_CHARACTER, &input, error))
        return false;
    self->converted.length = self->given = 0;
    size_t left = (size_t)input.length, room = 4 * left + LONGEST_CHARACTER;
    char *from = (char *)input.data, *to = buffer_reserve(&self->converted, room);
    iconv(self->converter, left ? &from : NULL, &left, &to, &room);
    below->taken += (size_t)input.length - left;
    self->converted.length = (size_t)(to - self->converted.data);
    for (size_t i = 0; i < self->converted.length; i++)
        self->lines += self->converted.data[i] == '\n';
    if (input.length && left == (size_t)input.length)
        return fail(error, "%s:%lld: %s %s; --encoding names another", below->label,
                    (long long)self->lines + 1,
                    errno == EINVAL ? "the file ends inside a character of" : "this is not", self->encoding);
    return self->converted.length || !input.length || convert_more(self, error);
}

static int64_t read_converted(Bytes *bytes, char *into, int64_t size, Error *error) {
    Converter *self = (Converter *)bytes;
    if (self->given == self->converted.length && !convert_more(self, error))
        return -1;
    size = smaller(size, (int64_t)(self->converted.length - self->given));
    memcpy(into, self->converted.data + self->given, (size_t)size);
    self->given += (size_t)size;
    return size;
}

static void close_converter(void *resource) {
    Converter *self = resource;
    iconv_close(self->converter);
    buffer_free(&self->converted);
}

static Bytes *open_converter(Arena *arena, Bytes *below, const char *encoding, Error *error) {
    Converter *self = bytes_new(arena, sizeof *self, read_converted, below);
    self->encoding = encoding;
    /* A suffix such as //IGNORE would have characters dropped in silence. */
    self->converter = *encoding && !strchr(encoding, '/') ? iconv_open("UTF-8", encoding) : (iconv_t)-1;
    if (self->converter == (iconv_t)-1) {
        fail_usage(error, "--encoding: no encoding is called '%s'; iconv -l lists them", encoding);
        return NULL;
    }
    arena_defer(arena, close_converter, self);
    return &self->bytes;
}

/* Without a mark, UTF-16 shows by the zero bytes of its ASCII characters, all on one side. */
static const char *wide_encoding(Text start) {
    if (start.length >= 4 &&
        (!memcmp(start.data, "\xff\xfe\0\0", 4) || !memcmp(start.data, "\0\0\xfe\xff", 4)))
        return "UTF-32";
    if (starts_with(start, "\xff\xfe") || starts_with(start, "\xfe\xff"))
        return "UTF-16";
    int64_t zeros[2] = {0}, length = smaller(start.length, SAMPLE_SIZE);
    for (int64_t i = 0; i < length; i++)
        zeros[i % 2] += !start.data[i];
    if (larger(zeros[0], zeros[1]) * 4 <= length || smaller(zeros[0], zeros[1]) * 16 > length)
        return NULL;
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

Bytes *bytes_decoded(Arena *arena, Bytes *bytes, const char *encoding, bool *is_utf8, Error *error) {
    static const char mark[] = "\xef\xbb\xbf";
    Text start;
    if (!bytes_peek(bytes, SAMPLE_SIZE, &start, error))
        return NULL;
    encoding = encoding ? encoding : wide_encoding(start);
    *is_utf8 = encoding || starts_with(start, mark);
    if (encoding && strcasecmp(encoding, "utf-8") != 0 && strcasecmp(encoding, "utf8") != 0)
        bytes = open_converter(arena, bytes, encoding, error);
    for (; bytes && bytes_peek(bytes, SAMPLE_SIZE, &start, error); bytes->taken += sizeof mark - 1)
        if (!starts_with(start, mark))
            return bytes;
    return NULL;
}
