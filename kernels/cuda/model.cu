/* Launches the kernels of one MODEL in one precision. */
#include <algorithm>

#include "kernels/cuda/stage.cuh"
#include "kernels/cuda/survey.cuh"
#include "kernels/models.h"

#define WITH_TAYLOR_STEPS (DIMENSIONS < 3 && !MIXED_PRECISION)

#if WITH_TAYLOR_STEPS
#include "kernels/cuda/taylor.cuh"
#endif

namespace
{
struct stage_choice {
    void (*kernel)(stage_arguments);
    size_t shared_bytes;
};
} // namespace

template <class Reconstruction> static stage_choice stage_with()
{
    return {stage_kernel<Reconstruction>, tile_memory<Reconstruction::ghosts>::bytes};
}

#define AS_POINTS(function, name, behind, ahead, ...) POINTS_FOR(behind, ahead),

/* Only the schemes that most runs use get kernels of their own, which keeps the build short. */
static stage_choice choose_stage(const explicit_plan *plan)
{
    static const int points[RECONSTRUCTION_COUNT] = {RECONSTRUCTIONS(AS_POINTS)};
#ifndef SCALAR_LAW
    const face_constants face = face_constants_for(plan);
    const bool usual = has_usual_splitting(&face) && !plan->taylor.order;
    if (usual && plan->reconstruction == RECONSTRUCTION_weno5_z)
        return stage_with<with_weno5_z>();
    if (usual && plan->reconstruction == RECONSTRUCTION_weno6_theta)
        return stage_with<with_weno6_theta>();
#endif
    const int width = points[plan->reconstruction];
    return width == 4   ? stage_with<with_any<4>>()
           : width == 5 ? stage_with<with_any<5>>()
           : width == 6 ? stage_with<with_any<6>>()
                        : stage_with<with_any<7>>();
}

static cudaError_t prepare(const explicit_plan *plan)
{
    const stage_choice choice = choose_stage(plan);
    return cudaFuncSetAttribute(choice.kernel, cudaFuncAttributeMaxDynamicSharedMemorySize,
                                (int)choice.shared_bytes);
}

static cudaError_t launch_stage(const device_state *state, const explicit_stage *stage)
{
    const explicit_plan *plan = &state->plan;
    stage_arguments arguments = {};
    arguments.constants = constants_for(plan, stage);
    arguments.registers = registers_for(plan, stage, state->registers);
    arguments.layout = plan->layout;
    arguments.input_speeds = speeds_of(state, stage->input);
    arguments.output_speeds = speeds_of(state, stage->output);
    arguments.piece = stage->piece;
    const int *cells = plan->grid.cells;
    memcpy(arguments.cells, cells, sizeof arguments.cells);
    const stage_choice choice = choose_stage(plan);
    /* A launch has at most 65535 blocks along y and z, so a very long grid takes several. */
    const int most[MAX_AXES] = {cells[0], 65535 * tile_size(1), 65535 * tile_size(2)};
    int *first = arguments.first_cell;
    const auto blocks = [&](int axis) {
        return blocks_for(std::min(cells[axis] - first[axis], most[axis]), tile_size(axis));
    };
    cudaError_t result = cudaSuccess;
    for (first[2] = 0; first[2] < cells[2]; first[2] += most[2])
        for (first[1] = 0; !result && first[1] < cells[1]; first[1] += most[1])
            result = launch(choice.kernel, dim3(blocks(0), blocks(1), blocks(2)), choice.shared_bytes,
                            state->stream, arguments);
    return result;
}

#if WITH_TAYLOR_STEPS
static void (*const block_kernels[])(taylor_arguments) = {block_kernel<1>, block_kernel<2>, block_kernel<3>};

static cudaError_t launch_taylor(const device_state *state, const explicit_stage *stage,
                                 const taylor_pass *pass)
{
    const taylor_arguments arguments = {taylor_constants_for(&state->plan, stage, *pass, state->registers),
                                        state->plan.layout, pass->box, speeds_of(state, stage->input),
                                        speeds_of(state, stage->output)};
    return launch(pass->kind == PASS_BLOCKS ? block_kernels[pass->half_width - 1] : taylor_kernel,
                  blocks_for(box_size(&pass->box), BLOCK_THREADS), 0, state->stream, arguments);
}
#else
#define launch_taylor NULL
#endif

static size_t stack_bytes(const explicit_plan *plan)
{
    size_t most = extra_stack(choose_stage(plan).kernel);
#if WITH_TAYLOR_STEPS
    if (plan->taylor.order)
        most = std::max(most, extra_stack(taylor_kernel));
    if (plan->taylor.compact)
        most = std::max(most, extra_stack(block_kernels[plan->taylor.order / 2 - 1]));
#endif
    return most;
}

static cudaError_t launch_survey(const device_state *state, int source, const double *time)
{
    const explicit_plan *plan = &state->plan;
    survey_arguments arguments = {};
    arguments.grid = plan->grid;
    arguments.layout = plan->layout;
    arguments.state = (const real *)state->registers[source];
    arguments.law = law_for(plan, 0);
    arguments.time = time ? (real)*time : 0;
    arguments.survey = &state->report->survey;
    arguments.speeds = time ? speeds_of(state, source) : NULL;
    return launch(survey_kernel, blocks_for(segment_count(&plan->grid), BLOCK_SEGMENTS),
                  sizeof(survey_memory), state->stream, arguments);
}

model_launchers JOINED(MODEL, VARIANT)()
{
    return {stack_bytes, prepare, launch_stage, launch_taylor, launch_survey};
}
