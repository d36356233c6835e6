#include "host/output/distributions.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

#include "host/output/indices.h"
#include "host/random/basis.h"
#include "host/random/estimates.h"

static const double levels[QUANTILES] = {0, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 1};

/* An item is one dataset of each quantity. The statistics come first, and the histogram last. */
enum { ITEM_QUANTILES = STATISTIC_COUNT, ITEM_EDGES, ITEM_CDF, ITEM_PDF, ITEM_COUNT };

static const struct {
    const char *suffix, *scale;
    int length;
} items[ITEM_COUNT] = {[ITEM_QUANTILES] = {"_quantiles", "quantile", QUANTILES},
                       [ITEM_EDGES] = {"_edges", "edge", BINS + 1},
                       [ITEM_CDF] = {"_cdf", "edge", BINS + 1},
                       [ITEM_PDF] = {"_pdf", "bin", BINS}};

static int length_of(int item) { return item < STATISTIC_COUNT ? 1 : items[item].length; }

static int items_of(const quantity *what) { return what->has_histogram ? ITEM_COUNT : ITEM_EDGES; }

/* An expansion is sampled at so many points at once. */
enum { BLOCK = 16 };

typedef struct {
    const probe_table *table;
    int samples, threads;
    const quantity *what;        /* the one that is being described */
    double *results[ITEM_COUNT]; /* [n][probe][length] */
    double *values;              /* [n][sample], of one probe */
    /* These are used only with polynomial chaos. */
    const uint8_t *degrees;
    double *points, *basis; /* [sample][variable]; [mode][BLOCK] */
} distribution_work;

bool write_quantity(hid_t file, const quantity *what, const char *suffix, const double *values,
                    const char *last_axis, int last_length)
{
    const char *const axes[] = {last_axis, what->probes ? "probe" : NULL, what->axis}, *scales[MAX_AXES];
    const int lengths[] = {last_length, what->probes, what->length};
    int shape[MAX_AXES] = {0}, dimensions = 0;
    for (int n = 0; n < COUNT_OF(axes); n++)
        if (axes[n]) {
            scales[dimensions] = axes[n];
            shape[dimensions++] = lengths[n];
        }
    char name[64];
    print_into(name, sizeof name, "%s%s", what->name, suffix);
    return write_array(file, name, values, dimensions, shape, scales);
}

bool has_distributions(const probe_table *table)
{
    return !is_sampled(table->setup) || table->filled_depth >= 2;
}

double distribution_bytes(const problem *setup, const quantity *quantities, int count)
{
    double bytes = setup->uncertainty.indices ? index_bytes(&setup->uncertainty, quantities, count) : 0;
    for (const quantity *what = quantities; what < quantities + count; what++)
        for (int item = 0; item < items_of(what); item++)
            bytes += 8.0 * length_of(item) * (what->length + 1) * columns_of(what) + 1024;
    return bytes;
}

/* Returns the samples of one entry of the quantity, or its coefficients of chaos. */
static const double *stored_values(const distribution_work *work, int n, int probe)
{
    return row_values(work->table, row_of(work->what, n, probe));
}

/* Each selection leaves the larger values after it, where the next looks. The interpolation is NumPy's. */
static void find_quantiles(double *values, int count, double quantiles[QUANTILES])
{
    for (int n = 0, placed = 0; n < QUANTILES; n++) {
        const double position = levels[n] * (count - 1);
        const int below = (int)position;
        const double low =
            gsl_stats_select(values + placed, 1, (size_t)(count - placed), (size_t)(below - placed));
        placed = below;
        quantiles[n] =
            position == below
                ? low
                : low + (position - below) *
                            (gsl_stats_min(values + below + 1, 1, (size_t)(count - below - 1)) - low);
    }
}

/* The bins span the samples or, if those are almost equal, a narrow interval around them. */
static void fill_histogram(const double *values, int count, double low, double high, double *edges,
                           double *cdf, double *pdf)
{
    const double sliver = fmax(1e-12 * fmax(fabs(low), fabs(high)), 1e-200),
                 margin = high - low < sliver ? sliver : 0;
    const double width = (high - low + 2 * margin) / BINS;
    int counts[BINS] = {0};
    for (int n = 0; n < count; n++)
        counts[(int)fmax(0, fmin((values[n] - (low - margin)) / width, BINS - 1))]++;
    edges[0] = low - margin;
    cdf[0] = 0;
    for (int bin = 0, so_far = 0; bin < BINS; bin++) {
        so_far += counts[bin];
        edges[bin + 1] = bin + 1 < BINS ? edges[0] + (bin + 1) * width : high + margin;
        cdf[bin + 1] = (double)so_far / count;
        pdf[bin] = counts[bin] / (edges[bin + 1] - edges[bin]) / count;
    }
}

static void sample_expansions(const distribution_work *work, int probe)
{
    const uncertainty_choice *choice = &work->table->setup->uncertainty;
    for (int first = 0; first < work->samples; first += BLOCK) {
        const int count = work->samples - first < BLOCK ? work->samples - first : BLOCK;
        for (int n = 0; n < count; n++)
            evaluate_basis(choice, work->degrees, work->points + (size_t)(first + n) * choice->variable_count,
                           work->basis + n, BLOCK);
#pragma omp parallel for num_threads(work->threads)
        for (int entry = 0; entry < work->what->length; entry++) {
            const double *coefficients = stored_values(work, entry, probe), *basis = work->basis;
            double sums[BLOCK] = {0};
            for (int mode = 0; mode < choice->modes; mode++, basis += BLOCK)
#pragma GCC unroll 16
                for (int n = 0; n < BLOCK; n++)
                    sums[n] += coefficients[mode] * basis[n];
            memcpy(work->values + (size_t)entry * work->samples + first, sums, count * sizeof *sums);
        }
    }
}

/* Every statistic of the probes and of the spectra is found here, for one entry at a time. */
static void describe_distribution(const distribution_work *work, int entry, int probe)
{
    const size_t row = row_of(work->what, entry, probe);
    double *values = work->values + (size_t)entry * work->samples, *results[ITEM_COUNT] = {0},
           estimates[STATISTIC_COUNT] = {0};
    for (int item = 0; item < items_of(work->what); item++)
        results[item] =
            work->results[item] + ((size_t)entry * columns_of(work->what) + probe) * length_of(item);
    estimate_row(work->table, row, estimates);
    if (!work->degrees)
        copy_samples(work->table, row, estimates, values);
    for (int n = 0; n < STATISTIC_COUNT; n++)
        *results[n] = estimates[n];
    double *quantiles = results[ITEM_QUANTILES];
    find_quantiles(values, work->samples, quantiles);
    if (work->what->has_histogram)
        fill_histogram(values, work->samples, quantiles[0], quantiles[QUANTILES - 1], results[ITEM_EDGES],
                       results[ITEM_CDF], results[ITEM_PDF]);
}

static bool write_items(hid_t file, distribution_work *work, const quantity *what, arena *memory)
{
    work->what = what;
    bool good =
        (work->values = arena_allocate(memory, (size_t)what->length, work->samples * sizeof(double))) != NULL;
    for (int item = 0; good && item < items_of(what); item++)
        good = (work->results[item] = arena_allocate(memory, (size_t)what->length * columns_of(what),
                                                     length_of(item) * sizeof(double))) != NULL;
    for (int probe = 0; good && probe < columns_of(what); probe++) {
        if (work->degrees)
            sample_expansions(work, probe);
#pragma omp parallel for num_threads(work->threads)
        for (int entry = 0; entry < what->length; entry++)
            describe_distribution(work, entry, probe);
    }
    for (int n = 0; good && n < statistic_count(work->table->setup); n++)
        good = write_quantity(file, what, statistic_suffix(n), work->results[n], NULL, 0);
    for (int item = STATISTIC_COUNT; good && item < items_of(what); item++)
        good = write_quantity(file, what, items[item].suffix, work->results[item], items[item].scale,
                              length_of(item));
    return good;
}

static bool prepare_chaos(distribution_work *work, arena *memory)
{
    const uncertainty_choice *choice = &work->table->setup->uncertainty;
    random_points points;
    work->degrees = list_degrees(choice, memory);
    work->points = arena_allocate(memory, (size_t)work->samples, choice->variable_count * sizeof(double));
    work->basis = arena_allocate(memory, (size_t)choice->modes, BLOCK * sizeof(double));
    if (!work->degrees || !work->points || !work->basis || prepare_points(choice, &points, NULL) != MS_OK)
        return false;
    for (int n = 0; n < work->samples; n++)
        draw_standard(&points, n, work->points + (size_t)n * choice->variable_count);
    return true;
}

bool write_distributions(hid_t file, const probe_table *table, const quantity *quantities, int count,
                         int threads)
{
    const problem *setup = table->setup;
    arena memory = {0};
    distribution_work work = {.table = table,
                              .samples = is_sampled(setup) ? table->filled_depth : setup->uncertainty.samples,
                              .threads = threads};
    bool histograms = false;
    for (int n = 0; n < count; n++)
        histograms |= quantities[n].has_histogram;
    bool good = (is_sampled(setup) || prepare_chaos(&work, &memory)) &&
                write_attribute(file, "samples", H5T_NATIVE_INT, &work.samples) &&
                write_array(file, "quantile", levels, 1, (const int[MAX_AXES]){QUANTILES}, NULL) &&
                (!histograms ||
                 (write_counting_scale(file, "edge", BINS + 1) && write_counting_scale(file, "bin", BINS)));
    good = good && (!setup->uncertainty.indices || write_input_names(file, &setup->uncertainty));
    for (int n = 0; good && n < count; n++) {
        arena own = {0};
        good = write_items(file, &work, &quantities[n], &own);
        arena_free(&own);
        good = good && (!setup->uncertainty.indices ||
                        write_indices(file, table, work.degrees, &quantities[n], threads));
    }
    arena_free(&memory);
    return good;
}
