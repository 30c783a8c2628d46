#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void record(Error *error, Status status, const char *cause, const char *format, va_list args) {
    if (error->status != STATUS_OK)
        return;
    error->status = status;
    vsnprintf(error->message, sizeof error->message, format, args);
    size_t used = strlen(error->message);
    if (cause)
        snprintf(error->message + used, sizeof error->message - used, ": %s", cause);
}

bool fail(Error *error, const char *format, ...) {
    va_list args;
    va_start(args, format);
    record(error, STATUS_DATA, NULL, format, args);
    va_end(args);
    return false;
}

bool fail_usage(Error *error, const char *format, ...) {
    va_list args;
    va_start(args, format);
    record(error, STATUS_USAGE, NULL, format, args);
    va_end(args);
    return false;
}

bool fail_errno(Error *error, const char *format, ...) {
    const char *cause = strerror(errno);
    va_list args;
    va_start(args, format);
    record(error, STATUS_DATA, cause, format, args);
    va_end(args);
    return false;
}

void warn(const Warnings *warnings, const char *format, ...) {
    if (!warnings || !warnings->report)
        return;
    char message[2048];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    warnings->report(warnings->context, message);
}

void report_bug(const char *file, int line, const char *format, ...) {
    fprintf(stderr, "%s: internal error at %s:%d: ", program_invocation_short_name, file, line);
    va_list args;
    va_start(args, format);
    vfprintf(stderr, format, args);
    va_end(args);
    fputc('\n', stderr);
    abort();
}
