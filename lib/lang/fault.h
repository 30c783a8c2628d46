/* Run-time errors, as both back ends report them. */
#pragma once

#include "lang/source.h"
#include "runtime/abi.h"

typedef SdqlFault Fault;

enum { DEFAULT_MAX_ITERATIONS = 100000 };

typedef struct {
    int64_t max_iterations;
    int64_t memory_bytes; /* 0 for the machine's memory */
} Limits;

int64_t limits_memory(const Limits *limits);
bool fail_with_fault(Error *error, const Source *source, int position, Fault fault, const Limits *limits);
