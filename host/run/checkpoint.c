/* checkpoint.h5: all that a run needs to go on. docs/output.md gives the format. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/machine.h"
#include "host/case/compare.h"
#include "host/case/earlier_defaults.h"
#include "host/mesh/polygons.h"
#include "host/run/run.h"

/* Less work than this is not worth waiting for the disk. */
static const double seconds_worth_syncing = 10;

enum { LONGEST_CASE = 1 << 28 };

bool wants_checkpoints(const run_state *run)
{
    return isfinite(run->simulation->setup->output.checkpoint_seconds) &&
           !(run->simulation->statistics.samples && run->run_options.max_steps);
}

/* Returns the text that was saved or restored, for the caller to free. */
static char *serialise_case_text(const char *yaml, serialiser *store)
{
    int length = (int)strlen(yaml);
    serialise_int(store, "case_length", &length, LONGEST_CASE);
    char *text = is_restoring(store) ? calloc((size_t)length + 1, 1) : strdup(yaml);
    if (!text)
        (void)OUT_OF_MEMORY(&store->failure);
    else
        serialise_text(store, "case_text", text, (size_t)length + 1);
    return text;
}

static void serialise_case(const problem *setup, serialiser *store)
{
    char *text = serialise_case_text(setup->yaml, store);
    if (is_restoring(store))
        (void)compare_cases(setup, text, store->path, &store->failure);
    free(text);
}

static double checksum_of_mesh(const polygon_mesh *mesh)
{
    return !mesh ? 0
                 : checksum_of(checksum_of(0, mesh->vertices, mesh->vertex_count * sizeof *mesh->vertices),
                               mesh->corners, mesh->starts[mesh->cell_count] * sizeof *mesh->corners);
}

static void serialise_precision(ms_precision precision, serialiser *store)
{
    static const double bits[] = {[MS_DOUBLE] = 64, [MS_SINGLE] = 32, [MS_MIXED] = 48};
    const double saved = serialised_number(store, "precision_bits", bits[precision]);
    ms_precision other = MS_DOUBLE;
    while (other < MS_MIXED && bits[other] != saved)
        other++;
    if (saved != bits[precision] && is_restoring(store))
        describe_failure(&store->failure, MS_BAD_INPUT,
                         "%s is of a run in another precision; resume it with --precision %s", store->path,
                         precision_names[other]);
}

static void serialise_identity(const ms_simulation *simulation, serialiser *store)
{
    const problem *setup = simulation->setup;
    const double mesh = checksum_of_mesh(setup->mesh);
    serialise_case(setup, store);
    serialise_precision(simulation->statistics.precision, store);
    if (serialised_number(store, "mesh_crc32", mesh) != mesh && is_restoring(store))
        describe_node(&store->failure, node_of(setup, "grid", "file"), "%s is of another mesh", store->path);
}

typedef struct {
    run_state *run;
    int has_state;
    serialiser store;
} checkpoint_job;

static void serialise_run(checkpoint_job *job)
{
    run_state *run = job->run;
    serialiser *store = &job->store;
    serialise_identity(run->simulation, store);
    serialise_int(store, "has_state", &job->has_state, 1);
    if (!job->has_state)
        return;
    serialise_simulation(run->simulation, store);
    serialise_count(store, "last_framed_step", &run->last_framed_step);
    serialise_frames(&run->frames, store);
    serialise_history(&run->history, store);
    if (run->first)
        serialise_probes(&run->probes, run->simulation->setup, store);
}

static bool write_contents(hid_t file, void *context)
{
    checkpoint_job *job = context;
    job->store.mode = SERIALISER_SAVING;
    job->store.file = file;
    serialise_run(job);
    return job->store.failure.status == MS_OK;
}

static ms_status write_checkpoint(run_state *run, bool has_state, ms_error *error)
{
    const char *directory = run->run_options.directory;
    const bool durable = run->simulation->statistics.stepping_seconds > seconds_worth_syncing;
    file_path path;
    TRY(make_path(&path, error, "%s/" CHECKPOINT_NAME, directory));
    if (has_state)
        TRY(flush_history(&run->history, error));
    if (durable) {
        TRY(sync_file(run->history.path.text, error));
        TRY(sync_frames(&run->frames, error));
    }
    checkpoint_job job = {
        run, has_state, {.path = path.text, .block = malloc(GATHERED_VALUES * sizeof(double))}};
    const hdf5_errors errors = lock_hdf5(); /* measuring asks HDF5 for the sizes of types */
    serialise_run(&job);
    unlock_hdf5(errors);
    const ms_status status =
        !job.store.block || job.store.failure.status != MS_OK
            ? OUT_OF_MEMORY(error)
            : write_hdf5_file(path.text, CHECKPOINT_FORMAT, run->simulation->setup, job.store.bytes,
                              durable ? FILE_DURABLE : FILE_GUARDED, write_contents, &job, error);
    free(job.store.block);
    return status == MS_OK && durable ? sync_file(directory, error) : status;
}

ms_status save_first_checkpoint(run_state *run, ms_error *error)
{
    return write_checkpoint(run, false, error);
}

static ms_status take_state(solver *method, ms_error *error)
{
    const solver_methods *methods = method->methods;
    TRY((methods->begin_state ? methods->begin_state : methods->begin_snapshot)(method, error));
    return methods->finish_snapshot(method, error);
}

ms_status save_checkpoint(run_state *run, ms_error *error)
{
    const grid_reader reader = state_reader(run->simulation->method);
    TRY(wait_for_frame(&run->frames, error));
    TRY(take_state(run->simulation->method, error));
    TRY(allreduce_max(run->comm, NULL, 0, error));
    ms_status status = begin_gathering(&reader, MS_OK, error);
    if (run->first)
        status = write_checkpoint(run, true, error);
    end_gathering(&reader);
    run->last_checkpoint = wall_seconds();
    return status;
}

/* A checkpoint that cannot be read changes nothing here. Restoring it will say what is wrong with it. */
ms_status adopt_checkpoint_defaults(const run_state *run, ms_case *description, ms_error *error)
{
    file_path path;
    TRY(make_path(&path, error, "%s/" CHECKPOINT_NAME, run->run_options.directory));
    if (access(path.text, R_OK) != 0)
        return MS_OK;
    const hdf5_errors errors = lock_hdf5();
    serialiser store = {.mode = SERIALISER_RESTORING,
                        .file = H5Fopen(path.text, H5F_ACC_RDONLY, H5P_DEFAULT),
                        .path = path.text};
    char *text = serialise_case_text("", &store);
    close_handle(store.file);
    unlock_hdf5(errors);
    ms_case *stored = NULL;
    const ms_status read =
        is_restoring(&store) ? parse_stored_case(text, path.text, &stored, NULL) : store.failure.status;
    const ms_status status = read == MS_OK ? keep_earlier_defaults(stored, description, &run->options, error)
                             : read == MS_NO_RESOURCES ? OUT_OF_MEMORY(error)
                                                       : MS_OK;
    ms_case_free(stored);
    free(text);
    return status;
}

static ms_status read_checkpoint(checkpoint_job *job, ms_error *error)
{
    serialiser *store = &job->store;
    int format = 0;
    if (!store->block)
        return OUT_OF_MEMORY(error);
    if (access(store->path, R_OK) != 0)
        return system_failure(error, "read", store->path);
    store->file = H5Fopen(store->path, H5F_ACC_RDONLY, H5P_DEFAULT);
    serialise_int(store, "format_version", &format, INT_MAX);
    if (format > CHECKPOINT_FORMAT)
        return FAIL(error, MS_BAD_INPUT,
                    "%s: the checkpoint is newer than this Machstem: it has format %d, and this reads up to "
                    "%d; upgrade it",
                    store->path, format, CHECKPOINT_FORMAT);
    serialise_run(job);
    return store->failure.status == MS_OK ? MS_OK
                                          : FAIL(error, store->failure.status, "%s", store->failure.message);
}

ms_status restore_checkpoint(run_state *run, ms_error *error)
{
    solver *method = run->simulation->method;
    file_path path;
    TRY(make_path(&path, error, "%s/" CHECKPOINT_NAME, run->run_options.directory));
    checkpoint_job job = {.run = run,
                          .store = {.mode = SERIALISER_RESTORING,
                                    .file = H5I_INVALID_HID,
                                    .path = path.text,
                                    .block = malloc(GATHERED_VALUES * sizeof(double))}};
    const hdf5_errors errors = lock_hdf5();
    const ms_status status = read_checkpoint(&job, error);
    close_handle(job.store.file);
    unlock_hdf5(errors);
    free(job.store.block);
    TRY(status);
    run->resumed = job.has_state;
    return run->resumed ? method->methods->resume(method, run->simulation->statistics.time, error) : MS_OK;
}
