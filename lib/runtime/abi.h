/* What generated code and its caller agree on. */
#ifndef SDQL_ABI_H
#define SDQL_ABI_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <stdint.h>

typedef enum {
    SDQL_OK,
    SDQL_OUT_OF_MEMORY,
    SDQL_OVERFLOW,
    SDQL_DIVISION_BY_ZERO,
    SDQL_OUT_OF_DOMAIN,
    SDQL_REPEATED_KEY,
    SDQL_NO_FIXED_POINT,
    SDQL_NO_CLOSURE,
} SdqlFault;

/* A column's address, or a number. */
typedef union {
    const void *data;
    int64_t integer;
    double real;
} SdqlArgument;

/* A column of the result. */
typedef struct {
    char *data;
    int64_t size, capacity; /* in bytes */
} SdqlResult;

typedef struct {
    const SdqlArgument *arguments;
    SdqlResult *results;    /* zeroed by the caller, who hands each to sdql_free afterwards */
    int threads;            /* 0 for one */
    int64_t max_iterations; /* of a rec; 0 for no limit */
    int64_t memory_limit;   /* in bytes; 0 for no limit */
    int fault_position;     /* set on a fault: the offset of the expression in the program's text */
} SdqlCall;

/* The entry point. The comment that opens a generated file lists its arguments and results. */
typedef SdqlFault SdqlEntry(SdqlCall *call);
SdqlEntry sdql_run;

/* Frees a column of the result, also after a fault. */
void sdql_free(SdqlResult *result);

#endif
