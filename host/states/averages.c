#include "host/states/averages.h"

#include "host/input/table.h"
#include "kernels/math/conditions.h"

/* Summing the differences from the first value keeps a constant exact. */
bool average_state(const problem *setup, const cell_shape *shape, state_source *source, const void *context,
                   given_state *given, double *q)
{
    cell_point points[MAX_QUADRATURE_POINTS];
    const int count = cell_quadrature(shape, shape->count == 2 ? 5 : shape->count == 4 ? 4 : 3, points);
    double first[GAS_COMPONENTS] = {0}, here[GAS_COMPONENTS] = {0}, sums[GAS_COMPONENTS] = {0};
    for (int n = 0; n < count; n++) {
        memcpy(given->place, points[n].place, sizeof points[n].place);
        if (setup->voronoi_cells) /* they may lie across a periodic side */
            wrap_into_domain(setup, given->place);
        source(context, given);
        if (given->undefined || bad_variable(setup, given->state) >= 0)
            return false;
        setup->equation->to_conserved(setup, given->state, n ? here : first);
        for (int c = 0; n && c < setup->variable_count; c++)
            sums[c] += points[n].weight * (here[c] - first[c]);
    }
    for (int c = 0; c < setup->variable_count; c++)
        q[c] = first[c] + sums[c];
    return true;
}

void state_of_given_condition(const void *setup, given_state *given)
{
    state_of_condition(&((const problem *)setup)->conditions, given->condition, given->place,
                       ((const problem *)setup)->variable_count, given->state);
}

typedef struct {
    const problem *setup;
    size_t cell;
} initial_cell;

/* A file's values are taken as averages. */
static void initial_state(const void *context, given_state *given)
{
    const initial_cell *at = context;
    const problem *setup = at->setup;
    given->condition = condition_at(&setup->conditions, setup->initial, given->place, &given->undefined);
    state_of_given_condition(setup, given);
    if (!setup->initial_table || given->condition != &setup->conditions.entries[setup->initial.first])
        return;
    const cell_box all = whole_grid(&setup->points);
    int index[MAX_AXES];
    box_cell(&all, at->cell, index);
    sample_table(setup, index, given->state);
}

static bool average_cell(const problem *setup, size_t cell, given_state *given, double *q)
{
    cell_shape shape;
    shape_of_cell(setup, cell, &shape);
    return average_state(setup, &shape, initial_state, &(initial_cell){setup, cell}, given,
                         q + cell * setup->variable_count);
}

ms_status average_initial_state(const problem *setup, int threads, double *q, ms_error *error)
{
    size_t first_bad = SIZE_MAX;
#pragma omp parallel for num_threads(threads) reduction(min : first_bad)
    for (size_t cell = 0; cell < cell_count(&setup->points); cell++)
        if (cell < first_bad && !average_cell(setup, cell, &(given_state){0}, q))
            first_bad = cell;
    given_state given = {0};
    return first_bad == SIZE_MAX || average_cell(setup, first_bad, &given, q)
               ? MS_OK
               : refuse_state(setup, &given, error);
}
