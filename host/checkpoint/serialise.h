/* The contents of a checkpoint. Each part of the program lists its state in one function, which serves to
 * measure, to save and to restore it. After a failure the calls do nothing, so one check is enough. */
#pragma once

#include "host/base/hdf5_support.h"
#include "host/ranks/partition.h"

typedef struct {
    enum { SERIALISER_MEASURING, SERIALISER_SAVING, SERIALISER_RESTORING } mode;
    hid_t file;
    const char *path;
    double bytes;     /* the size measured so far */
    double *block;    /* room for GATHERED_VALUES numbers */
    ms_error failure; /* from restoring; when saving fails, errno has the cause */
} serialiser;

/* Tells whether values are being read from a checkpoint, with no failure so far. */
bool is_restoring(const serialiser *store);

/* Is false only when restoring from a checkpoint that lacks the item, as those of earlier releases may. */
bool has_item(const serialiser *store, const char *name);

void serialise_number(serialiser *store, const char *name, double *value);
void serialise_count(serialiser *store, const char *name, long long *value);
void serialise_int(serialiser *store, const char *name, int *value, int most); /* must not be negative */
void serialise_text(serialiser *store, const char *name, char *text, size_t size);

/* Saves `value` and returns it or, when restoring, returns the value that was saved under this name. */
double serialised_number(serialiser *store, const char *name, double value);

/* The items between these two calls lie in a group of their own. Pass the first one's result to the second.
 */
hid_t enter_group(serialiser *store, const char *name);
void leave_group(serialiser *store, hid_t outer);

/* Rows of `length` numbers that lie `stride` apart. Restoring may take fewer rows than were saved. */
void serialise_rows(serialiser *store, const char *name, double *values, size_t rows, size_t length,
                    size_t stride);
void serialise_array(serialiser *store, const char *name, double *values, size_t count);

/* An array over a grid that may be split. Saving gathers it through `reader`. */
typedef struct {
    grid_reader reader;
    int dimensions, shape[MAX_AXES];
    cell_box needed; /* the part that this rank restores */
    void (*write)(const void *context, int dataset, const cell_box *box, const double *values);
} serialised_grid;

void serialise_grid(serialiser *store, const char *name, const serialised_grid *grid, int dataset);
