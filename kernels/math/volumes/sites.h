/* Finding things in a system, and the values at its sites. */
#pragma once

#include "kernels/math/volumes/weno.h"
#include "kernels/volumes.h"

/* Returns the controls of the line that holds one of `count` items. */
KERNEL_FN line_control control_of(const volume_system *system, int item, int count)
{
    return system->controls[system->lines > 1 ? item / (count / system->lines) : 0];
}

KERNEL_FN double *state_of_cell(const volume_system *system, int which, int cell)
{
    return system->states +
           ((ptrdiff_t)which * system->cells + system->state_indices[cell]) * system->components;
}

KERNEL_FN double *cell_entries(const volume_system *system, int vector, int cell)
{
    return vector_of(system, vector) + (ptrdiff_t)cell * system->matrix.block;
}

KERNEL_FN double *values_at(const volume_system *system, int level, int site)
{
    return system->site_values + ((ptrdiff_t)level * system->sites + site) * system->components;
}

/* The derivative of a site's component in that of its cell. */
KERNEL_FN double site_follows(const volume_system *system, int level, int site, int component)
{
    const int ghost = system->site_list[site].ghost;
    const double follows =
        ghost < 0 ? 1 : system->ghost_states[(ptrdiff_t)level * system->ghosts + ghost].follows;
    return component == 1 ? follows : fabs(follows);
}

/* Fills a site at the task's levels; level 0 comes from register `from`. */
KERNEL_FN void spread_values(const volume_system *system, const volume_task *task, int site)
{
    const volume_site at = system->site_list[site];
    if (!control_of(system, site, system->sites).active)
        return;
    for (int level = task->first; level < task->first + task->count; level++) {
        const double *from = level ? cell_entries(system, VECTOR_UNKNOWNS, at.cell) +
                                         (ptrdiff_t)(level - 1) * system->components
                                   : state_of_cell(system, task->from, at.cell);
        for (int c = 0; c < system->components; c++) {
            const double follows = site_follows(system, level, site, c);
            values_at(system, level, site)[c] =
                follows == 0 ? system->ghost_states[(ptrdiff_t)level * system->ghosts + at.ghost].given[c]
                             : follows * from[c];
            if (system->reflected_values)
                system->reflected_values[(ptrdiff_t)level * system->sites + site] =
                    follows == 0
                        ? system->ghost_states[(ptrdiff_t)level * system->ghosts + at.ghost].reflection -
                              *from
                        : *from;
        }
    }
}

/* The steps between sites across a face, and along it. */
KERNEL_FN int step_along(const volume_system *system, int axis) { return axis ? system->row_stride : 1; }

/* A face's reach is the sites that its flux depends on. This returns the n-th of them. */
KERNEL_FN int reached_site(const volume_system *system, const volume_face *face, int n)
{
    const int cells = window_cells(system->values.window);
    return n < 2 * cells ? face->sites[n / cells] + window_offset(shape_of_window(system->values.window),
                                                                  n % cells, 1, system->row_stride)
                         : face->sites[0] + window_offset(shape_of_window(system->slopes.window),
                                                          n - 2 * cells, step_along(system, face->axis),
                                                          step_along(system, 1 - face->axis));
}

/* A cell's edges are numbered 2 axis for the lower and 2 axis + 1 for the upper. Its tables list the points
 * of those edges, and then its own. */
KERNEL_FN void prepare_fit(const volume_system *system, int site, int edge, weno_polynomial *fit)
{
    fit->table = system->values.tables + site * system->values.stride;
    fit->mild = system->mild && edge >= 0;
    fit->linear = system->classical && edge >= 0
                      ? fit->table + TABLE_IDEAL_WEIGHTS + (ptrdiff_t)edge * IDEAL_WEIGHTS
                      : system->values.weights;
}

/* Moves the derivatives in ghost cells to the cells that they follow. Those in given states are dropped. */
KERNEL_FN void follow_ghosts(const volume_system *system, const volume_face *face, int level, double *slopes)
{
    const int components = system->components;
    for (int n = 0; face->near_ghosts && n < system->reach; n++)
        for (int c = 0; c < components * components; c++) {
            const double follows = site_follows(system, level, reached_site(system, face, n), c % components);
            slopes[n * components * components + c] *=
                follows == 0 && n >= 2 * window_cells(system->values.window) ? -1 : follows;
        }
}

KERNEL_FN face_waves *waves_at(const volume_system *system, int level, int face)
{
    return &system->waves[(ptrdiff_t)(system->law.steady ? 0 : level) * system->faces + face];
}

KERNEL_FN double *flux_at(const volume_system *system, int level, int face)
{
    return system->fluxes + ((ptrdiff_t)level * system->faces + face) * system->components;
}

/* Level 0 has none. With sath, levels 3 and 4 hold those of the fluxes at 1 and 2 in each other's values. */
KERNEL_FN double *flux_slopes_at(const volume_system *system, int level, int face)
{
    return system->flux_slopes + ((ptrdiff_t)(level - 1) * system->faces + face) * system->reach *
                                     system->components * system->components;
}

KERNEL_FN double *source_slopes_at(const volume_system *system, int level, int cell)
{
    return system->source_slopes +
           ((ptrdiff_t)(level - 1) * system->cells + cell) * window_cells(system->values.window);
}
