/* What the KdV solver asks of a back end: steps of c' = lambda c + F for the Fourier modes c of many samples,
 * called members, each with its own weights and its own time.
 *
 * Every stepper has one form. Stage s makes
 *   c + weight[s][0] c + sum over j <= s of weight[s][1 + j] dt F_j + shift[s],
 * where F_0 is F at the state and F_j is F at what stage j - 1 made. The last stage makes the next state.
 * Only the low modes have a shift, which is how a corrector acts. */
#pragma once

#include "kernels/bytecode.h"
#include "kernels/fault.h"
#include "kernels/layout.h"

enum { SPECTRAL_STAGES = 4, STAGE_WEIGHTS = SPECTRAL_STAGES + 1 };

typedef struct {
    int stages, slot_count;
    bool halfway[SPECTRAL_STAGES]; /* a stage ends in the middle of the step, or else at its end */
    int slots[SPECTRAL_STAGES][STAGE_WEIGHTS]; /* where each weight is kept, or -1 if it is 0 */
} spectral_tableau;

/* A member's part in a step; with dt = 0 it stays as it is. For mode k, dt F is i k `nonlinear_scale` times
 * the unnormalised transform of the square, plus `forcing_scale` times that of the forcing. */
typedef struct {
    double start, dt, end, nonlinear_scale, forcing_scale;
} step_parameters;

/* Each part of a member reports the sums of |c|^2, (k |c|)^2, and |c|^2 in the tail over its modes; the sum
 * of cubes, the maximum and minus the minimum over its points; and then its term of each probe. */
enum { SUM_SQUARES, SUM_SLOPES, SUM_TAIL, SUM_CUBES, GRID_MAX, GRID_NEGATED_MIN, SPECTRAL_SUMS };
enum { PART_POINTS = 2048 };

/* A series is the real parts of the modes and then the imaginary parts, in the run's precision, each padded
 * with zeros to a whole number of lanes. Every array but the first has an equal share for each member. */
enum {
    ARRAY_PHASES,  /* series [probe]: a probe is the real part of the sum of its phases times the modes */
    ARRAY_CODE,    /* instruction: the forcing */
    ARRAY_WEIGHTS, /* series [slot] */
    ARRAY_STEP_PARAMETERS,     /* step_parameters; a cache line on, each stage's low modes' shifts */
    ARRAY_REPORT,              /* double: [part][SPECTRAL_SUMS + probes], then [low mode][real, imaginary] */
    ARRAY_STAGING,             /* series: a state on its way in or out */
    HOST_ARRAYS,               /* the host sees those above */
    ARRAY_STATE = HOST_ARRAYS, /* series; there are two, and a step goes from one to the other */
    ARRAY_SLOPES = ARRAY_STATE + 2, /* series [stage]: dt F */
    ARRAY_SPECTRUM,                 /* complex numbers, as transforms take and give them */
    ARRAY_FORCED,                   /* the same for the forcing */
    ARRAY_GRID,                     /* the points on which products are formed */
    SPECTRAL_ARRAYS
};

typedef struct {
    bool single, steady_forcing;
    int threads, members, probes, forcing_length;
    int modes, low_modes, first_of_tail; /* counted from mode 0 */
    int points;                          /* of the product grid, */
    double left, width;                  /* its first point and its spacing */
    spectral_tableau tableau;
    size_t bytes[SPECTRAL_ARRAYS]; /* of one member's share */
} spectral_plan;

SHARED_FN int whole_lanes(int count)
{
    const int widest = CACHE_LINE / sizeof(float);
    return divide_up(count, widest) * widest;
}

SHARED_FN int spectrum_length(const spectral_plan *plan) { return whole_lanes(plan->points / 2 + 1); }
SHARED_FN int part_count(const spectral_plan *plan) { return divide_up(plan->points, PART_POINTS); }

/* Where a part's sums begin in a report. The low modes follow the last part. */
SHARED_FN ptrdiff_t report_offset(const spectral_plan *plan, int part)
{
    return (ptrdiff_t)part * (SPECTRAL_SUMS + plan->probes);
}

SHARED_FN size_t array_bytes(const spectral_plan *plan, int array)
{
    return plan->bytes[array] * (size_t)(array == ARRAY_PHASES ? 1 : plan->members);
}

typedef struct {
    spectral_plan plan;
    void *arrays[SPECTRAL_ARRAYS];
} spectral_state;

SHARED_FN void *member_array(const spectral_state *state, int array, int member)
{
    return (char *)state->arrays[array] + (size_t)member * state->plan.bytes[array];
}

/* A step goes from state `from` to the other, and reports on that. It leaves F there for the next step. A
 * `fresh` step has every dt equal to 0, and computes that F when there is none yet. */
typedef struct {
    int from;
    bool fresh;
    int first_reweighted, reweighted; /* the members whose weights may have changed */
} spectral_step;

SHARED_FN int first_stage(const spectral_plan *plan, const spectral_step *step)
{
    return step->fresh ? plan->tableau.stages - 1 : 0;
}

/* Whether the forcing must be evaluated after a stage. */
SHARED_FN bool forcing_moves(const spectral_plan *plan, const spectral_step *step, int stage)
{
    const bool *halfway = plan->tableau.halfway;
    return plan->forcing_length &&
           (step->fresh || (!plan->steady_forcing && (stage == 0 || halfway[stage] != halfway[stage - 1])));
}

typedef struct spectral_engine spectral_engine;

/* Calls return false after filling in the fault. All but `begin_copy` wait for their work. */
typedef struct {
    bool (*create)(const spectral_plan *plan, spectral_engine **engine, backend_fault *fault);
    void (*destroy)(spectral_engine *engine);
    /* Gives the arrays that the host sees, which start as zeros. */
    const spectral_state *(*shared)(spectral_engine *engine);
    /* Takes in the phases and the code, and loads state 0 from the staging buffer. */
    bool (*load)(spectral_engine *engine, backend_fault *fault);
    bool (*step)(spectral_engine *engine, const spectral_step *step, backend_fault *fault);
    /* Copies a state to the staging buffer. Another thread may finish while stepping goes on. */
    bool (*begin_copy)(spectral_engine *engine, int from, backend_fault *fault);
    bool (*finish_copy)(spectral_engine *engine, backend_fault *fault);
} spectral_backend;
