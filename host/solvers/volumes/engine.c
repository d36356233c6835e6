/* The finite-volume solver's dealings with a back end. */
#include <math.h>

#include "host/solvers/volumes/volumes.h"

static ms_status adopt_tables(volume_solver *self, volume_sweep *sweep, ms_error *error)
{
    volume_system *system = &sweep->system;
    const size_t cells = (size_t)system->cells, edges = (size_t)system->face_starts[cells];
    const size_t rows = system->matrix.starts ? cells : 0;
    const struct {
        void *table;
        size_t bytes;
    } tables[] = {
        {&system->law.code, self->base.setup->conditions.code_length * sizeof(instruction)},
        {&system->values.tables, sweep->layout.value_table_bytes},
        {&system->slopes.tables, sweep->layout.slope_table_bytes},
        {&system->matrix.starts, (rows + (rows > 0)) * sizeof(int)},
        {&system->matrix.columns, rows ? system->matrix.starts[cells] * sizeof(int) : 0},
        {&system->matrix.diagonals, rows * sizeof(int)},
        {&system->site_list, system->sites * sizeof(volume_site)},
        {&system->face_list, system->faces * sizeof(volume_face)},
        {&system->face_starts, (cells + 1) * sizeof(int)},
        {&system->cell_faces, edges * sizeof(int)},
        {&system->slots, rows ? edges * system->reach : 0},
        {&system->runs, system->swept ? divide_up(system->cells, system->run_length) * sizeof(int) : 0},
        {&system->state_indices, cells * sizeof(int)},
        {&system->volumes, cells * sizeof(double)},
        {&system->points, cells * system->cell_points * sizeof(cell_point)},
        {&system->probed, system->probed ? self->base.setup->output.probe_count * sizeof(int) : 0}};
    for (int n = 0; n < COUNT_OF(tables); n++)
        TRY_BACKEND(self, adopt, self->engine, tables[n].table, tables[n].bytes);
    return MS_OK;
}

static ms_status allocate_arrays(volume_solver *self, volume_sweep *sweep, ms_error *error)
{
    volume_system *system = &sweep->system;
    const size_t stages = (size_t)system->tableau.stages, levels = stages + 1,
                 block = (size_t)system->matrix.block, lines = (size_t)system->lines,
                 point = system->components * sizeof(double),
                 sourced = system->cell_points ? system->cells * sizeof(double) : 0;
    const struct {
        void *array;
        size_t bytes;
    } arrays[] = {
        {&system->matrix.values, system->matrix.starts ? sweep->layout.system.matrix.starts[system->cells] *
                                                             block * block * sizeof(double)
                                                       : 0},
        {&system->controls, lines * sizeof(line_control)},
        {&system->ghost_states, levels * system->ghosts * sizeof(ghost_state)},
        {&system->site_values, levels * system->sites * point},
        {&system->waves, (system->law.steady ? 1 : levels) * system->faces * sizeof(face_waves)},
        {&system->dampings, system->tableau.adaptive ? system->faces * sizeof(face_damping) : 0},
        {&system->fluxes, levels * system->faces * point},
        {&system->flux_slopes, (1 + (system->tableau.self_adaptive && !system->swept)) * block *
                                   system->faces * system->reach * point},
        {&system->edge_factors,
         system->swept ? sizeof(double[EDGE_FACTORS]) * sweep->layout.system.face_starts[system->cells] : 0},
        {&system->old_fluxes, system->swept ? sizeof(double[2]) * system->cells : 0},
        {&system->sources, levels * sourced},
        {&system->source_slopes, stages * window_cells(system->values.window) * sourced},
        {&system->partials, lines * parts_of_line(system) * REDUCED_AT_ONCE * sizeof(double)},
        {&system->totals, totals_bytes(self->base.setup)}};
    for (int n = 0; n < COUNT_OF(arrays); n++)
        TRY_BACKEND(self, allocate, self->engine, arrays[n].bytes, false, arrays[n].array);
    if (system->ghosts && system->slopes.window != NO_WINDOW)
        TRY_BACKEND(self, allocate, self->engine, levels * system->sites * point, false,
                    (void **)&system->reflected_values);
    if (!block)
        return MS_OK;
    if (!system->swept)
        TRY_BACKEND(self, open_solver, self->engine, &sweep->layout.system.matrix, &system->matrix,
                    &sweep->solver, &sweep->direct);
    const size_t vectors = VECTOR_BASIS + (sweep->direct || system->swept ? 0 : KRYLOV_VECTORS + 1);
    return CALL_BACKEND(self, allocate, self->engine, vectors * vector_stride(system) * sizeof(double), false,
                        (void **)&system->vectors);
}

size_t totals_bytes(const problem *setup)
{
    const size_t lines =
        setup->scheme.volumes.split ? (size_t)setup->grid.cells[0] + setup->grid.cells[1] : 1;
    return sizeof(double) * (lines * REDUCED_AT_ONCE + (size_t)setup->output.probe_count * GAS_COMPONENTS);
}

ms_status start_sweep(volume_solver *self, volume_sweep *sweep, ms_error *error)
{
    const problem *setup = self->base.setup;
    system_layout *layout = &sweep->layout;
    volume_system *system = &layout->system;
    if (!(is_unstructured(setup) ? lay_out_polygons : lay_out_structured)(layout) || !find_pattern(layout) ||
        !colour_runs(layout) || !tabulate_reconstructions(layout) ||
        !(sweep->ghost_states =
              arena_allocate(&self->memory, (size_t)TIME_LEVELS * system->ghosts, sizeof(ghost_state))) ||
        !(sweep->controls = arena_allocate(&self->memory, (size_t)system->lines, sizeof(line_control))) ||
        !(sweep->progress = arena_allocate(&self->memory, (size_t)system->lines, sizeof(line_progress))))
        return OUT_OF_MEMORY(error);
    const double *widths = setup->grid.width;
    system->roughness_epsilon = default_epsilon(
        layout, layout->axis == WHOLE_MESH ? sqrt(widths[0] * widths[1]) : widths[layout->axis]);
    for (int side = 0; side < setup->side_count; side++)
        sweep->ghosts_vary |= side_varies(setup, side);
    sweep->system = *system;
    TRY(adopt_tables(self, sweep, error));
    return allocate_arrays(self, sweep, error);
}

ms_status run_task(const volume_solver *self, const volume_sweep *sweep, task_kind kind, volume_task task,
                   ms_error *error)
{
    task.kind = kind;
    return CALL_BACKEND(self, run, self->engine, &sweep->system, &task);
}

ms_status reduce(const volume_solver *self, const volume_sweep *sweep, task_kind kind, volume_task task,
                 int sums, int count, ms_error *error)
{
    TRY(run_task(self, sweep, kind, task, error));
    TRY(run_task(self, sweep, TASK_join_parts, (volume_task){.first = sums, .count = count}, error));
    return CALL_BACKEND(self, fetch, self->engine, self->totals, sweep->system.totals,
                        sizeof(double) * sweep->system.lines * count);
}

ms_status send_line_controls(const volume_solver *self, const volume_sweep *sweep, ms_error *error)
{
    return CALL_BACKEND(self, send, self->engine, sweep->system.controls, sweep->controls,
                        sweep->system.lines * sizeof(line_control));
}

ms_status activate_lines(const volume_solver *self, const volume_sweep *sweep, ms_error *error)
{
    bool changed = false;
    for (int line = 0; line < sweep->system.lines; line++) {
        changed |= !sweep->controls[line].active;
        sweep->controls[line].active = true;
    }
    return changed ? send_line_controls(self, sweep, error) : MS_OK;
}
