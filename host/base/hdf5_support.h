/* Helpers for HDF5. It passes a bad handle on as a failure, so a chain of calls needs only one check. */
#pragma once

#include <hdf5.h>

#include "kernels/layout.h"

/* Every use of HDF5 lies between these two calls, which may nest. HDF5 is not always thread-safe, so they let
 * one thread of the process use it at a time. They also stop it from printing its errors meanwhile. */
typedef struct {
    H5E_auto2_t handler;
    void *data;
} hdf5_errors;
hdf5_errors lock_hdf5(void);
void unlock_hdf5(hdf5_errors previous);

/* Closes any kind of handle. Returns false if it was not valid, or if writing it out failed. */
bool close_handle(hid_t handle);

bool write_attribute(hid_t object, const char *name, hid_t type, const void *value);
bool write_text_attribute(hid_t object, const char *name, const char *text);
bool read_attribute(hid_t object, const char *name, hid_t type, void *value);

/* Returns text that the caller frees, or NULL if there is no such attribute. */
char *read_text_attribute(hid_t object, const char *name);

/* ---- Axes are listed fastest first, the reverse of HDF5's order ---- */

enum { CHECKSUMMED = -1 }; /* in place of a level of compression */

/* `chunk` matters only with compression. */
hid_t create_dataset(hid_t file, const char *name, hid_t type, int dimensions, const int shape[MAX_AXES],
                     const int chunk[MAX_AXES], int compression);

/* Moves a box of a dataset, or every stride-th cell from its corner, to or from memory. */
bool transfer_box(hid_t dataset, int dimensions, const cell_box *box, int stride, double *values,
                  bool writing);
