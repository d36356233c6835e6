/* A progress bar on a terminal; in a log, a line now and then. */
#pragma once

#include <machstem.h>

/* Starts as {0}. */
typedef struct {
    double began, last_shown, at_first;
    bool on_terminal, bar_drawn;
} progress_display;

void show_progress(progress_display *display, const ms_statistics *now);
void clear_progress(progress_display *display);

typedef struct {
    char text[48];
} shape_text;

/* Such as "800 x 200". */
shape_text shape_of(const ms_statistics *run);

/* Cells advanced by a whole step, each second. */
double cell_updates_per_second(const ms_statistics *run);
double nanoseconds_per_cell_rhs(const ms_statistics *run);
