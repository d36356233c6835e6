/* The formulas are those of Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, chapter 4. */
#include "host/exact/riemann.h"

#include <math.h>
#include <string.h>

#include "host/equations/euler.h"

static double sound_of(const double state[3], double gamma)
{
    return sqrt(gamma * state[GAS_P] / state[GAS_RHO]);
}

/* The velocity that a wave gives the gas, in its own direction of travel, in taking it to pressure p. */
static double velocity_jump(const double state[3], double gamma, double p)
{
    const double ratio = p / state[GAS_P], sound = sound_of(state, gamma);
    if (ratio > 1)
        return sound * (ratio - 1) * sqrt(2 / gamma / ((gamma + 1) * ratio + gamma - 1));
    return 2 * sound / (gamma - 1) * (pow(ratio, (gamma - 1) / (2 * gamma)) - 1);
}

static double gap_at(riemann_solution *solution, double p)
{
    const double *left = solution->data.states[0], *right = solution->data.states[1];
    solution->star_pressure = p;
    solution->star_velocity[0] = left[GAS_U] - velocity_jump(left, solution->gamma, p);
    solution->star_velocity[1] = right[GAS_U] + velocity_jump(right, solution->gamma, p);
    return solution->star_velocity[1] - solution->star_velocity[0];
}

riemann_solution solve_riemann(const riemann_problem *data, double gamma)
{
    riemann_solution solution = {.data = *data, .gamma = gamma};
    if (gap_at(&solution, 0) >= 0)
        return solution;
    /* The mismatch of the two velocities rises with the pressure, so bisection cannot fail. */
    double low = 0, high = fmax(data->states[0][GAS_P], data->states[1][GAS_P]);
    while (gap_at(&solution, high) < 0 && high > 0)
        high *= 2;
    for (double middle = high / 2; low < middle && middle < high;) {
        *(gap_at(&solution, middle) < 0 ? &low : &high) = middle;
        middle = (low + high) / 2;
    }
    solution.star_velocity[0] = solution.star_velocity[1] =
        (solution.star_velocity[0] + solution.star_velocity[1]) / 2;
    return solution;
}

void sample_riemann(const riemann_solution *solution, double x, double time, double *state)
{
    const double gamma = solution->gamma, offset = x - solution->data.position;
    const double ray = time > 0 ? offset / time : copysign(INFINITY, offset);
    const int side = ray > solution->star_velocity[0];
    const double *ahead = solution->data.states[side], outward = side ? 1 : -1,
                 sound = sound_of(ahead, gamma);
    const double ratio = solution->star_pressure / ahead[GAS_P];
    /* This is the Mach number at which the ray moves outward through the undisturbed gas. */
    const double mach = outward * (ray - ahead[GAS_U]) / sound;
    memcpy(state, ahead, sizeof *state * (3 + solution->data.tracers));
    if (mach >= (ratio > 1 ? sqrt(((gamma + 1) * ratio + gamma - 1) / (2 * gamma)) : 1))
        return;
    state[GAS_U] = solution->star_velocity[side];
    if (ratio > 1) {
        state[GAS_RHO] *= ((gamma + 1) * ratio + gamma - 1) / ((gamma - 1) * ratio + gamma + 1);
        state[GAS_P] = solution->star_pressure;
        return;
    }
    /* The wave is a rarefaction. These sound speeds are fractions of the undisturbed one. */
    const double in_star = pow(ratio, (gamma - 1) / (2 * gamma)),
                 in_fan = (2 + (gamma - 1) * mach) / (gamma + 1);
    const double fraction = fmax(in_star, in_fan);
    if (in_fan > in_star || ratio == 0)
        state[GAS_U] = ray - outward * sound * fraction;
    state[GAS_RHO] *= pow(fraction, 2 / (gamma - 1));
    state[GAS_P] *= pow(fraction, 2 * gamma / (gamma - 1));
}
