/* A case's equilibrium stays exactly at rest, because what the scheme would do to it is subtracted at every
 * stage. */
#include "host/solvers/explicit/batch.h"
#include "host/solvers/explicit/initial.h"

/* With dt = 0 this keeps the staged state, which is the equilibrium after a step. Otherwise the equilibrium
 * itself is staged, and this turns what was kept into the rate that leads back to it. */
static void note_change(const patch_view *view, void *data, double dt)
{
    const explicit_plan *plan = view->plan;
    const register_layout *table = &plan->cell_data_layout;
    const cell_box box = whole_grid(&plan->grid);
    for (size_t n = 0; n < box_size(&box); n++) {
        int index[MAX_AXES];
        box_cell(&box, n, index);
        for (int k = 0; k < plan->layout.components && plan->terms.sources[k].tabulated; k++) {
            const int quantity = plan->terms.equilibrium - 1 + k;
            const double staged =
                             read_component(&plan->layout, view->state, cell_offset(&plan->layout, index), k),
                         stepped = read_component(table, data, cell_offset(table, index), quantity);
            write_component(table, data, cell_offset(table, index), quantity,
                            dt > 0 ? (staged - stepped) / dt : staged);
        }
    }
}

ms_status cancel_equilibrium_drift(explicit_batch *self, int count, ms_error *error)
{
    const explicit_plan *plan = &self->grid.plan;
    if (!plan->terms.equilibrium)
        return MS_OK;
    for (int n = 0; n < count; n++)
        fill_states(&self->members[n].view, self->members[n].view.setup->equilibrium);
    TRY(load_members(self, count, 0, error));
    TRY(take_forward_step(self, error));
    for (int n = 0; n < count; n++) {
        const patch_view *view = &self->members[n].view;
        void *data = (char *)self->grid.buffers->cell_data + n * cell_data_bytes(plan);
        note_change(view, data, 0);
        fill_states(view, view->setup->equilibrium);
        note_change(view, data, view->patch->step.dt);
        fill_states(view, view->setup->initial);
    }
    return MS_OK;
}
