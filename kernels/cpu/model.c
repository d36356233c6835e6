/* The CPU kernels of one model: the tiled stage, and the plain loops over rows.
 *
 * Needs: MODEL, VARIANT, and the macros of lane.h and models.h. Defines: the model_kernels of that name. */
#include "kernels/cpu/tile.h"
#include "kernels/math/explicit/diagnostics.h"

#if DIMENSIONS < 3 && !MIXED_PRECISION
#include "kernels/math/explicit/taylor_compact.h"

/* Lanes are aligned, so those at the ends of a row spill only into its own margins. */
static void pass_over_rows(const stage_job *job, const taylor_pass *pass, const cell_box *rows,
                           double speeds[MAX_AXES])
{
    taylor_constants constants = {0};
    fill_taylor_constants(&constants, job->plan, job->patch, job->stage, pass);
    const stage_speeds splitting = job_speeds(job, &constants.stage);
    const int first = rows->first[0] & -LANES, end = rows->first[0] + rows->count[0];
    lane fastest[DIMENSIONS] = {0}, found[DIMENSIONS], scratch[BLOCK_SCRATCH(MAX_HALF_WIDTH)];
    for (int j = rows->first[1]; j < rows->first[1] + rows->count[1]; j++)
        for (int i = first; i < end; i += LANES) {
            const cell_place place = {{i, j, 0}, constants.stage.time};
            const ptrdiff_t cell = cell_offset(&job->plan->layout, place.index);
            if (pass->kind == PASS_BLOCKS)
                compact_block(&constants, cell, place, scratch);
            else if (pass_over_cell(&constants, &splitting, cell, place, found))
                raise_speeds(fastest, found, end - i);
        }
    for (int axis = 0; axis < DIMENSIONS; axis++)
        raise_to(&speeds[axis], fastest[axis]);
}
#else
#define pass_over_rows NULL
#endif

static void diagnose_segment(const explicit_plan *plan, const grid_patch *patch, int source, size_t segment,
                             bool with_speeds, state_diagnostics *diagnostics)
{
    const cell_box box = segment_box(&plan->grid, segment);
    const equation_constants equation = equation_constants_for(plan, patch);
    const real *cells =
        (const real *)register_in(plan, patch, source) + cell_offset(&plan->layout, box.first);
    real partial_sums[COMPONENTS][PARTIAL_SUMS];
    for (int first = 0; first < PARTIAL_SUMS; first += LANES) {
        const partial_diagnostics found =
            diagnose_lane(&equation, cells, plan->layout.component_stride,
                          place_at(box.first, (real)patch->step.end), first, box.count[0], with_speeds);
        for (int k = 0; k < COMPONENTS; k++)
            store(&partial_sums[k][first], found.total[k]);
        for (int n = 0; n < MONITORED; n++) {
            lower_to(&diagnostics->lowest[n], found.lowest[n]);
            raise_to(&diagnostics->highest[n], found.highest[n]);
        }
        for (int axis = 0; with_speeds && axis < DIMENSIONS; axis++)
            raise_to(&diagnostics->speeds[axis], found.speeds[axis]);
    }
    for (int k = 0; k < COMPONENTS; k++) {
        long long digits[SUM_DIGITS];
        exact_sum_of_segment(partial_sums[k], digits);
        for (int n = 0; n < SUM_DIGITS; n++)
            diagnostics->totals[k][n] += digits[n];
    }
}

ghost_filler JOINED(MODEL, ghosts);

const model_kernels JOINED(MODEL, VARIANT) = {.largest_tile = {TILE_X, TILE_ACROSS, TILE_ACROSS},
                                              .scratch_bytes = sizeof(tile_scratch),
                                              .stage_tile = stage_tile,
                                              .taylor_rows = pass_over_rows,
                                              .diagnose_segment = diagnose_segment,
                                              .fill_ghosts = JOINED(MODEL, ghosts)};
