/* The passes of a Taylor step on the device: a thread for each cell. */
#pragma once

#include "kernels/cuda/stage.cuh"
#include "kernels/math/explicit/taylor_compact.h"

namespace
{
struct taylor_arguments {
    taylor_constants constants;
    register_layout layout;
    cell_box box;
    const maximum_key *input_speeds;
    maximum_key *output_speeds;
};

SHARED_FN void fill_arguments(taylor_arguments *arguments, const launch_request &request, int n)
{
    const device_patches &patches = request.patches;
    fill_taylor_constants(&arguments->constants, &patches.plan, patch_at(patches, n), &request.stage,
                          &request.pass);
    arguments->layout = patches.plan.layout;
    arguments->box = request.pass.box;
    arguments->input_speeds = input_speeds_of(patches, n, &request.stage);
    arguments->output_speeds = speed_row(patches, n, 1);
}
} // namespace

/* Returns false for a thread beyond the box. */
KERNEL_FN bool place_in_box(const taylor_arguments &arguments, cell_place *place)
{
    const size_t n = (size_t)blockIdx.x * BLOCK_THREADS + threadIdx.x;
    box_cell(&arguments.box, n, place->index);
    place->time = arguments.constants.stage.time;
    return n < box_size(&arguments.box);
}

template <class Given>
static __global__ void __launch_bounds__(BLOCK_THREADS, 1) taylor_kernel(const __grid_constant__ Given given)
{
    const taylor_arguments *own = arguments_of_block<taylor_arguments>(given, 0);
    if (!own)
        return;
    const taylor_arguments &arguments = *own;
    const stage_speeds speeds = read_speeds(&arguments.constants.stage, arguments.input_speeds);
    cell_place place;
    real fastest[DIMENSIONS] = {};
    if (place_in_box(arguments, &place))
        pass_over_cell(&arguments.constants, &speeds, cell_offset(&arguments.layout, place.index), place,
                       fastest);
    if (arguments.constants.kind == PASS_FINISH)
        unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
            raise_maximum(&arguments.output_speeds[axis], fastest[axis]);
}

CALLED_FN void block_in_scratch(const taylor_arguments &arguments, real *scratch)
{
    cell_place place;
    if (place_in_box(arguments, &place))
        compact_block(&arguments.constants, cell_offset(&arguments.layout, place.index), place, scratch);
}

/* The driver reserves local memory for every resident thread, so each width has a kernel of its own. */
template <class Given, int half_width>
static __global__ void __launch_bounds__(BLOCK_THREADS, 1) block_kernel(const __grid_constant__ Given given)
{
    real scratch[BLOCK_SCRATCH(half_width)];
    if (const taylor_arguments *arguments = arguments_of_block<taylor_arguments>(given, 0))
        block_in_scratch(*arguments, scratch);
}
