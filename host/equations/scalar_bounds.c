#include "host/equations/scalar_bounds.h"

#include "host/equations/time_scales.h"
#include "kernels/math/conditions.h"

/* How finely u, the grid and its sides are sampled. */
enum { LEVELS = 64, PLACES = 9, SIDE_PLACES = 65 };

/* A speed still counts as monotone if it turns back by less than this fraction of its largest value. */
static const double tolerated_turn = 0.02;

/* The n-th of `count` cells spread from one end of an axis to the other. */
static int spread(int n, int count, int cells)
{
    return count > 1 ? (int)((long long)n * (cells - 1) / (count - 1)) : 0;
}

typedef struct {
    const problem *setup;
    int side, ghost[MAX_AXES];
} side_place;

static side_place nth_on_side(const problem *setup, int side, int n, int count)
{
    const int axis = side / 2, across = 1 - axis;
    side_place place = {.setup = setup, .side = side};
    if (setup->mesh_file) { /* its sides may lie anywhere */
        for (int k = 0; k < 2; k++)
            place.ghost[k] = spread(n, count, setup->grid.cells[k]);
        return place;
    }
    place.ghost[axis] = side % 2 ? setup->grid.cells[axis] : -1;
    place.ghost[across] = spread(n, count, setup->grid.cells[across]);
    return place;
}

/* Returns the value of u that a boundary prescribes, or NaN if it prescribes none. */
static double given_value(const void *side, double time)
{
    const side_place *at = side;
    const condition_table *conditions = &at->setup->conditions;
    double place[VARIABLE_COUNT];
    bool undefined;
    place_of(&at->setup->grid, at->ghost, time, place);
    const region_condition *condition =
        condition_at(conditions, at->setup->sides[at->side], place, &undefined);
    return condition->kind == CONDITION_STATE && !undefined
               ? evaluate(conditions->code, condition->state[0], place)
               : NAN;
}

state_range include_boundaries(const problem *setup, state_range range)
{
    const int count = setup->grid.dimensions > 1 ? SIDE_PLACES : 1;
    for (int side = 0; side < setup->side_count && !setup->mesh_file; side++)
        for (int n = 0; n < count; n++) {
            const side_place place = nth_on_side(setup, side, n, count);
            const double value = given_value(&place, range.time);
            range.lowest = fmin(range.lowest, value);
            range.highest = fmax(range.highest, value);
        }
    return range;
}

/* How a formula behaves as u rises through a range: its largest size and the u there, its extremes, its
 * largest change between levels, how far it turns back, and how far it gets on both sides of 0. */
typedef struct {
    double largest, peak, highest, lowest, change, turn, reversal;
} formula_profile;

static formula_profile profile_of(const problem *setup, formula value, state_range range)
{
    const uniform_grid *grid = &setup->grid;
    const int places = formula_uses(setup, value, USES_SPACE) ? PLACES : 1,
              levels = formula_uses(setup, value, USES_U) ? LEVELS : 0;
    formula_profile profile = {0};
    for (int n = 0; n < (grid->dimensions > 1 ? places * places : places); n++) {
        const int index[MAX_AXES] = {spread(n % places, places, grid->cells[0]),
                                     spread(n / places, places, grid->cells[1])};
        double place[VARIABLE_COUNT], previous = 0, rise = 0, fall = 0, highest = 0, lowest = 0;
        place_of(grid, index, range.time, place);
        for (int level = 0; level <= levels; level++) {
            place[VARIABLE_U] = range.lowest + (range.highest - range.lowest) * level / LEVELS;
            const double now = evaluate(setup->conditions.code, value, place),
                         change = level ? now - previous : 0;
            profile.peak = fabs(now) > profile.largest ? place[VARIABLE_U] : profile.peak;
            profile.largest = fmax(profile.largest, fabs(now));
            highest = fmax(highest, now);
            lowest = fmin(lowest, now);
            profile.change = fmax(profile.change, fabs(change));
            rise += fmax(change, 0);
            fall += fmax(-change, 0);
            previous = now;
        }
        profile.highest = fmax(profile.highest, highest);
        profile.lowest = fmin(profile.lowest, lowest);
        profile.reversal = fmax(profile.reversal, fmin(highest, -lowest));
        profile.turn = fmax(profile.turn, fmin(rise, fall));
    }
    return profile;
}

/* A speed that is linear in u needs no sampling, since it has its extremes in the cells. */
static bool needs_sampling(const problem *setup, int axis)
{
    const formula speed = setup->scalar.speed[axis];
    return formula_uses(setup, speed, USES_U) &&
           (may_jump_in_u(setup, speed) || formula_uses(setup, setup->scalar.curvature[axis], USES_U));
}

/* Where the flux jumps, the speed is taken to be the slope of the chord across the jump. */
static double speed_of_jumps(const problem *setup, int axis, state_range range)
{
    const formula flux = setup->scalar.flux[axis];
    const double span = range.highest - range.lowest;
    if (!may_jump_in_u(setup, flux) || !(span > 1e-6 * fmax(range.highest, -range.lowest)))
        return 0;
    const double chord = profile_of(setup, flux, range).change * LEVELS / span;
    return chord > 2 * profile_of(setup, setup->scalar.speed[axis], range).largest ? chord : 0;
}

scalar_bounds bound_scalar_flux(const problem *setup, state_range range)
{
    const scalar_law *law = &setup->scalar;
    scalar_bounds bounds = {.size = fmax(range.highest, -range.lowest)};
    for (int axis = 0; axis < setup->grid.dimensions; axis++) {
        const formula_profile speed = needs_sampling(setup, axis) || setup->scheme.flux == FLUX_UPWIND
                                          ? profile_of(setup, law->speed[axis], range)
                                          : (formula_profile){0};
        const double jumps = speed_of_jumps(setup, axis, range);
        bounds.speeds[axis] = fmax(fmax(speed.largest, jumps), law->max_speed);
        bounds.peaks[axis] = speed.peak;
        bounds.sonic |= setup->scheme.flux == FLUX_UPWIND && speed.reversal > 0.1 * speed.largest;
        bounds.inflected |= speed.turn > tolerated_turn * speed.largest || jumps > 0;
    }
    return bounds;
}

double stiffness_of_source(const problem *setup, state_range range)
{
    return profile_of(setup, setup->scalar.stiffness, range).largest;
}

scalar_bounds bound_scalar_law(const problem *setup, state_range range)
{
    const formula_profile diffusion = profile_of(setup, setup->scalar.diffusion, range);
    scalar_bounds bounds = bound_scalar_flux(setup, range);
    bounds.stiffness = stiffness_of_source(setup, range);
    bounds.diffusion = diffusion.highest;
    bounds.antidiffusive = -diffusion.lowest > 0.1 * diffusion.highest;
    return bounds;
}

double longest_driven_step(const problem *setup, double typical_u)
{
    enum { MIN_STEPS = 64, STEPS_PER_TIME_SCALE = 16 };
    const scalar_law *law = &setup->scalar;

    const int dimensions = setup->grid.dimensions, count = dimensions > 1 ? PLACES : 1;
    bool driven = setup->terms.source.length || setup->scalar.diffusion.length;
    double time_scale =
        fmin(time_scale_of_formula(setup, setup->conditions.code, setup->terms.source, typical_u),
             time_scale_of_formula(setup, setup->conditions.code, setup->scalar.diffusion, typical_u));
    for (int axis = 0; axis < dimensions; axis++) {
        driven |= formula_uses(setup, law->flux[axis], USES_T);
        time_scale = fmin(time_scale,
                          time_scale_of_formula(setup, setup->conditions.code, law->flux[axis], typical_u));
    }
    for (int side = 0; side < setup->side_count; side++)
        for (int n = 0; n < count && side_varies(setup, side); n++) {
            const side_place place = nth_on_side(setup, side, n, count);
            driven = true;
            time_scale = fmin(time_scale, shortest_time_scale(given_value, &place, setup->end_time));
        }
    return driven && setup->end_time > 0
               ? fmin(setup->end_time / MIN_STEPS, time_scale / STEPS_PER_TIME_SCALE)
               : INFINITY;
}

bool flux_misses_waves(const problem *setup, const scalar_bounds *bounds)
{
    return bounds->inflected &&
           (setup->scheme.flux == FLUX_LOCAL_LAX_FRIEDRICHS || setup->scheme.flux == FLUX_ROE);
}

/* The source's derivative must stay much the same as far as a linearly implicit step would move u. Otherwise
 * a step can leap over one equilibrium and end at another. */
static bool is_nearly_linear(const problem *setup, const double place[VARIABLE_COUNT], double size,
                             double step)
{
    enum { TEST_POINTS = 4 };
    const instruction *code = setup->conditions.code;
    const double stiffness = evaluate(code, setup->scalar.stiffness, place),
                 damping = 1 + step * fabs(stiffness),
                 change = step * evaluate(code, setup->terms.source, place) / damping;
    double ahead[VARIABLE_COUNT];
    memcpy(ahead, place, sizeof ahead);
    bool linear = !(size > 0 && fabs(change) > size / 8);
    for (int n = 0; linear && n < TEST_POINTS && fabs(change) > 1e-6 * size; n++) {
        ahead[VARIABLE_U] += change / TEST_POINTS;
        linear = !(step * fabs(evaluate(code, setup->scalar.stiffness, ahead) - stiffness) > damping / 8);
    }
    return linear;
}

double step_for_source(const problem *setup, state_range range, double step)
{
    enum { VALUES = 9, MAX_HALVINGS = 60 };
    const scalar_law *law = &setup->scalar;
    if (!setup->terms.source.length || setup->dt > 0)
        return step;
    step = fmin(step, 0.25 / profile_of(setup, law->stiffness, range).highest);
    const int places = !formula_uses(setup, law->stiffness, USES_U)           ? 0
                       : formula_uses(setup, setup->terms.source, USES_SPACE) ? PLACES
                                                                              : 1;
    for (int n = 0, halvings = 0; n < places * VALUES; n++) {
        const int index[MAX_AXES] = {spread(n / VALUES, places, setup->grid.cells[0]),
                                     spread(n / VALUES * 4 % PLACES, places, setup->grid.cells[1])};
        double place[VARIABLE_COUNT];
        place_of(&setup->grid, index, range.time, place);
        place[VARIABLE_U] = range.lowest + (range.highest - range.lowest) * (n % VALUES) / (VALUES - 1);
        for (; halvings < MAX_HALVINGS && !is_nearly_linear(setup, place, range.size, step); halvings++)
            step /= 2;
    }
    return step;
}

double natural_unit(double size, double least)
{
    return size == 0 || (size >= least && size < 32) ? 1 : ldexp(1, ilogb(size));
}
