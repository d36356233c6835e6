/* How large the fields of a Maxwell case will be, and how fast they will oscillate. The first sets their
 * units, and the second tells whether the grid is fine enough. Both need only be rough. */
#include "host/solvers/maxwell/model.h"
#include "kernels/math/yee/given.h"
#include "kernels/math/yee/setup.h"

/* What varies in space and time is sampled at so many times. A waveform is sampled at every step, up to a
 * limit. */
enum { LOOKS = 61, WAVEFORM_LOOKS = 1 << 16, STEPS_OF_GROWTH = 16 };

static double larger_if_finite(double size, double value)
{
    return isfinite(value) ? fmax(size, fabs(value)) : size;
}

/* Returns the size of a formula of time at a place, and raises the model's frequency to its root mean square.
 */
static double study_signal(maxwell_model *model, const drive_channel *channel)
{
    const double end = model->setup->end_time, looks = fmin(WAVEFORM_LOOKS, ceil(end / wanted_step(model)));
    double size = 0, before = 0, squares = 0, changes = 0, place[VARIABLE_COUNT];
    for (int n = 1; n <= looks; n++) {
        const double time = end * n / looks,
                     given =
                         channel_at(&model->view, 0, channel, &(yee_instant){time, time, {0}}, place).value,
                     value = isfinite(given) ? given : 0;
        size = fmax(size, fabs(value));
        squares += value * value;
        changes += n > 1 ? square(value - before) : 0;
        before = value;
    }
    model->frequency = larger_if_finite(model->frequency, sqrt(changes / squares) * looks / end);
    return size;
}

static double size_of_side(maxwell_model *model, int side)
{
    const yee_lattice *lattice = &model->view.plan.lattice;
    const int axis = side / 2;
    drive_channel channel = {.kind = CHANNEL_SIDE}, loudest = {0};
    channel.index[axis] = side % 2 * last_index(lattice, axis);
    double size = 0, place[VARIABLE_COUNT];
    for (int n = 0; n <= last_index(lattice, 1 - axis); n++)
        for (int look = 1; look <= LOOKS; look++) {
            channel.index[1 - axis] = n;
            const yee_instant instant = {.end = model->setup->end_time * look / LOOKS};
            const double found =
                larger_if_finite(size, channel_at(&model->view, 0, &channel, &instant, place).value);
            loudest = found > size ? channel : loudest;
            size = found;
        }
    if (size > 0)
        (void)study_signal(model, &loudest);
    return size;
}

static double size_of_shape(const maxwell_model *model, int current)
{
    const yee_plan *plan = &model->view.plan;
    const int looks = formula_uses(model->setup, plan->current_shapes[current], USES_T) ? LOOKS : 1;
    double size = 0;
#pragma omp parallel for num_threads(plan->threads) reduction(max : size)
    for (int row = 0; row < plan->fields.rows; row++)
        for (int column = 0; column < plan->fields.columns; column++)
            for (int look = 0; look < looks; look++)
                size = larger_if_finite(size, current_shape(&model->view, 0, current,
                                                            model->setup->end_time * (look + 0.5) / looks,
                                                            row, column));
    return size;
}

static double size_of_sources(maxwell_model *model)
{
    const problem *setup = model->setup;
    const double growth = STEPS_OF_GROWTH * wanted_step(model) / model->epsilon_unit;
    double largest = 0;
    for (int n = 0, current = 0; n < setup->waves.source_count; n++) {
        const wave_source *source = &setup->waves.sources[n];
        double size =
            study_signal(model, &(drive_channel){.kind = CHANNEL_WAVEFORM, .waveform = source->waveform});
        if (source->kind == SOURCE_LINE)
            size *= growth / cell_volume(&setup->grid);
        if (source->kind == SOURCE_DISTRIBUTED) {
            const double shape = size_of_shape(model, current);
            model->view.plan.current_scales[current++] = shape > 1e-300 ? ldexp(1, -ilogb(shape)) : 1;
            size *= growth * shape;
        }
        largest = larger_if_finite(largest, size);
        model->idle_source = size == 0 && setup->end_time > 0 ? n : model->idle_source;
    }
    return largest;
}

/* The frequency of the initial state is the Rayleigh quotient of its components, each taken as a wave. */
static double size_of_states(maxwell_model *model)
{
    const yee_plan *plan = &model->view.plan;
    const yee_lattice *lattice = &plan->lattice;
    const yee_medium *media = model->view.buffers[BUFFER_MEDIA];
    double size = 0, squares = 0, slopes = 0;
    for (int row = 0; row < plan->states.rows; row++)
        for (int k = 0; k < YEE_COMPONENTS; k++)
            for (int column = 0; column < plan->states.columns; column++) {
                const double *at = (const double *)model->view.buffers[BUFFER_STATES] +
                                   site_offset(&plan->states, k, column, row),
                             scale = 1 / plan->units[k];
                size = fmax(size, fabs(*at * scale));
                if (*at == 0 || column < lattice->margins[0] + 2 || row < lattice->margins[2] + 2)
                    continue;
                const double *own =
                    media[first_medium(media, plan->media,
                                       shape_at(plan, model->view.buffers[BUFFER_LEVELS], k, column, row))]
                        .properties;
                squares += square(*at * scale);
                slopes += (square((*at - at[-1]) * scale / lattice->nodes.width[0]) +
                           square((*at - at[-plan->states.row_stride]) * scale / lattice->nodes.width[1])) /
                          (own[OF_EPSILON] * own[OF_MU]);
            }
    model->frequency =
        larger_if_finite(model->frequency, sqrt(slopes / squares / model->epsilon_unit / model->mu_unit));
    return size;
}

void choose_field_units(maxwell_model *model)
{
    yee_plan *plan = &model->view.plan;
    double size = size_of_states(model);
    model->has_initial_field = size > 0;
    size = fmax(size, size_of_sources(model));
    for (int side = 0; side < 4; side++)
        size = is_driven_side(model->setup, side) ? fmax(size, size_of_side(model, side)) : size;
    for (int k = 0; k < YEE_COMPONENTS && size > 1e-150; k++)
        plan->units[k] *= ldexp(1, ilogb(size));
    plan->largest = plan->single ? 0x1p40 : 0x1p400; /* which leaves room for sums of squares */
}
