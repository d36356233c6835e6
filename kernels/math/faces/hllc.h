/* The second face scheme, which is for a gas. It interpolates the primitive variables to both sides of a face
 * (hllc_states.h), solves the Riemann problem between them (hllc_riemann.h), corrects the flux to fifth order
 * (hllc_flux.h), and keeps the cells positive (hllc_limiter.h). This is the cells' part.
 *
 * Include it through face_scheme.h, which lists what it needs and defines. */
#pragma once

enum { LIMITS_ITSELF = true };
#define WITH_TAYLOR_STEPS 0

/* An entry has the cell's flux and its primitive variables, and then one number, the shock sensor. In mixed
 * precision the changes of the flux and of the state to the next cell take the flux's place. */
enum { CELL_FLUX, FLUX_CHANGE = CELL_FLUX, STATE_CHANGE, PRIMITIVES = 1 + MIXED_PRECISION, SHOCK_SENSOR };
enum { ENTRY_OWN = PRIMITIVES * COMPONENTS, ENTRY_NUMBERS = ENTRY_OWN + COMPONENTS + 1 };

KERNEL_FN lane shock_weight(lane q[2][COMPONENTS], lane excess, lane lower)
{
    const mask compressed = lane_less(q[1][NORMAL] * q[0][MASS], q[0][NORMAL] * q[1][MASS]);
    return lane_select(mask_and(compressed, lane_less(splat(0), excess)),
                       lane_min(excess / lane_abs(lower), splat(1)), splat(0));
}

/* Returns 1 if the cell lies in a strong shock that crosses the given axis, and 0 in smooth flow. Faces that
 * run across such a shock need more dissipation, or it grows a carbuncle. The sensor is |p+ - p-| / min(p+,
 * p-)
 * - 1/2, from the two neighbours, where they approach each other. Both pressures are multiplied by both
 * densities, which saves the divisions. */
KERNEL_FN lane shock_across(cell_neighbours around, int axis)
{
    lane q[2][COMPONENTS], pressure[2];
    unrolled_for (int side = 0; side < 2; side++)
        load_cell(around.cell + (side ? around.step[axis] : -around.step[axis]), around.component_stride,
                  axis, q[side]);
    unrolled_for (int side = 0; side < 2; side++)
        pressure[side] = q[1 - side][MASS] *
                         mul_add(splat(-0.5), momentum_squared(q[side]), q[side][MASS] * q[side][ENERGY]);
    const lane lower = lane_min(pressure[0], pressure[1]),
               excess = mul_add(splat(-1.5), lower, lane_max(pressure[0], pressure[1]));
    if (__builtin_expect(!any_of(lane_less(splat(0), excess)), 1))
        return splat(0);
    return shock_weight(q, excess, lower);
}

KERNEL_FN void fill_entry(const equation_constants *equation, const lane q[COMPONENTS], int axis,
                          UNUSED cell_place place, UNUSED real alpha, cell_neighbours around,
                          cell_entry entry, lane flux[COMPONENTS])
{
    lane primitive[COMPONENTS], sensor = splat(0);
    const gas_state gas = gas_of(q, equation->gamma);
    normal_flux(q, &gas, flux);
    primitives_of(q, &gas, primitive);
    if (!MIXED_PRECISION)
        store_group(entry, CELL_FLUX, flux);
    store_group(entry, PRIMITIVES, primitive);
    unrolled_for (int other = 1; other < DIMENSIONS; other++)
        sensor = lane_max(shock_across(around, axis + other - (axis + other < DIMENSIONS ? 0 : DIMENSIONS)),
                          sensor);
    store_number(entry_number(entry, SHOCK_SENSOR, 0), sensor);
}

KERNEL_FN void limit_stencil_flux(UNUSED face_stencil stencil, UNUSED real reach,
                                  UNUSED lane flux[COMPONENTS])
{
}
