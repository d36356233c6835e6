/* GMRES, preconditioned on the right by ILU(0), over the back end's vectors. It is not restarted: Newton's
 * next iteration does that. */
#include <math.h>

#include "host/solvers/volumes/volumes.h"

/* Newton's method converges about as fast with this as with exact updates. */
static const double tolerance = 1e-4;

/* The Hessenberg matrix by columns, made triangular by Givens's rotations, and the right-hand side. */
typedef struct {
    double columns[KRYLOV_VECTORS][KRYLOV_VECTORS + 1], cosines[KRYLOV_VECTORS], sines[KRYLOV_VECTORS],
        right[KRYLOV_VECTORS + 1];
} least_squares;

static ms_status multiply(volume_solver *self, const volume_sweep *sweep, int vector, int first, int count,
                          double *products, ms_error *error)
{
    TRY(reduce(self, sweep, TASK_multiply_vectors,
               (volume_task){.from = vector, .first = first, .count = count}, count, count, error));
    for (int n = 0; n < count * sweep->system.lines; n++)
        products[n % count] = (n < count ? 0 : products[n % count]) + self->totals[n];
    return MS_OK;
}

static ms_status normalise(volume_solver *self, const volume_sweep *sweep, int from, int to, double *length,
                           ms_error *error)
{
    TRY(multiply(self, sweep, from, from, 1, length, error));
    *length = sqrt(*length);
    return run_task(self, sweep, TASK_combine_vectors,
                    (volume_task){.from = from, .to = to, .numbers = {*length > 0 ? 1 / *length : 0}}, error);
}

/* Adds a vector to the basis by classical Gram-Schmidt, which needs only one wait for all its products. */
static ms_status extend_basis(volume_solver *self, const volume_sweep *sweep, int k, double *column,
                              ms_error *error)
{
    const volume_system *system = &sweep->system;
    const int next = VECTOR_BASIS + k + 1;
    TRY_BACKEND(self, precondition, sweep->solver, vector_of(system, next - 1),
                vector_of(system, VECTOR_WORK));
    TRY_BACKEND(self, multiply, sweep->solver, vector_of(system, VECTOR_WORK), vector_of(system, next));
    TRY(multiply(self, sweep, next, VECTOR_BASIS, k + 1, column, error));
    volume_task task = {.from = next, .to = next, .first = VECTOR_BASIS, .count = k + 1};
    for (int n = 0; n <= k + 1; n++)
        task.numbers[n] = n <= k ? -column[n] : 1;
    TRY(run_task(self, sweep, TASK_combine_vectors, task, error));
    return normalise(self, sweep, next, next, &column[k + 1], error);
}

static void rotate(double *pair, double cosine, double sine)
{
    const double first = pair[0];
    pair[0] = cosine * first + sine * pair[1];
    pair[1] = cosine * pair[1] - sine * first;
}

static void triangulate(least_squares *fit, int k)
{
    double *column = fit->columns[k];
    for (int n = 0; n < k; n++)
        rotate(column + n, fit->cosines[n], fit->sines[n]);
    const double length = hypot(column[k], column[k + 1]);
    fit->cosines[k] = column[k] / length;
    fit->sines[k] = column[k + 1] / length;
    column[k] = length;
    rotate(fit->right + k, fit->cosines[k], fit->sines[k]);
}

ms_status solve_by_gmres(volume_solver *self, const volume_sweep *sweep, bool *converged, ms_error *error)
{
    least_squares fit = {0};
    TRY_BACKEND(self, factor, sweep->solver);
    TRY(normalise(self, sweep, VECTOR_RESIDUAL, VECTOR_BASIS, fit.right, error));
    const double first = fit.right[0];
    int count = 0;
    for (; count < KRYLOV_VECTORS && fabs(fit.right[count]) > tolerance * first; count++) {
        TRY(extend_basis(self, sweep, count, fit.columns[count], error));
        triangulate(&fit, count);
    }
    self->base.newton.linear_iterations += count;
    *converged = fabs(fit.right[count]) <= 0.1 * first; /* then the update is at least of the right size */
    volume_task task = {.from = VECTOR_BASIS, .to = VECTOR_WORK, .first = VECTOR_BASIS, .count = count};
    for (int k = count - 1; k >= 0; k--) {
        task.numbers[k] = fit.right[k] / fit.columns[k][k];
        for (int n = 0; n < k; n++)
            fit.right[n] -= task.numbers[k] * fit.columns[k][n];
    }
    TRY(run_task(self, sweep, TASK_combine_vectors, task, error));
    return CALL_BACKEND(self, precondition, sweep->solver, vector_of(&sweep->system, VECTOR_WORK),
                        vector_of(&sweep->system, VECTOR_UPDATE));
}
