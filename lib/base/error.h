/* Errors. The library reports one through an Error and returns false or NULL; only `main` exits. */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, (format_index), (format_index) + 1)))

/* The values are the tools' exit codes. */
typedef enum {
    STATUS_OK = 0,
    STATUS_DATA = 1,  /* bad data, I/O, or a run-time error */
    STATUS_USAGE = 2, /* bad usage, or a program that does not parse or type-check */
} Status;

/* Starts as {0}. The first failure is kept: later ones are its consequences. */
typedef struct {
    Status status;
    char message[2048]; /* without the tool's name or a final line end */
} Error;

/* Each records a failure and returns false. */
bool fail(Error *error, const char *format, ...) PRINTF_LIKE(2);
bool fail_usage(Error *error, const char *format, ...) PRINTF_LIKE(2);
/* Appends ": " and the text of errno. */
bool fail_errno(Error *error, const char *format, ...) PRINTF_LIKE(2);

/* Where the library sends warnings. A NULL pointer to it drops them. */
typedef struct {
    void (*report)(void *context, const char *message);
    void *context;
} Warnings;

void warn(const Warnings *warnings, const char *format, ...) PRINTF_LIKE(2);

/* A broken invariant: our fault, never the user's. Prints the place and aborts. */
#define BUG(...) report_bug(__FILE__, __LINE__, __VA_ARGS__)
_Noreturn void report_bug(const char *file, int line, const char *format, ...) PRINTF_LIKE(3);
