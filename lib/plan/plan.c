#include "opt/regrouping.h"
#include "plan/planner.h"

#include <math.h>

/* How a dictionary is best built depends on how it is read later, so the program is planned again with what
 * the last pass saw. Any pass gives right code. */
enum { MOST_PASSES = 4 };

int new_pool(Planner *p) {
    return p->plan->pool_count++;
}

const Code *zeroed_array(Planner *p, const Code *pool, const CType *cell, const Code *count) {
    return CALL(ctype_pointer(p->arena, cell), "sdql_zeroed", p->ir->worker, pool, count,
                code_sizeof(p->arena, cell));
}

const Code *scratch_array(Planner *p, int pool, const CType *cell, const Code *count) {
    return CALL(ctype_pointer(p->arena, cell), "sdql_scratch", p->ir->worker, int_code(p, pool), count,
                code_sizeof(p->arena, cell));
}

Block *enter_prologue(Planner *p) {
    Block *current = p->ir->block;
    p->ir->block = p->ir->root;
    return current;
}

void require(Planner *p, const Code *condition, const char *fault) {
    if (!code_is_int(condition, 1))
        ir_perform(p->ir, CALL(&C_VOID, "sdql_require", p->ir->worker, condition, code_name(p->arena, fault),
                               int_code(p, p->position)));
}

double weigh(Planner *p, double cost) {
    if (!p->distortion)
        return cost;
    p->distortion = hash_mix(p->distortion, 1) | 1;
    return ldexp(cost, (int)(p->distortion >> 61));
}

double times_here(const Planner *p) {
    return p->ir->block->times * (p->ir->block->repeats ? p->magnify : 1);
}

static double count_cells(const Column *column) {
    double cells = column->type->kind == TYPE_RECORD ? 0 : fmax((double)column->count, 0);
    for (int i = 0; i < column_child_count(column); i++)
        cells += count_cells(column_child(column, i));
    return cells;
}

/* Memory that is taken by a guess stays in proportion to the inputs. */
static double room_for(const Program *program) {
    double room = 64 << 20;
    for (int i = 0; i < program->input_count; i++)
        room += 8 * count_cells(program->inputs[i].column);
    return room;
}

Plan *plan_program(Arena *arena, const Program *original, const PlanOptions *options) {
    Program *program = arena_copy(arena, original, sizeof *original);
    adopt_curried_inputs(arena, program);
    program->body = lower(arena, program->body);
    bool has_statistics = false;
    for (int i = 0; i < original->input_count; i++) {
        Input *input = &program->inputs[i];
        has_statistics |= input->column != NULL;
        input->column = input->column ? input->column : column_placeholder(arena, input->var->type);
    }
    Analysis analysis = {.arena = arena};
    analyse_program(&analysis, program);

    Planner p = {0};
    for (int pass = 0; pass < 2 || (p.misled && pass < MOST_PASSES); pass++) {
        Plan *plan = NEW(arena, Plan);
        *plan = (Plan){.program = program, .has_statistics = has_statistics};
        ir_start(&plan->ir, arena);
        p = (Planner){.arena = arena,
                      .ir = &plan->ir,
                      .plan = plan,
                      .analysis = &analysis,
                      .magnify = fmax(options->magnify, 1),
                      .distortion = options->distortion,
                      .room = room_for(program),
                      .learned = p.learning};
        bind_inputs(&p);
        write_result(&p, program->body);
    }
    ir_tidy(p.ir);
    ir_each_loop(p.ir, ir_unroll);
    ir_each_loop(p.ir, ir_read_ahead);
    ir_verify(p.ir);
    return p.plan;
}
