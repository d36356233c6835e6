/* The warnings about a gas: a state that its side does not deliver, gas that drifts in through an outflow
 * side, and a shock that is too strong for Roe's flux. */
#include "host/equations/euler_warnings.h"

#include "host/base/text.h"
#include "host/case/equation.h"
#include "host/equations/euler.h"
#include "kernels/math/conditions.h"

/* The two variables that sound waves change at a side: the velocity along its axis, and the pressure. */
enum { VELOCITY, PRESSURE, ACOUSTIC };

static int variable_of(const problem *setup, int side, int acoustic)
{
    return 1 + (acoustic == VELOCITY ? side / 2 : setup->grid.dimensions);
}

static double pressure_of(const problem *setup, const double *state)
{
    return state[variable_of(setup, 0, PRESSURE)];
}

static double sound_speed_of(const problem *setup, const double *state)
{
    return sqrt(gamma_of(setup) * pressure_of(setup, state) / state[GAS_RHO]);
}

static double inward(int side, double velocity) { return side % 2 ? -velocity : velocity; }

/* How often sound has crossed the grid's longest axis since the last look. */
static double crossings_since(const problem *setup, const side_look *look, double sound_speed)
{
    double length = 0;
    for (int axis = 0; axis < setup->grid.dimensions; axis++)
        length = fmax(length, setup->grid.cells[axis] * setup->grid.width[axis]);
    return look->elapsed * sound_speed / length;
}

/* ---- A state on a subsonic side ----
 *
 * Such a side sets only the waves that enter. A wave that leaves is added to the state, and a change of the
 * velocity or of the pressure alone is half made of such a wave. */

/* What the cells of a station give for its ghost cell, and how far off that may be in a sound solution. */
typedef struct {
    double value, doubt;
} extrapolation;

typedef struct {
    extrapolation initial[STATIONS][ACOUSTIC];
    double drive[STATIONS]; /* the furthest that the state has been from the initial one */
    double strikes;         /* counts the looks at which much of the drive was missing, and fades */
    double settled;         /* 1 once a state that is constant in time has been delivered */
    /* For how long without a break there have been strikes, and large gaps, in crossings of the grid. */
    double struck_for, missed_for;
} state_notes;

static extrapolation extrapolate(const side_station *station, int variable)
{
    const double last = station->cells[0][variable], slope = last - station->cells[1][variable],
                 bend = slope - (station->cells[1][variable] - station->cells[2][variable]);
    return (extrapolation){last + slope, fabs(slope) + 2 * fabs(bend)};
}

static double asked_at(const problem *setup, const side_look *look, const double *place, int acoustic)
{
    return evaluate(setup->conditions.code, look->condition->state[variable_of(setup, look->side, acoustic)],
                    place);
}

/* Sizes are those of sound waves: a velocity over c, or a pressure over rho c^2. */
typedef struct {
    double miss;  /* how far the gas is from the state */
    double gap;   /* the part of that which is beyond doubt */
    double drive; /* how far the state is from the initial one */
    double mach;  /* of the state, across the side */
    double sound_speed;
} delivery;

static delivery delivery_at(const problem *setup, const side_look *look, int n, const state_notes *notes)
{
    const side_station *station = &look->stations[n];
    delivery found = {.sound_speed = sound_speed_of(setup, station->cells[0])};
    const double units[] = {found.sound_speed, gamma_of(setup) * pressure_of(setup, station->cells[0])};
    for (int k = 0; k < ACOUSTIC; k++) {
        const double asked = asked_at(setup, look, station->place, k);
        const extrapolation now = extrapolate(station, variable_of(setup, look->side, k)),
                            initial = notes->initial[n][k];
        found.miss = fmax(found.miss, fabs(asked - now.value) / units[k]);
        found.gap = fmax(found.gap, (fabs(asked - now.value) - now.doubt) / units[k]);
        found.drive = fmax(found.drive, (fabs(asked - initial.value) - initial.doubt) / units[k]);
        if (k == VELOCITY)
            found.mach = fabs(asked) / units[k];
    }
    return found;
}

/* Gaps below this are lost in rounding, or in the errors that the flow elsewhere sends out. */
static double least_gap(const side_look *look)
{
    double contrast = 0;
    for (int n = 0; n < MONITORED; n++)
        contrast = fmax(contrast, 1 - look->lowest[n] / look->highest[n]);
    return fmax(look->single ? 1e-5 : 1e-9, 2e-3 * contrast);
}

typedef enum { MOVING_WALL, INLET, RESERVOIR, OUTLET } purpose;

/* Guesses what a state is for, from the velocity that it gives until some time ahead. The times lie closest
 * at first, so that a short pulse is not missed. */
static purpose purpose_of(const problem *setup, const side_look *look, const side_station *station)
{
    enum { TIMES = 101, HORIZON = 16 };
    double place[VARIABLE_COUNT], mean = 0, peak = 0;
    memcpy(place, station->place, sizeof place);
    for (int n = 0; n < TIMES; n++) {
        place[VARIABLE_T] = HORIZON * station->place[VARIABLE_T] * n * n / (TIMES * TIMES);
        const double velocity = inward(look->side, asked_at(setup, look, place, VELOCITY));
        mean += isfinite(velocity) ? velocity * (2 * n + 1) / (TIMES * TIMES) : 0;
        peak = fmax(peak, fabs(velocity));
    }
    if (fabs(mean) < 0.25 * peak)
        return MOVING_WALL;
    if (mean > 0)
        return INLET;
    const bool enters = inward(look->side, station->cells[0][variable_of(setup, look->side, VELOCITY)]) > 0;
    return enters && !side_varies(setup, look->side) ? RESERVOIR : OUTLET;
}

static void describe_miss(const problem *setup, const side_look *look, const side_station *station,
                          warning_text *warning)
{
    static const char *const boundaries[] = {[MOVING_WALL] = "wall, ",
                                             [INLET] = "inlet, rho: ..., ",
                                             [RESERVOIR] = "inlet, total_pressure: ..., ",
                                             [OUTLET] = "outlet, "};
    const purpose meant = purpose_of(setup, look, station);
    const int acoustic = meant == MOVING_WALL || meant == INLET ? VELOCITY : PRESSURE,
              variable = variable_of(setup, look->side, acoustic);
    const char *name = setup->fields[variable].name;
    const double asked = asked_at(setup, look, station->place, acoustic),
                 arrives = station->cells[0][variable], size = fmax(fabs(asked), fabs(arrives));
    /* Enough to show the difference, and to write a pressure in pascals without an exponent. */
    const int digits = (int)fmin(
        12, fmax(size >= 1e3 && size < 1e7 ? 1 + log10(size) : 3, 3 + log10(size / fabs(asked - arrives))));
    print_into(warning->text, sizeof warning->text,
               "at t = %.3g the state on the %s side asks for %s = %.*g, but %.*g arrives, since the side is "
               "subsonic; to hold it use {type: %s%s: ...}, or {type: far-field, ...} if the state is only "
               "the surroundings",
               station->place[VARIABLE_T], side_names[look->side], name, digits, asked, digits, arrives,
               boundaries[meant], meant == RESERVOIR ? "total_temperature" : name);
}

/* A side that drives the gas is judged by the share of its drive that is missing. If its state is constant, a
 * disturbance in the initial state is first given time to leave. Any other gap may be a wave on its way out,
 * so it must be large, and last for as long as sound takes to cross the grid. */
static bool judge_state(const problem *setup, const side_look *look, state_notes *notes,
                        warning_text *warning)
{
    const side_station *worst = NULL;
    delivery sum = {0};
    double widest = 0;
    int count = 0, missed = 0;
    for (int n = 0; n < look->count; n++) {
        const side_station *station = &look->stations[n];
        if (!station->applies)
            continue;
        const delivery found = delivery_at(setup, look, n, notes);
        if (fabs(station->cells[0][variable_of(setup, look->side, VELOCITY)]) >= found.sound_speed)
            continue;
        notes->drive[n] = fmax(notes->drive[n], found.drive);
        count++;
        missed += found.gap > (found.mach > 1e-3 ? fmin(0.02, 0.1 * found.mach) : 0.02);
        sum.miss += found.miss;
        sum.gap += found.gap;
        sum.drive += notes->drive[n];
        sum.sound_speed += found.sound_speed;
        if (found.gap > widest)
            widest = found.gap, worst = station;
    }
    const bool varies = side_varies(setup, look->side);
    if (count && !varies && (notes->struck_for > 0 ? sum.gap : sum.miss) <= 0.1 * sum.drive)
        notes->settled = 1;
    const bool strike = notes->settled == 0 && widest > least_gap(look) && sum.gap > 0.1 * sum.drive &&
                        sum.gap < 2 * sum.drive;
    const double crossings = count ? crossings_since(setup, look, sum.sound_speed / count) : 0;
    notes->strikes = strike ? notes->strikes + 1 : 0.75 * notes->strikes;
    notes->struck_for = strike ? notes->struck_for + crossings : 0;
    notes->missed_for = 2 * missed > count ? notes->missed_for + crossings : 0;
    const bool drives_in_vain = notes->strikes > 2.5 && (varies || notes->struck_for > 0.25);
    if (!worst || (!drives_in_vain && notes->missed_for < 1))
        return false;
    describe_miss(setup, look, worst, warning);
    return true;
}

/* ---- An outflow side ----
 *
 * Such a side sends in no wave of its own. So in one dimension the gas there is in its initial state, or in
 * one that a leaving wave has made of it, and it may rightly go on entering. Waves that meet the side at an
 * angle, and gravity, can leave it in any other state, which nothing then corrects. */

typedef struct {
    struct outflow_station {
        double inflow, pressure, impedance; /* at the start; the last is rho c */
        double crossings;                   /* of the grid by sound, while the gas has drifted in */
    } stations[STATIONS];
} outflow_notes;

static struct outflow_station gas_at(const problem *setup, int side, const double *state)
{
    return (struct outflow_station){inward(side, state[variable_of(setup, side, VELOCITY)]),
                                    pressure_of(setup, state), state[GAS_RHO] * sound_speed_of(setup, state),
                                    0};
}

/* A leaving wave lowers the pressure by about the impedance times the inflow that it adds. A wave along the
 * side changes only the pressure, and free fall only the velocity. */
static bool has_drifted(struct outflow_station initial, struct outflow_station now, double sound_speed)
{
    const double faster = now.inflow - initial.inflow,
                 higher = 2 * (now.pressure - initial.pressure) / (now.impedance + initial.impedance),
                 entering_wave = fabs(faster + higher);
    return entering_wave > fmax(2e-3 * sound_speed, 0.6 * (fabs(faster) + fabs(higher))) &&
           fmin(now.inflow, fmin(fabs(faster), fabs(higher))) > 0.01 * entering_wave;
}

static bool judge_outflow(const problem *setup, const side_look *look, outflow_notes *notes,
                          warning_text *warning)
{
    for (int n = 0; n < look->count; n++) {
        const side_station *station = &look->stations[n];
        struct outflow_station *noted = &notes->stations[n];
        const struct outflow_station now = gas_at(setup, look->side, station->cells[0]);
        const double sound_speed = now.impedance / station->cells[0][GAS_RHO];
        noted->crossings = station->applies && has_drifted(*noted, now, sound_speed)
                               ? noted->crossings + crossings_since(setup, look, sound_speed)
                               : 0;
        if (noted->crossings < 2)
            continue;
        print_into(warning->text, sizeof warning->text,
                   "at t = %.3g gas keeps entering through the %s side, where p has drifted from %.6g to "
                   "%.6g, since outflow holds nothing; use {type: far-field, ...} for open surroundings, or "
                   "else {type: inlet, ...} or {type: outlet, p: ...}",
                   station->place[VARIABLE_T], side_names[look->side], noted->pressure, now.pressure);
        return true;
    }
    return false;
}

_Static_assert(sizeof(state_notes) <= SIDE_NOTES * sizeof(double) &&
                   sizeof(outflow_notes) <= SIDE_NOTES * sizeof(double),
               "the notes must fit");

static void note_start(const problem *setup, const side_look *look, double *notes)
{
    for (int n = 0; n < look->count; n++)
        if (look->condition->kind == CONDITION_OUTFLOW)
            ((outflow_notes *)notes)->stations[n] = gas_at(setup, look->side, look->stations[n].cells[0]);
        else
            for (int k = 0; k < ACOUSTIC; k++)
                ((state_notes *)notes)->initial[n][k] =
                    extrapolate(&look->stations[n], variable_of(setup, look->side, k));
}

static bool judge_side(const problem *setup, const side_look *look, double *notes, warning_text *warning)
{
    return look->condition->kind == CONDITION_OUTFLOW
               ? judge_outflow(setup, look, (outflow_notes *)notes, warning)
               : judge_state(setup, look, (state_notes *)notes, warning);
}

/* ---- Roe's flux ---- */

static bool fails_at_shocks(const problem *setup)
{
    return setup->scheme.flux == FLUX_ROE && setup->grid.dimensions > 1;
}

/* In Quirk's test the front breaks up from about Mach 3, where the pressure rises tenfold. A shock also
 * compresses the gas at more than the speed of sound, which a steep atmosphere does not. */
static bool judge_jump(const problem *setup, int axis, const double *first, const double *second, double time,
                       warning_text *warning)
{
    const double pressures[] = {pressure_of(setup, first), pressure_of(setup, second)};
    const bool rises = pressures[1] > pressures[0];
    if (pressures[rises] < 8 * pressures[!rises] ||
        first[GAS_U + axis] - second[GAS_U + axis] < sound_speed_of(setup, rises ? first : second))
        return false;
    print_into(warning->text, sizeof warning->text,
               "at t = %.3g a shock raises the pressure %.3g times, and flux: roe can break up so strong a "
               "front (a carbuncle); use flux: hllc",
               time, pressures[rises] / pressures[!rises]);
    return true;
}

const watch_rules euler_watch = {.note_start = note_start,
                                 .judge_side = judge_side,
                                 .fails_at_shocks = fails_at_shocks,
                                 .judge_jump = judge_jump};
