#include "formats/grid.h"

#include "formats/writer.h"

Grid *grid_new(Arena *scratch) {
    Grid *grid = NEW(scratch, Grid);
    *grid = (Grid){.ends = scratch_buffer(scratch),
                   .lines = scratch_buffer(scratch),
                   .copy = scratch_buffer(scratch),
                   .work = scratch_buffer(scratch)};
    grid_clear(grid);
    return grid;
}

void grid_clear(Grid *grid) {
    grid->ends->length = grid->lines->length = grid->copy->length = 0;
    buffer_add(grid->ends, &(uint32_t){UINT32_MAX}, sizeof(uint32_t));
}

Grid *grid_of_chunk(Chunk *chunk) {
    if (!chunk->state)
        chunk->state = grid_new(chunk->scratch);
    grid_clear(chunk->state);
    return chunk->state;
}

void grid_end_cell(Grid *grid) {
    if (grid->copy->length >= UINT32_MAX)
        out_of_memory();
    *(uint32_t *)buffer_reserve(grid->ends, sizeof(uint32_t)) = (uint32_t)grid->copy->length;
    grid->ends->length += sizeof(uint32_t);
    *buffer_reserve(grid->copy, 1 + TEXT_SLACK) = '\0';
    grid->copy->length++;
    grid->text = grid->copy->data;
}

void grid_add(Grid *grid, Text cell) {
    buffer_add(grid->copy, cell.data, (size_t)cell.length);
    grid_end_cell(grid);
}

void grid_add_integer(Grid *grid, int64_t value) {
    print_integer(grid->copy, value);
    grid_end_cell(grid);
}

void grid_end_row(Grid *grid, int64_t line) {
    buffer_add(grid->lines, &line, sizeof line);
}
