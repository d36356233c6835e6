#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli.h"

static const command commands[] = {
    {"run", "CASE", "Solve a case: a file, or the name of an installed case", "osbdptqfrm",
     "machstem run double-mach --set grid.cells=[1600,400] -o fine", run_command},
    {"check", "CASE", "Validate a case; print it with its defaults, and the memory it needs", "sbdpt",
     "machstem check sod > my-case.yaml", check_command},
    {"converge", "CASE", "Print errors and orders on a series of grids", "sbdptqNj",
     "machstem converge vortex --cells 40,80,160", converge_command},
    {"plot", "DIR|FRAME", "Draw a frame, or the last one in a directory", "PFCSBT",
     "machstem plot double-mach --field p --contours 30 -o pressure.png", plot_command},
    {"list", "[cases|schemes|devices|options]", "Show what is installed and what this machine offers", "",
     "machstem list cases", list_command},
    {"bench", "[CASE]", "Measure throughput by scheme, precision, size and back end", "sbdptNRj",
     "machstem bench --scheme weno5-z --cells 512,4096", bench_command},
    {"selftest", "", "Check the GPU against the CPU", "dt", "machstem selftest", selftest_command}};

int refuse(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("machstem: ", stderr);
    vfprintf(stderr, format, arguments); // NOLINT(clang-analyzer-valist.*)
    fputs("\n", stderr);
    va_end(arguments);
    return MS_BAD_INPUT;
}

int report(const ms_error *error)
{
    refuse("%s", error->message);
    return (int)error->status;
}

ms_status out_of_memory(ms_error *error)
{
    *error = (ms_error){MS_NO_RESOURCES, "out of memory"};
    return error->status;
}

static void print_usage(FILE *stream)
{
    fputs("Machstem solves hyperbolic PDEs on CPUs and GPUs.\n\nUsage: machstem COMMAND [OPTIONS]\n\n",
          stream);
    for (int n = 0; n < COUNT_OF(commands); n++)
        fprintf(stream, "  %-9s %s\n", commands[n].name, commands[n].summary);
    fputs("\n'machstem COMMAND --help' gives its options. To begin: machstem run sod\n", stream);
}

static int dispatch(int count, char **arguments, ms_ranks *ranks)
{
    if (count < 2) {
        print_usage(stderr);
        return MS_BAD_INPUT;
    }
    const char *name = arguments[1];
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_usage(stdout);
        return 0;
    }
    if (strcmp(name, "--version") == 0) {
        printf("machstem %s\n", ms_version());
        return 0;
    }
    for (int n = 0; n < COUNT_OF(commands); n++) {
        if (strcmp(name, commands[n].name) != 0)
            continue;
        request wanted = {.ranks = ranks};
        int code = parse_arguments(&commands[n], count - 1, arguments + 1, &wanted);
        if (code < 0)
            code = ms_rank(ranks) == 0 || commands[n].run == run_command ? commands[n].run(&wanted) : 0;
        free(wanted.overrides);
        return code;
    }
    if (access(name, R_OK) == 0)
        return refuse("the command is missing; to solve a case: machstem run %s", name);
    return refuse("unknown command '%s'; 'machstem --help' lists the commands", name);
}

int main(int count, char **arguments)
{
    signal(SIGXFSZ, SIG_IGN); /* a write past a size limit should fail like any other, not kill the run */
    ms_ranks *ranks;
    ms_error error;
    if (ms_ranks_join(&ranks, &error) != MS_OK)
        return report(&error);
    FILE *nowhere = ms_rank(ranks) > 0 ? fopen("/dev/null", "w") : NULL;
    if (nowhere) /* the first rank speaks for all; what libraries write to the descriptors still shows */
        stdout = stderr = nowhere;
    int code = dispatch(count, arguments, ranks);
    if ((fflush(stdout) != 0 || ferror(stdout)) && code == 0) {
        refuse("cannot write to standard output: %s", strerror(errno));
        code = MS_NO_RESOURCES;
    }
    ms_ranks_leave(ranks);
    return code;
}
