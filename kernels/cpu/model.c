/* The CPU kernels of one MODEL and VARIANT: the tiled stage, and the plain loops over rows. */
#include "kernels/cpu/tile.h"
#include "kernels/math/survey.h"

#if DIMENSIONS < 3 && !MIXED_PRECISION
#include "kernels/math/taylor_compact.h"

/* Lanes are aligned, so those at the ends of a row spill only into its own margins. */
static void taylor_rows(const stage_job *job, const taylor_pass *pass, const cell_box *rows,
                        double speeds[MAX_AXES])
{
    const taylor_constants constants = taylor_constants_for(job->plan, job->stage, *pass, job->registers);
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
#define taylor_rows NULL
#endif

static void survey_segment(const explicit_plan *plan, const void *state, size_t segment, const double *time,
                           state_survey *survey)
{
    const cell_box box = segment_box(&plan->grid, segment);
    const law_constants law = law_for(plan, 0);
    const real *cells = (const real *)state + cell_offset(&plan->layout, box.first);
    real strands[COMPONENTS][STRANDS];
    for (int first = 0; first < STRANDS; first += LANES) {
        const strand_survey found =
            survey_strands(&law, cells, plan->layout.component_stride,
                           place_at(box.first, time ? (real)*time : 0), first, box.count[0], time != NULL);
        for (int k = 0; k < COMPONENTS; k++)
            store(&strands[k][first], found.total[k]);
        for (int n = 0; n < WATCHED; n++) {
            lower_to(&survey->lowest[n], found.lowest[n]);
            raise_to(&survey->highest[n], found.highest[n]);
        }
        for (int axis = 0; time && axis < DIMENSIONS; axis++)
            raise_to(&survey->speeds[axis], found.speeds[axis]);
    }
    for (int k = 0; k < COMPONENTS; k++) {
        long long digits[TALLY_DIGITS];
        tally_segment(strands[k], digits);
        for (int n = 0; n < TALLY_DIGITS; n++)
            survey->totals[k][n] += digits[n];
    }
}

const model_kernels JOINED(MODEL, VARIANT) = {
    {TILE_X, TILE_ACROSS, TILE_ACROSS}, sizeof(tile_scratch), stage_tile, taylor_rows, survey_segment};
