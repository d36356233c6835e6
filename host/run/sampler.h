/* What the parts of sampling share. */
#pragma once

#include "host/run/sampling.h"
#include "host/stepping/ensemble.h"

/* In a round, each rank takes one batch, in the order of the ranks. The first keeps all the results. */
typedef struct {
    solver base;
    arena memory;
    compute_choice compute; /* for this rank alone */
    communicator *comm;
    random_points points;
    probe_table probes;
    warning_list warnings;
    const ensemble_methods *kind;
    ensemble *members;
    long long *batch_starts; /* [rank + 1], within a round */
    int round_start;
    long long *steps;    /* of each sample of the round that has ended */
    double *sums;        /* [output time][output field][point][sum] */
    bool sums_are_stale; /* whether the members keep newer ones */
    double *counts;      /* of the samples in each output time's sums */
    int next;            /* the output time that the members are bound for, or -1 between rounds */
    int shown;
    int end;          /* of the samples to take, which is the first that has failed if any has */
    ms_error failure; /* of that sample, on the rank that had it */
} sampler;

/* ---- accumulate.c ---- */

size_t sums_per_field(const problem *setup);
double *sums_at(const sampler *self, int time, int k, const int index[MAX_AXES]);

/* The samples of a rank in this round. */
typedef struct {
    int first, count;
} sample_range;
sample_range batch_of_rank(const sampler *self, int rank);

/* All ranks call these. The first adds their members to the sums of the next output time. The second follows
 * it when a round ends, and collects the other results. */
ms_status add_round(sampler *self, ms_error *error);
void collect_round(sampler *self, ms_statistics *statistics);

/* If the members keep the sums, these bring the host's copy up to date, and hand back a restored one. */
ms_status fetch_sums(solver *base, ms_error *error);
ms_status return_sums(solver *base, double time, ms_error *error);
