/* What the HDF5 files of a run share. */
#pragma once

#include "host/base/hdf5_support.h"
#include "host/case/fields.h"

/* Each kind of file has a format version of its own. */
enum { FRAME_FORMAT = 1, PROBES_FORMAT = 1, SPECTRA_FORMAT = 1, CHECKPOINT_FORMAT = 1 };

/* A guarded file has checksums on its structure, for which readers need HDF5 1.10. A durable one is also on
 * the disk before it gets its name. */
typedef enum { FILE_PLAIN, FILE_GUARDED, FILE_DURABLE } file_care;

/* Writes a whole file with the case's attributes, or none. Its datasets may take up to `bytes`. */
ms_status write_hdf5_file(const char *path, int format, const problem *setup, double bytes, file_care care,
                          bool (*write)(hid_t file, void *context), void *context, ms_error *error);

/* Ties each axis of a dataset to the dimension scale of that name. */
bool attach_scales(hid_t file, hid_t dataset, int dimensions, const char *const scales[]);

/* Writes a whole dataset. Without `scales` it is 1D, and is made a dimension scale itself. */
bool write_array(hid_t file, const char *name, const double *values, int dimensions,
                 const int shape[MAX_AXES], const char *const scales[]);

/* Writes a dimension scale that counts 0, 1, 2 and so on. */
bool write_counting_scale(hid_t file, const char *name, int count);
