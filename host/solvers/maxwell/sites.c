/* A resumed run may choose other units, so all is stored in the user's. */
#include "host/solvers/maxwell/sites.h"

/* Returns the component at whose sites a plane lies. */
static int component_of(const yee_plan *plan, int plane)
{
    static const int of_memories[] = {EZ, EZ, HY, HX};
    return plane < YEE_COMPONENTS ? plane
           : plan->cross_part_plane && plane >= plan->cross_part_plane
               ? HX + plane - plan->cross_part_plane
               : of_memories[plane - plan->layer_plane];
}

static ptrdiff_t offset_of(const yee_plan *plan, int plane, const int index[MAX_AXES], int row)
{
    return site_offset(&plan->fields, plane, index[0], row) + index[2] * plan->fields.mode_stride;
}

/* What lies at a site without a value differs among back ends, and is stored as 0. */
void read_sites(const maxwell_batch *batch, int plane, const cell_box *box, double *values)
{
    const yee_plan *plan = &batch->plan;
    const void *fields = host_buffer(batch, BUFFER_SPARE, 0);
    const int component = component_of(plan, plane);
    for (size_t n = 0; n < box_size(box);) {
        int index[MAX_AXES];
        box_cell(box, n, index);
        const ptrdiff_t at = offset_of(plan, plane, index, index[1] - plan->lattice.first_row);
        const bool held = role_along(&plan->lattice, 1, is_staggered(component, 1), index[1]).held;
        for (int i = 0; i < box->count[0]; i++, n++)
            values[n] = held && role_along(&plan->lattice, 0, is_staggered(component, 0), index[0] + i).held
                            ? plan->units[component] * read_number_at(plan->single, fields, at + i)
                            : 0;
    }
}

/* Writes values into each row of the window that is one of the box's rows, or an image of one. */
static void write_sites(const void *context, int plane, const cell_box *box, const double *values)
{
    const maxwell_batch *batch = context;
    const yee_plan *plan = &batch->plan;
    const yee_lattice *lattice = &plan->lattice;
    void *fields = host_buffer(batch, BUFFER_SPARE, 0);
    for (size_t n = 0; n < box_size(box); n += (size_t)box->count[0]) {
        int index[MAX_AXES];
        box_cell(box, n, index);
        for (int turns = -lattice->wrapped; turns <= lattice->wrapped; turns++) {
            const int row = index[1] + turns * lattice->cells[1] - lattice->first_row;
            const ptrdiff_t at = offset_of(plan, plane, index, row);
            for (int i = 0; row >= 0 && row < lattice->rows && i < box->count[0]; i++)
                write_number_at(plan->single, fields, at + i,
                                values[n + i] / plan->units[component_of(plan, plane)] + 0.0);
        }
    }
}

static void serialise_plane(const maxwell_batch *batch, int plane, grid_reader reader, serialiser *store)
{
    const yee_plan *plan = &batch->plan;
    const yee_lattice *lattice = &plan->lattice;
    const int period = last_index(lattice, 1), periodic = has_period(lattice, 1);
    const bool cross_part = plan->cross_part_plane && plane >= plan->cross_part_plane;
    char name[40];
    if (plane < YEE_COMPONENTS)
        print_into(name, sizeof name, "%s", batch->model.setup->fields[plane].name);
    else
        print_into(name, sizeof name, cross_part ? "cross_part_%d" : "layer_memory_%d",
                   plane - (cross_part ? plan->cross_part_plane : plan->layer_plane));
    for (int turns = -1; turns <= 1; turns++) { /* a window may reach round the ends of a periodic axis */
        const int low = lattice->first_row + turns * period, high = low + lattice->rows,
                  first = low > periodic ? low : periodic, end = high < period + 1 ? high : period + 1;
        const serialised_grid grid = {
            reader,
            MAX_AXES,
            {plan->fields.columns, period + 1, plan->fields.modes},
            {{0, first, 0}, {plan->fields.columns, end - first, plan->fields.modes}},
            write_sites};
        if (!turns || (is_restoring(store) && lattice->wrapped && first < end))
            serialise_grid(store, name, &grid, plane);
    }
}

/* The unit is a power of two, so this changes no bit. */
static void serialise_scaled(const maxwell_batch *batch, serialiser *store, const char *name, double *values,
                             size_t count)
{
    for (size_t n = 0; n < count; n++)
        values[n] *= batch->plan.units[EZ];
    serialise_array(store, name, values, count);
    for (size_t n = 0; n < count; n++)
        values[n] /= batch->plan.units[EZ];
}

void serialise_batch(maxwell_batch *batch, grid_reader reader, serialiser *store)
{
    const yee_plan *plan = &batch->plan;
    if (is_restoring(store))
        reader.context = batch;
    for (int plane = 0; plane < plan->fields.planes; plane++)
        serialise_plane(batch, plane, reader, store);
    serialise_number(store, "lead", &batch->lead);
    if (plan->wave_side >= 0)
        serialise_scaled(batch, store, "incident_line", (double *)&batch->incident.state,
                         sizeof(incident_state) / sizeof(double));
    if (!plan->frequencies)
        return;
    serialise_scaled(batch, store, "incident_transforms", batch->incident_transforms, incident_numbers(plan));
    serialise_scaled(batch, store, "transforms", host_buffer(batch, BUFFER_TRANSFORMS, 0),
                     plan->buffers[BUFFER_TRANSFORMS].bytes / sizeof(double));
}
