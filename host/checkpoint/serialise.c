#include "host/checkpoint/serialise.h"

#include <string.h>

/* An item takes at most this much space in the file, besides its numbers. */
enum { ITEM_BYTES = 4096 };

bool is_restoring(const serialiser *store)
{
    return store->mode == SERIALISER_RESTORING && store->failure.status == MS_OK;
}

/* If the search fails, then reading the item reports the damage. */
bool has_item(const serialiser *store, const char *name)
{
    return !is_restoring(store) || H5Aexists(store->file, name) || H5Lexists(store->file, name, H5P_DEFAULT);
}

/* Reports the named item as damaged unless the condition holds. Returns whether all is well so far. */
static bool expect_item(serialiser *store, bool condition, const char *name)
{
    if (!condition && store->failure.status == MS_OK)
        describe_failure(
            &store->failure, MS_BAD_INPUT,
            "%s: the checkpoint is damaged, in '%s'; restore a copy of it, or start again with --force",
            store->path, name);
    return store->failure.status == MS_OK;
}

/* Counts an item's size, and returns whether it is also to be read or written. */
static bool begin_item(serialiser *store, double bytes)
{
    store->bytes += ITEM_BYTES + bytes;
    return store->mode != SERIALISER_MEASURING && store->failure.status == MS_OK;
}

static void serialise_attribute(serialiser *store, const char *name, hid_t type, void *value)
{
    if (begin_item(store, (double)H5Tget_size(type)))
        expect_item(store,
                    is_restoring(store) ? read_attribute(store->file, name, type, value)
                                        : write_attribute(store->file, name, type, value),
                    name);
}

void serialise_number(serialiser *store, const char *name, double *value)
{
    serialise_attribute(store, name, H5T_NATIVE_DOUBLE, value);
}
void serialise_count(serialiser *store, const char *name, long long *value)
{
    serialise_attribute(store, name, H5T_NATIVE_LLONG, value);
}

void serialise_int(serialiser *store, const char *name, int *value, int most)
{
    long long count = *value;
    serialise_count(store, name, &count);
    if (expect_item(store, count >= 0 && count <= most, name))
        *value = (int)count;
}

/* The text has a fixed length, because HDF5 has no checksum for text of variable length. */
void serialise_text(serialiser *store, const char *name, char *text, size_t size)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    if (expect_item(store, H5Tset_size(type, is_restoring(store) ? size : strlen(text) + 1) >= 0, name))
        serialise_attribute(store, name, type, text);
    close_handle(type);
}

double serialised_number(serialiser *store, const char *name, double value)
{
    serialise_number(store, name, &value);
    return value;
}

hid_t enter_group(serialiser *store, const char *name)
{
    const hid_t outer = store->file;
    if (!begin_item(store, 0))
        return outer;
    const hid_t properties = H5Pcreate(H5P_GROUP_CREATE),
                group = is_restoring(store) ? H5Gopen2(outer, name, H5P_DEFAULT)
                        : H5Pset_obj_track_times(properties, false) >= 0
                            ? H5Gcreate2(outer, name, H5P_DEFAULT, properties, H5P_DEFAULT)
                            : H5I_INVALID_HID;
    close_handle(properties);
    if (expect_item(store, group >= 0, name))
        store->file = group;
    return outer;
}

void leave_group(serialiser *store, hid_t outer)
{
    if (store->file != outer)
        expect_item(store, close_handle(store->file), "a group");
    store->file = outer;
}

static hid_t create_rows(hid_t file, const char *name, const hsize_t shape[2])
{
    const hsize_t length = shape[1] < GATHERED_VALUES ? shape[1] : GATHERED_VALUES;
    const hsize_t chunk[2] = {shape[0] < GATHERED_VALUES / length ? shape[0] : GATHERED_VALUES / length,
                              length};
    const hid_t space = H5Screate_simple(2, shape, NULL), properties = H5Pcreate(H5P_DATASET_CREATE);
    const hid_t dataset =
        H5Pset_obj_track_times(properties, false) >= 0 && H5Pset_chunk(properties, 2, chunk) >= 0 &&
                H5Pset_fletcher32(properties) >= 0
            ? H5Dcreate2(file, name, H5T_IEEE_F64LE, space, H5P_DEFAULT, properties, H5P_DEFAULT)
            : H5I_INVALID_HID;
    close_handle(space);
    close_handle(properties);
    return dataset;
}

/* Chunks are stored whole, so an array may take up to twice its size along the axis that they cut. */
static double chunked_bytes(double numbers, double cut_runs)
{
    const double spare = cut_runs * GATHERED_VALUES;
    return 8 * (numbers + (spare < numbers ? spare : numbers));
}

void serialise_rows(serialiser *store, const char *name, double *values, size_t rows, size_t length,
                    size_t stride)
{
    if (!rows || !length ||
        !begin_item(
            store, chunked_bytes((double)rows * (double)length, length > GATHERED_VALUES ? (double)rows : 1)))
        return;
    const bool restoring = is_restoring(store);
    const hsize_t corner[2] = {0, 0}, shape[2] = {rows, length};
    const hid_t dataset = restoring ? H5Dopen2(store->file, name, H5P_DEFAULT)
                                    : create_rows(store->file, name, shape),
                in_file = H5Dget_space(dataset),
                in_memory = H5Screate_simple(2, (const hsize_t[]){rows, stride}, NULL);
    const bool good =
        H5Sget_simple_extent_ndims(in_file) == 2 &&
        H5Sselect_hyperslab(in_file, H5S_SELECT_SET, corner, NULL, shape, NULL) >= 0 &&
        H5Sselect_hyperslab(in_memory, H5S_SELECT_SET, corner, NULL, shape, NULL) >= 0 &&
        (restoring ? H5Dread(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values)
                   : H5Dwrite(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values)) >= 0;
    close_handle(in_file);
    close_handle(in_memory);
    expect_item(store, close_handle(dataset) && good, name);
}

void serialise_array(serialiser *store, const char *name, double *values, size_t count)
{
    serialise_rows(store, name, values, 1, count, count);
}

static bool move_grid(serialiser *store, hid_t stored, const serialised_grid *grid, int dataset,
                      cell_box region)
{
    const uniform_grid extent = {.cells = {region.count[0], region.count[1], region.count[2]}};
    const bool restoring = is_restoring(store);
    int block[MAX_AXES];
    choose_block(extent.cells, block);
    for (size_t n = 0; n < block_count(&extent, block); n++) {
        cell_box box = grid_block(&extent, block, n);
        for (int axis = 0; axis < MAX_AXES; axis++)
            box.first[axis] += region.first[axis];
        if (!restoring)
            gather_box(&grid->reader, dataset, &box, store->block);
        if (!transfer_box(stored, grid->dimensions, &box, 1, store->block, !restoring))
            return false;
        if (restoring)
            grid->write(grid->reader.context, dataset, &box, store->block);
    }
    return true;
}

void serialise_grid(serialiser *store, const char *name, const serialised_grid *grid, int dataset)
{
    const cell_box all = {{0}, {grid->shape[0], grid->shape[1], grid->shape[2]}};
    int block[MAX_AXES];
    double stored_numbers = 1;
    choose_block(grid->shape, block);
    for (int axis = 0; axis < MAX_AXES; axis++)
        stored_numbers *= (double)divide_up(grid->shape[axis], block[axis]) * block[axis];
    if (!begin_item(store, 8 * stored_numbers))
        return;
    const hid_t stored = is_restoring(store)
                             ? H5Dopen2(store->file, name, H5P_DEFAULT)
                             : create_dataset(store->file, name, H5T_IEEE_F64LE, grid->dimensions,
                                              grid->shape, block, CHECKSUMMED);
    const bool good = move_grid(store, stored, grid, dataset, is_restoring(store) ? grid->needed : all);
    expect_item(store, close_handle(stored) && good, name);
}
