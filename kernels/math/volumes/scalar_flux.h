/* The numerical fluxes of a scalar law at one point of a face, with their derivatives. */
#pragma once

#include "kernels/math/evaluate.h"
#include "kernels/volumes.h"

typedef struct {
    const volume_law *law;
    const double *normal;
    double place[VARIABLE_COUNT];
} face_point;

/* A value, and its derivatives in the traces below and above the face. */
typedef struct {
    double value, by[2];
} linearised_flux;

KERNEL_FN face_point point_of_face(const volume_system *system, const volume_face *face, int point,
                                   double time)
{
    return (face_point){
        &system->law, face->normal, {face->points[point][0], face->points[point][1], 0, time, 0}};
}

/* The normal component of a pair of formulas. */
KERNEL_FN double across_face(face_point *at, const formula pair[2], double u)
{
    double sum = 0;
    at->place[VARIABLE_U] = u;
    for (int axis = 0; axis < 2; axis++)
        if (at->normal[axis] != 0)
            sum += at->normal[axis] * evaluate(at->law->code, pair[axis], at->place);
    return sum;
}

KERNEL_FN linearised_flux central_flux(const double u[2], const double f[2], const double speed[2],
                                       double alpha)
{
    return (linearised_flux){(f[0] + f[1] - alpha * (u[1] - u[0])) / 2,
                             {(speed[0] + alpha) / 2, (speed[1] - alpha) / 2}};
}

KERNEL_FN linearised_flux one_sided_flux(const double f[2], const double speed[2], bool from_above)
{
    return (linearised_flux){from_above ? f[1] : f[0],
                             {from_above ? 0 : speed[0], from_above ? speed[1] : 0}};
}

KERNEL_FN linearised_flux local_flux(face_point *at, const double u[2], const double f[2],
                                     const double speed[2])
{
    const int faster = fabs(speed[1]) > fabs(speed[0]);
    linearised_flux flux = central_flux(u, f, speed, fabs(speed[faster]));
    flux.by[faster] -=
        (u[1] - u[0]) / 2 * (speed[faster] < 0 ? -1 : 1) * across_face(at, at->law->curvature, u[faster]);
    return flux;
}

/* The flux is flat at a sonic point, so finding half the digits of u gives all those of the flux. */
KERNEL_FN double flux_at_sonic_point(face_point *at, double from, double to, bool rightward_at_first)
{
    rolled_for (int halving = 0; halving < 28; halving++) {
        const double middle = (from + to) / 2;
        const bool same = (across_face(at, at->law->speed, middle) > 0) == rightward_at_first;
        from = same ? middle : from;
        to = same ? to : middle;
    }
    return across_face(at, at->law->flux, (from + to) / 2);
}

/* Godunov's flux is the extreme of f between the traces, and Engquist and Osher's subtracts half its
 * variation. Both follow from its values at the sonic points. */
KERNEL_FN linearised_flux sonic_flux(face_point *at, const double u[2], const double f[2],
                                     const double speed[2])
{
    const double way = u[1] > u[0] ? 1 : -1;
    const int pieces = at->law->sonic_intervals;
    linearised_flux godunov = one_sided_flux(f, speed, way * f[1] < way * f[0]);
    double variation = 0, last = f[0];
    bool rightward = speed[0] > 0;
    rolled_for (int n = 1; n <= pieces; n++) {
        const double from = u[0] + (u[1] - u[0]) * (n - 1) / pieces, to = u[0] + (u[1] - u[0]) * n / pieces;
        if (((n == pieces ? speed[1] : across_face(at, at->law->speed, to)) > 0) == rightward)
            continue;
        const linearised_flux sonic = {flux_at_sonic_point(at, from, to, rightward), {0, 0}};
        godunov = way * sonic.value < way * godunov.value ? sonic : godunov;
        variation += fabs(sonic.value - last);
        last = sonic.value;
        rightward = !rightward;
    }
    if (variation == 0 && (speed[0] > 0) == rightward)
        return one_sided_flux(f, speed, !rightward);
    const linearised_flux engquist_osher = {(f[0] + f[1] - way * (variation + fabs(f[1] - last))) / 2,
                                            {lane_max(speed[0], 0), lane_min(speed[1], 0)}};
    return at->law->numerical_flux == FLUX_GODUNOV ? godunov : engquist_osher;
}

/* Without `with_slopes` the derivatives may be wrong. */
KERNEL_FN linearised_flux scalar_flux(face_point *at, const face_waves *waves, int point, const double u[2],
                                      bool with_slopes)
{
    const volume_law *law = at->law;
    const bool global = law->numerical_flux == FLUX_LAX_FRIEDRICHS;
    double f[2], speed[2];
    for (int side = 0; side < 2; side++) {
        speed[side] = law->linear              ? waves->velocity[point]
                      : with_slopes || !global ? across_face(at, law->speed, u[side])
                                               : 0;
        f[side] =
            law->linear ? speed[side] * u[side] + waves->offset[point] : across_face(at, law->flux, u[side]);
    }
    if (global)
        return central_flux(
            u, f, speed, law->max_speed > 0 ? law->max_speed : fabs(law->linear ? speed[0] : waves->fastest));
    if (law->linear || law->numerical_flux == FLUX_UPWIND)
        return one_sided_flux(f, speed, (law->linear ? speed[0] : waves->fastest) < 0);
    if (law->numerical_flux == FLUX_ROE && !(speed[0] < 0 && speed[1] > 0)) /* or else Roe's entropy fix */
        return one_sided_flux(f, speed,
                              speed[0] * speed[1] > 0 ? speed[0] < 0 : (f[1] - f[0]) * (u[1] - u[0]) < 0);
    return law->numerical_flux <= FLUX_ROE ? local_flux(at, u, f, speed) : sonic_flux(at, u, f, speed);
}
