/* A program written for release 1 and compiled against its header. It calls every function of that header,
 * and writes into the current directory. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "machstem.h" /* the copy beside this file */

enum { CELLS = 100 };

static ms_error error;

static void expect(bool holds, const char *claim, int line)
{
    if (holds)
        return;
    fprintf(stderr, "line %d: %s is false. The last error was: %s\n", line, claim, error.message);
    exit(1);
}
#define EXPECT(claim) expect(claim, #claim, __LINE__)

static const ms_options options = {.backend = MS_BACKEND_CPU, .precision = MS_DOUBLE, .threads = 1};

static void find_name(const char *group, const char *name, const char *summary, void *wanted)
{
    const char **missing = wanted;
    if (group && summary && *missing && strcmp(name, *missing) == 0)
        *missing = NULL;
}

static bool before_step(const ms_statistics *now, void *last) { return now->steps < *(long long *)last; }

static void keep_order(const ms_convergence_row *row, void *order)
{
    EXPECT(row->against_exact && row->variable_count == 1 && strcmp(row->variables[0].name, "u") == 0);
    *(double *)order = row->variables[0].order.l1;
}

static ms_case *shock_tube(void)
{
    ms_case *tube = NULL;
    char *yaml = NULL;
    size_t memory = 0;
    EXPECT(ms_case_load("sod", &tube, &error) == MS_OK && strcmp(ms_case_name(tube), "sod") == 0);
    EXPECT(ms_case_set(tube, "grid.cells", "100", &error) == MS_OK);
    EXPECT(ms_case_check(tube, &options, &yaml, &memory, &error) == MS_OK);
    EXPECT(strstr(yaml, "weno5-z") && memory > 0);
    ms_free(yaml);
    return tube;
}

static void step_by_hand(const ms_case *tube, ms_precision precision)
{
    ms_options chosen = options;
    ms_simulation *simulation = NULL;
    ms_statistics now;
    ms_norms norms;
    double pressure[CELLS];
    long long last = 5;
    const char *missing = "mach";
    chosen.precision = precision;
    EXPECT(ms_simulation_create(tube, &chosen, &simulation, &error) == MS_OK);
    EXPECT(ms_step(simulation, 1, &error) == MS_OK);
    EXPECT(ms_advance_while(simulation, 1, before_step, &last, &error) == MS_OK);
    ms_get_statistics(simulation, &now);
    EXPECT(now.steps == 5 && now.rhs_evaluations == 15 && now.cells == CELLS && now.shape[0] == CELLS);
    EXPECT(now.backend == MS_BACKEND_CPU && now.precision == precision && now.ranks == 1 && !now.polygons);
    EXPECT(ms_advance(simulation, now.end_time, &error) == MS_OK);
    EXPECT(ms_measure_error(simulation, "rho", &norms, &error) == MS_OK);
    EXPECT(norms.l1 > 0 && norms.l1 < 0.01 && norms.linf > norms.l1);
    EXPECT(ms_read_field(simulation, "p", pressure, CELLS, &error) == MS_OK);
    EXPECT(fabs(pressure[65] - 0.30313) < 1e-3); /* the exact pressure behind the shock */
    EXPECT(ms_write_field(simulation, "p", pressure, CELLS, &error) == MS_OK);
    EXPECT(ms_read_field(simulation, "nothing", pressure, CELLS, &error) == MS_BAD_INPUT);
    EXPECT(error.status == MS_BAD_INPUT && strstr(error.message, "nothing"));
    ms_list_fields(simulation, find_name, &missing);
    EXPECT(!missing);
    ms_simulation_free(simulation);
}

static void run_and_resume(const ms_case *tube)
{
    ms_ranks *ranks = NULL;
    ms_statistics end;
    EXPECT(ms_ranks_join(&ranks, &error) == MS_OK && ms_rank(ranks) == 0);
    const ms_run_options begin = {.directory = "release1", .force = true, .max_steps = 3, .ranks = ranks},
                         go_on = {.directory = "release1", .resume = true, .ranks = ranks};
    EXPECT(ms_run(tube, &options, &begin, &end, &error) == MS_OK && end.steps == 3);
    EXPECT(ms_run(tube, &options, &go_on, &end, &error) == MS_OK && end.time == end.end_time);
    EXPECT(ms_plot("release1", "release1/p.png", &(ms_plot_options){.field = "p"}, &error) == MS_OK);
    EXPECT(ms_ranks_agree(ranks, MS_OK, &error) == MS_OK);
    ms_ranks_leave(ranks);
}

static void measure_order(void)
{
    static const char yaml[] = "{equation: {type: scalar, flux: u}, grid: {x: [0, 1], cells: 20}, "
                               "initial: {u: sin(2*pi*x)}, boundary: {all: periodic}, "
                               "exact: {u: sin(2*pi*(x - t))}, time: {end: 0.1, dt: 0.0005}}";
    ms_case *wave = NULL;
    double order = 0;
    EXPECT(ms_case_parse(yaml, "wave", &wave, &error) == MS_OK);
    EXPECT(ms_converge(wave, &options, (int[]){20, 40}, 2, keep_order, &order, &error) == MS_OK);
    EXPECT(fabs(order - 5) < 0.3);
    ms_case_free(wave);
}

int main(void)
{
    const char *missing = "double-mach";
    EXPECT(strlen(ms_version()) >= strlen("0.1.0"));
    EXPECT(ms_list("cases", find_name, &missing, &error) == MS_OK && !missing);
    ms_case *tube = shock_tube();
    step_by_hand(tube, MS_DOUBLE);
    step_by_hand(tube, MS_SINGLE);
    run_and_resume(tube);
    ms_case_free(tube);
    measure_order();
    return 0;
}
