/* Radial geometry. The radius is the last axis, and areas grow as its power `curvature`: 0 on a Cartesian
 * grid, 1 for a cylinder and 2 for a sphere. Fluxes are weighted by the areas of their faces and divided by
 * the exact volume of the cell. That conserves the totals to rounding, and is of second order. */
#pragma once

#include "kernels/math/equation.h"

enum { RADIAL = DIMENSIONS - 1 };

typedef struct {
    int curvature, first_row;
    real inner_radius, volume_scale;
} geometry_constants;

SHARED_FN geometry_constants geometry_for(const explicit_plan *plan, const grid_patch *patch)
{
    const geometry_constants geometry = {plan->terms.curvature, patch->first[RADIAL],
                                         (real)inner_radius(&patch->whole),
                                         (real)volume_scale(&patch->whole, plan->terms.curvature)};
    return geometry;
}

KERNEL_FN bool is_curved(const geometry_constants *geometry, int axis)
{
    return DIMENSIONS < 3 && axis == RADIAL && geometry->curvature;
}

/* The radius of the faces below a lane of cells, in cell widths. */
KERNEL_FN lane radius_below(const geometry_constants *geometry, cell_place place)
{
    return geometry->inner_radius +
           ((RADIAL == 0 ? lane_offsets() : splat(0)) + (real)(geometry->first_row + place.index[RADIAL]));
}

KERNEL_FN lane radial_volume(const geometry_constants *geometry, cell_place place)
{
    const lane centre = radius_below(geometry, place) + (real)0.5;
    return geometry->curvature == 2 ? mul_add(centre, centre, splat(1.0 / 12)) : centre;
}

/* dt times the area of a cell's low and high face, over its volume. On a Cartesian axis both are `ratio`. */
typedef struct {
    lane of[2];
    bool curved;
} face_ratios;

KERNEL_FN face_ratios flat_ratios(real ratio) { return (face_ratios){{splat(ratio), splat(ratio)}, false}; }

KERNEL_FN face_ratios ratios_along(const geometry_constants *geometry, real ratio, int axis, cell_place place)
{
    face_ratios ratios = flat_ratios(ratio);
    ratios.curved = is_curved(geometry, axis);
    if (ratios.curved) {
        const lane per_volume = ratio / radial_volume(geometry, place);
        unrolled_for (int side = 0; side < 2; side++) {
            const lane radius = radius_below(geometry, place) + (real)side;
            ratios.of[side] = per_volume * (geometry->curvature == 2 ? square(radius) : radius);
        }
    }
    return ratios;
}

KERNEL_FN lane outflow_through(const face_ratios *ratios, lane below, lane above)
{
    return ratios->curved ? ratios->of[1] * above - ratios->of[0] * below : ratios->of[0] * (above - below);
}
