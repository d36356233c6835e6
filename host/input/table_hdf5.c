/* A table from the datasets at the top of an HDF5 file. */
#include <hdf5_hl.h>
#include <math.h>
#include <string.h>

#include "host/base/hdf5_support.h"
#include "host/base/machine.h"
#include "host/base/names.h"
#include "host/input/table.h"

typedef struct {
    const problem *setup;
    data_table *table;
    const char *shaped_by[MAX_AXES]; /* the dataset that first gave each axis its length */
    char group[80];                  /* the name of a group, if the file has any */
    bool wants_values;               /* the coordinates come first */
    ms_status status;
    ms_error *error;
} table_reader;

static ms_status agree_on_length(table_reader *reader, const char *name, int axis, hsize_t length)
{
    data_table *table = reader->table;
    if (length < 1 || length > INT_MAX)
        return FAIL(reader->error, MS_BAD_INPUT, "%s: '%s' has %llu values along %s, and must have 1 to %d",
                    table->path, name, (unsigned long long)length, axis_names[axis], INT_MAX);
    if (reader->shaped_by[axis] && length != (hsize_t)table->shape[axis])
        return FAIL(reader->error, MS_BAD_INPUT,
                    "%s: '%s' has %d values along %s, but '%s' has %d; datasets have x last", table->path,
                    name, (int)length, axis_names[axis], reader->shaped_by[axis], table->shape[axis]);
    table->shape[axis] = (int)length;
    reader->shaped_by[axis] = arena_copy_text(table->memory, name, strlen(name));
    return reader->shaped_by[axis] ? MS_OK : OUT_OF_MEMORY(reader->error);
}

static herr_t note_axis(UNUSED hid_t dataset, UNUSED unsigned dimension, hid_t scale, void *found)
{
    char path[8] = "";
    for (int axis = 0; H5Iget_name(scale, path, sizeof path) == 2 && axis < MAX_AXES; axis++)
        if (same_name(path + 1, axis_names[axis]))
            *(int *)found = axis;
    return 0;
}

/* Finds the axis of each dimension, the last first. They are x, y, z unless the scales name them all. */
static void find_axes(hid_t dataset, int rank, const unsigned *dimensions, int axes[MAX_AXES])
{
    unsigned named = 0;
    for (int n = 0; n < rank; n++) {
        axes[n] = MAX_AXES;
        if (H5DSget_num_scales(dataset, dimensions[n]) > 0)
            (void)H5DSiterate_scales(dataset, dimensions[n], NULL, note_axis, &axes[n]);
        named |= 1U << axes[n];
    }
    for (int n = 0; named != (1U << rank) - 1 && n < rank; n++)
        axes[n] = n;
}

/* Applies NetCDF's attributes for packed numbers and missing values. */
static void unpack(hid_t dataset, double *values, size_t count)
{
    static const char *const names[] = {"scale_factor", "add_offset", "_FillValue", "missing_value"};
    double given[] = {1, 0, NAN, NAN};
    for (int n = 0; n < COUNT_OF(names); n++)
        (void)read_attribute(dataset, names[n], H5T_NATIVE_DOUBLE, &given[n]);
    for (size_t n = 0; n < count; n++)
        values[n] = values[n] == given[2] || values[n] == given[3] ? NAN : values[n] * given[0] + given[1];
}

static double *with_x_fastest(data_table *table, double *values, int rank, const int axes[MAX_AXES])
{
    if (rank == 1 || (axes[0] == 0 && axes[1] == 1))
        return values;
    const size_t strides[MAX_AXES] = {1, table->shape[0], (size_t)table->shape[0] * table->shape[1]},
                 count = strides[2] * table->shape[2];
    double *ordered = arena_allocate(table->memory, count, sizeof *ordered);
    for (size_t n = 0; ordered && n < count; n++) {
        size_t at = 0, rest = n;
        for (int k = 0; k < rank; rest /= table->shape[axes[k++]])
            at += rest % table->shape[axes[k]] * strides[axes[k]];
        ordered[at] = values[n];
    }
    return ordered;
}

/* Lists the dimensions, the last first, and returns how many. Those beyond the `wanted` are left out if their
 * length is 1, as with MATLAB's vectors and NetCDF's time. */
static int squeeze(int rank, const hsize_t *extent, int wanted, unsigned *dimensions)
{
    int kept = 0;
    for (int n = 0; n < rank; n++)
        if (extent[n] != 1 || kept + rank - n <= wanted) {
            memmove(dimensions + 1, dimensions, (size_t)kept++ * sizeof *dimensions);
            dimensions[0] = (unsigned)n;
        }
    return kept;
}

static ms_status explain_unreadable(const table_reader *reader, hid_t dataset, const char *name)
{
    const hid_t properties = H5Dget_create_plist(dataset);
    const bool unknown_filter = H5Pall_filters_avail(properties) == 0;
    close_handle(properties);
    return FAIL(reader->error, MS_BAD_INPUT, "%s: '%s' %s", reader->table->path, name,
                unknown_filter ? "has a compression that this HDF5 library lacks; save it with gzip or none"
                               : "does not hold real numbers, or it is damaged");
}

/* Reads `count` values, from one row on. */
static bool read_rows(hid_t dataset, unsigned dimension, const int rows[2], double *values, hsize_t count)
{
    hsize_t first[H5S_MAX_RANK] = {0}, extent[H5S_MAX_RANK];
    const hid_t in_file = H5Dget_space(dataset), in_memory = H5Screate_simple(1, &count, NULL);
    bool good = H5Sget_simple_extent_dims(in_file, extent, NULL) > 0;
    first[dimension] = (hsize_t)rows[0];
    extent[dimension] = (hsize_t)(rows[1] - rows[0]);
    good = good && H5Sselect_hyperslab(in_file, H5S_SELECT_SET, first, NULL, extent, NULL) >= 0 &&
           H5Dread(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values) >= 0;
    close_handle(in_file);
    close_handle(in_memory);
    return good;
}

static ms_status read_dataset(table_reader *reader, hid_t dataset, const char *name, double **slot)
{
    data_table *table = reader->table;
    hsize_t extent[H5S_MAX_RANK];
    const hid_t space = H5Dget_space(dataset);
    const int stored_rank = H5Sget_simple_extent_dims(space, extent, NULL);
    close_handle(space);
    int first_axis = 0, axes = reader->setup->points.dimensions;
    for (int axis = 0; axis < MAX_AXES; axis++)
        if (slot == &table->coordinates[axis])
            first_axis = axis, axes = 1;
    if (*slot)
        return FAIL(reader->error, MS_BAD_INPUT, "%s: '%s' means the same as another dataset; remove one",
                    table->path, name);
    if (stored_rank < 0)
        return FAIL(reader->error, MS_BAD_INPUT, "%s: '%s' is a group or a broken link, not a dataset",
                    table->path, name);
    unsigned dimensions[H5S_MAX_RANK];
    const int rank = squeeze(stored_rank, extent, axes, dimensions);
    if (rank == 0 || rank != axes)
        return FAIL(reader->error, MS_BAD_INPUT, "%s: '%s' must be a %dD dataset, but has %d axes",
                    table->path, name, axes, stored_rank);
    double count = 1;
    int order[MAX_AXES] = {first_axis};
    if (rank > 1)
        find_axes(dataset, rank, dimensions, order);
    for (int n = 0; n < rank; n++) {
        TRY(agree_on_length(reader, name, order[n], extent[dimensions[n]]));
        count *= (double)extent[dimensions[n]];
    }
    int rows[2] = {0, (int)extent[dimensions[rank - 1]]};
    if (reader->setup->table_rows[1] && rank > 1 && order[0] == 0 && order[1] == 1) {
        count /= rows[1];
        find_needed_rows(reader->setup, table, rows);
        count *= rows[1] - rows[0];
        table->first_row[slot - table->values] = rows[0];
    }
    if (count * sizeof **slot > (double)usable_memory() ||
        !(*slot = arena_allocate(table->memory, (size_t)count, sizeof **slot)))
        return FAIL(reader->error, MS_NO_RESOURCES,
                    "%s: there is not enough memory for the %g values of '%s'", table->path, count, name);
    if (!read_rows(dataset, dimensions[rank - 1], rows, *slot, (hsize_t)count))
        return explain_unreadable(reader, dataset, name);
    unpack(dataset, *slot, (size_t)count);
    return (*slot = with_x_fastest(table, *slot, rank, order)) ? MS_OK : OUT_OF_MEMORY(reader->error);
}

/* NetCDF keeps a dataset of zeros for a dimension that has no coordinates. */
static bool is_placeholder(hid_t dataset)
{
    char name[64] = "";
    return H5DSis_scale(dataset) > 0 && H5DSget_scale_name(dataset, name, sizeof name) > 0 &&
           strstr(name, "not a netCDF variable");
}

static herr_t visit(hid_t file, const char *name, UNUSED const H5L_info_t *link, void *context)
{
    table_reader *reader = context;
    char label[sizeof reader->group];
    print_into(label, sizeof label, "%s", name);
    double **slot = table_slot(reader->setup, reader->table, bare_name(label));
    if (!slot) {
        if (close_handle(H5Gopen2(file, name, H5P_DEFAULT)))
            print_into(reader->group, sizeof reader->group, "%s", name);
        return 0;
    }
    bool holds_values = false;
    for (int n = 0; n < reader->setup->variable_count; n++)
        holds_values |= slot == &reader->table->values[n];
    if (holds_values != reader->wants_values)
        return 0;
    const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
    if (!is_placeholder(dataset))
        reader->status = read_dataset(reader, dataset, name, slot);
    close_handle(dataset);
    return reader->status != MS_OK;
}

ms_status read_hdf5_table(const problem *setup, data_table *table, ms_error *error)
{
    table_reader reader = {.setup = setup, .table = table, .error = error};
    const hid_t file = H5Fopen(table->path, H5F_ACC_RDONLY, H5P_DEFAULT);
    table->is_frame = H5Aexists(file, "format_version") > 0 && H5Aexists(file, "case") > 0;
    bool visited = true;
    for (int pass = 0; pass < 2 && visited && reader.status == MS_OK; pass++) {
        reader.wants_values = pass;
        visited = H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, NULL, visit, &reader) >= 0;
    }
    close_handle(file);
    if (visited && reader.status == MS_OK && !reader.shaped_by[0] && *reader.group)
        return FAIL(error, MS_BAD_INPUT,
                    "%s: the datasets must be at the top of the file, not in a group such as '%s'",
                    table->path, reader.group);
    return visited ? reader.status
                   : FAIL(error, MS_BAD_INPUT,
                          "%s: the HDF5 file is damaged, or another program is writing it", table->path);
}
