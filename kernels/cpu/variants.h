/* What each compilation of the CPU kernels provides, and the choice among them. */
#pragma once

#include "kernels/cpu/mode_kernels.h"
#include "kernels/cpu/yee_kernels.h"
#include "kernels/models.h"
#include "kernels/volumes.h"

/* What the tiles of one stage share. */
typedef struct {
    const explicit_plan *plan;
    const explicit_stage *stage;
    void *const *registers;
    const double *speeds; /* of the input */
} stage_job;

typedef struct {
    int largest_tile[MAX_AXES];
    size_t scratch_bytes; /* for each thread */
    /* Writes a tile of the stage's output, and raises `speeds` to the fastest waves in it. */
    void (*stage_tile)(const stage_job *job, const cell_box *tile, void *scratch, double speeds[MAX_AXES]);
    /* Makes a Taylor pass over some of its cells; the last pass raises `speeds`. Not in 3D, nor in
     * mixed precision. */
    void (*taylor_rows)(const stage_job *job, const taylor_pass *pass, const cell_box *rows,
                        double speeds[MAX_AXES]);
    /* Adds one segment to a survey, with the speeds at a time if one is given. */
    void (*survey_segment)(const explicit_plan *plan, const void *state, size_t segment, const double *time,
                           state_survey *survey);
} model_kernels;

/* The kernels for a plan in the best instruction set that the processor has and MACHSTEM_ISA allows. */
const model_kernels *choose_kernels(const explicit_plan *plan, backend_fault *fault);

const yee_kernels *choose_yee_kernels(bool single, backend_fault *fault);
const mode_kernels *choose_mode_kernels(bool single, backend_fault *fault);

extern const explicit_backend cpu_explicit_solver;
extern const maxwell_backend cpu_maxwell_solver;
extern const spectral_backend cpu_spectral_solver;
extern const volume_backend cpu_volume_solver;
