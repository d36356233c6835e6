#include "host/solvers/maxwell/cross_part.h"

#include <float.h>
#include <math.h>

/* K is positive definite with room to spare, so each Gauss-Seidel sweep gains at least a factor of 0.9. */
enum { MAX_SWEEPS = 400 };

typedef struct {
    const yee_plan *plan;
    void *fields;
    const void *coefficients;
} cross_system;

static double coefficient_at(const cross_system *system, int plane, const int at[2])
{
    return read_number_at(system->plan->single, system->coefficients,
                          site_offset(&system->plan->coefficients, plane, at[0], at[1]));
}

static ptrdiff_t part_at(const yee_plan *plan, int component, const int at[2])
{
    return site_offset(&plan->fields, plan->cross_part_plane + component - HX, at[0], at[1]);
}

static double b_at(const cross_system *system, int component, const int at[2])
{
    const yee_plan *plan = system->plan;
    return (read_number_at(plan->single, system->fields,
                           site_offset(&plan->fields, component, at[0], at[1])) -
            read_number_at(plan->single, system->fields, part_at(plan, component, at))) /
           coefficient_at(system, component, at);
}

/* Each of the two nodes beside a site gives a quarter of its Kxy times the other component's B on both sides.
 */
static double part_of(const cross_system *system, int component, const int at[2])
{
    const int axis = component == HX, other = HX + HY - component;
    double sum = 0;
    for (int back = 0; back < 2; back++) {
        int beside[2] = {at[0], at[1]};
        beside[axis] = moved_index(&system->plan->lattice, axis, at[axis], -back);
        const double cross = coefficient_at(system, system->plan->cross_plane, beside);
        int beyond[2] = {beside[0], beside[1]};
        beyond[1 - axis] = moved_index(&system->plan->lattice, 1 - axis, beside[1 - axis], 1);
        sum += cross == 0 ? 0 : cross * (b_at(system, other, beside) + b_at(system, other, beyond));
    }
    return sum;
}

/* Returns whether it has changed anything by more than rounding. */
static bool sweep(const cross_system *system)
{
    const yee_plan *plan = system->plan;
    double change = 0, size = 0;
    for (int component = HX; component <= HY; component++)
        for (int row = 1; row <= last_index(&plan->lattice, 1); row++)
            for (int column = 1; column <= last_index(&plan->lattice, 0); column++) {
                const int at[2] = {column, row};
                const double part = part_of(system, component, at),
                             before =
                                 read_number_at(plan->single, system->fields, part_at(plan, component, at));
                write_number_at(plan->single, system->fields, part_at(plan, component, at), part);
                change = fmax(change, fabs(part - before));
                size = fmax(size, fabs(part));
            }
    return change > 8 * (plan->single ? FLT_EPSILON : DBL_EPSILON) * size;
}

ms_status solve_cross_part(maxwell_batch *batch, ms_error *error)
{
    TRY(fetch_buffer(batch, BUFFER_COEFFICIENTS, error));
    TRY(claim_buffer(batch, BUFFER_COEFFICIENTS, error));
    const cross_system system = {&batch->plan, host_buffer(batch, BUFFER_SPARE, 0),
                                 host_buffer(batch, BUFFER_COEFFICIENTS, 0)};
    for (int n = 0; n < MAX_SWEEPS && sweep(&system); n++)
        ;
    return MS_OK;
}
