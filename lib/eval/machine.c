#include "eval/machine.h"

#include <stdlib.h>

void machine_fault(Machine *m, Fault fault) {
    fail_with_fault(m->error, m->program->source, m->position, fault, m->limits);
    longjmp(m->escape, 1);
}

void *machine_array(Machine *m, int64_t count, size_t size) {
    if ((double)count * (double)size + (double)m->bytes > (double)m->memory_limit)
        machine_fault(m, SDQL_OUT_OF_MEMORY);
    m->region->bytes += (size_t)count * size;
    m->bytes += (size_t)count * size;
    return arena_array(&m->region->arena, (size_t)count, size);
}

Region *region_open(Machine *m) {
    Region *region = heap_zeroed(1, sizeof *region);
    region->outer = m->region;
    return m->region = region;
}

void region_close(Machine *m, Region *region) {
    Region **link = &m->region;
    while (*link != region)
        link = &(*link)->outer;
    *link = region->outer;
    m->bytes -= region->bytes;
    arena_free(&region->arena);
    free(region);
}

Value machine_zero(Machine *m, const Type *type) {
    m->region->bytes += sizeof(Value);
    m->bytes += sizeof(Value);
    return value_zero(&m->region->arena, type);
}
