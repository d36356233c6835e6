/* The names of what a case can write out. */
#pragma once

#include "host/case/problem.h"

ms_status find_field(const problem *setup, const char *name, int *field, ms_error *error);

/* Sampling keeps only the fields that it writes. */
bool is_available(const problem *setup, int field);

/* A dataset is a statistic of a field, numbered field + MAX_FIELDS * statistic. In a deterministic run the
 * field is its own mean. The errors are the standard errors of sampling. */
enum { MEAN, VARIANCE, MEAN_ERROR, VARIANCE_ERROR, STATISTIC_COUNT, COEFFICIENTS = STATISTIC_COUNT };

int statistic_count(const problem *setup);

/* Returns what follows a field's name in a random run, such as "_mean". */
const char *statistic_suffix(int statistic);

/* These list the datasets of a frame, leaving out the coefficients of polynomial chaos. */
int dataset_count(const problem *setup);
int nth_dataset(const problem *setup, int n);

typedef struct {
    char name[40], meaning[80];
} dataset_label;
dataset_label label_of(const problem *setup, int dataset);

/* Finds a dataset by name. In a random run, the name of a field stands for its mean. */
ms_status find_dataset(const problem *setup, const char *name, int *dataset, ms_error *error);
