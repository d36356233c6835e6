/* Polynomial chaos for Maxwell's equations. A band is the range of the level set in which a random interface
 * moves. The coefficients there are matrices. */
#pragma once

#include "host/solvers/maxwell/model.h"

/* The levels that an interface takes, as its one variable goes through its range. */
typedef struct {
    int variable; /* or -1 */
    double low, high;
    bool rising;
} interface_band;

/* Refuses interfaces that chaos cannot treat. */
ms_status find_bands(const maxwell_model *model, arena *memory, interface_band **bands, ms_error *error);

/* Returns a band plan with only its sizes filled in. */
band_plan size_bands(const uncertainty_choice *choice, int group_sites);

/* Completes the plan's bands. The model must have its tables. */
ms_status plan_bands(const maxwell_model *model, const interface_band *bands, arena *memory, yee_plan *plan,
                     warning_list *warnings, ms_error *error);

/* Returns an interface's level when its random variable is at s, between -1 and 1. */
double level_for(const problem *setup, int interface, int variable, double s);
