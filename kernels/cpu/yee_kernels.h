/* What the compilations of the CPU's Maxwell kernels provide. */
#pragma once

#include "kernels/maxwell.h"

/* The columns from `first` up to `end`. */
typedef struct {
    int first, end;
} column_range;

/* A list has a count, and then that many columns. The first has both ends of each stretch whose lanes have
 * the same coefficients. The lists HX and HY have the lanes in which Kxy changes that component. */
enum { LIST_UNIFORM, LISTS = HY + 1 };

typedef struct {
    yee_memory memory;
    column_range between_layers; /* the whole lanes that no layer of the x axis touches */
    column_range *plain;         /* [row]: whole lanes that no layer, band or marked source touches */
    bool *simple;                /* [row]: whether those are all, and the same holds of Hy in the row below */
    unsigned *row_terms;         /* [member][row] */
    int *lists, list_length;     /* [member][row][LISTS][list_length] */
} yee_state;

/* Takes one row of a task for a member. Returns false if it meets a bad value. */
typedef bool row_task(const yee_memory *memory, const yee_task *task, int member, int row);

/* One row of a member, in a buffer that holds fields. Step 0 is a kick. */
typedef struct {
    int buffer, member, row, step;
    yee_span span;
} row_job;

typedef struct {
    int lanes;
    /* Takes every step of a march for one member. */
    void (*march_member)(const yee_state *state, const yee_march *march, int member);
    /* Steps either Ez or H. */
    void (*step_row)(const yee_state *state, row_job job, bool electric);
    /* Takes row 0 of the record. */
    void (*record_start)(const yee_state *state, int member);
    /* A periodic row has copies of its ends' neighbours beside them, which this renews. */
    void (*copy_images)(const yee_state *state, int member, int row);
    /* Makes a row's lists from the coefficients. */
    void (*list_lanes)(const yee_state *state, int member, int row);
    void (*diagnose_part)(const yee_state *state, yee_span span, int part);
    void (*finish_diagnostics)(const yee_state *state);
    row_task *transform, *lane_task;
} yee_kernels;

row_task yee_site_task;
