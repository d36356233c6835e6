/* machstem run */
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "cli.h"
#include "progress.h"

static volatile sig_atomic_t caught_signal;

static void note_signal(int number) { caught_signal = number; }

typedef struct {
    bool quiet, announced;
    progress_display display;
} run_watch;

static void announce(const ms_statistics *run)
{
    if (run->samples || run->modes)
        fprintf(stderr, "%d %s of ", run->samples + run->modes, run->samples ? "samples" : "chaos modes");
    fprintf(stderr, "%s cells to t = %g in %s precision on ", shape_of(run).text, run->end_time,
            precision_names[run->precision]);
    if (run->backend == MS_BACKEND_CPU)
        fprintf(stderr, "the CPU (%s, %d thread%s)", run->device, run->threads, run->threads == 1 ? "" : "s");
    else
        fputs(run->device, stderr);
    if (run->ranks > 1)
        fprintf(stderr, ", in each of %d ranks", run->ranks);
    fputs("\n", stderr);
}

static bool watch_run(const ms_statistics *now, void *context)
{
    run_watch *watch = context;
    if (!watch->quiet && !watch->announced)
        announce(now);
    watch->announced = true;
    if (!watch->quiet)
        show_progress(&watch->display, now);
    return !caught_signal;
}

static bool is_unfinished(const ms_statistics *run)
{
    return run->time < run->end_time || run->samples_done < run->samples;
}

static void print_outcome(const ms_statistics *run, const char *directory)
{
    printf("%s at t = %g after ", is_unfinished(run) ? "Stopped" : "Done", run->time);
    if (run->samples)
        printf("%d samples of ", run->samples_done);
    printf("%lld steps in %.3g s: %.3g million cell updates a second\n", run->steps, run->stepping_seconds,
           cell_updates_per_second(run) / 1e6);
    if (run->newton.iterations)
        printf("Newton's method took %.1f iterations a step, with %lld backtracks, %lld restarts and %lld "
               "halved steps\n",
               (double)run->newton.iterations / (double)run->steps, run->newton.backtracks,
               run->newton.frozen_restarts, run->newton.halved_steps);
    if (run->newton.sweeps)
        printf("It took %.1f sweeps a step, with %lld halved steps\n",
               (double)run->newton.sweeps / (double)run->steps, run->newton.halved_steps);
    char path[PATH_MAX + 16];
    snprintf(path, sizeof path, "%s/spectra.png", directory);
    if (access(path, F_OK) != 0)
        snprintf(path, sizeof path, "%s/final.png", directory);
    if (access(path, F_OK) == 0)
        printf("Results are in %s; the picture is %s\n", directory, path);
    else
        printf("Results are in %s\n", directory);
    snprintf(path, sizeof path, "%s/checkpoint.h5", directory);
    if (is_unfinished(run) && access(path, F_OK) == 0)
        puts("To go on, add --resume to the same command.");
}

int run_command(const request *wanted)
{
    ms_case *description = NULL;
    ms_error error;
    ms_statistics statistics = {0};
    ms_status status = ms_ranks_agree(wanted->ranks, load_case(wanted, &description, &error), &error);
    if (status == MS_OK) {
        /* The first signal ends the run in good order; a second SIGINT or SIGTERM has its usual effect. */
        const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESETHAND | SA_RESTART};
        sigaction(SIGINT, &action, NULL);
        sigaction(SIGTERM, &action, NULL);
        sigaction(SIGUSR1, &(struct sigaction){.sa_handler = note_signal, .sa_flags = SA_RESTART}, NULL);
        run_watch watch = {.quiet = wanted->quiet};
        const ms_run_options run = {wanted->output ? wanted->output : ms_case_name(description),
                                    wanted->force,
                                    wanted->max_steps,
                                    watch_run,
                                    &watch,
                                    wanted->resume,
                                    wanted->ranks};
        status = ms_run(description, &wanted->options, &run, &statistics, &error);
        clear_progress(&watch.display);
        if (status == MS_OK && !wanted->quiet)
            print_outcome(&statistics, run.directory);
    }
    ms_case_free(description);
    if (status != MS_OK)
        return report(&error);
    return caught_signal ? 128 + caught_signal : 0;
}
