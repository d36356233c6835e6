/* How fast a case's formulas change with time, which the speeds of its waves do not show. */
#pragma once

#include "host/case/problem.h"

typedef double time_signal(const void *context, double time);

/* Finds the shortest time in which a signal covers its range one and a half times, between 0 and `end`. That
 * is the width of a pulse, or most of a period, and is infinite if the signal never turns back so far. The
 * signal is sampled, so a very narrow pulse can be missed. */
double shortest_time_scale(time_signal *signal, const void *context, double end);

/* Does the same for a formula, at this u and at a few places. */
double time_scale_of_formula(const problem *setup, const instruction *code, formula value, double u);
