#include "host/output/hdf5_file.h"

#include <errno.h>
#include <fcntl.h>
#include <hdf5_hl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/files.h"

bool attach_scales(hid_t file, hid_t dataset, int dimensions, const char *const scales[])
{
    bool good = true;
    for (int axis = 0; good && axis < dimensions; axis++) {
        const hid_t scale = H5Dopen2(file, scales[axis], H5P_DEFAULT);
        good = H5DSattach_scale(dataset, scale, (unsigned)(dimensions - 1 - axis)) >= 0;
        close_handle(scale);
    }
    return good;
}

bool write_array(hid_t file, const char *name, const double *values, int dimensions,
                 const int shape[MAX_AXES], const char *const scales[])
{
    const hid_t dataset = create_dataset(file, name, H5T_IEEE_F64LE, dimensions, shape, shape, 0);
    const bool good =
        H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0 &&
        (scales ? attach_scales(file, dataset, dimensions, scales) : H5DSset_scale(dataset, name) >= 0);
    return close_handle(dataset) && good;
}

bool write_counting_scale(hid_t file, const char *name, int count)
{
    double *values = calloc((size_t)count, sizeof *values);
    for (int n = 0; values && n < count; n++)
        values[n] = n;
    const bool good = values && write_array(file, name, values, 1, (const int[MAX_AXES]){count}, NULL);
    free(values);
    return good;
}

/* HDF5 cannot close a file once a write to it has failed, and then crashes the process at exit. So the space
 * is claimed first, while the file can still be closed. */
static bool reserve_space(hid_t file, double bytes)
{
    int *descriptor = NULL;
    return H5Fget_vfd_handle(file, H5P_DEFAULT, (void **)&descriptor) >= 0 &&
           (errno = posix_fallocate(*descriptor, 0, (off_t)bytes)) == 0;
}

static bool write_case(hid_t file, int format, const problem *setup)
{
    return write_attribute(file, "format_version", H5T_NATIVE_INT, &format) &&
           write_text_attribute(file, "title", setup->title) &&
           write_text_attribute(file, "case", setup->yaml) &&
           write_text_attribute(file, "version", ms_version());
}

ms_status write_hdf5_file(const char *path, int format, const problem *setup, double bytes, file_care care,
                          bool (*write)(hid_t file, void *context), void *context, ms_error *error)
{
    file_path partial;
    TRY(partial_path(path, &partial, error));
    const hdf5_errors errors = lock_hdf5();
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS), creation = H5Pcreate(H5P_FILE_CREATE);
    errno = 0;
    const hid_t file =
        H5Pset_obj_track_times(creation, false) >= 0 &&
                (care == FILE_PLAIN || H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110) >= 0)
            ? H5Fcreate(partial.text, H5F_ACC_TRUNC, creation, access)
            : H5I_INVALID_HID;
    hsize_t size = 0;
    const bool good = file >= 0 &&
                      reserve_space(file, 1.02 * bytes + 2.0 * (double)strlen(setup->yaml) + 65536) &&
                      write_case(file, format, setup) && write(file, context) &&
                      H5Fflush(file, H5F_SCOPE_LOCAL) >= 0 && H5Fget_filesize(file, &size) >= 0;
    ms_status status = good ? MS_OK : system_failure(error, "write", path);
    if (!(close_handle(file) && truncate(partial.text, (off_t)size) == 0) && good)
        status = system_failure(error, "write", path);
    if (status == MS_OK && care == FILE_DURABLE)
        status = sync_file(partial.text, error);
    close_handle(access);
    close_handle(creation);
    unlock_hdf5(errors);
    return finish_file(&partial, path, status, error);
}
