/* The conversions between the conserved variables of a gas and its fields, in the user's units.
 *
 * The variables are the density, a velocity for each axis, the pressure, and then any tracers. A tracer's
 * primitive variable is its mass fraction Y, and its conserved variable is rho Y. */
#pragma once

#include "host/case/problem.h"

/* Call this after the last add_variable(). */
void add_derived_gas_fields(problem *setup);

/* These are the descriptor's `to_conserved` and `to_fields`. */
void conserved_of_gas(const problem *setup, const double *state, double *q);
void fields_of_gas(const problem *setup, const double *q, unsigned wanted, double *fields);

/* Lays out a state, primitive or conserved, for the kernels' formulas in three dimensions. The absent
 * velocities are 0, and the tracers are left out. */
void widen_gas_state(const problem *setup, const double *own, double full[MAX_AXES + 2]);
