/* machstem converge */
#include <math.h>
#include <stdio.h>

#include "cli.h"

typedef struct {
    const request *wanted;
    int rows;
    long long steps; /* on the grid before */
    bool same_steps;
} convergence_table;

static void print_json_norms(const char *name, ms_norms norms)
{
    printf("\"%s\": ", name);
    printf(isfinite(norms.l1) ? "{\"l1\": %.9g" : "{\"l1\": null", norms.l1);
    printf(isfinite(norms.linf) ? ", \"linf\": %.9g}" : ", \"linf\": null}", norms.linf);
}

static void print_json_row(const ms_convergence_row *row, void *context)
{
    convergence_table *table = context;
    const ms_statistics *run = &row->statistics;
    printf("%s\n  {\"cells\": %d, \"shape\": [", table->rows++ ? "," : "[", run->shape[0]);
    for (int axis = 0; axis < run->dimensions; axis++)
        printf(axis ? ", %d" : "%d", run->shape[axis]);
    printf("], \"steps\": %lld, \"stepping_seconds\": %.6g, \"reference\": \"%s\"", run->steps,
           run->stepping_seconds, row->against_exact ? "exact" : "finest");
    for (int orders = 0; orders < 2; orders++) {
        printf(",\n   \"%s\": {", orders ? "orders" : "errors");
        for (int n = 0; n < row->variable_count; n++) {
            print_json_norms(row->variables[n].name,
                             orders ? row->variables[n].order : row->variables[n].error);
            printf(n + 1 < row->variable_count ? ", " : "}");
        }
    }
    printf("}");
}

static void print_norm(double error, double order)
{
    printf(isnan(error) ? "    undefined" : " %12.3e", error);
    printf(isfinite(order) ? " %6.2f" : "      -", order);
}

static void print_table_row(const ms_convergence_row *row, void *context)
{
    convergence_table *table = context;
    table->same_steps = table->rows && table->steps == row->statistics.steps;
    table->steps = row->statistics.steps;
    if (table->rows++ == 0) {
        if (row->against_exact)
            printf("Errors at t = %g against the exact solution\n", row->statistics.time);
        else
            printf("Errors at t = %g against the run with %d cells\n", row->statistics.time,
                   table->wanted->sizes[table->wanted->size_count - 1]);
        printf("%8s %9s %-8s %12s %6s %12s %6s\n", "cells", "steps", "variable", "L1", "order", "Linf",
               "order");
    }
    for (int n = 0; n < row->variable_count; n++) {
        if (n == 0)
            printf("%8d %9lld", row->statistics.shape[0], row->statistics.steps);
        printf("%*s %-8s", n ? 18 : 0, "", row->variables[n].name);
        print_norm(row->variables[n].error.l1, row->variables[n].order.l1);
        print_norm(row->variables[n].error.linf, row->variables[n].order.linf);
        printf("\n");
    }
    fflush(stdout);
}

int converge_command(const request *wanted)
{
    if (!wanted->size_count)
        return refuse("converge needs the grids, such as --cells 40,80,160");
    ms_case *description = NULL;
    ms_error error;
    convergence_table table = {.wanted = wanted};
    ms_status status = load_case(wanted, &description, &error);
    if (status == MS_OK)
        status = ms_converge(description, &wanted->options, wanted->sizes, wanted->size_count,
                             wanted->json ? print_json_row : print_table_row, &table, &error);
    if (wanted->json && table.rows)
        printf("\n]\n");
    if (table.same_steps && wanted->options.notify)
        wanted->options.notify("The step did not shrink with the cells, and neither does its error. A "
                               "time.dt that is a formula of h would.",
                               wanted->options.context);
    ms_case_free(description);
    return status == MS_OK ? 0 : report(&error);
}
