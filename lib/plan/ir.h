/* The loop IR's statements, and the builder that the planner writes them with. */
#pragma once

#include "base/map.h"
#include "plan/code.h"

typedef enum {
    STATEMENT_NOTE,    /* text: a decision, for the plan and for the reader of the C */
    STATEMENT_DECLARE, /* variable, value; without a value it is all zeros */
    STATEMENT_ARRAY,   /* variable; value: its length */
    STATEMENT_ASSIGN,  /* target, text: the operator, value */
    STATEMENT_PERFORM, /* value */
    STATEMENT_IF,      /* value, body, perhaps otherwise */
    STATEMENT_FOR,     /* variable, from value up to limit by step; body */
    STATEMENT_REPEAT,  /* body, until a break */
    STATEMENT_BREAK,
    STATEMENT_PARALLEL, /* text: a name; every worker runs the body, on copies of the captures */
} StatementKind;

typedef struct Statement {
    StatementKind kind;
    Variable *variable;
    const Code *target, *value, *limit;
    int step;
    const char *text;
    struct Block *body, *otherwise;
    bool is_simd;     /* the steps depend on each other only by adding to the totals */
    bool is_unrolled; /* it has 8 steps */
    /* If it is not 0, the loop goes on where it ended the last time, for about this many steps. */
    double swept_row;
    LIST(Variable *) totals;
    LIST(Variable *) captures;
} Statement;

typedef struct Block {
    LIST(Statement *) statements;
    struct Block *parent;
    Statement *owner;
    double times; /* an estimate of how often it runs */
    bool repeats; /* it is in a loop of any kind */
    bool in_sum;  /* it is in a loop over entries */
    bool in_parallel;
} Block;

/* A statement joins its block when it is closed. So what is added to an outer block, by setting `block` for
 * a while, comes before the statement that is being built. */
typedef struct {
    Arena *arena;
    Block *root, *block;
    const Code *worker, *arguments;
    LIST(const CType *) structs;
    Map name_counts;
} Ir;

void ir_start(Ir *ir, Arena *arena);
/* The hint in lower-case letters, digits and underscores. */
const char *ir_stem(Arena *arena, const char *hint);
/* A stem with a number at its end is no keyword, no macro, and no name in the runtime. */
const char *ir_identifier(Arena *arena, const char *hint, int number);
const char *ir_fresh_name(Ir *ir, const char *hint);
const CType *ir_struct(Ir *ir, const char *name, const Member *members, int count);

void ir_note(Ir *ir, const char *format, ...) PRINTF_LIKE(2);
/* A name for the value as it is now. A constant or an immutable variable is given back as it is. */
const Code *ir_let(Ir *ir, const char *name, const Code *value);
const Code *ir_mutable(Ir *ir, const char *name, const CType *type, const Code *value);
const Code *ir_array(Ir *ir, const char *name, const CType *element, int length);
/* Names the value if it nests so deeply that it would strain the reader, or the C compiler. */
const Code *ir_shallow(Ir *ir, const Code *value);
void ir_assign(Ir *ir, const Code *target, const Code *value);
/* `op` is +=, |= or the like. */
void ir_update(Ir *ir, const Code *target, const char *op, const Code *value);
void ir_perform(Ir *ir, const Code *call);
void ir_break_if(Ir *ir, const Code *condition);

/* Each opens a block, and gives the one that it is in, for ir_close. A NULL condition opens nothing. */
Block *ir_if(Ir *ir, const Code *condition);
Block *ir_repeat(Ir *ir, double times);
Block *ir_parallel(Ir *ir);
/* Gives the counter. */
const Code *ir_for(Ir *ir, const char *name, const Code *from, const Code *limit, double times);
/* Ends the innermost `if`'s first branch. */
void ir_else(Ir *ir);
/* Closes every block inside `outer`. */
void ir_close(Ir *ir, Block *outer);

/* A block whose statements are held back, to see first whether an expression needs any. ir_suspend leaves
 * it, and ir_place adds its statements to the current block. */
Block *ir_draft(Ir *ir);
void ir_suspend(Ir *ir, Block *draft);
void ir_place(Ir *ir, Block *draft);

/* Whether the value could be worked out in the outermost block just as well. */
bool ir_is_invariant(const Ir *ir, const Code *value);
/* Whether the current block is this one, or is inside it. */
bool ir_is_open(const Ir *ir, const Block *block);
/* The block that holds the outermost loop between `home` and here; NULL if there is no loop. */
Block *ir_before_loops(const Ir *ir, const Block *home);

/* Removes what is never read, and finds each parallel body's captures. */
void ir_tidy(Ir *ir);
/* These follow ir_tidy. What a pass writes goes before the loop that it is given. */
typedef void LoopPass(Ir *ir, Statement *loop);
void ir_each_loop(Ir *ir, LoopPass *pass);
LoopPass ir_unroll, ir_read_ahead;
/* Checks that variables are used in scope, and that a parallel body assigns only its own. */
void ir_verify(const Ir *ir);
