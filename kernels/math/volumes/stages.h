/* From the fluxes and sources to the equations of a step, their Jacobian, and the new state. */
#pragma once

#include "kernels/math/volumes/gas.h"
#include "kernels/math/volumes/scalar.h"

/* The waves of a gas need the values at level 0. */
KERNEL_FN void measure_waves(const volume_system *system, const volume_task *task, int face)
{
    if (system->components == GAS_COMPONENTS)
        measure_gas_waves(system, face);
    for (int level = task->first; system->components == 1 && level < task->first + task->count; level++)
        measure_scalar_waves(system, task, face, level);
}

/* The compiler gets the usual windows as constants. */
KERNEL_FN void find_fluxes(const volume_system *system, const volume_task *task, int face)
{
    const line_control control = control_of(system, face, system->faces);
    const int window = system->values.window, of_slopes = system->slopes.window;
    for (int level = task->first; control.active && level < task->first + task->count; level++)
        if (system->components > 1)
            find_gas_flux(system, task, window, face, level, control.frozen);
        else if (window == WINDOW_3)
            find_scalar_flux(system, task, WINDOW_3, of_slopes, face, level, control.frozen);
        else if (window == WINDOW_3_BY_3)
            find_scalar_flux(system, task, WINDOW_3_BY_3, of_slopes, face, level, control.frozen);
        else
            find_scalar_flux(system, task, window, of_slopes, face, level, control.frozen);
}

/* The adaptive weight of Arbogast, Huang, Zhao and King, from their (3.12) to (3.15) and section 6. */
KERNEL_FN void find_damping(const volume_system *system, const volume_task *task, int face)
{
    if (!control_of(system, face, system->faces).active)
        return;
    const int *sites = system->face_list[face].sites, up = waves_at(system, 0, face)->fastest < 0,
              down = 1 - up;
    const struct {
        int kind, level[2], side[2];
    } terms[] = {{ROUGH_START, {0, 0}, {0, 1}},
                 {ROUGH_THIRD, {1, 1}, {0, 1}},
                 {ROUGH_END, {2, 2}, {0, 1}},
                 {ROUGH_UPSTREAM, {0, 2}, {up, up}},
                 {ROUGH_DOWNSTREAM, {0, 2}, {down, down}},
                 {ROUGH_UPSTREAM_STAGES, {0, 1}, {up, up}},
                 {ROUGH_UPSTREAM_STAGES, {1, 2}, {up, up}},
                 {ROUGH_DOWNSTREAM_STAGES, {0, 1}, {down, down}},
                 {ROUGH_DOWNSTREAM_STAGES, {1, 2}, {down, down}}};
    face_damping damping = {0, {{0}}};
    double roughness = system->roughness_epsilon;
    wholly_unrolled_for (int n = 0; n < (int)(sizeof terms / sizeof *terms); n++) {
        const int *level = terms[n].level, *side = terms[n].side;
        if (!(system->roughness >> terms[n].kind & 1U))
            continue;
        const double difference =
            *values_at(system, level[1], sites[side[1]]) - *values_at(system, level[0], sites[side[0]]);
        roughness += difference * difference;
        damping.by[level[1]][side[1]] += 2 * difference;
        damping.by[level[0]][side[0]] -= 2 * difference;
    }
    const double ideal = task->damping_weight;
    damping.weight = ideal / (ideal + (1 - ideal) * square(system->roughness_epsilon / roughness));
    const double by_roughness = 2 * damping.weight * (1 - damping.weight) / roughness;
    for (int level = 1; level <= 2; level++)
        for (int side = 0; side < 2; side++)
            damping.by[level][side] *= by_roughness * site_follows(system, level, sites[side], 0);
    system->dampings[face] = damping;
}

/* Some rows of the tableau for one cell. Where it can, the compiler gets the first two as constants. */
typedef struct {
    int components, stages, first, count;
    double *jacobian; /* the cell's rows, or NULL if they are not wanted */
    ptrdiff_t length;
    bool frozen;
} cell_rows;

/* Adds `count` derivatives in the values at a level, times a factor for each row. */
KERNEL_FN void add_slopes(cell_rows to, int level, const uint8_t *slots, const double *slopes, int count,
                          const double *factors)
{
    const ptrdiff_t components = to.components;
    for (int n = 0; n < count; n++, slopes += components * components) {
        double *block = to.jacobian + (slots[n] * to.stages + level - 1) * components;
        for (ptrdiff_t i = 0; i < components; i++)
            for (ptrdiff_t j = 0; j < components; j++) {
                const double slope = slopes[i * components + j];
                for (int row = 0; row < to.stages; row++)
                    block[(row * components + i) * to.length + j] += factors[row] * slope;
            }
    }
}

/* The derivatives through a face's weight, given those of the losses in it. */
KERNEL_FN void add_damping_slopes(const volume_system *system, cell_rows to, int entry,
                                  const double *by_weight)
{
    const face_damping *damping = &system->dampings[system->cell_faces[entry] / 2];
    const window_shape shape = shape_of_window(system->values.window);
    const uint8_t *slots = system->slots + (ptrdiff_t)entry * system->reach + window_centre(shape);
    for (ptrdiff_t side = 0; side < 2; side++)
        for (int level = 1; level <= 2; level++)
            for (int n = 0; n < to.stages * to.components; n++)
                to.jacobian[n * to.length +
                            (ptrdiff_t)(slots[side * stencil_cells(shape, BIG_STENCIL)] * to.stages + level -
                                        1) *
                                to.components] += by_weight[n] * damping->by[level][side];
}

/* Adds what leaves through one face. */
KERNEL_FN void add_face(const volume_system *system, cell_rows to, int entry, double dt_over_volume,
                        double *losses)
{
    const implicit_tableau *tableau = &system->tableau;
    const int face = system->cell_faces[entry] / 2;
    const double scale = system->cell_faces[entry] % 2 ? -dt_over_volume : dt_over_volume,
                 weight = tableau->adaptive ? system->dampings[face].weight : 0;
    double by_weight[MAX_BLOCK_SIZE] = {0};
    for (int level = first_level(tableau); level <= to.stages; level++) {
        const double *flux = system->fluxes + ((ptrdiff_t)level * system->faces + face) * to.components;
        double factors[TIME_LEVELS] = {0};
        for (int row = 0; row < to.count; row++) {
            const double own = tableau->rows[to.first + row][level],
                         toward = scale * (tableau->damping[to.first + row][level] - own);
            factors[row] = scale * own + weight * toward;
            for (int c = 0; c < to.components; c++) {
                losses[row * to.components + c] += factors[row] * flux[c];
                by_weight[row * to.components + c] += toward * flux[c];
            }
        }
        if (to.jacobian && level > 0)
            add_slopes(to, level, system->slots + (ptrdiff_t)entry * system->reach,
                       flux_slopes_at(system, level, face), system->reach, factors);
        if (to.jacobian && tableau->self_adaptive)
            add_slopes(to, 3 - level, system->slots + (ptrdiff_t)entry * system->reach,
                       flux_slopes_at(system, level + 2, face), system->reach, factors);
    }
    if (tableau->adaptive && to.jacobian && !to.frozen)
        add_damping_slopes(system, to, entry, by_weight);
}

/* Adds what leaves a cell to losses[row][component]. */
KERNEL_FN void find_losses(const volume_system *system, cell_rows to, int cell, double dt, double *losses)
{
    const implicit_tableau *tableau = &system->tableau;
    const int start = system->face_starts[cell];
    const double dt_over_volume = dt / system->volumes[cell];
    for (int entry = start; entry < system->face_starts[cell + 1]; entry++)
        add_face(system, to, entry, dt_over_volume, losses);
    for (int level = first_level(tableau); to.components == 1 && system->cell_points && level <= to.stages;
         level++) {
        const int cells = window_cells(system->values.window);
        double factors[TIME_LEVELS] = {0};
        for (int row = 0; row < to.count; row++) {
            factors[row] = -dt * tableau->rows[to.first + row][level];
            losses[row] += factors[row] * system->sources[(ptrdiff_t)level * system->cells + cell];
        }
        if (to.jacobian && level > 0)
            add_slopes(to, level,
                       system->slots + (ptrdiff_t)start * system->reach +
                           (ptrdiff_t)(system->cell_faces[start] % 2) * cells,
                       source_slopes_at(system, level, cell), cells, factors);
    }
}

KERNEL_FN void assemble_cell(const volume_system *system, const volume_task *task, int components, int stages,
                             int cell, bool frozen)
{
    const sparse_matrix *matrix = &system->matrix;
    const int block = stages * components;
    const cell_rows to = {components,
                          stages,
                          0,
                          stages,
                          task->with_slopes ? matrix->values + row_offset(matrix, block, cell, 0) : NULL,
                          (ptrdiff_t)row_blocks(matrix, cell) * block,
                          frozen};
    for (ptrdiff_t n = 0; to.jacobian && n < block * to.length; n++)
        to.jacobian[n] = 0;
    double losses[MAX_BLOCK_SIZE] = {0};
    find_losses(system, to, cell, task->dt, losses);
    for (int n = 0; n < block; n++) {
        cell_entries(system, VECTOR_RESIDUAL, cell)[n] =
            losses[n] + (cell_entries(system, VECTOR_UNKNOWNS, cell)[n] -
                         state_of_cell(system, task->from, cell)[n % components]);
        if (to.jacobian)
            to.jacobian[n * to.length + (ptrdiff_t)matrix->diagonals[cell] * block + n] += 1;
    }
}

/* A cell's residual, and `with_slopes` its rows of the Jacobian. */
KERNEL_FN void assemble_rows(const volume_system *system, const volume_task *task, int cell)
{
    const line_control control = control_of(system, cell, system->cells);
    const int stages = system->tableau.stages;
    if (!control.active)
        return;
    if (system->components > 1)
        assemble_cell(system, task, GAS_COMPONENTS, stages, cell, control.frozen);
    else if (stages == 2)
        assemble_cell(system, task, 1, 2, cell, control.frozen);
    else
        assemble_cell(system, task, 1, stages, cell, control.frozen);
}

/* Writes register `to` from the last stage if `from_stage`, or else from the fluxes. The task's two numbers
 * then blend it with other registers. */
KERNEL_FN void finish_step(const volume_system *system, const volume_task *task, int cell)
{
    const int components = system->components, stages = system->tableau.stages;
    const cell_rows last = {components, stages, stages, 1, NULL, 0, false};
    double losses[GAS_COMPONENTS] = {0};
    if (!task->from_stage)
        find_losses(system, last, cell, task->dt, losses);
    for (int c = 0; c < components; c++) {
        const double stepped = task->from_stage ? cell_entries(system, VECTOR_UNKNOWNS,
                                                               cell)[system->matrix.block - components + c]
                                                : state_of_cell(system, task->from, cell)[c] - losses[c];
        double blended = stepped;
        for (int n = 0; n < task->number_count; n++)
            blended += task->numbers[n] * (state_of_cell(system, task->blend[n], cell)[c] - stepped);
        state_of_cell(system, task->to, cell)[c] = blended;
    }
}
