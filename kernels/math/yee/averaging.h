/* Media averaged over a cell, in double precision. The weight is a product of hats, each of which reaches one
 * cell either way, so that a coefficient is a smooth function of where an interface lies. */
#pragma once

#include "kernels/math/lane.h"
#include "kernels/maxwell.h"

/* The level set at a site, and its changes across one cell along each axis. */
typedef struct {
    lane level, changes[2];
} level_shape;

KERNEL_FN mask is_number(lane value) { return lane_less(lane_abs(value), splat(INFINITY)); }

/* The row is one of the whole lattice. A staircase sees no changes. Nor does a site next to a point where the
 * level set is undefined, as it may be on a wall. */
KERNEL_FN level_shape shape_at(const yee_plan *plan, const double *levels, int component, int column, int row)
{
    const yee_layout *layout = &plan->levels;
    const int plane = is_staggered(component, 0) + 2 * is_staggered(component, 1);
    level_shape shape = {load(levels + site_offset(layout, plane, column, row)), {splat(0), splat(0)}};
    if (!plan->averaged)
        return shape;
    unrolled_for (int axis = 0; axis < 2; axis++) {
        const ptrdiff_t next = axis ? layout->row_stride : 1;
        const double *low = levels + site_offset(layout, plane ^ 1 << axis, column, row) -
                            (is_staggered(component, axis) ? next : 0);
        const lane change = load(low + next) - load(low);
        shape.changes[axis] = lane_select(is_number(change), change, splat(0));
    }
    return shape;
}

/* An interface that is this far from a site's level does not touch it. */
KERNEL_FN lane reach_of(level_shape shape) { return lane_abs(shape.changes[0]) + lane_abs(shape.changes[1]); }

/* The corner that the narrower hat rounds off: max(q - |t|, 0)^4 / (24 q^2). */
KERNEL_FN lane rounded_corner(lane q, lane inverse_q, lane t)
{
    const lane left = lane_max(q - lane_abs(t), splat(0));
    return square(left * (left * inverse_q)) * (1.0 / 24);
}

/* Returns the share of the weight that lies at or above a level, if the level set is linear. The formula
 * takes the larger change as its unit, in which q is the smaller change and a the distance to the level. */
KERNEL_FN lane share_above(level_shape shape, double level)
{
    const lane x = lane_abs(shape.changes[0]), y = lane_abs(shape.changes[1]), height = shape.level - level,
               tiny = splat(0x1p-1000), inverse_p = 1 / lane_max(lane_max(x, y), tiny);
    const mask touched = lane_less(lane_abs(height), reach_of(shape));
    const lane q = lane_min(x, y) * inverse_p, inverse_q = 1 / lane_max(q, tiny),
               a = lane_select(touched, lane_abs(height), splat(0)) * inverse_p, t = 1 - a,
               corner = rounded_corner(q, inverse_q, t);
    const lane beyond =
                   lane_select(lane_less(splat(0), t), t * t * 0.5 + q * q * (1.0 / 12) - corner, corner) -
                   2 * rounded_corner(q, inverse_q, a),
               far_share = lane_select(touched, beyond, splat(0));
    return lane_select(lane_less(height, splat(0)), far_share, 1 - far_share);
}

/* Returns the first medium that any of the sites touch. */
KERNEL_FN int first_medium(const yee_medium *media, int count, level_shape shape)
{
    int low = 0;
    for (int high = count - 1; low < high;) {
        const int middle = (low + high) / 2;
        if (any_of(lane_less(shape.level - media[middle].end, reach_of(shape))))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* Tells whether any of the sites reach past the end of a medium. A level that is NaN does. */
KERNEL_FN bool reaches_past(const yee_medium *layer, level_shape shape)
{
    return any_of(lane_less(
        splat(0), lane_select(lane_less(shape.level - layer->end, -reach_of(shape)), splat(0), splat(1))));
}

typedef struct {
    lane of[PROPERTY_COUNT], changes[2];
    lane undefined; /* above 0 where the level set is NaN */
} cell_means;

/* A site that lies in one medium gets its properties exactly. */
KERNEL_FN cell_means means_of(const yee_medium *media, int count, level_shape shape)
{
    int n = first_medium(media, count, shape);
    cell_means means;
    means.undefined = lane_select(is_number(shape.level), splat(0), splat(1));
    unrolled_for (int k = 0; k < PROPERTY_COUNT; k++)
        means.of[k] = splat(media[n].properties[k]);
    unrolled_for (int axis = 0; axis < 2; axis++)
        means.changes[axis] = shape.changes[axis];
    for (; n < count - 1 && reaches_past(&media[n], shape); n++) {
        const lane share = share_above(shape, media[n].end);
        unrolled_for (int k = 0; k < PROPERTY_COUNT; k++) {
            const double next = media[n + 1].properties[k];
            means.of[k] = lane_select(lane_less(share, splat(1)),
                                      means.of[k] + share * (next - media[n].properties[k]), splat(next));
        }
    }
    return means;
}

/* The two ends of a periodic axis meet in a seam, which is an interface if their media differ. A site on it
 * takes the mean of both ends, or in a staircase the low one. This returns the low end's weight. */
KERNEL_FN lane seam_weight(const yee_plan *plan, int component, int axis, int index)
{
    if (!has_period(&plan->lattice, axis) || is_staggered(component, axis))
        return splat(0);
    const lane distance = (axis ? splat(0) : lane_offsets()) + (double)(index - plan->lattice.cells[axis]);
    return lane_max(1 - lane_abs(distance), splat(0)) * (plan->averaged ? 0.5 : 1);
}

/* Returns the shape at one site, which on a seam is that of the low end. */
KERNEL_FN level_shape low_shape_at(const yee_plan *plan, const double *levels, int component, int column,
                                   int row)
{
    return shape_at(plan, levels, component,
                    any_of(lane_less(splat(0), seam_weight(plan, component, 0, column))) ? 0 : column,
                    any_of(lane_less(splat(0), seam_weight(plan, component, 1, row))) ? 0 : row);
}

CALLED_FN cell_means means_on_seam(const yee_plan *plan, const yee_medium *media, const double *levels,
                                   int component, int column, int row)
{
    const lane low[2] = {seam_weight(plan, component, 0, column), seam_weight(plan, component, 1, row)};
    cell_means sum;
    memset(&sum, 0, sizeof sum);
    rolled_for (int n = 0; n < 4; n++) {
        const lane weight = (n % 2 ? low[0] : 1 - low[0]) * (n / 2 ? low[1] : 1 - low[1]);
        if (!any_of(lane_less(splat(0), weight)))
            continue;
        const level_shape shape = shape_at(plan, levels, component, column - n % 2 * plan->lattice.cells[0],
                                           row - n / 2 * plan->lattice.cells[1]);
        const cell_means means = means_of(media, plan->media, shape);
        sum.undefined += weight * means.undefined;
        unrolled_for (int k = 0; k < PROPERTY_COUNT; k++)
            sum.of[k] += weight * means.of[k];
        unrolled_for (int axis = 0; axis < 2; axis++)
            sum.changes[axis] += weight * means.changes[axis];
    }
    return sum;
}

/* Returns the means at a lane of sites in a row of the whole lattice. */
KERNEL_FN cell_means means_at(const yee_memory *memory, int member, int component, int column, int row)
{
    const yee_plan *plan = &memory->plan;
    const yee_medium *media = (const yee_medium *)buffer_of(memory, BUFFER_MEDIA, member);
    const double *levels = (const double *)buffer_of(memory, BUFFER_LEVELS, member);
    const int to_seam = plan->lattice.cells[0] - column;
    const bool below_lattice =
        component == HX && row == 0; /* where a lane round the seam would leave the table */
    return (has_period(&plan->lattice, 0) && to_seam >= 0 && to_seam < LANES && !below_lattice) ||
                   (has_period(&plan->lattice, 1) && row == plan->lattice.cells[1])
               ? means_on_seam(plan, media, levels, component, column, row)
               : means_of(media, plan->media, shape_at(plan, levels, component, column, row));
}

/* Returns the product of two components of the unit normal, or 0 where the level set is flat. */
KERNEL_FN lane normal_product(const yee_plan *plan, const cell_means *means, int one, int other)
{
    const double *width = plan->lattice.nodes.width;
    const lane x = means->changes[0] * (width[1] / width[0]), y = means->changes[1];
    return (one ? y : x) * (other ? y : x) / lane_max(x * x + y * y, splat(0x1p-1000));
}

/* Returns an entry of the tensor of Kottke, Farjadpour and Johnson, "Perturbation theory for anisotropic
 * dielectric interfaces, and application to subpixel smoothing of discretized numerical methods", which is
 * K = I / <mu> + (<1/mu> - 1/<mu>) n n^T. */
KERNEL_FN lane tensor_entry(const yee_plan *plan, const cell_means *means, int one, int other)
{
    const lane tangential = 1 / means->of[OF_MU], excess = means->of[OF_INVERSE_MU] - tangential,
               isotropic = one == other ? tangential : splat(0);
    return any_of(lane_less(splat(0), lane_abs(excess)))
               ? isotropic + excess * normal_product(plan, means, one, other)
               : isotropic;
}

/* Limits a quarter of Kxy so that Kxy is at most 0.95 sqrt(Kxx Kyy), which keeps K positive definite. */
KERNEL_FN lane limited_cross(lane cross, lane diagonal_product)
{
    const lane most = lane_sqrt(diagonal_product) * (0.95 / 4);
    return lane_max(-most, lane_min(cross, most));
}
