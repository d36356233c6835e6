/* sath with constant values in the cells, by nonlinear Gauss-Seidel. With its neighbours held, a cell obeys
 *   w + theta lambda w = a  and  v + theta^2 lambda w / 2 = b,
 * where lambda w is the sum of its own halves of the fluxes. For a given lambda that has a closed solution.
 *
 * The vectors hold two numbers for each cell: theta and w in the unknowns, a and b in the residual, their
 * last change in the update, and lambda and the old fluxes' sum in the work vector. The faces' slopes hold
 * theta d and theta^2 d for each side. */
#pragma once

#include "kernels/math/volumes/sath.h"

enum { MAX_EDGES = 32, MAX_CELL_TRIALS = 60 };

KERNEL_FN double *half_at(const volume_system *system, int face_and_side)
{
    return system->flux_slopes + 2 * (ptrdiff_t)face_and_side;
}

/* At an outflow the other half is the cell's own too. */
KERNEL_FN bool owns_both(const volume_system *system, int face_and_side)
{
    const volume_face *face = &system->face_list[face_and_side / 2];
    const int other = face->sites[1 - face_and_side % 2];
    return face->near_ghosts && system->site_list[other].ghost >= 0 && site_follows(system, 0, other, 0) != 0;
}

/* The flux that is the same on every face, along each axis. */
KERNEL_FN void flux_vector(const volume_system *system, const volume_task *task, double u, double flux[2])
{
    for (int axis = 0; axis < 2; axis++) {
        const double normal[2] = {1.0 - axis, 1.0 * axis};
        face_point at = {&system->law, normal, {0, 0, 0, task->times[0], 0}};
        flux[axis] = trusted_flux(system, task, &at, u);
    }
}

/* A cell whose change is being tried, with the changes of its own halves of the fluxes, by edge. */
typedef struct {
    int first, count;
    double u, old_flux[2], changes[MAX_EDGES];
} swept_cell;

/* How a cell's half of a face's flux changes at one point, if the normal flux and its value change so. */
KERNEL_FN double change_of_half(const volume_system *system, int entry, int point, double of_flux, double w)
{
    const face_waves *waves = waves_at(system, 0, entry / 2);
    const double size = system->face_list[entry / 2].size,
                 speed = system->law.linear ? waves->velocity[point] : waves->fastest;
    return (owns_both(system, entry) ? of_flux : half_of(&system->law, entry % 2, speed, of_flux, w)) *
           (system->face_points > 1 ? size / FACE_POINTS : size);
}

/* That change is linear in those of u and of the flux vector, unless a nonlinear flux varies in space. */
KERNEL_FN void find_edge_factors(const volume_system *system, int entry, double factors[EDGE_FACTORS])
{
    const bool linear = system->law.linear;
    factors[0] = factors[1] = factors[2] = 0;
    for (int point = 0; point < system->face_points; point++) {
        factors[0] += change_of_half(system, entry, point,
                                     linear ? waves_at(system, 0, entry / 2)->velocity[point] : 0, 1);
        for (int axis = 0; axis < 2 && !linear; axis++)
            factors[1 + axis] +=
                change_of_half(system, entry, point, system->face_list[entry / 2].normal[axis], 0);
    }
}

CALLED_FN double change_by_points(const volume_system *system, const volume_task *task, int entry, double u,
                                  double w)
{
    double change = 0;
    for (int point = 0; point < system->face_points; point++) {
        face_point at = point_of_face(system, &system->face_list[entry / 2], point, task->times[0]);
        change +=
            change_of_half(system, entry, point,
                           trusted_flux(system, task, &at, u + w) - trusted_flux(system, task, &at, u), w);
    }
    return change;
}

/* Returns the sum of the changes of the outward fluxes. */
KERNEL_FN double try_change(const volume_system *system, const volume_task *task, swept_cell *cell, double w)
{
    const volume_law *law = &system->law;
    const double *factors = system->edge_factors + (ptrdiff_t)EDGE_FACTORS * cell->first;
    double flux[2] = {0}, sum = 0;
    if (law->homogeneous && !law->linear)
        flux_vector(system, task, cell->u + w, flux);
    for (int n = 0; n < cell->count; n++, factors += EDGE_FACTORS) {
        const int entry = system->cell_faces[cell->first + n];
        cell->changes[n] = law->homogeneous || law->linear
                               ? factors[0] * w + (factors[1] * (flux[0] - cell->old_flux[0]) +
                                                   factors[2] * (flux[1] - cell->old_flux[1]))
                               : change_by_points(system, task, entry, cell->u, w);
        sum += (1 - 2 * (entry & 1)) * cell->changes[n];
    }
    return sum;
}

/* The root of theta = v / w, in the form that does not cancel. */
KERNEL_FN double solve_for_theta(const volume_system *system, double threshold, double a, double b,
                                 double lambda)
{
    if (fabs(a) <= threshold * (1 + lambda / 2))
        return 0.5;
    const double r = b / a, p = 1 - lambda * r, s = sqrt(1 + square(lambda * r));
    return clipped_theta(system, r <= 0 ? 0 : p > 0 ? 2 * r / (p + s) : (s - p) / lambda);
}

/* With lax-friedrichs inside the mesh lambda is constant, and the first trial is right. Elsewhere secants
 * find w, kept within a bracket. A flow that converges can make lambda a little negative. */
KERNEL_FN void solve_cell(const volume_system *system, const volume_task *task, int number, double a,
                          double b, double scale)
{
    double *unknowns = cell_entries(system, VECTOR_UNKNOWNS, number),
           *lambda = cell_entries(system, VECTOR_WORK, number);
    swept_cell cell;
    cell.first = system->face_starts[number];
    cell.count = system->face_starts[number + 1] - cell.first;
    cell.u = *state_of_cell(system, task->from, number);
    for (int axis = 0; axis < 2; axis++)
        cell.old_flux[axis] = system->old_fluxes[2 * (ptrdiff_t)number + axis];
    const double threshold = min_change(system, task);
    double theta = solve_for_theta(system, threshold, a, b, *lambda), w = a / (1 + *lambda * theta), near = 0,
           far = 2 * a, last = 0, last_miss = 0;
    for (int trial = 0;; trial++) {
        const double own = scale * try_change(system, task, &cell, w),
                     found = w != 0 ? lane_max(own / w, -0.5) : 0;
        if (fabs(own - *lambda * w) <= task->negligible && trial == 0)
            break;
        theta = solve_for_theta(system, threshold, a, b, *lambda = found);
        const double miss = w * (1 + found * theta) - a;
        if (!(fabs(miss) > task->negligible) || trial == MAX_CELL_TRIALS)
            break;
        near = (miss > 0) == (a > 0) ? near : w;
        far = (miss > 0) == (a > 0) ? w : far;
        const double next = trial ? w - miss * (w - last) / (miss - last_miss) : a / (1 + found * theta);
        last = w;
        last_miss = miss;
        w = (next - near) * (next - far) < 0 && trial % 8 != 7 ? next : (near + far) / 2;
    }
    unknowns[0] = theta;
    unknowns[1] = w;
    for (int n = 0; n < cell.count; n++) {
        double *slopes = half_at(system, system->cell_faces[cell.first + n]);
        slopes[1] = theta * (slopes[0] = theta * cell.changes[n]);
    }
}

/* Needs the old fluxes. Nothing has changed yet, and lambda stays as the last step left it. */
KERNEL_FN void begin_sweeps(const volume_system *system, const volume_task *task, int cell)
{
    double *old_flux = system->old_fluxes + 2 * (ptrdiff_t)cell;
    old_flux[0] = old_flux[1] = 0;
    if (system->law.homogeneous && !system->law.linear)
        flux_vector(system, task, *state_of_cell(system, task->from, cell), old_flux);
    double outflow = 0, *work = cell_entries(system, VECTOR_WORK, cell);
    for (int n = system->face_starts[cell]; n < system->face_starts[cell + 1]; n++) {
        const int entry = system->cell_faces[n];
        outflow += entry % 2 ? -*flux_at(system, 0, entry / 2) : *flux_at(system, 0, entry / 2);
        half_at(system, entry)[0] = half_at(system, entry)[1] = 0;
        find_edge_factors(system, entry, system->edge_factors + (ptrdiff_t)EDGE_FACTORS * n);
    }
    work[0] = isfinite(work[0]) ? work[0] : 0;
    work[1] = outflow;
    for (int n = 0; n < 2; n++) {
        cell_entries(system, VECTOR_UNKNOWNS, cell)[n] = n ? 0 : 0.5;
        cell_entries(system, VECTOR_RESIDUAL, cell)[n] = 0;
    }
}

/* A cell whose neighbours have hardly changed is passed over. */
KERNEL_FN void visit_cell(const volume_system *system, const volume_task *task, int cell)
{
    double sums[2] = {cell_entries(system, VECTOR_WORK, cell)[1], cell_entries(system, VECTOR_WORK, cell)[1]},
           *known = cell_entries(system, VECTOR_RESIDUAL, cell);
    for (int n = system->face_starts[cell]; n < system->face_starts[cell + 1]; n++) {
        const int entry = system->cell_faces[n];
        const double *theirs = half_at(system, entry ^ 1), outward = 1 - 2 * (entry & 1);
        sums[0] += outward * theirs[0];
        sums[1] += outward * theirs[1];
    }
    const double scale = task->dt / system->volumes[cell], a = -scale * sums[0], b = -scale * sums[1] / 2;
    if (!((*cell_entries(system, VECTOR_UPDATE, cell) = fabs(a - known[0]) + fabs(b - known[1])) >
          task->negligible))
        return;
    known[0] = a;
    known[1] = b;
    solve_cell(system, task, cell, a, b, scale);
}

/* Sweeps one of the runs of cells, counted from number `first`. */
KERNEL_FN void sweep_run(const volume_system *system, const volume_task *task, int item)
{
    const int first = system->runs[task->first + item] * system->run_length,
              count = first + system->run_length < system->cells ? system->run_length : system->cells - first;
    for (int n = 0; n < count; n++)
        visit_cell(system, task, first + (task->backward ? count - 1 - n : n));
}

KERNEL_FN void end_sweeps(const volume_system *system, UNUSED const volume_task *task, int face)
{
    *flux_at(system, NEW_LEVEL, face) =
        *flux_at(system, 0, face) + (*half_at(system, 2 * face) + *half_at(system, 2 * face + 1));
}
