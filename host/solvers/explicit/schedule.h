/* What a step asks of the back end, in order. */
#pragma once

#include "host/stepping/solver.h"

/* Fills in the plan's registers and Taylor weights, once the rest of it is known. */
void plan_stepper(const scheme_choice *scheme, explicit_plan *plan);

/* Lists the passes that follow the stage of a Taylor step. Returns their number, which is 0 for others. */
enum { MAX_PASSES = 2 * MAX_TAYLOR_ORDER };
int taylor_passes(const explicit_plan *plan, taylor_pass passes[MAX_PASSES]);

int stage_count(const stepper_scheme *stepper);

explicit_stage stage_of(const stepper_scheme *stepper, int n);
