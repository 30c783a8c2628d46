/* BCF, which htslib turns into the lines of a VCF file. It is loaded only now: with all that it needs, it
 * takes longer to load than a small program takes to run.
 *
 * htslib would follow URLs in a file's name or content. So it sees neither: a thread feeds it bytes that are
 * decompressed already, and known to start as BCF. */
#include "formats/bytes.h"

#include "base/bulk.h"

#include <dlfcn.h>
#include <errno.h>
#include <htslib/hfile.h>
#include <htslib/vcf.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#define HTSLIB "libhts.so.3"
// clang-format off
#define HTSLIB_FUNCTIONS(X) \
    X(hts_set_log_level) X(hdopen) X(hclose_abruptly) X(hts_detect_format) X(hts_hopen) X(hts_close) \
    X(bcf_hdr_read) X(bcf_hdr_format) X(bcf_hdr_destroy) X(bcf_init) X(bcf_read) X(vcf_format) X(bcf_destroy)
// clang-format on

typedef struct {
    Bytes bytes;
#define DECLARE(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses) */
    HTSLIB_FUNCTIONS(DECLARE)
    int ends[2]; /* of the channel: htslib's, and the feeder's */
    pthread_t feeder;
    bool is_feeding;
    Error feeder_error;
    htsFile *file;
    bcf_hdr_t *header;
    bcf1_t *record;
    int64_t record_count;
    kstring_t text;
    size_t given; /* of the text */
} Bcf;

static bool load_htslib(Bcf *self, Error *error) {
    void *library = dlopen(HTSLIB, RTLD_NOW | RTLD_LOCAL);
    bool found = library;
#define LOAD(name) found = found && (self->name = (__typeof__(name) *)dlsym(library, #name));
    HTSLIB_FUNCTIONS(LOAD)
    if (!found)
        fail(error, "%s: reading BCF needs htslib (%s); or pipe the file through bcftools view",
             self->bytes.label, dlerror());
    return found;
}

/* The channel is a pair of sockets because writing to a closed pipe would end the process. */
static void *feed(void *argument) {
    Bcf *self = argument;
    Bytes *below = self->bytes.below;
    for (Text next; bytes_peek(below, 1, &next, &self->feeder_error) && next.length;) {
        ssize_t sent = send(self->ends[1], next.data, (size_t)next.length, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            break;
        below->taken += (size_t)larger(sent, 0);
    }
    shutdown(self->ends[1], SHUT_WR);
    return NULL;
}

static void stop_feeding(Bcf *self) {
    if (!self->is_feeding)
        return;
    shutdown(self->ends[1], SHUT_RDWR);
    pthread_join(self->feeder, NULL);
    self->is_feeding = false;
}

static void close_bcf(void *resource) {
    Bcf *self = resource;
    stop_feeding(self);
    close(self->ends[1]);
    if (self->record)
        self->bcf_destroy(self->record);
    if (self->header)
        self->bcf_hdr_destroy(self->header);
    if (self->file)
        self->hts_close(self->file);
    free(self->text.s);
}

/* A cut archive is the better explanation, if there is one. */
static bool finish(Bcf *self, bool is_whole, Error *error) {
    stop_feeding(self);
    if (self->feeder_error.status)
        return fail(error, "%s", self->feeder_error.message);
    if (is_whole)
        return true;
    return self->header ? fail(error, "%s: BCF record %lld is damaged or cut short", self->bytes.label,
                               (long long)self->record_count)
                        : fail(error, "%s: the BCF header is damaged or cut short", self->bytes.label);
}

static int64_t read_as_text(Bytes *bytes, char *into, int64_t size, Error *error) {
    Bcf *self = (Bcf *)bytes;
    if (self->given == self->text.l) {
        self->given = self->text.l = 0;
        self->record_count++;
        int status = self->is_feeding ? self->bcf_read(self->file, self->header, self->record) : -1;
        bool is_sound = status >= -1 && !self->record->errcode;
        if (status < 0 || !is_sound || self->vcf_format(self->header, self->record, &self->text) != 0)
            return finish(self, status == -1 && is_sound, error) ? 0 : -1;
    }
    size = smaller(size, (int64_t)(self->text.l - self->given));
    memcpy(into, self->text.s + self->given, (size_t)size);
    self->given += (size_t)size;
    return size;
}

static bool open_stream(Bcf *self) {
    hFILE *stream = self->hdopen(self->ends[0], "r");
    if (!stream)
        out_of_memory();
    htsFormat format;
    if (self->hts_detect_format(stream, &format) == 0 && format.format == bcf)
        self->file = self->hts_hopen(stream, "input.bcf", "r");
    if (!self->file)
        self->hclose_abruptly(stream);
    return self->file && (self->header = self->bcf_hdr_read(self->file)) &&
           (self->record = self->bcf_init()) && self->bcf_hdr_format(self->header, 0, &self->text) == 0;
}

Bytes *bytes_of_bcf(Arena *arena, Bytes *bytes, Error *error) {
    Bcf *self = bytes_new(arena, sizeof *self, read_as_text, bytes);
    if (!load_htslib(self, error))
        return NULL;
    self->hts_set_log_level(HTS_LOG_OFF);
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, self->ends) != 0) {
        fail_errno(error, "%s", bytes->label);
        return NULL;
    }
    arena_defer(arena, close_bcf, self);
    if (pthread_create(&self->feeder, NULL, feed, self) != 0)
        out_of_memory();
    self->is_feeding = true;
    return open_stream(self) || finish(self, false, error) ? &self->bytes : NULL;
}
