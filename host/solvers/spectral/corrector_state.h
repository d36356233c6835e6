/* A corrector at work: when it is built, and what it adds to each stage. */
#pragma once

#include "host/solvers/spectral/corrector.h"
#include "host/solvers/spectral/wave.h"

/* The arrays have an entry for each low mode. */
typedef struct {
    term_list corrector;
    double complex *modes;  /* of the current state; the owner updates them */
    stage_weights *weights; /* for the step in use; the owner updates them */
    corrector_samples *samples;
    int corrected; /* the highest mode */
    double built, lifetime;
    time_step last; /* the step that was last sampled */
} corrector_state;

/* How many modes may be corrected, mode 0 included. */
int low_mode_count(const problem *setup);

/* Returns the highest mode that is not negligible. */
int find_top_mode(const double complex *modes, int count);

/* Forgets the corrector, and chooses its modes for data that reach `top_mode`. */
void restart_corrector(corrector_state *correction, const problem *setup, int top_mode);

/* Fills in the samples for a step, with a new corrector if one is due. */
void sample_corrector_over_step(corrector_state *correction, const kdv_wave *wave, time_step step,
                                corrector_workspace *workspace);
