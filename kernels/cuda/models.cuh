/* The kernels are compiled once for each precision and model. This is what each compilation provides. */
#pragma once

#include "kernels/cuda/maximum.cuh"

/* Cleared to zero bytes before each survey. */
struct device_survey {
    maximum_key lowest_negated[WATCHED], highest[WATCHED];
    unsigned long long totals[MAX_COMPONENTS][TALLY_DIGITS];
};

/* All that a step sends back to the host, but for the probed numbers, which follow it as doubles. */
struct device_report {
    maximum_key speeds[STATE_REGISTERS + 1][MAX_AXES];
    device_survey survey;
};

/* What launches need of an engine. Every pointer, those in the plan too, is to device memory. */
struct device_state {
    explicit_plan plan;
    void *registers[MAX_REGISTERS];
    device_report *report;
    /* Which row of the report's speeds each register has, and last the spare row. */
    int speed_row[STATE_REGISTERS + 1];
    cudaStream_t stream;
};

enum { SPARE_SPEEDS = STATE_REGISTERS };

static inline maximum_key *speeds_of(const device_state *state, int target)
{
    return state->report->speeds[state->speed_row[target]];
}

struct model_launchers {
    size_t (*stack_bytes)(const explicit_plan *plan);
    /* Reserves the shared memory that the plan's kernels need. */
    cudaError_t (*prepare)(const explicit_plan *plan);
    /* These raise the speeds in the report, which the caller has cleared. */
    cudaError_t (*stage)(const device_state *state, const explicit_stage *stage);
    cudaError_t (*taylor)(const device_state *state, const explicit_stage *stage, const taylor_pass *pass);
    /* Measures the speeds only if given a time. */
    cudaError_t (*survey)(const device_state *state, int source, const double *time);
};

/* Those of a state also clear the spare speeds and the survey, which saves a call for each. */
cudaError_t launch_ghosts(const device_state *state, ghost_request request);
cudaError_t launch_probes(const device_state *state, int source);

/* Fails if the module holds no code that the device can run. */
cudaError_t check_kernels();

extern const explicit_backend cuda_explicit_solver;
