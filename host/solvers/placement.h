/* Whether a case is likely to run faster on the CPU than on a GPU. These are estimates from counts of
 * launches and instructions, which docs/gpu.md explains. Each function gives its reason, or NULL. */
#pragma once

#include "host/solvers/solver.h"

/* What holds for any GPU, so that none needs to be started. */
const char *reason_for_cpu(const problem *setup);

/* What holds for this GPU, against so many threads. */
const char *reason_against_gpu(const problem *setup, const compute_choice *compute,
                               const device_description *gpu);

bool has_weak_double(const device_description *device);
