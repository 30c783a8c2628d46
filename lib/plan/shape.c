/* From facts to shapes: the width of each number, and the representation of each level of a dictionary. */
#include "plan/planner.h"
#include "type/semiring.h"

#include <math.h>

/* Of equal costs the first wins. A hash table always applies, and nothing else holds an array. */
static const Representation *const representations[] = {
    &REP_ARRAY,     &REP_SINGLE,  &REP_LIST,   &REP_DENSE,     &REP_BITMAP, &REP_FRONTIER,
    &REP_WORKSPACE, &REP_INDEXED, &REP_RANKED, &REP_LATE_HASH, &REP_RUNS,   &REP_HASH,
};

typedef LIST(Usage *) Usages;

typedef struct {
    Planner *p;
    const Root *root;
    const Usages *learned;
    Usages *learning;
} Chooser;

/* What the dictionaries around a value imply for it. */
typedef struct {
    int depth;
    double siblings, most_siblings;
    bool is_alone;
} Context;

double access_cost(double bytes) {
    return bytes <= 1 << 20 ? 1 : bytes <= 16 << 20 ? 2 : 5;
}

double clearing_cost(double bytes) {
    return 5 + bytes * (bytes <= 1 << 20 ? 0.03 : 0.1);
}

void count_lookup(Planner *p, const Shape *dict) {
    dict->usage->lookups += times_here(p) + 1e-9;
    p->misled |= !dict->expects_lookups;
}

/* Nothing is narrower than 16 bits: to the C compiler, a store through a char could change anything. */
static const CType *integer_ctype(int64_t low, int64_t high) {
    return low >= INT16_MIN && high <= INT16_MAX   ? &C_INT16
           : low >= INT32_MIN && high <= INT32_MAX ? &C_INT32
                                                   : &C_INT64;
}

static Shape *new_shape(Planner *p, ShapeKind kind, const Facts *facts, const CType *ctype) {
    Shape *shape = NEW(p->arena, Shape);
    *shape = (Shape){.kind = kind, .facts = facts, .ctype = ctype, .zero_is_blank = true, .span = INFINITY};
    return shape;
}

static Shape *scalar_shape(Planner *p, const Facts *facts) {
    const Type *type = facts->type;
    Shape *shape = new_shape(p, facts->table ? SHAPE_CODE : SHAPE_SCALAR, facts, scalar_ctype(type));
    shape->zero_is_blank = !type_holds_real(type) || real_zero(type) == 0;
    if (!type_holds_int(type) && !facts->table)
        return shape;
    if (type->kind != TYPE_BOOL)
        shape->ctype = integer_ctype(facts->low, facts->high);
    /* A few unused cells save a subtraction. */
    shape->low = facts->low >= 0 && (double)facts->low <= 1 + facts_span(facts) / 8 ? 0 : facts->low;
    shape->span = (double)((__int128)facts->high - shape->low + 1);
    return shape;
}

static Shape *choose(Chooser *c, const Facts *facts, Context context);

static Shape *record_shape(Chooser *c, const Facts *facts, Context context) {
    Planner *p = c->p;
    const Type *type = facts->type;
    Shape *shape = new_shape(p, SHAPE_RECORD, facts, NULL);
    bool is_cov = type->kind == TYPE_COV;
    shape->field_count = is_cov ? cov_size(type->features) : type->field_count;
    shape->fields = NEW_ARRAY(p->arena, Shape *, shape->field_count);
    shape->members = NEW_ARRAY(p->arena, int, shape->field_count);
    shape->span = is_cov ? INFINITY : 1;
    LIST(Member) members = {0};
    for (int i = 0; i < shape->field_count; i++) {
        if (is_cov && !facts->present[i])
            continue;
        Shape *field =
            choose(c, is_cov ? facts_any(p->arena, type_scalar(TYPE_REAL)) : facts->fields[i], context);
        shape->fields[i] = field;
        shape->members[i] = members.count;
        shape->zero_is_blank &= field->zero_is_blank;
        shape->allocates |= field->allocates;
        shape->span *= field->span;
        PUSH(p->arena, members,
             (Member){ir_identifier(p->arena, is_cov ? "c" : type->fields[i].name, i), field->ctype});
    }
    if (members.count == 0)
        PUSH(p->arena, members, (Member){"nothing", &C_BOOL});
    shape->ctype = ir_struct(p->ir, is_cov ? "Cov" : "Record", members.items, members.count);
    return shape;
}

/* Gives the level a Usage to fill in, and the one that the last pass filled in. */
static Usage recall_usage(Chooser *c, Shape *shape) {
    int level = c->learning->count;
    shape->usage = NEW(c->p->arena, Usage);
    PUSH(c->p->arena, *c->learning, shape->usage);
    Usage usage = c->learned && level < c->learned->count ? *c->learned->items[level] : (Usage){0};
    usage.lookups += level == 0 ? c->root->lookups : 0;
    shape->expects_lookups = usage.lookups > 0 || !c->root->site;
    return usage;
}

static Shape *dict_shape(Chooser *c, const Facts *facts, Context context) {
    Planner *p = c->p;
    Shape *shape = new_shape(p, SHAPE_DICT, facts, &C_BOOL);
    if (!facts->key)
        return shape;
    Usage usage = recall_usage(c, shape);
    Context inner = {.depth = context.depth + 1,
                     .siblings = context.siblings * fmax(facts->count, 1),
                     .most_siblings = context.most_siblings * fmax(facts->most, 1),
                     .is_alone = context.is_alone && facts->in_runs};
    shape->key = choose(c, facts->key, inner);
    shape->value = choose(c, facts->value, inner);
    shape->is_root = context.depth == 0;
    shape->allocates = true;

    double builds = fmax(p->ir->block->times, 1e-9) * (c->root->has_twin ? 16 : 1),
           made = builds * context.siblings;
    double scale = p->is_erratic ? 1e-3 : p->magnify;
    Level level = {.facts = facts,
                   .key = shape->key,
                   .value = shape->value,
                   .span = shape->key->span,
                   .count = facts->count * scale,
                   .updates = facts->updates * scale,
                   .lookups = usage.lookups / made,
                   .hits = usage.lookups / made *
                           fmin(1, facts->count / fmax(fmin(facts->key->distinct, facts->most), 1)),
                   .scans = usage.scans / made,
                   .siblings = context.siblings,
                   .room = p->room / context.most_siblings,
                   .shared_room = p->room,
                   .builds = p->is_erratic ? made / scale : made,
                   .is_root = shape->is_root,
                   .is_finished = shape->is_root && c->root->is_finished,
                   .is_erratic = p->is_erratic,
                   .is_repeated = made > 1,
                   .is_alone = context.is_alone && !c->root->has_twin};
    double least = INFINITY;
    shape->rep = &REP_HASH;
    for (size_t i = 0; i < COUNT_OF(representations) && least > 0; i++) {
        double cost = weigh(p, representations[i]->cost(&level));
        if (cost < least) {
            least = cost;
            shape->rep = representations[i];
        }
    }
    shape->rep->define(p, shape, &level);
    return shape;
}

static Shape *choose(Chooser *c, const Facts *facts, Context context) {
    const Type *type = facts->type;
    if (facts->origin) {
        int64_t rows = facts->origin->count;
        return new_shape(c->p, SHAPE_ROW, facts, rows >= 0 && rows <= INT32_MAX ? &C_INT32 : &C_INT64);
    }
    if (type->kind == TYPE_DICT)
        return dict_shape(c, facts, context);
    if (type->kind == TYPE_COV && cov_is_packed(type)) {
        Shape *shape = new_shape(c->p, SHAPE_PACKED, facts, ctype_pointer(c->p->arena, &C_DOUBLE));
        shape->allocates = true;
        return shape;
    }
    return type->kind == TYPE_RECORD || type->kind == TYPE_COV ? record_shape(c, facts, context)
                                                               : scalar_shape(c->p, facts);
}

static void describe(Buffer *out, const Shape *shape) {
    if (shape->kind == SHAPE_DICT) {
        buffer_format(out, "%s", shape->rep ? shape->rep->name : "always empty");
        if (shape->rep && shape->rep->appends && !shape->facts->once)
            buffer_string(out, " (in runs)");
        if (shape->rep && shape->key->kind == SHAPE_ROW)
            buffer_string(out, " of row numbers");
        if (shape->rep && shape->value->facts->type->has_dict) {
            buffer_string(out, "; in each entry: ");
            describe(out, shape->value);
        }
        return;
    }
    const char *separator = "(";
    for (int i = 0; i < shape->field_count; i++) {
        if (shape->fields[i]->facts->type->has_dict) {
            buffer_string(out, separator);
            describe(out, shape->fields[i]);
            separator = ", ";
        }
    }
    buffer_char(out, ')');
}

const Shape *shape_of(Planner *p, const Root *root) {
    Chooser c = {.p = p, .root = root, .learning = NEW(p->arena, Usages)};
    if (root->site) {
        c.learned = map_get(&p->learned, root->site);
        map_put(p->arena, &p->learning, root->site, c.learning);
    }
    const Shape *shape =
        choose(&c, root->facts, (Context){.siblings = 1, .most_siblings = 1, .is_alone = true});
    if (root->facts->type->has_dict) {
        Buffer text = {0};
        describe(&text, shape);
        ir_note(p->ir, "%s: %s", ir_stem(p->arena, root->name), buffer_finish(&text, p->arena));
    }
    return shape;
}

Shape *shape_of_key(Planner *p, const Facts *facts) {
    return choose(&(Chooser){.p = p}, facts, (Context){.depth = 1});
}

const Shape *shape_of_dense_row(Planner *p, Shape *key, const Type *number) {
    Facts *facts = facts_any(p->arena, type_dict(p->arena, key->facts->type, number));
    facts->key = key->facts;
    facts->most = facts->count = facts->updates = key->span;
    const Shape *value = scalar_shape(p, facts->value);
    Shape *shape = new_shape(p, SHAPE_DICT, facts, ctype_pointer(p->arena, value->ctype));
    shape->rep = &REP_DENSE;
    shape->key = key;
    shape->value = value;
    shape->usage = NEW(p->arena, Usage);
    shape->is_root = shape->expects_lookups = true;
    return shape;
}
