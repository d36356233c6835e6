#include "host/solvers/maxwell/marks.h"

#include <stdlib.h>

#include "kernels/math/yee/given.h"

/* One thing that a site is wanted for: a term, a side's channel, or a place in the record. */
typedef struct {
    int component, column, row, order;
    channel_term term;
    bool is_term;
    weighted_record *reader; /* which is told the place in the record, or NULL */
} site_request;

typedef struct {
    const maxwell_model *model;
    yee_plan *plan;
    arena scratch;
    site_request *requests;
    int count;
    bool failed;
    drive_channel *channels;
    const wave_source **sources;
} mark_list;

static void request(mark_list *list, site_request wanted)
{
    site_request *grown =
        list->failed ? NULL : arena_grow(&list->scratch, list->requests, (size_t)list->count, sizeof *grown);
    wanted.order = list->count;
    if (!(list->failed = !grown))
        (list->requests = grown)[list->count++] = wanted;
}

static int by_site(const void *one, const void *other)
{
    const site_request *a = one, *b = other;
    return a->row != b->row               ? a->row - b->row
           : a->component != b->component ? a->component - b->component
                                          : a->column - b->column;
}

static int by_site_and_order(const void *one, const void *other)
{
    return by_site(one, other) ? by_site(one, other)
                               : ((const site_request *)one)->order - ((const site_request *)other)->order;
}

static void sort_requests(mark_list *list)
{
    if (list->count)
        qsort(list->requests, (size_t)list->count, sizeof *list->requests, by_site_and_order);
}

/* Returns one of the four sites of a component around a point, with its bilinear weight as its term's. */
static site_request site_around(const yee_lattice *lattice, int component, const double point[2], int corner)
{
    int index[2];
    double weight = 1;
    for (int axis = 0; axis < 2; axis++) {
        const double position =
            (point[axis] - cell_centre(&lattice->nodes, axis, 0)) / lattice->nodes.width[axis];
        const axis_stencil stencil =
            stencil_along(lattice, axis, is_staggered(component, axis), component != EZ, position);
        index[axis] = stencil.index[corner >> axis & 1];
        weight *= stencil.weight[corner >> axis & 1];
    }
    return (site_request){component, index[0], index[1], .term.weight = weight};
}

static void record_probes(mark_list *list, weighted_record *sites)
{
    for (int n = 0; n < list->plan->probes * SITES_PER_PROBE; n++) {
        site_request site = site_around(&list->plan->lattice, n / 4 % YEE_COMPONENTS,
                                        list->model->setup->output.probes[n / SITES_PER_PROBE], n % 4);
        site.reader = &sites[n];
        sites[n].weight = site.term.weight;
        request(list, site);
    }
}

/* The H that goes with a plane wave's Ez is its component of H times this sign. The wave's power is then
 * -Ez H in the direction in which it travels. */
static double sign_of_wave(int side) { return (side % 2 ? -1 : 1) * (side / 2 ? -1 : 1); }

static double shape_of_wave(const wave_source *wave, const yee_lattice *lattice, int n)
{
    const int cells = lattice->cells[1 - wave->side / 2];
    return cos(2 * M_PI * wave->periods * n / cells);
}

/* The trapezoidal rule along a side, over the nodes of the domain. */
static double weight_along(const yee_lattice *lattice, int axis, int point)
{
    return !has_period(lattice, axis) && (point == 0 || point == lattice->cells[axis]) ? 0.5 : 1;
}

double width_of_wave(const problem *setup, const yee_lattice *lattice)
{
    const wave_source *wave = plane_wave_of(setup);
    const int axis = 1 - wave->side / 2;
    double sum = 0;
    for (int point = has_period(lattice, axis); point <= lattice->cells[axis]; point++)
        sum += weight_along(lattice, axis, point) * square(shape_of_wave(wave, lattice, point));
    return sum;
}

/* Just outside the wave's side there is only the reflected field. At the far side the sites lie inside. */
static void record_powers(mark_list *list, weighted_record *sites)
{
    const yee_plan *plan = list->plan;
    const yee_lattice *lattice = &plan->lattice;
    const int side = plan->wave_side, axis = side / 2, low = lattice->margins[2 * axis];
    for (int n = 0; n < 4 * plan->flux_length; n++) {
        const bool electric = n % 2 == 0, far = n >= 2 * plan->flux_length;
        const int point = n / 2 % plan->flux_length + has_period(lattice, 1 - axis),
                  along = point + lattice->margins[2 - 2 * axis];
        int index[2];
        site_before_wave(plan, electric, along, index);
        if (far)
            index[axis] = side % 2 ? low + !electric : low + lattice->cells[axis];
        sites[n].weight = electric ? weight_along(lattice, 1 - axis, point)
                                   : (far ? -1 : 1) * sign_of_wave(side) /
                                         role_along(lattice, 1 - axis, false, along).share;
        request(list, (site_request){electric ? EZ
                                     : axis   ? HX
                                              : HY,
                                     index[0], index[1], .reader = &sites[n]});
    }
}

/* Every rank numbers the record alike, and then keeps the sites of its own rows. */
static void number_records(mark_list *list)
{
    yee_plan *plan = list->plan;
    sort_requests(list);
    plan->records = 0;
    for (int electric = 1; electric >= 0; electric--) {
        for (int n = 0; n < list->count; n++) {
            const site_request *site = &list->requests[n];
            if ((site->component == EZ) == electric)
                site->reader->record =
                    n && by_site(site, site - 1) == 0 ? site[-1].reader->record : plan->records++;
        }
        plan->records = divide_up(plan->records, RECORD_GROUP) * RECORD_GROUP;
        plan->electric_records = electric ? plan->records : plan->electric_records;
    }
    int kept = 0;
    for (int n = 0; n < list->count; n++) {
        const int row = list->requests[n].row -= plan->lattice.first_row;
        if (row >= plan->lattice.own_rows[0] && row < plan->lattice.own_rows[1])
            list->requests[kept++] = list->requests[n];
    }
    list->count = kept;
}

static int add_channel(mark_list *list, drive_channel channel, const wave_source *source)
{
    list->channels[list->plan->channel_count] = channel;
    list->sources[list->plan->channel_count] = source;
    return list->plan->channel_count++;
}

/* The domain holds the total field, and the layer behind the wave's side only what is scattered. So the two
 * differences that straddle the side gain or lose the incident field. */
static void add_plane_wave(mark_list *list, const wave_source *wave)
{
    const yee_lattice *lattice = &list->plan->lattice;
    const int axis = wave->side / 2;
    for (int electric = 1; electric >= 0; electric--) {
        const int channel =
            add_channel(list, (drive_channel){CHANNEL_INCIDENT, {electric}, .scale = 1}, wave);
        for (int n = has_period(lattice, 1 - axis); n <= last_index(lattice, 1 - axis); n++) {
            int index[2];
            site_before_wave(list->plan, electric, n, index);
            index[axis] += !electric ? 0 : wave->side % 2 ? -1 : 1;
            const double weight =
                -lattice->nodes.width[0] / lattice->nodes.width[axis] * shape_of_wave(wave, lattice, n) *
                (electric ? role_along(lattice, 1 - axis, false, n).share : sign_of_wave(wave->side));
            request(list, (site_request){electric ? EZ
                                         : axis   ? HX
                                                  : HY,
                                         index[0], index[1], .term = {channel, weight}, .is_term = true});
        }
    }
}

/* A current enters the curl as -J dx, and a line current I is a J of I / (dx dy). */
static void add_sources(mark_list *list, source_kind kind)
{
    const yee_plan *plan = list->plan;
    const wave_choice *waves = &list->model->setup->waves;
    const double *width = plan->lattice.nodes.width, unit = fabs(plan->units[HY]);
    for (const wave_source *source = waves->sources; source < waves->sources + waves->source_count;
         source++) {
        if (source->kind != kind)
            continue;
        if (kind == SOURCE_PLANE_WAVE) {
            add_plane_wave(list, source);
            continue;
        }
        const double scale =
            kind == SOURCE_LINE ? -1 / width[1] : -width[0] / plan->current_scales[plan->channel_count];
        const int channel = add_channel(
            list,
            (drive_channel){.kind = CHANNEL_WAVEFORM, .waveform = source->waveform, .scale = scale / unit},
            source);
        for (int corner = 0; corner < 4 && kind == SOURCE_LINE; corner++) {
            site_request site = site_around(&plan->lattice, EZ, source->at, corner);
            site.term.channel = channel;
            site.is_term = true;
            request(list, site);
        }
    }
}

static void add_sides(mark_list *list)
{
    const yee_lattice *lattice = &list->plan->lattice;
    const int last = last_index(lattice, 0);
    for (int row = 0; row < lattice->rows; row++) {
        const bool on_side = role_along(lattice, 1, false, whole_row(lattice, row)).side >= 0;
        for (int column = 0; column <= last; column += on_side ? 1 : last) {
            const site_role role = role_of(lattice, EZ, column, row);
            if (!role.held || role.side < 0 || !is_driven_side(list->model->setup, role.side))
                continue;
            const drive_channel channel = {CHANNEL_SIDE, {column, row}, .scale = 1 / list->plan->units[EZ]};
            request(list, (site_request){EZ, column, row, .term.channel = add_channel(list, channel, NULL)});
        }
    }
}

int *index_lines(const void *list, int count, size_t size, int rows, arena *memory)
{
    int *starts = arena_allocate(memory, (size_t)rows * YEE_COMPONENTS + 1, sizeof *starts);
    for (int n = 0; starts && n < count; n++) {
        const int *site = (const int *)((const char *)list + n * size);
        starts[(ptrdiff_t)site[2] * YEE_COMPONENTS + site[0] + 1]++;
    }
    for (ptrdiff_t line = 0; starts && line < (ptrdiff_t)rows * YEE_COMPONENTS; line++)
        starts[line + 1] += starts[line];
    return starts;
}

/* Merges the requests of each site into one mark. */
static bool merge_requests(mark_list *list, arena *memory)
{
    yee_plan *plan = list->plan;
    marked_site *marks = arena_allocate(memory, (size_t)list->count, sizeof *marks), *mark = NULL;
    channel_term *terms = arena_allocate(memory, (size_t)list->count, sizeof *terms);
    const bool numbered = list->count && !plan->has_diagnostics; /* only tiles need the numbers */
    int *numbers =
        numbered ? arena_allocate(memory, site_number(plan, 0, 0, plan->fields.rows), sizeof *numbers) : NULL;
    if (!marks || !terms || (numbered && !numbers))
        return false;
    sort_requests(list);
    for (int n = 0; n < list->count; n++) {
        const site_request *site = &list->requests[n];
        if (!mark || by_site(site, site - 1) != 0)
            *(mark = &marks[plan->mark_count++]) =
                (marked_site){site->component, site->column, site->row, plan->term_count, 0, -1, -1};
        if (numbers)
            numbers[site_number(plan, site->component, site->column, site->row)] = plan->mark_count;
        if (site->is_term)
            terms[plan->term_count++] = site->term;
        mark->terms += site->is_term;
        mark->record = site->reader ? site->reader->record : mark->record;
        mark->channel = site->reader || site->is_term ? mark->channel : site->term.channel;
    }
    plan->marks = marks;
    plan->terms = terms;
    plan->mark_numbers = numbers;
    return (plan->mark_starts =
                index_lines(marks, plan->mark_count, sizeof *marks, plan->fields.rows, memory));
}

ms_status list_marks(const maxwell_model *model, arena *memory, yee_plan *plan, const wave_source ***sources,
                     ms_error *error)
{
    weighted_record *probe_sites =
                        arena_allocate(memory, (size_t)plan->probes * SITES_PER_PROBE, sizeof *probe_sites),
                    *flux_sites = arena_allocate(memory, 4 * (size_t)plan->flux_length, sizeof *flux_sites);
    mark_list list = {model, plan,
                      .channels = arena_allocate(memory, (size_t)plan->channel_count, sizeof *list.channels),
                      .sources = arena_allocate(memory, (size_t)plan->channel_count, sizeof(wave_source *))};
    if (!probe_sites || !flux_sites || !list.channels || !list.sources)
        return OUT_OF_MEMORY(error);
    plan->probe_sites = probe_sites;
    plan->flux_sites = flux_sites;
    plan->channels = list.channels;
    plan->channel_count = 0;
    *sources = list.sources;
    record_probes(&list, probe_sites);
    if (plan->flux_length)
        record_powers(&list, flux_sites);
    number_records(&list);
    for (source_kind kind = SOURCE_DISTRIBUTED; kind <= SOURCE_PLANE_WAVE; kind++)
        add_sources(&list, kind);
    add_sides(&list);
    const bool good = !list.failed && merge_requests(&list, memory);
    arena_free(&list.scratch);
    return good ? MS_OK : OUT_OF_MEMORY(error);
}
