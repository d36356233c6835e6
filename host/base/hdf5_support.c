#include "host/base/hdf5_support.h"

#include <pthread.h>
#include <string.h>

static pthread_mutex_t hdf5_mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

hdf5_errors lock_hdf5(void)
{
    hdf5_errors previous = {0};
    pthread_mutex_lock(&hdf5_mutex);
    H5Eget_auto2(H5E_DEFAULT, &previous.handler, &previous.data);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return previous;
}

void unlock_hdf5(hdf5_errors previous)
{
    H5Eset_auto2(H5E_DEFAULT, previous.handler, previous.data);
    pthread_mutex_unlock(&hdf5_mutex);
}

bool close_handle(hid_t handle) { return handle >= 0 && H5Idec_ref(handle) >= 0; }

bool write_attribute(hid_t object, const char *name, hid_t type, const void *value)
{
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Awrite(attribute, type, value) >= 0;
    close_handle(space);
    return close_handle(attribute) && written;
}

static hid_t text_type(void)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    if (H5Tset_size(type, H5T_VARIABLE) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0)
        return type;
    close_handle(type);
    return H5I_INVALID_HID;
}

bool write_text_attribute(hid_t object, const char *name, const char *text)
{
    const hid_t type = text_type();
    const bool written = write_attribute(object, name, type, &text);
    return close_handle(type) && written;
}

bool read_attribute(hid_t object, const char *name, hid_t type, void *value)
{
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    const bool found = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
    close_handle(space);
    close_handle(attribute);
    return found;
}

char *read_text_attribute(hid_t object, const char *name)
{
    const hid_t type = text_type();
    char *stored = NULL, *text = NULL;
    if (read_attribute(object, name, type, &stored) && stored)
        text = strdup(stored);
    H5free_memory(stored);
    close_handle(type);
    return text;
}

static void reverse_axes(const int values[MAX_AXES], int dimensions, hsize_t reversed[MAX_AXES])
{
    for (int axis = 0; axis < dimensions; axis++)
        reversed[dimensions - 1 - axis] = (hsize_t)values[axis];
}

bool transfer_box(hid_t dataset, int dimensions, const cell_box *box, int stride, double *values,
                  bool writing)
{
    hsize_t first[MAX_AXES], count[MAX_AXES];
    const hsize_t strides[MAX_AXES] = {stride, stride, stride};
    reverse_axes(box->first, dimensions, first);
    reverse_axes(box->count, dimensions, count);
    const hid_t in_file = H5Dget_space(dataset), in_memory = H5Screate_simple(dimensions, count, NULL);
    const bool good =
        H5Sget_simple_extent_ndims(in_file) == dimensions && in_memory >= 0 &&
        H5Sselect_hyperslab(in_file, H5S_SELECT_SET, first, strides, count, NULL) >= 0 &&
        (writing ? H5Dwrite(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values)
                 : H5Dread(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values)) >= 0;
    close_handle(in_file);
    close_handle(in_memory);
    return good;
}

/* Datasets get no time stamps, so that equal runs give equal files. */
hid_t create_dataset(hid_t file, const char *name, hid_t type, int dimensions, const int shape[MAX_AXES],
                     const int chunk[MAX_AXES], int compression)
{
    hsize_t extent[MAX_AXES], chunk_extent[MAX_AXES];
    reverse_axes(shape, dimensions, extent);
    reverse_axes(chunk, dimensions, chunk_extent);
    const hid_t space = H5Screate_simple(dimensions, extent, NULL),
                properties = H5Pcreate(H5P_DATASET_CREATE);
    const bool good =
        H5Pset_obj_track_times(properties, false) >= 0 &&
        (!compression ||
         (H5Pset_chunk(properties, dimensions, chunk_extent) >= 0 &&
          (compression == CHECKSUMMED
               ? H5Pset_fletcher32(properties) >= 0
               : H5Pset_shuffle(properties) >= 0 && H5Pset_deflate(properties, (unsigned)compression) >= 0)));
    const hid_t dataset =
        good ? H5Dcreate2(file, name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT) : H5I_INVALID_HID;
    close_handle(space);
    close_handle(properties);
    return dataset;
}
