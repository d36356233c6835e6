#include "host/solvers/maxwell/plan.h"

#include <math.h>

#include "host/random/moments.h"
#include "host/solvers/maxwell/bands.h"
#include "host/stepping/ensemble.h"

/* These limit a march's steps, and the bytes of a member's record and drive and of the phases. */
enum { LONGEST_MARCH = 128, MARCH_BYTES = 1 << 22 };

/* A thread of the host takes samples of about so many cells at once. It takes several in any case if they
 * share work in each step. */
enum { CELLS_PER_THREAD = 40000, SAMPLES_THAT_SHARE = 4 };

static bool is_random(const problem *setup, formula value)
{
    return is_sampled(setup) && random_variable_in(setup, value, 0) >= 0;
}

static bool has_random_condition(const problem *setup, condition_list list)
{
    bool random = false;
    for (int n = list.first; n < list.first + list.count; n++)
        for (int k = 0; k < YEE_COMPONENTS; k++)
            random |= is_random(setup, setup->conditions.entries[n].where) ||
                      is_random(setup, setup->conditions.entries[n].state[k]);
    return random;
}

bool is_random_buffer(const problem *setup, int which)
{
    bool sides = false, shapes = false, waveforms = false;
    for (int side = 0; side < 4; side++)
        sides |= has_random_condition(setup, setup->sides[side]);
    for (int n = 0; n < setup->waves.source_count; n++) {
        shapes |= is_random(setup, setup->waves.sources[n].shape);
        waveforms |= is_random(setup, setup->waves.sources[n].waveform);
    }
    const bool levels = is_random(setup, setup->media.level_set),
               states = sides || has_random_condition(setup, setup->initial);
    return which == BUFFER_LEVELS     ? levels
           : which == BUFFER_STATES   ? states
           : which == BUFFER_CURRENTS ? shapes
           : which == BUFFER_DRIVE    ? sides || waveforms
                                      : levels || states || shapes || waveforms; /* the code */
}

static bool has_moving_current(const problem *setup)
{
    bool moving = false;
    for (int n = 0; n < setup->waves.source_count; n++)
        moving |= formula_uses(setup, setup->waves.sources[n].shape, USES_T);
    return moving;
}

communicator *grid_communicator(const problem *setup, const compute_choice *compute)
{
    return is_sampled(setup) ? NULL : compute->comm;
}

/* A row of zeros comes before the window. */
static halo_plan halos_of(const yee_plan *plan, row_partition partition)
{
    const size_t row = (size_t)plan->fields.row_stride * number_bytes(plan),
                 halo = partition.comm ? YEE_HALO * row : 0,
                 low = row * (size_t)(1 + plan->lattice.own_rows[0]),
                 high = row * (size_t)(1 + plan->lattice.own_rows[1]);
    return (halo_plan){halo,
                       {low, high - halo},
                       {row, high},
                       {neighbour_at(&partition, 0) >= 0, neighbour_at(&partition, 1) >= 0}};
}

/* Returns where so many more planes begin if they are `wanted`, or else 0. */
static int add_planes(int *planes, bool wanted, int count) { return wanted ? (*planes += count) - count : 0; }

static void lay_out_planes(const problem *setup, bool may_cross, yee_plan *plan)
{
    const layered_media *media = &setup->media;
    const int *margins = plan->lattice.margins;
    const bool te = setup->waves.transverse_electric, chaos = setup->uncertainty.method == METHOD_CHAOS;
    bool lossy = false;
    for (int n = 0; n <= media->interface_count; n++)
        lossy |= media->layers[n].conductivity.length > 0;
    int fields = YEE_COMPONENTS, coefficients = YEE_COMPONENTS, currents = 0;
    plan->cross_plane = add_planes(&coefficients,
                                   may_cross && media->averaged &&
                                       (!chaos || setup->uncertainty.projection == PROJECTION_NORMAL) &&
                                       formula_uses(setup, media->level_set, 1U << VARIABLE_X) &&
                                       formula_uses(setup, media->level_set, 1U << VARIABLE_Y),
                                   1);
    for (int k = 0; k < YEE_COMPONENTS; k++)
        plan->loss_planes[k] = add_planes(&coefficients, lossy && te == (k != EZ), 1);
    plan->layer_plane = add_planes(&fields, margins[0] || margins[1] || margins[2] || margins[3], 4);
    plan->cross_part_plane = add_planes(
        &fields, plan->cross_plane && plan->has_diagnostics && !chaos && !plan->loss_planes[HX], 2);
    for (int n = 0; n < setup->waves.source_count; n++)
        if (setup->waves.sources[n].kind == SOURCE_DISTRIBUTED)
            plan->current_shapes[currents++] = setup->waves.sources[n].shape;
    const int columns = last_index(&plan->lattice, 0) + 2, all_rows = last_index(&plan->lattice, 1) + 2,
              rows = plan->lattice.rows;
    plan->fields = lay_out_sites(columns, rows, fields, setup->uncertainty.modes, plan->single);
    plan->coefficients = lay_out_sites(columns, rows, coefficients, 1, plan->single);
    plan->currents = lay_out_sites(columns, rows, currents, 1, plan->single);
    plan->states = lay_out_sites(columns, rows, YEE_COMPONENTS, 1, false);
    plan->levels = lay_out_sites(columns, all_rows, LEVEL_PLANES, 1, false);
    plan->axis_stride = divide_up(columns > all_rows ? columns : all_rows, CACHE_LINE / 4) * (CACHE_LINE / 4);
}

yee_plan outline_plan(const problem *setup, const compute_choice *compute, communicator *comm, bool may_cross)
{
    const wave_source *wave = plane_wave_of(setup);
    yee_plan plan = {.single = compute->single,
                     .averaged = setup->media.averaged,
                     .has_diagnostics = !is_sampled(setup),
                     .grouped_sums = has_groups(&setup->uncertainty),
                     .threads = compute->threads,
                     .members = 1,
                     .media = setup->media.interface_count + 1,
                     .lattice = lattice_of(setup, comm),
                     .conditions = setup->conditions,
                     .initial = setup->initial,
                     .level_set = setup->media.hoisted,
                     .channel_count = setup->waves.source_count + (wave != NULL),
                     .probes = setup->output.probe_count,
                     .frequencies = setup->output.frequency_count,
                     .frequency_stride =
                         divide_up(setup->output.frequency_count, CACHE_LINE / 4) * (CACHE_LINE / 4),
                     .currents_move = has_moving_current(setup),
                     .wave_side = wave ? wave->side : -1};
    lay_out_planes(setup, may_cross, &plan);
    for (int side = 0; side < 4; side++) {
        plan.sides[side] = setup->sides[side];
        plan.channel_count +=
            is_driven_side(setup, side) ? last_index(&plan.lattice, 1 - side / 2) + 1 + 2 * YEE_HALO : 0;
    }
    if (wave && plan.frequencies)
        plan.flux_length =
            plan.lattice.cells[1 - wave->side / 2] + !has_period(&plan.lattice, 1 - wave->side / 2);
    plan.records = plan.probes * SITES_PER_PROBE + 4 * plan.flux_length + 2 * RECORD_GROUP;
    const double fitting =
        MARCH_BYTES /
        ((double)(plan.records + plan.channel_count + 4 * plan.frequency_stride) * sizeof(double));
    plan.longest_march =
        !is_sampled(setup) || plan.currents_move ? 1 : (int)fmax(1, fmin(fitting, LONGEST_MARCH));
    plan.halos = halos_of(&plan, node_partition(setup, comm));
    if (setup->uncertainty.method == METHOD_CHAOS)
        plan.bands =
            size_bands(&setup->uncertainty, compute->backend->maxwell_solver->natural_width(compute->single));
    return plan;
}

static size_t bytes_of_sums(const problem *setup)
{
    return (size_t)fmin(0x1p60, (double)cell_count(&setup->points) *
                                    sum_count(has_groups(&setup->uncertainty)) * setup->output.time_count *
                                    setup->output.field_count * sizeof(double));
}

/* How a buffer is used: by each member apart or by all, and whether the host sees it. */
enum { SHARED = 0, OWN = 1, SEEN = 2 };

static int random_or_seen(const problem *setup, int which)
{
    return is_random_buffer(setup, which) ? OWN : SEEN;
}

void size_buffers(const problem *setup, bool with_sums, yee_plan *plan)
{
    const size_t real = number_bytes(plan), number = sizeof(double), steps = (size_t)plan->longest_march + 1,
                 readings = (size_t)plan->probes * YEE_COMPONENTS * number,
                 probe_times = is_sampled(setup) ? (size_t)probe_time_count(setup) : 0,
                 spectra = plan->frequencies > 0, diagnostics = plan->has_diagnostics ? DIAGNOSTIC_COUNT : 0;
    const int alone = is_sampled(setup) ? 0 : SEEN;
    const bool random_code = is_random_buffer(setup, BUFFER_CODE);
    const struct {
        size_t bytes;
        int use;
    } buffers[BUFFER_COUNT] = {
        [BUFFER_FIELDS] = {plan->fields.numbers * real, OWN},
        [BUFFER_SPARE] = {plan->fields.numbers * real, OWN | (with_sums ? 0 : SEEN)},
        [BUFFER_COEFFICIENTS] = {plan->coefficients.numbers * real,
                                 OWN | (plan->cross_part_plane ? SEEN : 0)},
        [BUFFER_CODE] = {random_code || plan->currents_move
                             ? setup->conditions.code_length * sizeof(instruction)
                             : 0,
                         SEEN | (random_code ? OWN : SHARED)},
        [BUFFER_MEDIA] = {plan->media * sizeof(yee_medium), OWN | SEEN},
        [BUFFER_PROFILES] = {is_random_buffer(setup, BUFFER_LEVELS)
                                 ? number * 2 * plan->level_set.count * plan->axis_stride
                                 : 0,
                             OWN},
        [BUFFER_LEVELS] = {plan->levels.numbers * number, random_or_seen(setup, BUFFER_LEVELS)},
        [BUFFER_STATES] = {plan->states.numbers * number, random_or_seen(setup, BUFFER_STATES)},
        [BUFFER_CURRENTS] = {plan->currents.numbers * real, random_or_seen(setup, BUFFER_CURRENTS)},
        [BUFFER_FADES] = {plan->layer_plane ? real * 4 * plan->axis_stride : 0, SEEN},
        [BUFFER_INSTANTS] = {plan->channel_count ? steps * sizeof(yee_instant) : 0, SEEN},
        [BUFFER_DRIVE] = {steps * plan->channel_count * real, random_or_seen(setup, BUFFER_DRIVE)},
        [BUFFER_RECORD] = {steps * plan->records * plan->fields.modes * real, OWN | alone},
        [BUFFER_PROBE_TIMES] = {probe_times * sizeof(probe_time), SEEN},
        [BUFFER_READINGS] = {probe_times ? readings : 0, OWN},
        [BUFFER_SERIES] = {probe_times * readings, OWN | SEEN},
        [BUFFER_PHASES] = {steps * 4 * plan->frequency_stride * real, SEEN},
        [BUFFER_TRANSFORMS] = {spectra * plan->records * transform_length(plan) * number, OWN | alone},
        [BUFFER_SPECTRA] = {spectra * ((size_t)plan->frequencies * numbers_per_frequency(plan) + PEAKS) *
                                number,
                            OWN | SEEN},
        [BUFFER_SUMS] = {with_sums ? bytes_of_sums(setup) : 0, SEEN},
        [BUFFER_FAILURES] = {sizeof(unsigned long long), OWN | SEEN},
        [BUFFER_PARTS] = {diagnostics * diagnostics_parts(plan) * plan->fields.mode_stride * real, SHARED},
        [BUFFER_DIAGNOSTICS] = {diagnostics * plan->fields.columns * number, SEEN},
        [BUFFER_HALOS] = {plan->halos.bytes ? halo_buffer_bytes(&plan->halos) : 0, SEEN}};
    for (int n = 0; n < BUFFER_COUNT; n++)
        plan->buffers[n] =
            (buffer_plan){buffers[n].bytes * (buffers[n].use & OWN ? (size_t)plan->members : 1),
                          buffers[n].use & OWN ? buffers[n].bytes : 0, buffers[n].use & SEEN};
}

/* The estimate assumes that the bands cover the grid once. The host also has a sample's tables for a while.
 */
static memory_need memory_with(const problem *setup, const compute_choice *compute, int members,
                               bool with_sums)
{
    yee_plan plan = outline_plan(setup, compute, grid_communicator(setup, compute), true);
    plan.members = members;
    size_buffers(setup, with_sums, &plan);
    const size_t sites = site_number(&plan, 0, 0, plan.fields.rows),
                 tables = sites * sizeof(int) +
                          (plan.bands.group_sites ? sites / plan.bands.group_sites *
                                                        factors_per_group(&plan.bands) * number_bytes(&plan)
                                                  : 0);
    size_t engine = tables, seen = tables;
    for (int n = 0; n < BUFFER_COUNT; n++) {
        engine += plan.buffers[n].bytes;
        seen += plan.buffers[n].seen_by_host ? plan.buffers[n].bytes : 0;
    }
    memory_need need = place_memory(compute, engine, seen);
    need.host +=
        (size_t)plan.levels.numbers / LEVEL_PLANES * (LEVEL_PLANES + YEE_COMPONENTS) * sizeof(double);
    return need;
}

bool sums_fit(const problem *setup, const compute_choice *compute)
{
    return is_sampled(setup) && bytes_of_sums(setup) <= memory_for_members(compute) / 2;
}

int members_for(const problem *setup, const compute_choice *compute)
{
    if (!is_sampled(setup))
        return 1;
    const memory_need one = memory_with(setup, compute, 1, false);
    const size_t cells = cell_count(&setup->points),
                 room = memory_for_members(compute) - (sums_fit(setup, compute) ? bytes_of_sums(setup) : 0);
    bool shares = setup->output.frequency_count;
    for (int side = 0; side < 4; side++)
        shares |= is_driven_side(setup, side);
    const double per_thread =
        fmin(1e9, fmax(CELLS_PER_THREAD, shares ? (double)cells * SAMPLES_THAT_SHARE : 0));
    return (int)fmax(1,
                     fmin(fmin(members_wanted(compute, cells, (int)per_thread), setup->uncertainty.samples),
                          (double)room / (double)(one.device > one.host ? one.device : one.host)));
}

memory_need maxwell_memory(const problem *setup, const compute_choice *compute)
{
    const double numbers =
        (setup->grid.cells[0] + 32.0) * (setup->grid.cells[1] + 4.0) * setup->uncertainty.modes;
    if (numbers > 1e15) /* the sizes below could overflow */
        return (memory_need){SIZE_MAX / 4, 0};
    memory_need need = memory_with(setup, compute, members_for(setup, compute), sums_fit(setup, compute));
    need.host += is_sampled(setup) || !setup->uncertainty.method
                     ? 0
                     : probe_table_bytes(setup) + distribution_work_bytes(setup);
    return need;
}
