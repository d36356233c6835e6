#include "host/output/distributions.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

#include "host/random/basis.h"
#include "host/random/moments.h"

static const double levels[QUANTILES] = {0, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 1};

/* The statistics come first. */
enum { ITEM_QUANTILES = STATISTIC_COUNT, ITEM_EDGES, ITEM_CDF, ITEM_PDF, ITEM_COUNT };

static const struct {
    const char *suffix, *scale;
    int length;
} items[ITEM_COUNT] = {[ITEM_QUANTILES] = {"quantiles", "quantile", QUANTILES},
                       [ITEM_EDGES] = {"edges", "edge", BINS + 1},
                       [ITEM_CDF] = {"cdf", "edge", BINS + 1},
                       [ITEM_PDF] = {"pdf", "bin", BINS}};

static int length_of(int item) { return item < STATISTIC_COUNT ? 1 : items[item].length; }

/* An expansion is sampled at so many points at once. */
enum { BLOCK = 16 };

typedef struct {
    const probe_table *table;
    int samples, threads;
    double *results[ITEM_COUNT]; /* [time][probe][length], of one field */
    double *values;              /* [time][sample], of one probe */
    /* These are used only with polynomial chaos. */
    const uint8_t *degrees;
    double *points, *basis; /* [sample][variable]; [mode][BLOCK] */
} distribution_work;

double distribution_bytes(const probe_table *table)
{
    const output_choice *output = &table->setup->output;
    double numbers = 0;
    for (int item = 0; item < ITEM_COUNT; item++)
        numbers += length_of(item);
    return (8 * numbers * (table->filled_times + 1) * output->probe_count + 1024.0 * ITEM_COUNT) *
               output->field_count +
           8.0 * table->filled_times;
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

static void sample_expansions(const distribution_work *work, int probe, int k)
{
    const probe_table *table = work->table;
    const uncertainty_choice *choice = &table->setup->uncertainty;
    for (int first = 0; first < work->samples; first += BLOCK) {
        const int count = work->samples - first < BLOCK ? work->samples - first : BLOCK;
        for (int n = 0; n < count; n++)
            evaluate_basis(choice, work->degrees, work->points + (size_t)(first + n) * choice->variable_count,
                           work->basis + n, BLOCK);
#pragma omp parallel for num_threads(work->threads)
        for (int time = 0; time < table->filled_times; time++) {
            const double *coefficients = probe_values(table, time, probe, k), *basis = work->basis;
            double sums[BLOCK] = {0};
            for (int mode = 0; mode < choice->modes; mode++, basis += BLOCK)
#pragma GCC unroll 16
                for (int n = 0; n < BLOCK; n++)
                    sums[n] += coefficients[mode] * basis[n];
            memcpy(work->values + (size_t)time * work->samples + first, sums, count * sizeof *sums);
        }
    }
}

static void describe_distribution(const distribution_work *work, int time, int probe, int k)
{
    const problem *setup = work->table->setup;
    const double *stored = probe_values(work->table, time, probe, k);
    double *values = work->values + (size_t)time * work->samples, *results[ITEM_COUNT],
           estimates[STATISTIC_COUNT] = {stored[0]};
    for (int item = 0; item < ITEM_COUNT; item++)
        results[item] =
            work->results[item] + ((size_t)time * setup->output.probe_count + probe) * length_of(item);
    if (is_sampled(setup)) {
        double sums[MAX_SUMS] = {0};
        add_samples(setup->uncertainty.method, sums, 0, work->samples, stored);
        estimate_moments(setup->uncertainty.method, sums, work->samples, estimates);
        memcpy(values, stored, work->samples * sizeof *values);
    }
    for (int mode = 1; mode < setup->uncertainty.modes; mode++)
        estimates[VARIANCE] += stored[mode] * stored[mode];
    for (int n = 0; n < STATISTIC_COUNT; n++)
        *results[n] = estimates[n];
    double *quantiles = results[ITEM_QUANTILES];
    find_quantiles(values, work->samples, quantiles);
    fill_histogram(values, work->samples, quantiles[0], quantiles[QUANTILES - 1], results[ITEM_EDGES],
                   results[ITEM_CDF], results[ITEM_PDF]);
}

static bool write_field(hid_t file, const distribution_work *work, int k)
{
    const problem *setup = work->table->setup;
    const int field = setup->output.fields[k], probes = setup->output.probe_count,
              times = work->table->filled_times;
    for (int probe = 0; probe < probes; probe++) {
        if (work->degrees)
            sample_expansions(work, probe, k);
#pragma omp parallel for num_threads(work->threads)
        for (int time = 0; time < times; time++)
            describe_distribution(work, time, probe, k);
    }
    bool good = true;
    for (int n = 0; good && n < statistic_count(setup); n++)
        good = write_array(file, label_of(setup, field + MAX_FIELDS * n).name, work->results[n], 2,
                           (const int[MAX_AXES]){probes, times}, (const char *[]){"probe", "time"});
    for (int item = ITEM_QUANTILES; good && item < ITEM_COUNT; item++) {
        char name[64];
        print_into(name, sizeof name, "%s_%s", setup->fields[field].name, items[item].suffix);
        good = write_array(file, name, work->results[item], 3,
                           (const int[MAX_AXES]){length_of(item), probes, times},
                           (const char *[]){items[item].scale, "probe", "time"});
    }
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

bool write_distributions(hid_t file, const probe_table *table, int threads)
{
    const problem *setup = table->setup;
    const size_t times = (size_t)table->filled_times;
    arena memory = {0};
    distribution_work work = {.table = table,
                              .samples = is_sampled(setup) ? table->filled_depth : setup->uncertainty.samples,
                              .threads = threads};
    bool good = (work.values = arena_allocate(&memory, times * work.samples, sizeof(double))) != NULL;
    for (int item = 0; good && item < ITEM_COUNT; item++)
        good = (work.results[item] = arena_allocate(&memory, times * setup->output.probe_count,
                                                    length_of(item) * sizeof(double))) != NULL;
    good = good && (is_sampled(setup) || prepare_chaos(&work, &memory)) &&
           write_attribute(file, "samples", H5T_NATIVE_INT, &work.samples) &&
           write_array(file, "quantile", levels, 1, (const int[MAX_AXES]){QUANTILES}, NULL) &&
           write_counting_scale(file, "edge", BINS + 1) && write_counting_scale(file, "bin", BINS);
    for (int k = 0; good && k < setup->output.field_count; k++)
        good = write_field(file, &work, k);
    arena_free(&memory);
    return good;
}
