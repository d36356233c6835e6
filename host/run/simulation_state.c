/* What a checkpoint holds of a simulation, beside its solver's state. */
#include "host/run/sampling.h"

static void serialise_clock(ms_simulation *simulation, serialiser *store)
{
    step_clock *clock = &simulation->clock;
    serialise_number(store, "time", &simulation->statistics.time);
    serialise_number(store, "dt", &simulation->statistics.dt);
    serialise_number(store, "time_lost", &clock->time_lost);
    serialise_number(store, "even_start", &clock->even.start);
    serialise_number(store, "even_dt", &clock->even.dt);
    serialise_number(store, "even_end", &clock->even.end);
    serialise_number(store, "even_wanted", &clock->even_wanted);
    serialise_count(store, "even_count", &clock->even.count);
    serialise_count(store, "even_taken", &clock->even_taken);
}

static void serialise_counts(ms_statistics *counts, serialiser *store)
{
    serialise_number(store, "stepping_seconds", &counts->stepping_seconds);
    serialise_count(store, "step", &counts->steps);
    serialise_count(store, "rhs_evaluations", &counts->rhs_evaluations);
    serialise_count(store, "limited_steps", &counts->limited_steps);
    serialise_count(store, "rejected_steps", &counts->rejected_steps);
    serialise_count(store, "sample_steps", &counts->sample_steps);
    serialise_count(store, "newton_iterations", &counts->newton.iterations);
    serialise_count(store, "linear_iterations", &counts->newton.linear_iterations);
    serialise_count(store, "backtracks", &counts->newton.backtracks);
    serialise_count(store, "frozen_restarts", &counts->newton.frozen_restarts);
    serialise_count(store, "halved_steps", &counts->newton.halved_steps);
    serialise_count(store, "sweeps", &counts->newton.sweeps);
}

void serialise_simulation(ms_simulation *simulation, serialiser *store)
{
    ms_statistics *now = &simulation->statistics;
    solver *method = simulation->method;
    serialise_clock(simulation, store);
    serialise_counts(now, store);
    if (method->warnings && !method->methods->warns_anew && has_item(store, "warnings")) {
        serialise_text(store, "warnings", method->warnings->text, sizeof method->warnings->text);
        serialise_text(store, "warning_kinds", method->warnings->kinds, sizeof method->warnings->kinds);
    }
    if (is_restoring(store) && now->time > now->end_time)
        describe_node(&store->failure, node_of(simulation->setup, "time", "end"), "%s is already at t = %s",
                      store->path, exact_digits(now->time).text);
    if (is_restoring(store)) {
        now->progress = now->time > 0 ? now->time / now->end_time : 0;
        method->rhs_evaluations = now->rhs_evaluations;
        method->limited_steps = now->limited_steps;
        method->newton = now->newton;
    }
    if (now->samples)
        serialise_sampling(simulation, store);
    else
        method->methods->serialise(method, store, now->time);
}
