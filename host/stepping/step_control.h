/* The time step of every solver: choosing a step, accepting it, and halving one that fails. */
#pragma once

#include "host/case/problem.h"

/* `end` is start + dt but for rounding. */
typedef struct {
    double start, dt, end;
} time_step;

/* A span of time in steps of one length. */
typedef struct {
    double start, dt, end;
    long long count;
} even_steps;

even_steps divide_evenly(double start, double end, double longest_step);
time_step nth_step(const even_steps *steps, long long n);

/* What a solver's present state allows of the next step. */
typedef struct {
    double unit_cfl_step; /* the step whose CFL number is 1 */
    double longest_step;  /* that a CFL number may choose */
    bool even;      /* leapfrog is unstable with uneven steps, and exponential weights are costly to renew */
    bool may_halve; /* whether a shorter step could cure a rejected one */
} step_limits;

/* The time of one solution. It starts as {0}. */
typedef struct {
    double time, time_lost; /* the second is what rounding has dropped from the sum of the steps */
    time_step step;         /* the one that was proposed last */
    int halvings;           /* of that step */
    /* Even steps are divided anew only for another target, or if the wanted step has changed much. */
    even_steps even;
    double even_wanted;
    long long even_taken;
} step_clock;

/* The step that a case asks for. */
double step_asked_for(const problem *setup, double unit_cfl_step, double longest_step);

/* Refuses, as bad input, a fixed step that is unstable from the start. */
ms_status check_first_step(const problem *setup, double unit_cfl_step, ms_error *error);

/* Sets clock->step to the next step toward a target, or to half of the one that was rejected. Fails if that
 * step is unstable, or too short ever to arrive. */
ms_status propose_step(step_clock *clock, const problem *setup, const step_limits *limits, double target,
                       ms_error *error);

/* A solver accepts a step if this holds of the new state, whose unit_cfl_step is 0 if it is inadmissible. */
bool is_acceptable_step(const problem *setup, double dt, double unit_cfl_step);
#define WAVES_SPED_UP "the fastest wave sped up beyond the limit of stability"

/* Makes one of the engine's registers the state, and gives the old state's register its former part. */
void accept_register(int register_of[STATE_REGISTERS], int result);

/* Moves the clock on if its step was accepted. Returns false if a rejected step cannot be halved. */
bool conclude_step(step_clock *clock, const problem *setup, const step_limits *limits, double target,
                   bool accepted);

/* An implicit solver may have to cover a step in parts. This attempts a span, and if that fails, each half
 * in turn. `last` tells the attempt that it will not be halved, so it must report its failure. */
typedef ms_status span_attempt(void *context, double start, double dt, bool last, bool *solved,
                               ms_error *error);
ms_status cover_in_halves(span_attempt *attempt, void *context, double start, double dt, ms_error *error);
