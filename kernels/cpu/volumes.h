/* The parts of the finite-volume engine on the CPU. */
#pragma once

#include "kernels/volumes.h"

void run_volume_task(const volume_system *system, const volume_task *task, int threads);

struct linear_solver {
    sparse_matrix matrix;
    int threads, bandwidth;
    double *factors; /* incomplete ones, or a band for each thread */
    int *pivots;
};

/* Fills in the bandwidth, and gives the bytes that `factors` and `pivots` need. */
void size_solver(linear_solver *solver, size_t *factor_bytes, size_t *pivot_bytes);

bool solve_bands(linear_solver *solver, const line_control *controls, const double *from, double *to,
                 backend_fault *fault);
bool factor_incompletely(linear_solver *solver, backend_fault *fault);
bool apply_factors(linear_solver *solver, const double *from, double *to, backend_fault *fault);
bool multiply_sparse(linear_solver *solver, const double *from, double *to, backend_fault *fault);
