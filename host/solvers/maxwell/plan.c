/* How many samples of Maxwell's equations go side by side, and the memory that they take. */
#include "host/solvers/maxwell/batch.h"
#include "host/stepping/ensemble.h"

/* A march is a run of steps without a wait. These limit its steps, and the bytes of its record and drive. */
enum { LONGEST_MARCH = 128, MARCH_BYTES = 1 << 25 };

communicator *grid_communicator(const problem *setup, const compute_choice *compute)
{
    return is_sampled(setup) ? NULL : compute->comm;
}

/* A row of zeros comes before the window. */
static halo_plan halos_of(const yee_plan *plan, row_partition partition)
{
    const size_t row = (size_t)plan->fields.row_stride * number_bytes(plan),
                 halo = partition.comm ? YEE_HALO * row : 0, low = row * (size_t)(1 + plan->own_rows[0]),
                 high = row * (size_t)(1 + plan->own_rows[1]);
    return (halo_plan){halo,
                       {low, high - halo},
                       {row, high},
                       {neighbour_at(&partition, 0) >= 0, neighbour_at(&partition, 1) >= 0}};
}

static yee_plan plan_with(const problem *setup, const compute_choice *compute, int width, int slabs)
{
    const yee_lattice lattice = lattice_of(setup, grid_communicator(setup, compute));
    const bool sampled = is_sampled(setup);
    const int window[2] = {lattice.cells[0], lattice.rows - 2};
    yee_plan plan = {.single = compute->single,
                     .periodic = {lattice.periodic[0], lattice.periodic[1] && !lattice.wrapped},
                     .own_rows = {lattice.own_rows[0], lattice.own_rows[1]},
                     .has_diagnostics = !sampled,
                     .threads = compute->threads,
                     .members = width * slabs,
                     .media = setup->media.interface_count + 1,
                     .drives = has_random_drive(setup) ? width * slabs : 1,
                     .fields = lay_out_sites(window, width, setup->uncertainty.modes, compute->single),
                     .coefficients = lay_out_sites(window, width, 1, compute->single)};
    for (int side = 0; side < 4; side++)
        plan.lists[SITES_DRIVEN].count += lattice.driven[side] ? window[1 - side / 2] + 2 : 0;
    plan.halos = halos_of(&plan, node_partition(setup, grid_communicator(setup, compute)));
    plan.lists[SITES_PROBED].count = setup->output.probe_count * SITES_PER_PROBE;
    const size_t fitting = MARCH_BYTES / ((record_length(&plan) + drive_length(&plan)) * sizeof(double) + 1);
    plan.longest_march = !sampled || fitting < 1 ? 1 : fitting < LONGEST_MARCH ? (int)fitting : LONGEST_MARCH;
    if (setup->uncertainty.method == METHOD_CHAOS)
        plan.bands =
            size_bands(&setup->uncertainty, compute->backend->maxwell_solver->natural_width(compute->single));
    return plan;
}

/* The estimate assumes that the bands cover the grid once. */
static memory_need memory_of(const yee_plan *plan, bool on_cpu)
{
    size_t buffers = 0;
    for (int n = 0; n < BUFFER_COUNT; n++)
        buffers += buffer_bytes(plan, n);
    const size_t factors = plan->bands.group_sites ? site_count(plan) / plan->bands.group_sites *
                                                         factors_per_group(&plan->bands) * number_bytes(plan)
                                                   : 0;
    const size_t engine = buffers + factors + diagnostics_bytes(plan) +
                          slab_bytes(plan, &plan->fields, plan->members) +
                          slab_bytes(plan, &plan->coefficients, plan->members);
    return on_cpu ? (memory_need){engine, 0} : (memory_need){buffers + factors, engine};
}

yee_plan size_plan(const problem *setup, const compute_choice *compute)
{
    if (!is_sampled(setup))
        return plan_with(setup, compute, 1, 1);
    const int natural = compute->backend->maxwell_solver->natural_width(compute->single);
    yee_plan plan = plan_with(setup, compute, natural, 1);
    if (memory_of(&plan, true).host > memory_for_members(compute))
        return plan_with(setup, compute, 1, 1);
    const size_t limits[] = {(size_t)members_wanted(compute, site_count(&plan) / YEE_COMPONENTS * natural, 1),
                             memory_for_members(compute) / memory_of(&plan, true).host,
                             MAX_MEMBERS / natural};
    int slabs = divide_up(setup->uncertainty.samples, natural);
    for (int n = 0; n < COUNT_OF(limits); n++)
        slabs = limits[n] < (size_t)slabs ? (int)limits[n] : slabs;
    return plan_with(setup, compute, natural, slabs);
}

memory_need maxwell_memory(const problem *setup, const compute_choice *compute)
{
    const double numbers =
        (setup->grid.cells[0] + 32.0) * (setup->grid.cells[1] + 4.0) * setup->uncertainty.modes;
    if (numbers > 1e16) /* the sizes below could overflow */
        return (memory_need){SIZE_MAX / 4, 0};
    const yee_plan plan = size_plan(setup, compute);
    memory_need need = memory_of(&plan, !compute->backend->has_own_memory);
    need.host += is_sampled(setup) || !setup->uncertainty.method
                     ? 0
                     : probe_table_bytes(setup) + distribution_work_bytes(setup);
    return need;
}
