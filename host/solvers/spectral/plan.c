/* How KdV is laid out for a back end, how many samples go side by side, and the memory that they take. */
#include <math.h>

#include "host/solvers/spectral/batch.h"
#include "host/stepping/ensemble.h"

/* So many points fit in a thread's cache. */
enum { THREAD_POINTS = 4096 };

/* The least even number from `least` on with no prime factor above 5, since transforms are fastest there. */
static int smooth_size(int least)
{
    long long best = 2LL * least;
    for (long long fives = 2; fives < best; fives *= 5)
        for (long long threes = fives; threes < best; threes *= 3) {
            long long size = threes;
            while (size < least)
                size *= 2;
            best = size < best ? size : best;
        }
    return (int)best;
}

static void size_arrays(spectral_plan *plan)
{
    const size_t number = plan->single ? sizeof(float) : sizeof(double),
                 stages = (size_t)plan->tableau.stages;
    const size_t series = 2 * number * whole_lanes(plan->modes),
                 spectrum = 2 * number * spectrum_length(plan);
    const size_t bytes[SPECTRAL_ARRAYS] = {
        [ARRAY_PHASES] = series * plan->probes,
        [ARRAY_CODE] = sizeof(instruction) * plan->forcing_length,
        [ARRAY_WEIGHTS] = series * plan->tableau.slot_count,
        [ARRAY_STEP_PARAMETERS] =
            CACHE_LINE + (plan->low_modes > 1 ? 2 * number * whole_lanes(plan->low_modes) * stages : 0),
        [ARRAY_REPORT] =
            sizeof(double) * (report_offset(plan, part_count(plan)) + 2 * (size_t)plan->low_modes),
        [ARRAY_STAGING] = series,
        [ARRAY_STATE] = series,
        [ARRAY_STATE + 1] = series,
        [ARRAY_SLOPES] = series * (stages - 1),
        [ARRAY_SPECTRUM] = spectrum,
        [ARRAY_FORCED] = plan->forcing_length ? spectrum : 0,
        [ARRAY_GRID] = number * whole_lanes(plan->points)};
    for (int n = 0; n < SPECTRAL_ARRAYS; n++)
        plan->bytes[n] = bytes[n] ? (bytes[n] + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE : CACHE_LINE;
}

/* The transforms' own tables and work space are taken to be as large as their data. */
static memory_need memory_of(const problem *setup, const spectral_plan *plan, bool on_cpu)
{
    const corrector_choice *corrector = &setup->scheme.spectral.corrector;
    const size_t values = cell_count(&setup->points) * sizeof(double),
                 member = values + sizeof(kdv_member) + plan->probes * sizeof(double[MAX_FIELDS]) +
                          plan->low_modes * (sizeof(stage_weights) + sizeof(corrector_samples)) +
                          (corrector->level ? corrector_bytes(corrector) : 0);
    const size_t own = 4 * values + plan->members * member +
                       (corrector->level ? plan->threads * workspace_bytes(corrector) : 0);
    size_t engine = 2 * (on_cpu ? plan->bytes[ARRAY_GRID] : array_bytes(plan, ARRAY_GRID)), seen = 0;
    for (int n = 0; n < SPECTRAL_ARRAYS; n++) {
        engine += array_bytes(plan, n);
        seen += n < HOST_ARRAYS ? array_bytes(plan, n) : 0;
    }
    return on_cpu ? (memory_need){own + engine, 0} : (memory_need){own + seen, engine};
}

/* With more points than three times the highest mode, the product of two modes is free of aliasing. */
spectral_plan plan_batch(const problem *setup, const compute_choice *compute)
{
    const spectral_choice *choice = &setup->scheme.spectral;
    const int cells = setup->points.cells[0], modes = mode_count(setup),
              points = choice->padded ? smooth_size(3 * (modes - 1) + 1) : cells;
    spectral_plan plan = {.single = compute->single,
                          .steady_forcing = !formula_uses(setup, setup->kdv.forcing, USES_T),
                          .threads = 1,
                          .members = 1,
                          .probes = setup->output.probe_count,
                          .forcing_length = setup->kdv.forcing.length,
                          .modes = modes,
                          .low_modes = low_mode_count(setup),
                          .first_of_tail = modes - (modes < 16 ? 2 : modes / 8),
                          .points = points,
                          .left = cell_centre(&setup->points, 0, 0),
                          .width = setup->points.width[0] * cells / points,
                          .tableau = tableau_for(choice->stepper)};
    size_arrays(&plan);
    if (!is_sampled(setup))
        return plan;
    const double wanted = members_wanted(compute, (size_t)points, THREAD_POINTS),
                 fitting = (double)memory_for_members(compute) / (double)memory_of(setup, &plan, true).host;
    plan.members = (int)fmax(1, fmin(fmin(wanted, fitting), fmin(setup->uncertainty.samples, MAX_MEMBERS)));
    plan.threads = plan.members < compute->threads ? plan.members : compute->threads;
    return plan;
}

memory_need kdv_memory(const problem *setup, const compute_choice *compute)
{
    const spectral_plan plan = plan_batch(setup, compute);
    return memory_of(setup, &plan, !compute->backend->has_own_memory);
}
