#include "exec/call.h"

#include "runtime/memory.h"

#include <malloc.h>

enum { WARM_HEAP = 64 << 20 };

void prepare_heap(void) {
    mallopt(M_MMAP_THRESHOLD, 2 * SDQL_MAPPED);
    mallopt(M_TRIM_THRESHOLD, 2 * WARM_HEAP);
    mallopt(M_TOP_PAD, WARM_HEAP);
    char *first = malloc(SDQL_MAPPED);
    if (first)
        madvise(first + -(uintptr_t)first % SDQL_HUGE_PAGE, WARM_HEAP - SDQL_HUGE_PAGE, MADV_HUGEPAGE);
    free(first);
    mallopt(M_TOP_PAD, SDQL_MAPPED);
}

bool open_inputs(const Plan *plan, Error *error) {
    for (int i = 0; i < plan->touched.count; i++)
        if (!column_open((Column *)plan->touched.items[i], error))
            return false;
    return true;
}

static SdqlArgument value_of(const Argument *argument) {
    const Column *column = argument->column;
    switch (argument->kind) {
    case ARGUMENT_NUMBER: return (SdqlArgument){.integer = argument->number};
    case ARGUMENT_COUNT: return (SdqlArgument){.integer = column->values->count};
    case ARGUMENT_OFFSETS: return (SdqlArgument){.data = column->strings.offsets};
    case ARGUMENT_BYTES: return (SdqlArgument){.data = column->strings.bytes};
    default:
        /* A real's bits come through the union. */
        return argument->code->type->target ? (SdqlArgument){.data = column->cells.data}
                                            : (SdqlArgument){.integer = cells_int(&column->cells, 0)};
    }
}

/* Turns `count` lengths into the offsets that columns have, in place. */
static const int64_t *offsets_from(SdqlResult *lengths, int64_t count) {
    if (lengths->capacity < 8 * (count + 1)) {
        lengths->data = sdql_resize(lengths->data, lengths->capacity, 8 * (count + 1), false);
        lengths->capacity = 8 * (count + 1);
    }
    if (!lengths->data)
        out_of_memory();
    int64_t *offsets = (int64_t *)lengths->data, total = 0;
    for (int64_t i = 0; i < count; i++) {
        int64_t length = offsets[i];
        offsets[i] = total;
        total += length;
    }
    offsets[count] = total;
    return offsets;
}

static void fill(Column *column, const Result *result, SdqlResult *results, int64_t count) {
    const Type *type = result->type;
    SdqlResult *own = &results[result->slot];
    column->count = count;
    if (type->kind == TYPE_RECORD) {
        for (int i = 0; i < type->field_count; i++)
            fill(column->fields[i], result->fields[i], results, count);
    } else if (type->kind == TYPE_DICT) {
        const int64_t *offsets = offsets_from(own, count);
        column->cells = cells_packed(offsets, count + 1, 8);
        if (result->keys)
            fill(column->keys, result->keys, results, offsets[count]);
        fill(column->values, result->values, results, offsets[count]);
    } else if (type->kind == TYPE_STRING && !result->table) {
        column->strings = (Strings){count, offsets_from(own, count), own[1].data ? own[1].data : ""};
    } else {
        column->cells = cells_packed(own->data, own->size / result->width, result->width);
        column->coded = result->table != NULL;
        if (result->table)
            column->strings = result->table->strings;
    }
}

static void free_result(void *result) {
    sdql_give_back(((SdqlResult *)result)->data, ((SdqlResult *)result)->capacity);
}

bool call_compiled(Arena *arena, const Plan *plan, SdqlEntry *entry, const Limits *limits, int threads,
                   Column **result, Error *error) {
    SdqlArgument *arguments = NEW_ARRAY(arena, SdqlArgument, plan->arguments.count);
    for (int i = 0; i < plan->arguments.count; i++)
        if (plan->arguments.items[i].code)
            arguments[i] = value_of(&plan->arguments.items[i]);
    SdqlCall call = {.arguments = arguments,
                     .results = NEW_ARRAY(arena, SdqlResult, plan->result_count + 1),
                     .threads = threads,
                     .max_iterations = limits->max_iterations,
                     .memory_limit = limits_memory(limits)};
    SdqlFault fault = entry(&call);
    if (!fault) {
        *result = column_new(arena, plan->result->type);
        fill(*result, plan->result, call.results, 1);
    }
    for (int i = 0; i < plan->result_count; i++)
        arena_defer(arena, free_result, &call.results[i]);
    return !fault || fail_with_fault(error, plan->program->source, call.fault_position, fault, limits);
}
