/* What the parts of the planner share.
 *
 * The planner is a staged interpreter. `evaluate` writes the code that computes an expression, and gives a
 * Sym that says where the value will be; `accumulate` writes the code that adds it into a Place. A dictionary
 * is built only where a value is needed whole, and in the Shape that its facts suggest. */
#pragma once

#include "opt/facts.h"
#include "plan/plan.h"

typedef struct Shape Shape;

/* Memory that holds a value. */
typedef struct Place {
    const Shape *shape;
    const Code *code;
    const struct Place *fields; /* of a record whose fields are not members of `code` */
    const Code *pool;           /* the number of the pool that its dictionaries grow in */
    bool fresh;                 /* it is zero, and gets one term at most */
    bool prepared;              /* see place_prepare */
    bool merging;               /* it is getting another worker's part */
    bool own_keys_only;         /* the loop that adds to it must pass over the other workers' keys */
} Place;

/* A value, as code without effects. A dictionary is stored (origin), built (place), a range (code: its end),
 * or else empty. Whenever an expression's facts have an origin or a table, so has its Sym. */
typedef struct Sym {
    const Type *type;
    const Code *code;    /* a scalar; or a packed cov's address */
    int64_t low, high;   /* of an integer */
    const Column *table; /* a string that is code `index` in this column */
    const Code *index;
    const Column *origin; /* it is in this column at `row` */
    const Code *row;
    const Place *place;
    const struct Sym **fields; /* a record that is neither stored nor in a place */
    const Code **parts;        /* a small cov's components; NULL for one that is always zero */
    const Code *guard;         /* a record or dictionary is zero, and not to be read, unless this holds */
    const Block *home;         /* where its code first makes sense */
} Sym;

/* What is added: an expression that is still to be planned, or a value. */
typedef struct {
    const Expr *expr;
    const Sym *sym;
} Term;

typedef struct {
    const Sym *key, *value;
} Item;

/* The positions of a dictionary's items. */
typedef struct {
    const Code *begin, *end;
} Span;

/* `value` may be read only if `found`, which is NULL for always. It may be zero all the same. */
typedef struct {
    const Code *found;
    const Sym *value;
    bool is_zero_otherwise; /* then `value` may always be read */
} Found;

/* How often, in the whole run, a level of a dictionary is searched and walked through. */
typedef struct {
    double lookups, scans;
} Usage;

/* A level of a dictionary whose representation is being chosen. */
typedef struct {
    const Facts *facts;
    const Shape *key, *value;
    double span;               /* of its keys; infinite if they cannot be numbered */
    double count, updates;     /* expected, in each one */
    double lookups, scans;     /* the same */
    double hits;               /* the lookups that find an entry */
    double siblings;           /* how many are expected to exist at once */
    double room;               /* the bytes that each may take whatever its entries, however many there are */
    double shared_room;        /* and that all may take together */
    double builds;             /* how many are expected in the whole run */
    bool is_root, is_repeated; /* no dictionary holds it; it is built more than once */
    bool is_finished;          /* it is outermost, and gets place_finish */
    bool is_erratic;           /* it may be anything from nearly empty to full */
    bool is_alone;             /* while one is being built, no other is built or read */
} Level;

typedef struct Planner Planner;

/* A way to hold a dictionary. Each keeps entries whose value is zero, and readers skip them. */
typedef struct {
    const char *name;
    /* In nanoseconds for each dictionary, roughly; infinite where it would be wrong or could take too much
     * memory. */
    double (*cost)(const Level *level);
    void (*define)(Planner *p, Shape *shape, const Level *level);
    /* Optional: gets the arrays that an empty one needs. An outermost one has them from the start. */
    void (*allocate)(Planner *p, Place dict);
    /* Optional: the work that several additions can share. It must do no harm when repeated. */
    void (*prepare)(Planner *p, Place dict);
    void (*add)(Planner *p, Place dict, const Sym *key, Term value);
    /* Optional: the work that can wait until the last addition. */
    void (*finish)(Planner *p, Place dict);
    const Code *(*end)(Planner *p, Place dict);
    Item (*item)(Planner *p, Place dict, const Code *position);
    /* Optional: without it a lookup walks through the entries. */
    Found (*find)(Planner *p, const Sym *dict, const Sym *key);
    /* Optional: a quick test without branches, which holds of every key that is there. A hash table needs its
     * sieve for it. */
    const Code *(*sift)(Planner *p, const Sym *dict, const Sym *key);
    /* Optional: starts to load the memory that finding or adding the key will wait for. */
    void (*prefetch)(Planner *p, Place dict, const Sym *key);
    /* Optional: the same for the memory that that points to. */
    void (*prefetch_entry)(Planner *p, Place dict, const Sym *key);
    /* Optional: a faster way to add a slice of another worker's part, from position `begin` to `end`. */
    void (*merge)(Planner *p, Place dict, Place part, Span slice);
    bool has_holes; /* there is a position for every possible key */
    bool appends;   /* a key is added to only while its entry is the list's last */
} Representation;

extern const Representation REP_ARRAY, REP_SINGLE, REP_LIST, REP_DENSE, REP_BITMAP, REP_INDEXED,
    REP_WORKSPACE, REP_FRONTIER, REP_RANKED, REP_HASH, REP_LATE_HASH, REP_RUNS, REP_OUTPUT;

typedef enum {
    SHAPE_SCALAR,
    SHAPE_CODE,   /* a string, as its code in facts->table */
    SHAPE_ROW,    /* any stored value, as its row in facts->origin */
    SHAPE_RECORD, /* or a small cov, whose fields are its components; NULL for those that stay zero */
    SHAPE_PACKED, /* a large cov: a pointer, NULL while it is zero */
    SHAPE_DICT,
} ShapeKind;

/* How values with certain facts are laid out in memory. */
struct Shape {
    ShapeKind kind;
    const Facts *facts;
    const CType *ctype;
    bool zero_is_blank; /* its zero is all zero bits */
    bool allocates;     /* it needs a pool */
    int field_count;
    Shape **fields;
    int *members; /* where each field is in `ctype` */
    /* A key that can be numbered: the lowest value of a scalar, and how many there are. */
    int64_t low;
    double span;
    const Code *low_code, *span_code;

    const Representation *rep; /* NULL for a dictionary that is always empty */
    Shape *key;
    const Shape *value;
    const CType *entry;
    Usage *usage;
    bool is_root, expects_lookups;
    bool has_sieve; /* a hash table */
    bool is_large;  /* it is expected to outgrow the nearer caches */
    int scratch_pool;
    const Result *result; /* REP_OUTPUT */
};

struct Planner {
    Arena *arena;
    Ir *ir;
    Plan *plan;
    Analysis *analysis;
    double magnify;
    uint64_t distortion;
    double room;      /* the bytes that one level of a dictionary may take on the strength of an estimate */
    Map syms;         /* Var -> Sym */
    Map inputs;       /* Column -> Stored */
    Map learned;      /* site -> the Usage of its levels in the last pass */
    Map learning;     /* the same in this one */
    bool misled;      /* a level is searched that the last pass did not see searched */
    const char *name; /* that the program gives to the value being planned */
    int position;     /* of the operation being planned */
    bool is_erratic;  /* in a rec that works on what changed: many steps may be far smaller than expected */
    bool is_branch_free; /* both sides of && and || are safe to run */
    const struct Settled {
        Map conditions;
        const struct Settled *outer;
    } * settled;
    const Code *cov_zeros;
};

static inline const Code *int_code(const Planner *p, int64_t value) {
    return code_int(p->arena, value);
}

/* lower.c */
const Expr *lower(Arena *arena, const Expr *e);

/* plan.c */
int new_pool(Planner *p);
/* Calls that give an array: a new one of zeros; or the same one each time, for a pool that holds no more. */
const Code *zeroed_array(Planner *p, const Code *pool, const CType *cell, const Code *count);
const Code *scratch_array(Planner *p, int pool, const CType *cell, const Code *count);
/* Has code go before the outermost statement; the caller restores the block that it gives. */
Block *enter_prologue(Planner *p);
void require(Planner *p, const Code *condition, const char *fault);
/* The cost itself, except in tests. */
double weigh(Planner *p, double cost);
/* How often the current block is expected to run. */
double times_here(const Planner *p);

/* sym.c */
Sym *new_sym(Planner *p, const Type *type, const Code *code);
Sym *sym_copy(Planner *p, const Sym *sym);
const Sym *sym_bounded(Planner *p, const Type *type, const Code *code, int64_t low, int64_t high);
const Sym *sym_zero(Planner *p, const Type *type);
const Sym *sym_field(Planner *p, const Sym *record, int index);
/* The value if `guard` holds, else zero. */
const Sym *sym_guarded(Planner *p, const Sym *sym, const Code *guard);
/* The same value, cheap to use many times. */
const Sym *sym_bind(Planner *p, const char *name, const Sym *sym);
const Code *zero_code(Planner *p, const Type *scalar);
const CType *scalar_ctype(const Type *scalar);

/* evaluate.c */
const Sym *evaluate(Planner *p, const Expr *e);
void bind_let(Planner *p, const Expr *let);
void bind_variable(Planner *p, const Var *var, const Sym *value);

/* accumulate.c */
void accumulate(Planner *p, Place target, const Expr *e);
void add_term(Planner *p, Place target, Term term);
/* Opens an `if` for each part of a conjunction, as far as they need statements of their own. */
void open_condition(Planner *p, const Expr *condition);

/* literal.c */
void add_literal(Planner *p, Place target, const Expr *e);

/* loop.c */
void add_sum(Planner *p, Place target, const Expr *sum);
/* The steps of a sum for some of its source's positions, on one thread. */
void add_steps(Planner *p, Place target, const Expr *sum, const Sym *source, Span span);
/* Opens a loop and binds its variables; then, if a position can be without an entry, a block that is skipped
 * there. Gives the loop's own block. `target`, which the body will add to, may be NULL. */
Block *open_step(Planner *p, const Place *target, const Expr *loop, const Sym *source, Span span);
/* The same for all of the source, unless it is known to have no entries. */
bool open_loop(Planner *p, const Expr *loop, const Sym *source);
const Sym *evaluate_product(Planner *p, const Expr *prod);

/* Binds the loop's variables to the item at a position. */
void bind_position(Planner *p, const Expr *loop, const Sym *source, const Code *position);

/* bounds.c */
/* The part of the span in which some of the sum's leading conditions hold. Adds those to a set. */
Span narrow_span(Planner *p, const Expr *sum, const Sym *source, Span span, Map *settled);
/* Whether the condition is known to hold, because the loop that is being planned was narrowed by it. */
bool is_settled(const Planner *p, const Expr *condition);

/* filter.c */
bool can_batch(const Planner *p, const Expr *sum, const Sym *source);
/* Like add_steps, if the loop is of the kind that gains by it. */
bool add_filtered_steps(Planner *p, Place target, const Expr *sum, const Sym *source, Span span);

/* lookahead.c */
typedef LIST(const Expr *) Lookups;
/* Whether it is a variable, a field of one, or an element of a stored array that is sure to be there. */
bool is_cell(const Planner *p, const Expr *e);
/* Whether its variables are the loop's own, or from outside it. `loop` may be NULL. */
bool is_known(const Planner *p, const Expr *loop, const Expr *e);
/* The lookups that must find an entry for `e` to be other than zero, and that a loop can try first: in
 * dictionaries from outside it, with keys made of its own cells. `e` is a part of the loop's body. */
Lookups required_lookups(Planner *p, const Expr *loop, const Expr *e);
bool is_hashed(const Planner *p, const Expr *lookup);
/* Whether it is quick to tell that the lookup may find an entry; and that test. */
bool can_sift(const Planner *p, const Expr *lookup);
const Code *sift(Planner *p, const Expr *lookup);
/* The key that `e` adds to the target with, or looks up, if the memory for that is worth asking for early. */
typedef struct {
    const Expr *key;
    Place dict;
    const Expr *row;    /* or NULL: `dict` is an array of tables, and this key picks one */
    const Expr *lookup; /* NULL for an addition */
} Fetch;
Fetch fetch_for_lookup(const Planner *p, const Expr *lookup);
Fetch fetch_for_addition(const Planner *p, const Expr *loop, Place target, const Expr *e);
/* A batch asks in rounds, each for what the last one's memory points to: slots, entries, and their lists. */
int count_rounds(Fetch fetch);
void fetch_in_round(Planner *p, Fetch fetch, int round);
/* NULL if that cannot be told. */
const Code *has_outgrown_caches(const Planner *p, Fetch fetch);

/* fetch.c */
/* Asks for where the row that the lookup finds has its entries, or for the first of those. */
void fetch_row(Planner *p, const Expr *lookup, bool entries);
/* Of an array; any index is safe. */
void prefetch_element(Planner *p, const Code *element);
/* Whether the block around a loop comes to most rows of a stored column, in order. */
bool is_sweep(const Planner *p, const Expr *loop, const Column *rows, const Block *around);
/* The same, from the loop's body; if so, the loop will read ahead. */
bool note_sweep(Planner *p, const Expr *loop, const Sym *source);
/* At the start of a step: asks for the memory that a later one will jump to. */
void fetch_ahead(Planner *p, const Place *target, const Expr *loop, const Sym *source, Span span,
                 const Code *position);
/* The same, in a loop that adds each of the source's entries to the target. */
void fetch_for_copy(Planner *p, Place target, const Sym *source, Span span, const Code *position);

/* outer_product.c */
/* Whether it is x * y or y * x. */
bool is_product_of(const Expr *e, const Var *x, const Var *y);
bool add_outer_products(Planner *p, Place target, const Expr *sum, const Sym *source, Span span);

/* scaled_rows.c */
bool add_scaled_rows(Planner *p, Place target, const Expr *sum, const Sym *source, Span span);

/* matrix_product.c */
/* May write code that does the sum as a dense product. Then it opens a block for the case that that will not
 * do. */
void try_matrix_product(Planner *p, Place target, const Expr *sum);

/* list_sizes.c */
/* Gives the target's lists the room that the sum will need, if that pays. */
bool size_lists(Planner *p, Place target, const Expr *sum);

/* vectorize.c */
/* Closes a loop, given its body. */
void close_vectorized(Planner *p, Block *body);

/* parallel.c */
/* Why the sum is better left to one thread; NULL if it is not. */
const char *reason_to_be_serial(Planner *p, const Expr *sum);
void add_in_parallel(Planner *p, Place target, const Expr *sum, const Sym *source, Span span);

/* rec.c */
const Sym *evaluate_rec(Planner *p, const Expr *rec);

/* output.c */
void write_result(Planner *p, const Expr *e);

/* scalar.c */
const Sym *apply_scalar(Planner *p, const Expr *e, const Sym *const *operands);
/* The semi-ring's + or *, checked if the facts of the result allow an overflow. */
const Code *add_codes(Planner *p, const Facts *result, const Code *a, const Code *b);
const Code *multiply_codes(Planner *p, const Facts *result, const Code *a, const Code *b);

/* text.c */
const Sym *apply_text(Planner *p, const Expr *e, const Sym *const *operands);
const Code *texts_equal(Planner *p, const Sym *a, const Sym *b);
/* The string's code in a column's table, or -1. */
const Code *code_in_table(Planner *p, const Column *table, const Sym *text);

/* cov.c */
bool cov_is_packed(const Type *type);
const Sym *apply_cov(Planner *p, const Expr *e, const Sym *const *operands);
const Sym *cov_multiply(Planner *p, const Sym *left, const Sym *right);
const Sym *cov_zero(Planner *p, const Type *type);
const Sym *cov_at(Planner *p, const Type *type, const Code *address);
const Code *cov_address(Planner *p, const Sym *cov);
const Code *cov_count(Planner *p, const Sym *cov);
/* Adds its field v or m, whichever has the array's type. */
void add_cov_field(Planner *p, Place target, const Sym *cov);

/* stored.c */
void bind_inputs(Planner *p);
/* A number from the statistics, which reaches the code as an argument. */
const Code *statistic(Planner *p, const char *meaning, int64_t value);
const Sym *stored_at(Planner *p, const Column *column, const Code *row);
const Sym *stored_string(Planner *p, const Column *table, const Code *index);
/* The arguments that a string column's offsets and bytes come in. */
void stored_strings(Planner *p, const Column *column, const Code **offsets, const Code **bytes);
/* Where the entries of a row of dictionaries start. */
const Code *stored_start(Planner *p, const Column *dict, const Code *row);
Span stored_span(Planner *p, const Sym *dict);
Item stored_item(Planner *p, const Sym *dict, const Code *position);
const Code *stored_count(Planner *p, const Column *column);
/* Starts to load where a dictionary's entries are, or the first of them. */
void stored_prefetch(Planner *p, const Sym *dict, bool entries);
/* Whether every dictionary in the column has every key from the lowest to the highest, in order. */
bool stored_is_full(const Column *dict);
bool is_finite_column(const Column *reals);
const Code *stored_lowest_key(Planner *p, const Column *dict);
const char *stored_path(const Planner *p, const Column *column);
/* What the planner keeps for a column, such as its index; NULL at first. */
const void **stored_memo(Planner *p, const Column *column, const void *topic);
/* Gives a column of some levels its cells; or the number of its entries, if it is the outermost. */
void stored_provide(Planner *p, const Column *column, const Code *cells);

/* stored_levels.c */
void make_levels(Planner *p, const struct Levels *levels);

/* stored_find.c */
Found stored_find(Planner *p, const Sym *dict, const Sym *key, bool wants_value);
/* matrix(row)(column) through one index of all the cells; NULL if it is not stored, or that would not pay. */
const Sym *stored_cell(Planner *p, const Sym *matrix, const Sym *row, const Sym *column);

/* stored_marks.c */
/* The block before the loops in which a row is searched often enough to be worth marking, or NULL. */
Block *place_to_mark(Planner *p, const Sym *row);
Found find_by_marks(Planner *p, const Sym *row, const Sym *key, Block *before, bool wants_value);

/* shape.c */
typedef struct {
    const void *site; /* by which what one pass learns of its use is known to the next; or NULL */
    const char *name;
    const Facts *facts;
    double lookups; /* known beforehand */
    bool is_finished;
    bool has_twin; /* the last one is read while the next is built */
} Root;
const Shape *shape_of(Planner *p, const Root *root);
Shape *shape_of_key(Planner *p, const Facts *facts);
/* An array of 64-bit numbers, with a cell for each number of a key that is enumerated. */
const Shape *shape_of_dense_row(Planner *p, Shape *key, const Type *number);
void count_lookup(Planner *p, const Shape *dict);
/* The time that touching a random place in so much memory takes, and that clearing it does. */
double access_cost(double bytes);
double clearing_cost(double bytes);

/* place.c */
/* A new variable that holds zero, with a pool of its own. */
Place place_new(Planner *p, const Root *root);
Place place_declare(Planner *p, const char *name, const Shape *shape, const Code *pool);
/* The part of `whole` that is at `code`. */
Place place_within(Place whole, const Shape *shape, const Code *code);
Place place_field(Place record, int index);
void place_clear(Planner *p, Place place);
/* Gets its dictionaries ready for additions, so that a loop need not. */
Place place_prepare(Planner *p, Place place);
/* After the last addition to a place whose Root said that it would be finished. */
void place_finish(Planner *p, Place place);
const Sym *place_read(Planner *p, Place place);
void place_add(Planner *p, Place place, const Sym *sym);
/* Copies a key into memory that is not yet cleared. */
void place_store(Planner *p, Place place, const Sym *sym);

/* dict.c */
/* Whether it is known to be. */
bool dict_is_empty(const Sym *dict);
Span dict_span(Planner *p, const Sym *dict);
Item dict_item(Planner *p, const Sym *dict, const Code *position);
/* Whether some of its positions may hold a zero that is no entry. */
bool dict_has_zeros(const Sym *dict);
double dict_estimate(const Sym *dict);
void count_scan(Planner *p, const Sym *dict);
/* Opens a loop over its entries; or gives no key, if it is known to be empty. */
Item open_items(Planner *p, const Sym *dict);
/* The same for a loop that adds them to the target. */
Item open_copy(Planner *p, Place target, const Sym *dict);
/* The same for a loop that is expected to end early. */
Item open_entries(Planner *p, const Sym *dict);
Found dict_find_by_walking(Planner *p, const Sym *dict, const Sym *key);
const Sym *dict_lookup(Planner *p, const Sym *dict, const Sym *key);
const Code *dict_has(Planner *p, const Sym *dict, const Sym *key);
const Code *dict_size(Planner *p, const Sym *dict);
void dict_add(Planner *p, Place dict, const Sym *key, Term value);

/* key.c */
/* Gives a key's shape the arguments that key_number needs. */
void key_enumerate(Planner *p, Shape *key);
/* The key with each string that the shape holds as a code translated; sets `valid` if that may fail. */
const Sym *key_translate(Planner *p, const Shape *shape, const Sym *key, const Code **valid);
/* Its number, below the shape's span. `valid` is NULL for a key that is known to have one. */
const Code *key_number(Planner *p, const Shape *shape, const Sym *key, const Code **valid);
const Code *own_number(Planner *p, const Shape *shape, const Sym *key);
const Sym *key_of_number(Planner *p, const Shape *shape, const Code *number);
const Code *key_hash(Planner *p, const Shape *shape, const Sym *key);

/* compare.c */
const Code *sym_is_zero(Planner *p, const Sym *sym);
const Code *syms_equal(Planner *p, const Sym *a, const Sym *b);
/* Mixes the value into `hash`, the same way however it is held. */
const Code *sym_hash(Planner *p, const Code *hash, const Sym *sym);

/* rep_list.c: what the representations with a list of entries share. */
void define_entry(Planner *p, Shape *shape);
const Code *list_of(Place dict);
const Code *list_count(Planner *p, Place dict);
const Code *list_entry(Planner *p, Place dict, const Code *position);
Item list_item(Planner *p, Place dict, const Code *position);
Place entry_key(Place dict, const Code *entry);
Place entry_value(Place dict, const Code *entry);
const Code *list_is_full(Planner *p, Place dict);
/* Whether the entry at a position has the key; it is not read unless `exists`. */
const Code *entry_has_key(Planner *p, Place dict, const Code *exists, const Code *position, const Sym *key);
void list_make_room(Planner *p, Place dict);
/* Adds an entry whose value is zero, where there is room. */
const Code *list_append(Planner *p, Place dict, const Sym *key);
void add_to_entry(Planner *p, Place dict, const Code *position, Term value);
Found found_at(Planner *p, Place dict, const Code *found, const Code *position);
double entries_cost(const Level *level);
/* For keys that come once or in runs; the cost is infinite for others. */
double appending_cost(const Level *level);
void add_at_end(Planner *p, Place dict, const Sym *key, Term value);
/* Adds another worker's part, which goes on where this one ends. */
void append_part(Planner *p, Place dict, Place part);
/* An array with a 32-bit word for each entry's key. */
const Code *words_of_keys(Planner *p, Place dict, const Code *(*word)(Planner *, const Shape *, const Sym *));

/* rep_hash.c */
/* For a table, or a list in runs, that has room for another entry. */
void add_by_hash(Planner *p, Place dict, const Sym *key, Term value);
/* Whether the key falls to this worker, if they divide a table's keys between them. */
const Code *is_own_key(Planner *p, Place table, const Sym *key);

/* rep_array.c */
/* Lengthens the array as far as the index, if need be. */
Place array_element(Planner *p, Place array, const Code *index);
