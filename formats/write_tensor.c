/* FROSTT's .tns and Matrix Market's coordinate form. */
#include "formats/writer.h"

#include "formats/lists.h"

typedef struct {
    const Entry *entry; /* in the dict layout */
    int order;
    const int64_t *shape, *observed;
    bool as_column; /* a vector, written as a matrix of one column */
    bool as_pattern;
} Tensor;

static bool prepare(Writer *writer, Tensor *tensor) {
    Entry *entry = &writer->entry;
    Arena *arena = &writer->arena;
    if (!entry_to_dict(arena, entry, writer->error))
        return false;
    *tensor = (Tensor){.entry = entry, .order = form_order(&entry->form)};
    const Type *values = entry->value->values->type;
    if (!tensor->order || !values->additive || !type_is_scalar(values))
        fail(writer->error, "%s is not a tensor of numbers: its type is %s", entry->name,
             type_text(arena, entry->value->type));
    int order = tensor->order;
    if (writer->options->shape &&
        shape_parse(arena, writer->options->shape, &entry->form.shape, &order, writer->error) &&
        order != tensor->order)
        fail_usage(writer->error, "--shape has %d sizes, but %s is of order %d", order, entry->name,
                   tensor->order);
    if (writer->error->status)
        return false;
    tensor->shape = entry_shape(arena, entry, writer->error);
    entry->form.shape = NULL;
    tensor->observed = entry_shape(arena, entry, writer->error);
    return tensor->shape && tensor->observed;
}

static void print_entry(Sink *sink, const void *context, int64_t row) {
    const Tensor *tensor = context;
    const Column *values = tensor->entry->value->values;
    Buffer *out = &sink->text;
    for (int i = 0; i < tensor->order; i++) {
        buffer_add(out, " ", i > 0);
        print_integer(out, cells_int(&entry_key_field(tensor->entry, i)->cells, row) + 1);
    }
    buffer_string(out, tensor->as_column ? " 1" : "");
    if (values->type->kind == TYPE_BOOL) {
        buffer_string(out, tensor->as_pattern ? "" : " 1");
    } else {
        buffer_char(out, ' ');
        print_scalar(out, values, row, false);
    }
    buffer_char(out, '\n');
}

static bool write_entries(Writer *writer, const Tensor *tensor) {
    write_rows(writer, column_entries(tensor->entry->value, 0, !writer->options->unsorted), 1, print_entry,
               tensor);
    return true;
}

/* Not every reader knows the header, so it is left out where the entries imply the shape. */
bool write_tns(Writer *writer) {
    Tensor tensor;
    if (!prepare(writer, &tensor))
        return false;
    int64_t count = writer->entry.value->values->count;
    bool is_implied = count && !memcmp(tensor.shape, tensor.observed, (size_t)tensor.order * sizeof(int64_t));
    if (!is_implied && !writer->options->no_header) {
        buffer_format(&writer->sink.text, "%d %lld\n", tensor.order, (long long)count);
        for (int i = 0; i < tensor.order; i++)
            buffer_format(&writer->sink.text, "%lld%c", (long long)tensor.shape[i],
                          i + 1 < tensor.order ? ' ' : '\n');
    }
    return write_entries(writer, &tensor);
}

bool write_mtx(Writer *writer) {
    Tensor tensor;
    if (!prepare(writer, &tensor))
        return false;
    if (tensor.order > 2)
        return fail(writer->error, "%s is of order %d, and Matrix Market holds only matrices; use --to tns",
                    writer->entry.name, tensor.order);
    const Column *values = writer->entry.value->values;
    tensor.as_column = tensor.order == 1;
    tensor.as_pattern = values->type->kind == TYPE_BOOL;
    buffer_format(&writer->sink.text, "%%%%MatrixMarket matrix coordinate %s general\n%lld %lld %lld\n",
                  tensor.as_pattern               ? "pattern"
                  : type_is_integer(values->type) ? "integer"
                                                  : "real",
                  (long long)tensor.shape[0], tensor.as_column ? 1 : (long long)tensor.shape[1],
                  (long long)values->count);
    return write_entries(writer, &tensor);
}
