#include "host/solvers/explicit/initial.h"

#include <stdlib.h>

#include "host/input/table.h"
#include "host/solvers/explicit/states.h"
#include "kernels/math/boundary.h"

/* What the rules give one cell at time 0. `rule` is NULL for a ghost cell that copies an inner one. */
static given_state given_at(const problem *setup, const explicit_plan *plan, int part,
                            const int index[MAX_AXES])
{
    given_state given = {0};
    if (part) {
        const ghost_source source = trace_ghost(plan, index, 0);
        given.rule = source.given;
        given.undefined = source.undefined;
        place_in_plan(plan, source.index, 0, given.place);
    } else {
        place_in_plan(plan, index, 0, given.place);
        given.rule = rule_at(&setup->book, setup->initial, given.place, &given.undefined);
    }
    if (given.rule)
        state_of_rule(&setup->book, given.rule, given.place, given.state);
    if (setup->initial_table && given.rule == &setup->book.rules[setup->initial.first])
        sample_table(setup, (const int[]){index[0], index[1] + plan->first[1], index[2] + plan->first[2]},
                     given.state);
    return given;
}

enum {
    DENSITY,
    THINNESS,
    THRUST,
    COLDNESS,
    MACH_SQUARED,
    HIGHEST,
    DEEPEST,
    FASTEST,
    EXTREME_COUNT = FASTEST + MAX_AXES
};

/* Gives a state's density, 1/density, pressure + density speed^2, 1/pressure, and so on; or u and -u; and its
 * speeds. False if the state cannot be. */
static bool measure_state(const problem *setup, given_state given, double values[EXTREME_COUNT])
{
    const double *state = given.state;
    bool good = !given.undefined && bad_variable(setup, state) < 0;
    if (setup->equation == EQUATION_SCALAR) {
        const scalar_formulas *law = &setup->scalar.formulas;
        values[HIGHEST] = given.place[VARIABLE_U] = state[STATE_U];
        values[DEEPEST] = -state[STATE_U];
        for (int axis = 0; axis < setup->grid.dimensions; axis++) {
            values[FASTEST + axis] = fabs(evaluate(setup->book.code, law->speed[axis], given.place));
            good &=
                isfinite(values[FASTEST + axis] + evaluate(setup->book.code, law->flux[axis], given.place));
        }
        return good && isfinite(evaluate(setup->book.code, law->source, given.place));
    }
    const double rho = state[STATE_RHO], p = state[STATE_P],
                 motion = rho * momentum_times_velocity(state, state);
    const double of_gas[] = {rho, 1 / rho, p + motion, 1 / p, motion / (setup->gamma * p)};
    memcpy(values, of_gas, sizeof of_gas);
    for (int axis = 0; axis < MAX_AXES; axis++)
        values[FASTEST + axis] = fabs(state[STATE_U + axis]) + sqrt(setup->gamma * p / rho);
    return good;
}

/* Refuses data that the precision would get wrong in silence. */
static ms_status check_range(const problem *setup, const explicit_plan *plan,
                             const double extremes[EXTREME_COUNT], ms_error *error)
{
    const double contrast =
        fmax(extremes[DENSITY] * extremes[THINNESS], extremes[THRUST] * extremes[COLDNESS]);
    const bool single = plan->layout.single, rounded = single || plan->mixed;
    const double most_contrast = rounded ? 1e12 : 1e40, most_mach = single ? 100 : rounded ? 300 : 1e5;
    const char *way_out = rounded ? "; use double precision" : "";
    const node *initial = node_of(setup, "initial", NULL);
    for (int n = DENSITY; n <= COLDNESS; n++)
        if (!(extremes[n] < 1e100))
            return FAIL_AT(error, initial,
                           "densities and pressures must lie from 1e-100 to 1e100; change the units");
    if (contrast > most_contrast)
        return FAIL_AT(error, initial,
                       "density or pressure varies by a factor of %.3g, and the limit is %g%s", contrast,
                       most_contrast, way_out);
    if (extremes[MACH_SQUARED] > most_mach * most_mach)
        return FAIL_AT(error, initial,
                       "the flow reaches Mach %.3g, and above %g rounding swamps its pressure%s",
                       sqrt(extremes[MACH_SQUARED]), most_mach, way_out);
    return MS_OK;
}

static ms_status find_extremes(const problem *setup, const explicit_plan *plan,
                               double extremes[EXTREME_COUNT], ms_error *error)
{
    for (int n = 0; n < EXTREME_COUNT; n++)
        extremes[n] = -INFINITY;
    for (int part = 0; part <= 2 * plan->grid.dimensions; part++) {
        const cell_box box = part_box(plan, part);
        size_t first_bad = SIZE_MAX;
#pragma omp parallel for num_threads(plan->threads) reduction(max                                            \
                                                              : extremes[:EXTREME_COUNT])                    \
    reduction(min                                                                                            \
              : first_bad)
        for (size_t n = 0; n < box_size(&box); n++) {
            int index[MAX_AXES];
            double values[EXTREME_COUNT] = {0};
            box_cell(&box, n, index);
            const given_state given = given_at(setup, plan, part, index);
            if (!given.rule)
                continue;
            if (!measure_state(setup, given, values))
                first_bad = n < first_bad ? n : first_bad;
            for (int k = 0; k < EXTREME_COUNT; k++)
                extremes[k] = larger(values[k], extremes[k]);
        }
        if (first_bad != SIZE_MAX) {
            int index[MAX_AXES];
            box_cell(&box, first_bad, index);
            const given_state given = given_at(setup, plan, part, index);
            return refuse_state(setup, &given, error);
        }
    }
    return MS_OK;
}

static ms_status choose_units(const problem *setup, explicit_plan *plan, const double extremes[EXTREME_COUNT],
                              ms_error *error)
{
    state_units *units = &plan->units;
    if (!plan->scalar) {
        TRY(check_range(setup, plan, extremes, error));
        units->amount = ldexp(1, ilogb(extremes[DENSITY]));
        units->speed = ldexp(1, ilogb(sqrt(extremes[THRUST] / units->amount)));
        return MS_OK;
    }
    units->amount = natural_unit(fmax(extremes[HIGHEST], extremes[DEEPEST]), 0x1p-14);
    units->speed =
        natural_unit(fmax(fmax(extremes[FASTEST], extremes[FASTEST + 1]), setup->scalar.max_speed), 0x1p-4);
    const int most = plan->layout.single ? 40 : 300; /* formulas work in the user's units */
    if (abs(ilogb(units->amount)) > most || abs(ilogb(units->speed)) > most)
        return FAIL_AT(error, node_of(setup, "initial", NULL),
                       "the sizes of u and of its speed must lie from %.0g to %.0g; change the units%s",
                       ldexp(1, -most), ldexp(1, most),
                       plan->layout.single ? ", or use double precision" : "");
    return MS_OK;
}

ms_status inspect_initial_state(const problem *setup, rank_team *team, explicit_plan *plan,
                                state_survey *survey, ms_error *error)
{
    double extremes[EXTREME_COUNT];
    TRY(find_extremes(setup, plan, extremes, error));
    TRY(meet(team, extremes, EXTREME_COUNT, error));
    TRY(choose_units(setup, plan, extremes, error));
    *survey = (state_survey){.lowest = {-extremes[DEEPEST] / plan->units.amount},
                             .highest = {extremes[HIGHEST] / plan->units.amount}};
    for (int axis = 0; axis < plan->grid.dimensions; axis++)
        survey->speeds[axis] = extremes[FASTEST + axis] / plan->units.speed;
    return MS_OK;
}

void fill_initial_state(const problem *setup, const explicit_plan *plan, void *state)
{
    const cell_box box = whole_grid(&plan->grid);
#pragma omp parallel for num_threads(plan->threads)
    for (size_t n = 0; n < box_size(&box); n++) {
        int index[MAX_AXES];
        double q[COMPONENTS];
        box_cell(&box, n, index);
        const given_state given = given_at(setup, plan, 0, index);
        scaled_conserved(plan, given.state, q);
        write_conserved(&plan->layout, state, cell_offset(&plan->layout, index), q);
    }
}
