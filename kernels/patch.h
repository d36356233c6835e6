/* A patch is a box of cells with its ghost cells. The explicit kernels run over a list of patches that have
 * the same shape, but each its own position, spacing, parameters and time step. A uniform grid is one patch,
 * and samples that run side by side are many. */
#pragma once

#include "kernels/bytecode.h"
#include "kernels/layout.h"

/* The kernels see the state divided by these units, which are powers of two. That keeps single precision in
 * range, and makes the epsilon of the WENO weights mean the same in any system of units. `amount` is the unit
 * of the equation's first variable, such as the density. */
typedef struct {
    double amount, speed;
} state_units;

/* The dimension of a quantity. A pressure, for example, is an amount times a speed squared: {1, 2}. */
typedef struct {
    int amount, speed;
} unit_powers;

SHARED_FN double unit_of(state_units units, unit_powers powers)
{
    double unit = 1;
    for (int n = 0; n < powers.amount + powers.speed; n++)
        unit *= n < powers.amount ? units.amount : units.speed;
    return unit;
}

enum { EQUATION_NUMBERS = 4 };

/* An equation's header in kernels/math/equations/ says what each of these means. */
typedef struct {
    double numbers[EQUATION_NUMBERS];
    formula formulas[2 * MAX_AXES];
} equation_parameters;

/* Under gravity, an outflow side that starts in hydrostatic balance holds its atmosphere. It is a far field
 * of the initial state, or if that has no values beyond the side, it continues the last cell's profile. */
enum { OUTFLOW_COPIES, OUTFLOW_CONTINUES, OUTFLOW_HOLDS };

/* The parameters of the added terms in kernels/math/terms/. */
typedef struct {
    bool has_gravity;
    unsigned char outflows[MAX_SIDES];
    double gravity[MAX_AXES];
    formula source;
    bool source_is_cell_data;
    int source_cell_data; /* which quantity of the cell data then holds its values */
} term_parameters;

/* Only the first few registers hold states. The others serve the Taylor steppers. */
enum { STATE_REGISTERS = 4, MAX_REGISTERS = 14 };

/* The step that a patch takes next. */
typedef struct {
    bool active; /* the kernels leave the other patches as they are */
    /* Which register plays the part of each of the stepper's registers. The state is in register_of[0]. */
    int register_of[STATE_REGISTERS];
    double start, dt, end;
    /* The positivity limiter protects a forward Euler step of up to this length. It is off if this is 0. */
    double limited_dt;
    double speeds[MAX_AXES];     /* the fastest waves of the state, in scaled units */
    double min_speeds[MAX_AXES]; /* no stage splits the flux with a lower speed than these */
} patch_step;

typedef struct {
    int number;          /* in the list, and so in every register */
    uniform_grid whole;  /* the grid that the patch is part of, which gives its spacing */
    int first[MAX_AXES]; /* the index in that grid of the patch's first cell */
    state_units units;
    equation_parameters equation;
    term_parameters terms;
    int code_offset; /* where the bytecode with this patch's values of the random variables begins */
    patch_step step;
} grid_patch;

/* The time at a fraction of a step. The end is exact, whatever the rounding of dt. */
SHARED_FN double time_within(const patch_step *step, double fraction)
{
    return fraction == 1 ? step->end : step->start + fraction * step->dt;
}
