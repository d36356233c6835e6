/* The spectral kernels are compiled once for each precision. This is what each compilation provides. */
#pragma once

#include "kernels/cuda/launch.cuh"

/* The arrays are on the device, where the session's spare buffer stands in for the staging buffer. */
struct mode_job {
    spectral_state state;
    int from, stage;
};

typedef cudaError_t mode_launcher(const mode_job *job, cudaStream_t stream);

/* `diagnose` reports on the state that the last stage made. The others write the spectrum and the grid. */
struct mode_launchers {
    mode_launcher *form_stage, *diagnose, *square, *evaluate_forcing;
};

mode_launchers modes_double(), modes_single();

extern const spectral_backend cuda_spectral_solver;
