/* What the explicit finite-difference solver asks of a back end.
 *
 * A back end holds a few registers of state, each with its ghost cells filled and its fastest wave speeds
 * known, and one mirror of a register in host memory. All state is in scaled units: see `units`. */
#pragma once

#include "kernels/bytecode.h"
#include "kernels/fault.h"
#include "kernels/halo.h"
#include "kernels/reconstructions.h"

/* Only the first few registers hold states. The others serve the Taylor steppers. */
enum { STATE_REGISTERS = 4, MAX_REGISTERS = 14, MAX_SIDES = 2 * MAX_AXES };

/* The variables in which users give a state. A scalar law has STATE_U alone. */
enum { STATE_RHO, STATE_U, STATE_V, STATE_W, STATE_P, STATE_COUNT };

typedef enum { RULE_PERIODIC, RULE_OUTFLOW, RULE_WALL, RULE_STATE } rule_kind;

/* What holds in a part of the domain or of a side. A later rule overrides earlier ones `where` it applies. */
typedef struct {
    rule_kind kind;
    formula where, state[STATE_COUNT];
} region_rule;

typedef struct {
    int first, count;
} rule_list;

/* A case's formulas and rules, which the lists and formulas above index. */
typedef struct {
    const instruction *code;
    const region_rule *rules;
    int code_length, rule_count;
} rule_book;

/* Powers of two by which the state is divided. They keep single precision in range, and make the weights'
 * epsilon mean the same in any system of units. `amount` is the unit of density, or of a scalar. */
typedef struct {
    double amount, speed;
} state_units;

/* Of a scalar law. `speed` is the flux's derivative. */
typedef struct {
    formula flux[MAX_AXES], speed[MAX_AXES], source;
} scalar_formulas;

/* Finite differences have the first three. */
typedef enum {
    FLUX_LAX_FRIEDRICHS,
    FLUX_LOCAL_LAX_FRIEDRICHS,
    FLUX_ROE,
    FLUX_UPWIND,
    FLUX_GODUNOV,
    FLUX_ENGQUIST_OSHER
} flux_kind;

enum { MAX_TAYLOR_ORDER = 7, MAX_HALF_WIDTH = 3, MAX_BLOCK = 2 * MAX_HALF_WIDTH };

/* Of a Taylor stepper; `order` is 0 for the others. */
typedef struct {
    int order, first_time; /* differences in time use `order` points, this many steps from now and on */
    bool compact, guarded;
    /* The first of the registers for: each axis's flux and the source, summed over the orders so far; what
     * one order adds to those; and the Taylor terms. A face is stored with the cell above it. */
    int sums, rates, terms;
    double in_time[MAX_TAYLOR_ORDER][MAX_TAYLOR_ORDER]; /* [k]: the k-th derivative, over (k + 1)! */
    double at_face[MAX_HALF_WIDTH][MAX_HALF_WIDTH];     /* [p - 1]: of 2p points, nearest pair first */
    double in_space[MAX_BLOCK][MAX_BLOCK];              /* [i]: the derivative at node i of a block */
} taylor_plan;

/* `grid` counts the cells that are held, which begin at cell `first` of the `whole`. Only that has places. */
typedef struct {
    uniform_grid grid, whole;
    int first[MAX_AXES];
    halo_plan halos; /* along the last axis; their sides have no rules */
    register_layout layout;
    bool mixed; /* the state is in double precision, and the faces work in single */
    int registers, threads;
    state_units units;
    bool scalar, has_source, periodic[MAX_AXES];
    double gamma, gravity[MAX_AXES];
    scalar_formulas formulas;
    int reconstruction, limiter;
    double epsilon, parameter;
    flux_kind flux;
    bool characteristic;
    taylor_plan taylor;
    rule_book book;
    rule_list sides[MAX_SIDES];
    /* The offsets in a register of the numbers that every survey fetches. */
    const ptrdiff_t *probed;
    int probed_count;
} explicit_plan;

/* With E = input + dt L(input): output = E + sum of blend[n] (register blend_with[n] - E).
 * The output is none of the other registers. */
typedef struct {
    int input, output, blend_with[2];
    double blend[2];
    double dt, time, output_time;
    double limited_share; /* the part of dt for which the limiter keeps the state positive; 0 turns it off */
    double least_speed[MAX_AXES]; /* for the splitting */
    bool fluxes_only;             /* start the sums of a Taylor step, and write nothing else */
    grid_piece piece;
} explicit_stage;

/* Whether a tile with these rows, along the last axis, belongs to a piece. */
SHARED_FN bool has_tile(grid_piece piece, int first, int end, int rows, int ghosts)
{
    return is_in_piece(piece, first >= ghosts && end <= rows - ghosts);
}

/* A Taylor step is a stage with `fluxes_only`, and then these passes with the same stage. */
typedef enum {
    PASS_FIRST_TERM, /* term 1, from the sums */
    PASS_RATES,      /* what `order` adds to each cell's fluxes and source */
    PASS_NEXT_TERM,  /* adds that to the sums, and gives term `order` */
    PASS_BLOCKS,     /* the compact method's replacement for the last two, for all orders */
    PASS_FINISH      /* the output, from the sums */
} taylor_pass_kind;

typedef struct {
    taylor_pass_kind kind;
    int order, half_width;
    cell_box box;
} taylor_pass;

/* Which ghost cells to fill: those of a state at a time, or of a Taylor term for the step from `time` to
 * `end`. */
typedef struct {
    int target, term; /* term 0 is a state */
    double time, end;
} ghost_request;

/* The ghost cells that a pass leaves to be filled; `target` is -1 if there are none. */
SHARED_FN ghost_request ghosts_after(const explicit_plan *plan, const explicit_stage *stage,
                                     const taylor_pass *pass)
{
    const bool term =
        pass->kind == PASS_FIRST_TERM || (pass->kind == PASS_NEXT_TERM && pass->order < plan->taylor.order);
    const ghost_request of_term = {term ? plan->taylor.terms + pass->order - 1 : -1, pass->order, stage->time,
                                   stage->output_time};
    const ghost_request of_output = {stage->output, 0, stage->output_time, 0};
    return pass->kind == PASS_FINISH ? of_output : of_term;
}

/* An exact sum: digit n counts units of 2^(32 n + TALLY_LOWEST). */
enum { TALLY_DIGITS = 6, TALLY_LOWEST = -112 };

/* What is known of a register after a step. The speeds are infinite if any state in it is not physical. */
enum { WATCHED = 2 };
typedef struct {
    double speeds[MAX_AXES];
    double lowest[WATCHED], highest[WATCHED]; /* density and pressure, or a scalar twice */
    long long totals[MAX_COMPONENTS][TALLY_DIGITS];
    const double *probed; /* until the next survey */
} state_survey;

typedef struct explicit_engine explicit_engine;

/* Calls return false after filling in the fault. Only `survey`, `finish_copy` and `fetch_edges` wait for the
 * work. */
typedef struct {
    bool (*create)(const explicit_plan *plan, explicit_engine **engine, backend_fault *fault);
    void (*destroy)(explicit_engine *engine);
    void *(*mirror)(explicit_engine *engine);
    /* Takes a register's cells from the mirror, which is free again after the next survey. */
    bool (*load)(explicit_engine *engine, int target, double time, backend_fault *fault);
    bool (*stage)(explicit_engine *engine, const explicit_stage *stage, backend_fault *fault);
    bool (*taylor)(explicit_engine *engine, const explicit_stage *stage, const taylor_pass *pass,
                   backend_fault *fault);
    bool (*survey)(explicit_engine *engine, int source, state_survey *survey, backend_fault *fault);
    /* Copies a register, as it is now, to the mirror. Another thread may finish while stepping goes on. */
    bool (*begin_copy)(explicit_engine *engine, int source, backend_fault *fault);
    bool (*finish_copy)(explicit_engine *engine, backend_fault *fault);

    /* For a split grid. `speeds` is NULL unless the register holds a state. */
    void *(*halo_buffer)(explicit_engine *engine);
    bool (*fetch_edges)(explicit_engine *engine, int source, double speeds[MAX_AXES], backend_fault *fault);
    bool (*set_speeds)(explicit_engine *engine, int target, const double speeds[MAX_AXES],
                       backend_fault *fault);
    bool (*store_halos)(explicit_engine *engine, int target, backend_fault *fault);

    /* What a GPU sets aside for each resident thread, once this plan's kernels run. NULL for a CPU. */
    size_t (*stack_bytes)(const explicit_plan *plan);
} explicit_backend;
