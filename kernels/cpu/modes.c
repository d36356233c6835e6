/* One member's spectral step with SIMD and FFTW. Needs: VARIANT, and the macros of lane.h. Defines: the
 * mode_kernels of that variant. */
#include <fftw3.h>

#include "kernels/cpu/mode_kernels.h"
#include "kernels/math/spectral.h"
#include "kernels/models.h"

#if SINGLE_PRECISION
#define FFTW(name) fftwf_##name
#else
#define FFTW(name) fftw_##name
#endif

/* FFTW only estimates its plans. Measured ones vary in their bits, and buffered ones allocate as they go. */
static bool plan_transforms(const spectral_state *state, transform_pair *transforms)
{
    const unsigned flags = FFTW_ESTIMATE | FFTW_DESTROY_INPUT | FFTW_NO_BUFFERING;
    void *grid = state->arrays[ARRAY_GRID], *spectrum = state->arrays[ARRAY_SPECTRUM];
    FFTW(make_planner_thread_safe)();
    transforms->to_grid = FFTW(plan_dft_c2r_1d)(state->plan.points, spectrum, grid, flags);
    transforms->to_modes = FFTW(plan_dft_r2c_1d)(state->plan.points, grid, spectrum, flags);
    return transforms->to_grid && transforms->to_modes;
}

static void forget_transforms(transform_pair *transforms)
{
    FFTW(destroy_plan)(transforms->to_grid);
    FFTW(destroy_plan)(transforms->to_modes);
}

KERNEL_FN double across_lane(int quantity, lane partials)
{
    real total = lane_element(partials, 0);
    for (int l = 1; l < LANES; l++)
        total = join_slices(quantity, total, lane_element(partials, l));
    return total;
}

static void report_member(const spectral_state *state, int which, int member)
{
    const spectral_plan *plan = &state->plan;
    for (int part = 0; part < part_count(plan); part++) {
        const part_slice slice = {member, part, 0, LANES};
        double *report = (double *)member_array(state, ARRAY_REPORT, member) + report_offset(plan, part);
        lane sums[SPECTRAL_SUMS];
        diagnose_slice(state, which, slice, sums);
        unrolled_for (int n = 0; n < SPECTRAL_SUMS; n++)
            report[n] = across_lane(n, sums[n]);
        for (int n = 0; n < plan->probes; n++)
            report[SPECTRAL_SUMS + n] = across_lane(SPECTRAL_SUMS, probe_slice(state, which, slice, n));
    }
    for (int k = 0; k < plan->low_modes; k++)
        report_low_mode(state, which, member, k);
}

static void step_member(const spectral_state *state, const transform_pair *transforms,
                        const spectral_step *step, int member)
{
    const spectral_plan *plan = &state->plan;
    const int points = plan->points, length = spectrum_length(plan);
    real *grid = numbers_of(state, ARRAY_GRID, member);
    void *spectrum = member_array(state, ARRAY_SPECTRUM, member);
    if (parameters_of(state, member)->dt == 0 && !step->fresh) {
        memcpy(member_array(state, ARRAY_STATE + 1 - step->from, member),
               member_array(state, ARRAY_STATE + step->from, member), plan->bytes[ARRAY_STATE]);
        return;
    }
    for (int stage = first_stage(plan, step); stage < plan->tableau.stages; stage++) {
        const stage_view view = view_stage(state, member, step->from, stage);
        for (int k = 0; k < length; k += LANES)
            form_stage(&view, k);
        FFTW(execute_dft_c2r)(transforms->to_grid, spectrum, grid);
        if (view.next)
            report_member(state, 1 - step->from, member);
        for (int i = 0; i < points; i += LANES)
            store(grid + i, square(load(grid + i)));
        FFTW(execute_dft_r2c)(transforms->to_modes, grid, spectrum);
        if (!forcing_moves(plan, step, stage))
            continue;
        for (int i = 0; i < points; i += LANES)
            evaluate_forcing(state, member, stage, i);
        FFTW(execute_dft_r2c)(transforms->to_modes, grid, member_array(state, ARRAY_FORCED, member));
    }
}

const mode_kernels JOINED(modes, VARIANT) = {
    .plan = plan_transforms, .forget = forget_transforms, .step_member = step_member};
