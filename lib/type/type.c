#include "type/type.h"

#include "base/literal.h"

#include <string.h>

enum { WIDE_RECORD = 16 };

typedef struct {
    Type type;
    const char *name, *other_name;
} NamedType;

static const NamedType scalars[TYPE_KIND_COUNT] = {
    [TYPE_BOOL] = {{.kind = TYPE_BOOL, .additive = true}, "bool", NULL},
    [TYPE_NAT] = {{.kind = TYPE_NAT, .additive = true}, "nat", NULL},
    [TYPE_INT] = {{.kind = TYPE_INT, .additive = true}, "int", "long"},
    [TYPE_REAL] = {{.kind = TYPE_REAL, .additive = true}, "real", "double"},
    [TYPE_MNPR] = {{.kind = TYPE_MNPR, .additive = true}, "mnpr", "min_prod"},
    [TYPE_MXPR] = {{.kind = TYPE_MXPR, .additive = true}, "mxpr", "max_prod"},
    [TYPE_MNSM] = {{.kind = TYPE_MNSM, .additive = true}, "mnsm", "min_sum"},
    [TYPE_MXSM] = {{.kind = TYPE_MXSM, .additive = true}, "mxsm", "max_sum"},
    [TYPE_MXMN] = {{.kind = TYPE_MXMN, .additive = true}, "mxmn", NULL},
    [TYPE_STRING] = {{.kind = TYPE_STRING}, "string", NULL},
    [TYPE_DATE] = {{.kind = TYPE_DATE}, "date", NULL},
    [TYPE_DENSE_INT] = {{.kind = TYPE_DENSE_INT}, "dense_int", NULL},
    [TYPE_UNKNOWN] = {{.kind = TYPE_UNKNOWN, .additive = true, .has_unknown = true}, "_", NULL},
};

const Type *type_scalar(TypeKind kind) {
    return &scalars[kind].type;
}

const Type *type_cov(Arena *arena, int features) {
    Type *type = NEW(arena, Type);
    *type = (Type){.kind = TYPE_COV, .additive = true, .features = features};
    return type;
}

static void add_part(Type *type, const Type *part) {
    if (part->depth >= type->depth)
        type->depth = part->depth + 1;
    type->has_dict |= part->has_dict;
    type->has_unknown |= part->has_unknown;
    if (__builtin_add_overflow(type->parts, part->parts + 1, &type->parts) || type->parts > INT64_MAX / 2)
        type->parts = INT64_MAX / 2;
}

const Type *type_record(Arena *arena, const Field *fields, int count) {
    Type *type = NEW(arena, Type);
    *type = (Type){.kind = TYPE_RECORD, .depth = 1, .additive = true, .field_count = count};
    type->fields = arena_copy(arena, fields, (size_t)count * sizeof *fields);
    for (int i = count - 1; i >= 0; i--) {
        add_part(type, fields[i].type);
        type->additive &= fields[i].type->additive;
        type->has_array |= fields[i].type->has_array;
        if (count >= WIDE_RECORD)
            map_put_name(arena, &type->field_by_name, fields[i].name, &type->fields[i]);
    }
    return type;
}

const Type *type_dict(Arena *arena, const Type *key, const Type *value) {
    Type *type = NEW(arena, Type);
    *type =
        (Type){.kind = TYPE_DICT, .additive = value->additive, .has_dict = true, .key = key, .value = value};
    type->has_array = key->kind == TYPE_DENSE_INT || value->has_array;
    add_part(type, key);
    add_part(type, value);
    return type;
}

const Type *type_array(Arena *arena, const Type *element) {
    return type_dict(arena, type_scalar(TYPE_DENSE_INT), element);
}

const Type *type_named(const char *name) {
    for (int kind = 0; kind < TYPE_KIND_COUNT; kind++) {
        const NamedType *scalar = &scalars[kind];
        if (!scalar->name)
            continue;
        if (!strcmp(name, scalar->name) || (scalar->other_name && !strcmp(name, scalar->other_name)))
            return &scalar->type;
    }
    return NULL;
}

int type_field_index(const Type *record, const char *name) {
    if (record->field_count >= WIDE_RECORD) {
        const Field *field = map_get_name(&record->field_by_name, name);
        return field ? (int)(field - record->fields) : -1;
    }
    for (int i = 0; i < record->field_count; i++)
        if (!strcmp(record->fields[i].name, name))
            return i;
    return -1;
}

bool type_equal(const Type *a, const Type *b) {
    if (a == b)
        return true;
    if (a->kind != b->kind || a->features != b->features || a->field_count != b->field_count)
        return false;
    for (int i = 0; i < a->field_count; i++)
        if (strcmp(a->fields[i].name, b->fields[i].name) != 0 ||
            !type_equal(a->fields[i].type, b->fields[i].type))
            return false;
    return a->kind != TYPE_DICT || (type_equal(a->key, b->key) && type_equal(a->value, b->value));
}

bool type_is_scalar(const Type *type) {
    return type->kind != TYPE_COV && type->kind != TYPE_RECORD && type->kind != TYPE_DICT;
}

bool type_is_array(const Type *type) {
    return type->kind == TYPE_DICT && type->key->kind == TYPE_DENSE_INT;
}

bool type_is_integer(const Type *type) {
    return type->kind == TYPE_NAT || type->kind == TYPE_INT || type->kind == TYPE_DENSE_INT;
}

bool type_is_number(const Type *type) {
    return type->kind <= TYPE_REAL || type->kind == TYPE_DENSE_INT;
}

bool type_is_tropical(const Type *type) {
    return type_is_scalar(type) && type->additive && !type_is_number(type) && !type->has_unknown;
}

bool type_holds_real(const Type *type) {
    return type->kind == TYPE_REAL || type_is_tropical(type);
}

bool type_holds_int(const Type *type) {
    return type_is_scalar(type) && type->kind != TYPE_STRING && !type_holds_real(type);
}

int cov_size(int features) {
    return 1 + features + features * (features + 1) / 2;
}

int cov_m_index(int features, int i, int j) {
    return i < j ? cov_m_index(features, j, i) : 1 + features + i * (i + 1) / 2 + j;
}

static void print_record(Buffer *out, const Type *type) {
    buffer_char(out, '<');
    for (int i = 0; i < type->field_count; i++) {
        buffer_string(out, i ? ", " : "");
        print_name(out, type->fields[i].name);
        buffer_string(out, ": ");
        type_print(out, type->fields[i].type);
    }
    buffer_char(out, '>');
}

void type_print(Buffer *out, const Type *type) {
    if (type->kind == TYPE_COV) {
        buffer_format(out, "cov[%d]", type->features);
    } else if (type->kind == TYPE_RECORD) {
        print_record(out, type);
    } else if (type_is_array(type)) {
        buffer_string(out, "[| ");
        type_print(out, type->value);
        buffer_string(out, " |]");
    } else if (type->kind == TYPE_DICT) {
        buffer_string(out, "{ ");
        type_print(out, type->key);
        buffer_string(out, " -> ");
        type_print(out, type->value);
        buffer_string(out, " }");
    } else {
        buffer_string(out, scalars[type->kind].name);
    }
}

const char *type_text(Arena *arena, const Type *type) {
    Buffer text = {0};
    type_print(&text, type);
    return buffer_finish(&text, arena);
}
