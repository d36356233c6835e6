#include "host/equations/euler_fields.h"

#include "host/case/equation.h"
#include "host/equations/euler.h"

#define EQUATION euler
#define DIMENSIONS 3
#include "kernels/math/equation.h"

void add_derived_gas_fields(problem *setup)
{
    add_derived_field(setup, "energy", "total energy");
    add_derived_field(setup, "mach", "Mach number");
}

void widen_gas_state(const problem *setup, const double *own, double full[MAX_AXES + 2])
{
    const int pressure = pressure_variable(setup);
    for (int k = 0; k <= ENERGY; k++)
        full[k] = k == ENERGY ? own[pressure] : k < pressure ? own[k] : 0;
}

void conserved_of_gas(const problem *setup, const double *state, double *q)
{
    const int pressure = pressure_variable(setup);
    double primitive[COMPONENTS], full[COMPONENTS];
    widen_gas_state(setup, state, primitive);
    to_conserved(&(equation_constants){.gamma = gamma_of(setup)}, primitive, full);
    memcpy(q, full, (size_t)pressure * sizeof *q);
    q[pressure] = full[ENERGY];
    for (int k = pressure + 1; k < setup->variable_count; k++)
        q[k] = full[MASS] * state[k];
}

/* A true division makes a mass fraction of 1 come back as exactly 1. */
void fields_of_gas(const problem *setup, const double *q, bool derived, double *fields)
{
    double full[COMPONENTS];
    widen_gas_state(setup, q, full);
    const gas_state gas = gas_of(full, gamma_of(setup));
    *fields++ = full[MASS];
    for (int axis = 0; axis < setup->grid.dimensions; axis++)
        *fields++ = gas.velocity[NORMAL + axis];
    *fields++ = gas.pressure;
    for (int k = pressure_variable(setup) + 1; k < setup->variable_count; k++)
        *fields++ = q[k] / full[MASS];
    if (!derived)
        return;
    *fields++ = full[ENERGY];
    *fields = sqrt(momentum_times_velocity(gas.velocity, gas.velocity)) / sound_speed(&gas, gamma_of(setup));
}
