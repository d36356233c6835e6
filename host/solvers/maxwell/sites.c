#include "host/solvers/maxwell/sites.h"

static ptrdiff_t offset_of(const maxwell_batch *batch, int component, const int index[MAX_AXES], int row)
{
    return site_offset(&batch->plan.fields, 0, component, index[0], row) +
           index[2] * batch->plan.fields.mode_stride;
}

/* Row 0 of a periodic axis holds only images, and is not restored. */
void read_sites(const maxwell_batch *batch, int component, const cell_box *box, double *values)
{
    const yee_lattice *lattice = &batch->model.lattice;
    const void *staging = batch->backend->buffer(batch->engine, BUFFER_STAGING);
    for (size_t n = 0; n < box_size(box);) {
        int index[MAX_AXES];
        box_cell(box, n, index);
        const ptrdiff_t at = offset_of(batch, component, index, index[1] - lattice->first_row);
        for (int i = 0; i < box->count[0]; i++, n++)
            values[n] = lattice->periodic[1] && index[1] == 0
                            ? 0
                            : batch->model.units.fields[component] *
                                  read_number_at(batch->plan.single, staging, at + i);
    }
}

/* Writes values into each row of the window that is one of the box's rows, or an image of one. */
static void write_sites(const void *context, int component, const cell_box *box, const double *values)
{
    const maxwell_batch *batch = context;
    const yee_lattice *lattice = &batch->model.lattice;
    void *staging = batch->backend->buffer(batch->engine, BUFFER_STAGING);
    for (size_t n = 0; n < box_size(box); n += (size_t)box->count[0]) {
        int index[MAX_AXES];
        box_cell(box, n, index);
        for (int turns = -lattice->periodic[1]; turns <= lattice->periodic[1]; turns++) {
            const int row = index[1] + turns * lattice->cells[1] - lattice->first_row;
            const ptrdiff_t at = offset_of(batch, component, index, row);
            for (int i = 0; row >= 0 && row < lattice->rows && i < box->count[0]; i++)
                write_number_at(batch->plan.single, staging, at + i,
                                values[n + i] / batch->model.units.fields[component]);
        }
    }
}

void serialise_sites(maxwell_batch *batch, grid_reader reader, serialiser *store)
{
    const yee_lattice *lattice = &batch->model.lattice;
    const yee_layout *layout = &batch->plan.fields;
    const int period = lattice->cells[1];
    if (is_restoring(store))
        reader.context = batch;
    for (int component = 0; component < YEE_COMPONENTS; component++)
        for (int turns = -1; turns <= 1; turns++) { /* a window may reach round the ends of a periodic axis */
            const int low = lattice->first_row + turns * period, high = low + lattice->rows,
                      first = low > lattice->periodic[1] ? low : lattice->periodic[1],
                      end = high < period + 1 ? high : period + 1;
            const serialised_grid grid = {reader,
                                          MAX_AXES,
                                          {layout->columns, period + 1, layout->modes},
                                          {{0, first, 0}, {layout->columns, end - first, layout->modes}},
                                          write_sites};
            if (!turns || (is_restoring(store) && lattice->periodic[1] && first < end))
                serialise_grid(store, batch->model.setup->fields[component].name, &grid, component);
        }
}
