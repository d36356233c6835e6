/* The self-adaptive theta scheme of Arbogast, Huang and King, "Further studies on the self-adaptive theta
 * scheme for conservation laws".
 *
 * A face's flux is the sum of two halves, each of the value on one side. With w the change of that value over
 * the step, v its mean change, and d the change of the half, theta is v / w. The flux is then the old one
 * plus theta d for each half, and half of the old one plus theta^2 d gives v. */
#pragma once

#include "kernels/math/volumes/scalar_flux.h"
#include "kernels/math/volumes/sites.h"

enum { MEAN_LEVEL = 1, NEW_LEVEL };

KERNEL_FN double clipped_theta(const volume_system *system, double theta)
{
    return lane_max(system->min_theta, lane_min(theta, system->max_theta));
}

/* Below this, a change is taken for rounding. */
KERNEL_FN double min_change(const volume_system *system, const volume_task *task)
{
    return system->theta_threshold * lane_max(task->highest, -task->lowest);
}

KERNEL_FN double theta_of(const volume_system *system, const volume_task *task, double v, double w)
{
    return fabs(w) > system->theta_threshold * fabs(v) + min_change(system, task)
               ? clipped_theta(system, v / w)
               : 0.5;
}

/* Upwinding needs a monotone flux at every trial value, so beyond the range of u it is extended linearly. */
KERNEL_FN double trusted_value(const volume_system *system, const volume_task *task, double u)
{
    return system->law.numerical_flux == FLUX_UPWIND ? lane_max(task->lowest, lane_min(u, task->highest)) : u;
}

KERNEL_FN double trusted_flux(const volume_system *system, const volume_task *task, face_point *at, double u)
{
    const double inside = trusted_value(system, task, u), flux = across_face(at, system->law.flux, inside);
    return inside == u ? flux : flux + (u - inside) * across_face(at, system->law.speed, inside);
}

/* Gives one side's half of the flux from the normal flux and u, or the half's change from their changes. */
KERNEL_FN double half_of(const volume_law *law, int side, double speed, double flux, double u)
{
    if (law->numerical_flux == FLUX_UPWIND)
        return (speed < 0) == (side == 1) ? flux : 0;
    const double alpha = law->max_speed > 0 ? law->max_speed : fabs(speed);
    return (flux + (side ? -alpha : alpha) * u) / 2;
}

/* With a reconstruction, in 1D: the fluxes of both levels, and their derivatives. */
KERNEL_FN void find_sath_fluxes(const volume_system *system, const volume_task *task, int number)
{
    const line_control control = control_of(system, number, system->faces);
    if (!control.active)
        return;
    const volume_face *face = &system->face_list[number];
    const int window = system->values.window, cells = window_cells(window);
    const double speed = waves_at(system, 0, number)->fastest;
    face_point at = point_of_face(system, face, 0, task->times[0]);
    double fluxes[3] = {0};
    for (int side = 0; side < 2; side++) {
        weno_polynomial fits[3];
        double u[3];
        for (int level = 0; level <= NEW_LEVEL; level++) {
            prepare_fit(system, face->sites[side], 1 - side, &fits[level]);
            fit_polynomial(window, values_at(system, level, face->sites[side]), 1, 0, &fits[level]);
            u[level] = fits[level].centre + change_at(window, &fits[level], 1 - side);
        }
        const double v = u[MEAN_LEVEL] - u[0], w = u[NEW_LEVEL] - u[0], theta = theta_of(system, task, v, w),
                     old = half_of(&system->law, side, speed, trusted_flux(system, task, &at, u[0]), u[0]),
                     d = half_of(&system->law, side, speed, trusted_flux(system, task, &at, u[NEW_LEVEL]),
                                 u[NEW_LEVEL]) -
                         old;
        fluxes[MEAN_LEVEL] += (old + theta * theta * d) / 2;
        fluxes[NEW_LEVEL] += old + theta * d;
        if (!task->with_slopes)
            continue;
        const double slope = half_of(
                         &system->law, side, speed,
                         across_face(&at, system->law.speed, trusted_value(system, task, u[NEW_LEVEL])), 1),
                     by_v = control.frozen || w == 0 || theta != v / w
                                ? 0
                                : d / w; /* d times the derivative of theta */
        const double factors[] = {theta * by_v, theta * (slope - by_v), theta * theta * (slope / 2 - by_v),
                                  by_v};
        const int of_level[] = {MEAN_LEVEL, NEW_LEVEL, NEW_LEVEL, MEAN_LEVEL};
        for (int n = 0; n < 4; n++) {
            double *slopes = flux_slopes_at(system, n + 1, number);
            differentiate(window, &fits[of_level[n]], 1 - side, 1, &factors[n], control.frozen,
                          slopes + (ptrdiff_t)side * cells);
            if (side)
                follow_ghosts(system, face, of_level[n], slopes);
        }
    }
    *flux_at(system, MEAN_LEVEL, number) = fluxes[MEAN_LEVEL];
    *flux_at(system, NEW_LEVEL, number) = fluxes[NEW_LEVEL];
}

/* Each cell's theta, for the output. Sweeps leave it in place of the mean level. */
KERNEL_FN void store_theta(const volume_system *system, const volume_task *task, int cell)
{
    const double *unknowns = cell_entries(system, VECTOR_UNKNOWNS, cell),
                 old = *state_of_cell(system, task->from, cell);
    *state_of_cell(system, THETA_REGISTER, cell) =
        system->swept ? unknowns[0] : theta_of(system, task, unknowns[0] - old, unknowns[1] - old);
}
