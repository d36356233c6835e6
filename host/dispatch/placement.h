/* Whether a case is likely to run faster on the CPU than on a GPU. These are estimates from counts of
 * launches and instructions, which docs/gpu.md explains. Each function gives its reason, or NULL. */
#pragma once

#include "host/stepping/solver.h"

/* Gives a reason that holds against any GPU, so that CUDA need not be started. */
const char *reason_for_cpu(const problem *setup);

/* Gives a reason that holds against this GPU, compared with the chosen number of threads. */
const char *reason_against_gpu(const problem *setup, const compute_choice *compute,
                               const device_description *gpu);

bool has_weak_double(const device_description *device);
