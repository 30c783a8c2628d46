#include "lang/fault.h"

#include "base/bulk.h"

int64_t limits_memory(const Limits *limits) {
    return limits->memory_bytes ? limits->memory_bytes : (int64_t)memory_installed();
}

bool fail_with_fault(Error *error, const Source *source, int position, Fault fault, const Limits *limits) {
    static const char *const causes[] = {
        [SDQL_OVERFLOW] = "integer overflow: the result does not fit in 64 bits; promote[real] has more room",
        [SDQL_DIVISION_BY_ZERO] = "integer division by zero",
        [SDQL_OUT_OF_DOMAIN] = "the value is outside the domain of the type that it is promoted to",
        [SDQL_REPEATED_KEY] = "a key is repeated, and its values are not additive",
        [SDQL_NO_CLOSURE] = "this closure has no solution: a cycle improves on itself for ever",
    };
    if (fault == SDQL_OUT_OF_MEMORY)
        return fail(error, "%s: out of memory: the run needs more than %s %lld MB", source->path,
                    limits->memory_bytes ? "the --memory-limit of" : "it could get of the machine's",
                    (long long)(limits_memory(limits) >> 20));
    if (fault == SDQL_NO_FIXED_POINT)
        return fail_at(
            error, STATUS_DATA, source, position,
            "no fixed point after %lld iterations: raise --max-iterations, or stop early with rec[n]",
            (long long)limits->max_iterations);
    return fail_at(error, STATUS_DATA, source, position, "%s", causes[fault]);
}
