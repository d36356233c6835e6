#include "host/solvers/explicit/schedule.h"

#include <string.h>

/* Returns the coefficient of x^power in the Lagrange polynomial that is 1 at `own`, on `count` consecutive
 * whole numbers from `first`. The arithmetic is exact up to the one division. */
static double lagrange_coefficient(int first, int count, int own, int power, int divisor)
{
    double coefficients[MAX_TAYLOR_ORDER + 1] = {1}, scale = divisor;
    for (int root = first; root < first + count; root++) {
        if (root == own)
            continue;
        scale *= own - root;
        for (int n = MAX_TAYLOR_ORDER; n >= 0; n--)
            coefficients[n] = (n ? coefficients[n - 1] : 0) - root * coefficients[n];
    }
    return coefficients[power] / scale;
}

void plan_stepper(const scheme_choice *scheme, explicit_plan *plan)
{
    static const double at_face[MAX_HALF_WIDTH][MAX_HALF_WIDTH] = {
        {1.0 / 2}, {7.0 / 12, -1.0 / 12}, {37.0 / 60, -8.0 / 60, 1.0 / 60}};
    const int order = scheme->stepper->taylor_order, parts = plan->grid.dimensions + plan->has_terms;
    plan->register_count = scheme->stepper->registers;
    if (!order)
        return;
    taylor_plan *taylor = &plan->taylor;
    *taylor = (taylor_plan){.order = order,
                            .first_time = -((order - 1) / 2),
                            .compact = scheme->stepper->compact,
                            .guarded = scheme->positivity,
                            .sums = 2,
                            .rates = 2 + parts};
    plan->flux_registers = taylor->sums;
    taylor->terms = taylor->rates + (taylor->compact ? 0 : parts);
    plan->register_count = taylor->terms + (taylor->compact ? 1 : order - 1);
    memcpy(taylor->at_face, at_face, sizeof at_face);
    for (int i = 0; i < order; i++)
        for (int j = 0; j < order; j++) {
            taylor->in_time[i][j] =
                lagrange_coefficient(taylor->first_time, order, taylor->first_time + j, i, i + 1);
            if (taylor->compact)
                taylor->in_space[i][j] = lagrange_coefficient(-i, order, j - i, 1, 1);
        }
}

int taylor_passes(const explicit_plan *plan, taylor_pass passes[MAX_PASSES])
{
    const int highest = plan->taylor.order;
    const cell_box cells = whole_grid(&plan->grid), faces = widened_grid(&plan->grid, 0, 1);
    int count = 0;
    if (!highest)
        return 0;
    passes[count++] = (taylor_pass){PASS_FIRST_TERM, 1, 0, cells};
    if (plan->taylor.compact)
        passes[count++] = (taylor_pass){PASS_BLOCKS, highest, highest / 2, faces};
    for (int order = 2; !plan->taylor.compact && order <= highest; order++) {
        const int half_width = (highest + 2 - order) / 2;
        passes[count++] =
            (taylor_pass){PASS_RATES, order, half_width, widened_grid(&plan->grid, half_width, half_width)};
        passes[count++] = (taylor_pass){PASS_NEXT_TERM, order, half_width, faces};
    }
    passes[count++] = (taylor_pass){PASS_FINISH, highest, 0, cells};
    return count;
}

int stage_count(const stepper_scheme *stepper) { return stepper->taylor_order ? 1 : stepper->stage_count; }

explicit_stage stage_of(const stepper_scheme *stepper, int n)
{
    static const runge_kutta_stage whole_step = {0, 1, 1, 1, {0}, {0}};
    const runge_kutta_stage *row = stepper->taylor_order ? &whole_step : &stepper->stages[n];
    return (explicit_stage){.input = row->input,
                            .output = row->output,
                            .blend_with = {row->blend_with[0], row->blend_with[1]},
                            .blend = {row->blend[0], row->blend[1]},
                            .fraction = row->fraction,
                            .time = n ? stepper->stages[n - 1].output_time : 0,
                            .output_time = row->output_time,
                            .fluxes_only = stepper->taylor_order > 0};
}
