/* The command line. It reaches the engine through machstem.h alone. */
#pragma once

#include <machstem.h>

#define UNUSED __attribute__((unused))
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

enum { MAX_SIZES = 16 };

/* Indexed by ms_backend and ms_precision; each ends in NULL. */
extern const char *const backend_names[], *const precision_names[];

/* The order in which commands go through them. */
extern const ms_precision precisions_by_accuracy[3];

/* What the user typed after the command's name. */
typedef struct {
    const char *operand, *output, *scheme, *device;
    char **overrides;
    int override_count;
    ms_options options;
    ms_plot_options plot;
    bool quiet, force, resume, json, precision_given;
    int sizes[MAX_SIZES], size_count;
    long long max_steps;
    ms_ranks *ranks;
} request;

typedef struct {
    const char *name, *operand, *summary;
    const char *flags; /* the codes of its options; see arguments.c */
    const char *example;
    int (*run)(const request *wanted); /* returns the exit code */
} command;

/* Returns -1 to go on, or else the exit code. Free wanted->overrides in either case. */
int parse_arguments(const command *chosen, int count, char **arguments, request *wanted);

/* These print to standard error, and return the exit code. */
__attribute__((format(printf, 1, 2))) int refuse(const char *format, ...);
int report(const ms_error *error);

ms_status out_of_memory(ms_error *error);

/* Loads the operand and applies --device and each --set. */
ms_status load_case(const request *wanted, ms_case **loaded, ms_error *error);

int run_command(const request *wanted);
int check_command(const request *wanted);
int converge_command(const request *wanted);
int plot_command(const request *wanted);
int list_command(const request *wanted);
int bench_command(const request *wanted);
int selftest_command(const request *wanted);
