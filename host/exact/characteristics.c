#include "host/exact/characteristics.h"

#include "host/mesh/cells.h"
#include "kernels/math/conditions.h"

enum { SAMPLES_1D = 1 << 14, SAMPLES_2D = 1 << 8, LEVELS = 4, MAX_WIDENINGS = 80, HALVINGS = 56 };

/* Beyond a side that is not periodic, the initial formulas are simply evaluated there. */
static double initial_value(const problem *setup, const double point[MAX_AXES])
{
    double place[VARIABLE_COUNT] = {point[0], point[1]};
    wrap_into_domain(setup, place);
    bool undefined;
    const region_condition *condition = condition_at(&setup->conditions, setup->initial, place, &undefined);
    return undefined ? NAN : evaluate(setup->conditions.code, condition->state[0], place);
}

static double speed_of(const problem *setup, int axis, double u)
{
    return evaluate(setup->conditions.code, setup->scalar.speed[axis],
                    (const double[VARIABLE_COUNT]){[VARIABLE_U] = u});
}

/* Measures how fast the characteristics converge over a short interval. The values of u between its ends are
 * tried too, since a jump may hold shocks inside it. */
static double closing_rate(const problem *setup, int axis, const double place[MAX_AXES], double width)
{
    double ends[2], steepest = -INFINITY;
    for (int side = 0; side < 2; side++) {
        double point[MAX_AXES] = {place[0], place[1]};
        point[axis] += (side - 0.5) * width;
        ends[side] = initial_value(setup, point);
    }
    const double rise = (ends[1] - ends[0]) / LEVELS;
    for (int n = 0; n < LEVELS; n++)
        steepest = fmax(steepest, speed_of(setup, axis, ends[0] + n * rise) -
                                      speed_of(setup, axis, ends[0] + (n + 1) * rise));
    return steepest * LEVELS / width;
}

characteristics_solution trace_characteristics(const problem *setup)
{
    uniform_grid samples = setup->grid;
    for (int axis = 0; axis < samples.dimensions; axis++) {
        samples.cells[axis] = samples.dimensions == 1 ? SAMPLES_1D : SAMPLES_2D;
        samples.width[axis] *= (double)setup->grid.cells[axis] / samples.cells[axis];
    }
    const cell_box all = whole_grid(&samples);
    characteristics_solution solution = {INFINITY, -INFINITY, INFINITY};
    for (size_t n = 0; n < box_size(&all); n++) {
        int index[MAX_AXES];
        double place[VARIABLE_COUNT], closing = 0;
        box_cell(&all, n, index);
        place_of(&samples, index, 0, place);
        for (int axis = 0; axis < samples.dimensions; axis++)
            closing += closing_rate(setup, axis, place, samples.width[axis]);
        solution.lowest = fmin(solution.lowest, initial_value(setup, place));
        solution.highest = fmax(solution.highest, initial_value(setup, place));
        if (closing > 0)
            solution.breaking_time = fmin(solution.breaking_time, 1 / closing);
    }
    return solution;
}

/* Returns u - u0(x - f'(u) t), which rises with u and is 0 at the solution. */
static double excess(const problem *setup, const double place[VARIABLE_COUNT], double u)
{
    double foot[MAX_AXES] = {0};
    for (int axis = 0; axis < setup->grid.dimensions; axis++)
        foot[axis] = place[axis] - speed_of(setup, axis, u) * place[VARIABLE_T];
    return u - initial_value(setup, foot);
}

double follow_characteristic(const problem *setup, const characteristics_solution *solution,
                             const double place[VARIABLE_COUNT])
{
    double low = solution->lowest, high = solution->highest, margin = 1e-9 * (high - low) + 1e-15;
    for (int n = 0; n < MAX_WIDENINGS && excess(setup, place, low) > 0; n++)
        low -= ldexp(margin, n);
    for (int n = 0; n < MAX_WIDENINGS && excess(setup, place, high) < 0; n++)
        high += ldexp(margin, n);
    if (place[VARIABLE_T] > solution->breaking_time ||
        !(excess(setup, place, low) <= 0 && excess(setup, place, high) >= 0))
        return NAN;
    for (int n = 0; n < HALVINGS; n++) {
        const double middle = (low + high) / 2;
        *(excess(setup, place, middle) < 0 ? &low : &high) = middle;
    }
    return high;
}
