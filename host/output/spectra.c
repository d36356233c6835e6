#include "host/output/spectra.h"

#include "host/output/directory.h"
#include "host/output/distributions.h"
#include "host/output/probes.h"

const char *const spectrum_part_suffixes[SPECTRUM_PARTS] = {
    [SPECTRUM_REAL] = "_real", [SPECTRUM_IMAGINARY] = "_imaginary", [SPECTRUM_AMPLITUDE] = "_amplitude"};
const char *const power_ratio_names[POWER_RATIOS] = {
    [REFLECTANCE] = "reflectance", [TRANSMITTANCE] = "transmittance"};

typedef struct {
    const solver *method;
    quantity quantities[MAX_FIELDS * SPECTRUM_PARTS + POWER_RATIOS];
    int count;
    double *rows, *values; /* of a deterministic run: all its rows, and room for one quantity */
} spectra_job;

static quantity *add_quantity(spectra_job *job, const char *name, const char *suffix, size_t first)
{
    const problem *setup = job->method->setup;
    quantity *added = &job->quantities[job->count++];
    *added = (quantity){.axis = "frequency",
                        .length = setup->output.frequency_count,
                        .first = first,
                        .stride = (size_t)rows_per_frequency(setup)};
    print_into(added->name, sizeof added->name, "%s%s", name, suffix);
    return added;
}

/* The spectra begin at row `first` of their table. */
static void list_quantities(spectra_job *job, size_t first)
{
    const problem *setup = job->method->setup;
    const output_choice *output = &setup->output;
    for (int k = 0; output->probe_count && k < output->field_count; k++)
        for (int part = 0; part < SPECTRUM_PARTS; part++) {
            quantity *added =
                add_quantity(job, setup->fields[output->fields[k]].name, spectrum_part_suffixes[part],
                             first + transform_row(setup, 0, 0, k, part));
            added->probes = output->probe_count;
            added->probe_stride = transform_row(setup, 0, 1, 0, 0);
        }
    for (int ratio = 0; setup->has_plane_wave && ratio < POWER_RATIOS; ratio++)
        add_quantity(job, power_ratio_names[ratio], "", first + power_row(setup, 0, ratio))->has_histogram =
            true;
}

static bool write_rows(hid_t file, const spectra_job *job, const quantity *what)
{
    double *next = job->values;
    for (int n = 0; n < what->length; n++)
        for (int probe = 0; probe < columns_of(what); probe++)
            *next++ = job->rows[row_of(what, n, probe)];
    return write_quantity(file, what, "", job->values, NULL, 0);
}

static bool write_spectra(hid_t file, void *context)
{
    const spectra_job *job = context;
    const solver *method = job->method;
    const output_choice *output = &method->setup->output;
    bool good = write_array(file, "frequency", output->frequencies, 1,
                            (const int[MAX_AXES]){output->frequency_count}, NULL) &&
                (!output->probe_count || write_probe_positions(file, method->setup));
    if (method->random_probes)
        return good &&
               write_distributions(file, method->random_probes, job->quantities, job->count, method->threads);
    for (int n = 0; good && n < job->count; n++)
        good = write_rows(file, job, &job->quantities[n]);
    return good;
}

static ms_status write_file(spectra_job *job, const char *directory, double bytes, ms_error *error)
{
    const problem *setup = job->method->setup;
    const double axes = 8.0 * (setup->output.frequency_count + (1 + MAX_AXES) * setup->output.probe_count);
    file_path path;
    TRY(make_path(&path, error, "%s/" SPECTRA_NAME, directory));
    return write_hdf5_file(path.text, SPECTRA_FORMAT, setup, bytes + axes, FILE_PLAIN, write_spectra, job,
                           error);
}

static ms_status save_deterministic(solver *method, arena *memory, const char *directory, ms_error *error)
{
    const size_t rows = spectrum_rows(method->setup);
    spectra_job job = {.method = method};
    list_quantities(&job, 0);
    job.rows = arena_allocate(memory, rows, sizeof(double));
    job.values = arena_allocate(memory, (size_t)job.quantities->length,
                                (size_t)columns_of(job.quantities) * sizeof(double));
    if (!job.rows || !job.values)
        return OUT_OF_MEMORY(error);
    TRY(method->methods->read_spectra(method, job.rows, error));
    return write_file(&job, directory, 8.0 * (double)rows, error);
}

ms_status save_spectra(solver *method, const char *directory, ms_error *error)
{
    const probe_table *table = method->random_probes;
    if (!method->setup->output.frequency_count || (table && !has_distributions(table)))
        return MS_OK;
    if (table) {
        spectra_job job = {.method = method};
        list_quantities(&job, (size_t)(table->spectra - table->values) / (size_t)table->depth);
        return write_file(&job, directory, distribution_bytes(method->setup, job.quantities, job.count),
                          error);
    }
    arena memory = {0};
    const ms_status status = save_deterministic(method, &memory, directory, error);
    arena_free(&memory);
    return status;
}
