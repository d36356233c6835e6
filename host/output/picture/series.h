/* Curves over time or frequency, from probes.h5 or spectra.h5. */
#pragma once

#include "host/base/arena.h"
#include "host/output/hdf5_file.h"
#include "host/output/picture/figure.h"

enum { NO_PROBE = -1 };

/* One quantity at one probe, or one that belongs to no probe. */
typedef struct {
    hid_t file;
    const char *name;
    int probe, count;
    double *axis; /* the times or the frequencies */
    arena memory;
} series_source;

/* Opens a file and reads one of its scales. Call close_source() even after a failure. */
bool open_source(series_source *source, const char *path, const char *axis);
void close_source(series_source *source);

/* Reads [count][length] values from the dataset whose name is the quantity's followed by a suffix. Returns
 * NULL if that fails. */
double *read_series(series_source *source, const char *suffix, int length);

typedef enum { SPREAD_NONE, SPREAD_QUANTILES, SPREAD_DEVIATIONS } spread_kind;

/* Tells what the file knows of the quantity's spread. */
spread_kind spread_of(const series_source *source);

/* Fits the panel's ranges to the quantity, and draws it without axes. In a random run the curve is the
 * median, within bands that hold half, 90% and all of the samples. If the file has no quantiles it is the
 * mean, within bands of one and two standard deviations. */
bool draw_series(cairo_t *figure, panel *area, series_source *source);
