#include "progress.h"

#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { BAR_CELLS = 16 };

shape_text shape_of(const ms_statistics *run)
{
    shape_text shape = {""};
    for (int axis = 0, used = 0; axis < (run->polygons ? 1 : run->dimensions); axis++)
        used += snprintf(shape.text + used, sizeof shape.text - (size_t)used, axis ? " x %d" : "%d",
                         run->polygons ? run->points[0] : run->shape[axis]);
    return shape;
}

double cell_updates_per_second(const ms_statistics *run)
{
    const long long steps = run->samples ? run->sample_steps : run->steps;
    return steps ? (double)run->cells * (double)steps / run->stepping_seconds : 0;
}

double nanoseconds_per_cell_rhs(const ms_statistics *run)
{
    return run->rhs_evaluations
               ? 1e9 * run->stepping_seconds / (double)run->cells / (double)run->rhs_evaluations
               : 0;
}

static void describe(const ms_statistics *now, double elapsed, double at_first, char *line, size_t size)
{
    const double done = now->progress, left = elapsed * (1 - done) / (done - at_first);
    const long seconds = left < 1e9 ? (long)(left + 0.5) : 1000000000;
    char place[64];
    if (now->samples)
        snprintf(place, sizeof place, "%d of %d samples", now->samples_done, now->samples);
    else
        snprintf(place, sizeof place, "t = %.4g  step %lld", now->time, now->steps);
    snprintf(line, size, "%3d%%  %s  %.3g Mcell/s  %ld:%02ld:%02ld left", (int)(100 * done), place,
             cell_updates_per_second(now) / 1e6, seconds / 3600, seconds / 60 % 60, seconds % 60);
}

static void draw_bar(double done, const char *text)
{
    struct winsize window = {0};
    const int columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
    char bar[BAR_CELLS + 1] = "", line[200];
    for (int n = 0; n < BAR_CELLS; n++)
        bar[n] = n + 0.5 < done * BAR_CELLS ? '#' : '.';
    snprintf(line, sizeof line, "[%s] %s", bar, text);
    fprintf(stderr, "\r%.*s\033[K", columns - 1, line);
}

void show_progress(progress_display *display, const ms_statistics *now)
{
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const double seconds = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
    if (display->began == 0)
        *display = (progress_display){seconds, seconds, now->progress, isatty(STDERR_FILENO), false};
    /* The log of a long run grows ever more slowly. */
    const double elapsed = seconds - display->began, pause = display->on_terminal ? 0.1 : 10 + elapsed / 20;
    if (seconds - display->last_shown < pause || now->progress == display->at_first)
        return;
    char text[160];
    describe(now, elapsed, display->at_first, text, sizeof text);
    if (display->on_terminal)
        draw_bar(now->progress, text);
    else
        fprintf(stderr, "%s\n", text);
    display->last_shown = seconds;
    display->bar_drawn = display->on_terminal;
}

void clear_progress(progress_display *display)
{
    if (display->bar_drawn)
        fputs("\r\033[K", stderr);
    display->bar_drawn = false;
}
