#include "host/stepping/step_control.h"

#include <float.h>
#include <math.h>

#include "host/case/equation.h"

enum { MAX_HALVINGS = 10, MAX_SPAN_HALVINGS = 8 };

/* Steps shorter than this fraction of the time to reach would never get there. */
static const double shortest_step = 1e-13;

/* A step may be stretched by this fraction to land on its target, rather than leave a sliver. */
static const double stretch = 1e-9;

/* A step during which the waves sped up to this many times the stability limit is not to be trusted. */
static const double tolerated_overshoot = 1.5;

even_steps divide_evenly(double start, double end, double longest_step)
{
    const double span = end - start,
                 count = fmax(1, fmin(1e18, ceil((span - 4e-16 * end) / longest_step - 1e-9)));
    return (even_steps){start, span / count, end, (long long)count};
}

time_step nth_step(const even_steps *steps, long long n)
{
    return (time_step){steps->start + (double)n * steps->dt, steps->dt,
                       n + 1 == steps->count ? steps->end : steps->start + (double)(n + 1) * steps->dt};
}

double step_asked_for(const problem *setup, double unit_cfl_step, double longest_step)
{
    return setup->dt > 0 ? setup->dt : fmin(setup->cfl * unit_cfl_step, longest_step);
}

ms_status check_first_step(const problem *setup, double unit_cfl_step, ms_error *error)
{
    const double limit = setup->scheme.stable_cfl, dt = fmin(setup->dt, setup->end_time);
    if (dt > limit * unit_cfl_step)
        return FAIL_AT(error, node_of(setup, "time", "dt"),
                       "this is a CFL number of %.3g, and the scheme is unstable above %g; keep dt under "
                       "%.3g, or give cfl instead",
                       dt / unit_cfl_step, limit, limit * unit_cfl_step);
    return MS_OK;
}

static ms_status check_step(const problem *setup, time_step step, double unit_cfl_step, double target,
                            ms_error *error)
{
    const double cfl = step.dt / unit_cfl_step, limit = setup->scheme.stable_cfl;
    const char *hint = setup->stencil.has_sources
                           ? "a source that is stiff, or that drains the state to 0 and needs a floor"
                       : setup->stencil.viscous ? "a viscosity that is too large, or a near vacuum"
                                                : setup->equation->short_steps_hint;
    if (setup->dt > 0 && cfl > limit * (1 + 1e-6))
        return FAIL(
            error, MS_SOLUTION_FAILED,
            "at t = %g the waves have sped up, so that time.dt is a CFL number of %.3g, and the scheme is "
            "unstable above %g; lower time.dt, or give time.cfl instead",
            step.start, cfl, limit);
    if (step.end != target && step.dt < shortest_step * target)
        return FAIL(
            error, MS_SOLUTION_FAILED,
            "at t = %g the time step is %g, too short ever to reach t = %g; check the units, and look for %s",
            step.start, step.dt, target, hint ? hint : "a solution that blows up");
    return MS_OK;
}

static time_step step_toward(step_clock *clock, bool even, double dt, double target)
{
    const double time = clock->time, left = target - time;
    if (even && (clock->even.end != target || dt < 0.8 * clock->even_wanted || dt > 2 * clock->even_wanted)) {
        clock->even = divide_evenly(time, target, dt);
        clock->even_wanted = dt;
        clock->even_taken = 0;
    }
    if (even)
        return nth_step(&clock->even, clock->even_taken);
    if (left <= dt * (1 + stretch) + 4 * DBL_EPSILON * target)
        return (time_step){time, left, target};
    return (time_step){time, dt, time + (dt + clock->time_lost)};
}

ms_status propose_step(step_clock *clock, const problem *setup, const step_limits *limits, double target,
                       ms_error *error)
{
    const double dt = clock->halvings ? clock->step.dt / 2
                                      : step_asked_for(setup, limits->unit_cfl_step, limits->longest_step);
    clock->step = step_toward(clock, limits->even, dt, target);
    return clock->halvings ? MS_OK : check_step(setup, clock->step, limits->unit_cfl_step, target, error);
}

bool is_acceptable_step(const problem *setup, double dt, double unit_cfl_step)
{
    return unit_cfl_step > 0 && dt <= tolerated_overshoot * setup->scheme.stable_cfl * unit_cfl_step;
}

void accept_register(int register_of[STATE_REGISTERS], int result)
{
    for (int n = 1; n < STATE_REGISTERS; n++)
        if (register_of[n] == result)
            register_of[n] = register_of[0];
    register_of[0] = result;
}

/* Waves that speed up within a step can outrun the limiter, and a shorter step cures that. */
bool conclude_step(step_clock *clock, const problem *setup, const step_limits *limits, double target,
                   bool accepted)
{
    const time_step step = clock->step;
    if (!accepted) {
        const bool halved = limits->may_halve && setup->dt == 0 && clock->halvings < MAX_HALVINGS &&
                            !(step.dt < shortest_step * target);
        clock->halvings = halved ? clock->halvings + 1 : 0;
        return halved;
    }
    clock->time_lost = step.end == target ? 0 : (step.dt + clock->time_lost) - (step.end - step.start);
    clock->time = step.end;
    clock->halvings = 0;
    clock->even_taken++;
    return true;
}

static ms_status cover_span(span_attempt *attempt, void *context, double start, double dt, int halvings,
                            ms_error *error)
{
    bool solved = false;
    TRY(attempt(context, start, dt, halvings == MAX_SPAN_HALVINGS, &solved, error));
    if (solved)
        return MS_OK;
    TRY(cover_span(attempt, context, start, dt / 2, halvings + 1, error));
    return cover_span(attempt, context, start + dt / 2, dt / 2, halvings + 1, error);
}

ms_status cover_in_halves(span_attempt *attempt, void *context, double start, double dt, ms_error *error)
{
    return cover_span(attempt, context, start, dt, 0, error);
}
