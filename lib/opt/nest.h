/* A sum seen as a comprehension: loops, lets and conditions in a row, and then a term, the head. */
#pragma once

#include "opt/query.h"

typedef enum { STEP_LOOP, STEP_LET, STEP_IF } StepKind;

typedef struct {
    StepKind kind;
    const Expr *e; /* the source, the value or the condition; never an && */
    const Var *var, *value_var;
    int position;
} Step;

typedef LIST(Step) Steps;

typedef struct {
    Steps steps;
    const Expr *head;
} Nest;

/* `e` is additive. A head that is a bool becomes conditions, and `true`. */
Nest nest_of(Builder *b, const Expr *e);
/* The same, with the sums in the values of its head brought out. */
Nest flat_nest_of(Builder *b, const Expr *e);
const Expr *make_nest(Builder *b, const Steps *steps, const Expr *head);
/* The nest from step `first` on. */
const Expr *nest_from(Builder *b, const Nest *nest, int first);

void add_loop(Builder *b, Steps *steps, const Var *key, const Var *value, const Expr *source);
void add_let(Builder *b, Steps *steps, const Var *var, const Expr *value);
void add_condition(Builder *b, Steps *steps, const Expr *condition);

int count_loops(const Steps *steps);
/* Adds the variables that the step, or all the steps, bind to a set. */
void note_binders(Arena *arena, Map *vars, const Step *step);
Map binders_of(Arena *arena, const Steps *steps);
/* Whether `e` uses a variable that the step binds. */
bool uses_step(const Expr *e, const Step *step);
