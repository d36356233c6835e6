/* A scalar law's fluxes and sources, and their derivatives in the values at the sites. */
#pragma once

#include "kernels/math/volumes/scalar_flux.h"
#include "kernels/math/volumes/sites.h"

/* The task's numbers are the values of u among which the fastest wave is sought. */
KERNEL_FN void measure_scalar_waves(const volume_system *system, const volume_task *task, int face, int level)
{
    const volume_law *law = &system->law;
    face_waves waves = {0, {0, 0}, {0, 0}};
    for (int point = 0; point < system->face_points; point++) {
        face_point at = point_of_face(system, &system->face_list[face], point, task->times[level]);
        waves.offset[point] = law->linear ? across_face(&at, law->flux, 0) : 0;
        for (int n = 0; n < (law->linear ? 1 : task->number_count); n++) {
            const double speed = waves.velocity[point] = across_face(&at, law->speed, task->numbers[n]);
            waves.fastest = fabs(speed) > fabs(waves.fastest) || speed != speed ? speed : waves.fastest;
        }
    }
    *waves_at(system, level, face) = waves;
}

/* Adds -D u_n, with D taken at the mean of the traces. Gives the derivative in u_n. */
KERNEL_FN double add_diffusion(face_point *at, const double u[2], double slope, linearised_flux *flux)
{
    at->place[VARIABLE_U] = (u[0] + u[1]) / 2;
    const double diffusion = evaluate(at->law->code, at->law->diffusion, at->place);
    if (diffusion < 0) /* an overshoot has left the range of a degenerate law */
        return 0;
    const double change = evaluate(at->law->code, at->law->diffusion_slope, at->place) * slope / 2;
    flux->value -= diffusion * slope;
    flux->by[0] -= change;
    flux->by[1] -= change;
    return -diffusion;
}

/* The polynomials are those of the face's two sites, and its own, whose window is `of_slopes`. */
KERNEL_FN void find_scalar_flux(const volume_system *system, const volume_task *task, int window,
                                int of_slopes, int number, int level, bool frozen)
{
    const volume_face *face = &system->face_list[number];
    const int points = system->face_points,
              firsts[2] = {(2 * face->axis + 1) * points, 2 * face->axis * points};
    weno_polynomial fits[3];
    for (int side = 0; side < 2; side++) {
        prepare_fit(system, face->sites[side], 1 - side, &fits[side]);
        fit_polynomial(window, values_at(system, level, face->sites[side]), 1, system->row_stride,
                       &fits[side]);
    }
    if (of_slopes != NO_WINDOW) {
        fits[2].table =
            system->slopes.tables + (system->values.stride ? number : face->axis) * system->slopes.stride;
        fits[2].mild = false;
        fits[2].linear = system->slopes.weights;
        const double *values = system->reflected_values ? system->reflected_values : system->site_values;
        fit_polynomial(of_slopes, values + (ptrdiff_t)level * system->sites + face->sites[0],
                       step_along(system, face->axis), step_along(system, 1 - face->axis), &fits[2]);
    }
    const double weight = points > 1 ? face->size / FACE_POINTS : face->size;
    double total = 0, factors[3][FACE_POINTS];
    for (int point = 0; point < points; point++) {
        face_point at = point_of_face(system, face, point, task->times[level]);
        const double u[2] = {fits[0].centre + change_at(window, &fits[0], firsts[0] + point),
                             fits[1].centre + change_at(window, &fits[1], firsts[1] + point)};
        linearised_flux flux = scalar_flux(&at, waves_at(system, level, number), point, u, task->with_slopes);
        factors[2][point] = of_slopes != NO_WINDOW
                                ? weight * add_diffusion(&at, u, change_at(of_slopes, &fits[2], point), &flux)
                                : 0;
        factors[0][point] = weight * flux.by[0];
        factors[1][point] = weight * flux.by[1];
        total += weight * flux.value;
    }
    *flux_at(system, level, number) = total;
    if (!task->with_slopes)
        return;
    double *slopes = flux_slopes_at(system, level, number);
    for (int side = 0; side < 2; side++)
        differentiate(window, &fits[side], firsts[side], points, factors[side], frozen,
                      slopes + (ptrdiff_t)side * window_cells(window));
    if (of_slopes != NO_WINDOW)
        differentiate(of_slopes, &fits[2], 0, points, factors[2], frozen,
                      slopes + (ptrdiff_t)2 * window_cells(window));
    follow_ghosts(system, face, level, slopes);
}

/* The mean source in a cell, at the task's levels. The cell's window is one of those of its first face. */
KERNEL_FN void find_sources(const volume_system *system, const volume_task *task, int cell)
{
    const line_control control = control_of(system, cell, system->cells);
    const int entry = system->cell_faces[system->face_starts[cell]];
    const int window = system->values.window;
    const volume_face *face = &system->face_list[entry / 2];
    const volume_law *law = &system->law;
    for (int level = task->first; control.active && level < task->first + task->count; level++) {
        weno_polynomial fit;
        double factors[CELL_POINTS];
        prepare_fit(system, face->sites[entry % 2], -1, &fit);
        fit_polynomial(window, values_at(system, level, face->sites[entry % 2]), 1, system->row_stride, &fit);
        double total = 0;
        for (int n = 0; n < system->cell_points; n++) {
            const cell_point *point = &system->points[(ptrdiff_t)cell * system->cell_points + n];
            const double weight = point->weight * system->source_fraction;
            const double place[VARIABLE_COUNT] = {point->place[0], point->place[1], 0, task->times[level],
                                                  fit.centre +
                                                      change_at(window, &fit, edge_points(system) + n)};
            total += weight * evaluate(law->code, law->source, place);
            factors[n] = task->with_slopes ? weight * evaluate(law->code, law->stiffness, place) : 0;
        }
        system->sources[(ptrdiff_t)level * system->cells + cell] = total;
        if (!task->with_slopes)
            continue;
        double *slopes = source_slopes_at(system, level, cell);
        differentiate(window, &fit, edge_points(system), system->cell_points, factors, control.frozen,
                      slopes);
        for (int n = 0; face->near_ghosts && n < window_cells(window); n++)
            slopes[n] *= site_follows(system, level,
                                      reached_site(system, face, entry % 2 * window_cells(window) + n), 0);
    }
}
