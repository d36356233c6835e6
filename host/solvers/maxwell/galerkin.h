/* The matrix that stands for a site's coefficient in a chaos expansion. A site is given as a band_group, with
 * a row of the whole lattice. */
#pragma once

#include "host/solvers/maxwell/bands.h"

/* The squares of the changes that an interface makes to the sites: to all, and to those that another
 * variable has taken. */
typedef struct {
    double all, dropped;
} band_effect;

/* Averaging widens the bands, so they may meet. This returns the variable that changes a site most, or -1 if
 * none does, and adds to each interface's effect. */
int variable_at(const maxwell_model *model, const interface_band *bands, band_group site,
                band_effect *effects);

/* Writes the factors of a site's matrix in its variable, the first of them `at` that place. The interfaces of
 * other variables count by their means. */
void factor_site(const maxwell_model *model, const interface_band *bands, band_group site, void *factors,
                 ptrdiff_t at);

/* Gives the plan the mean of Kxy over the variables, which acts on every mode alike. Its change with them is
 * left out. */
ms_status tabulate_cross(const maxwell_model *model, const interface_band *bands, arena *memory,
                         yee_plan *plan, ms_error *error);
