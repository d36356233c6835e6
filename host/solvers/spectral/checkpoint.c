/* What a checkpoint holds of KdV: the modes, their scales, and the corrector with its current phases. */
#include <stdlib.h>
#include <string.h>

#include "host/solvers/spectral/batch.h"

/* The series is not in use now, so it holds first the real parts and then the imaginary ones. */
static void serialise_modes(kdv_batch *self, serialiser *store)
{
    const spectral_plan *plan = &self->shared->plan;
    void *staging = member_array(self->shared, ARRAY_STAGING, 0);
    for (ptrdiff_t part = 0; part < 2; part++) {
        const ptrdiff_t first = part * whole_lanes(plan->modes);
        for (int k = 0; k < plan->modes; k++)
            self->series.values[k] = read_number_at(plan->single, staging, first + k);
        serialise_array(store, part ? "modes_imaginary" : "modes_real", self->series.values,
                        (size_t)plan->modes);
        for (int k = 0; is_restoring(store) && k < plan->modes; k++)
            write_number_at(plan->single, staging, first + k, self->series.values[k]);
    }
}

/* Each term has a row: its mode, its power, both halves of its frequency, and three complex numbers. */
static void serialise_terms(term_list *list, int most, serialiser *store)
{
    enum { COLUMNS = 10 };
    int count = list->ends[list->modes];
    serialise_int(store, "corrector_modes", &list->modes, MAX_CORRECTED_MODES);
    serialise_int(store, "corrector_terms", &count, most);
    double(*rows)[COLUMNS] = calloc((size_t)count + 1, sizeof *rows);
    if (!rows) {
        (void)OUT_OF_MEMORY(&store->failure);
        return;
    }
    for (int n = 0, mode = 0; store->mode != SERIALISER_RESTORING && n < count; n++) {
        const corrector_term *term = &list->terms[n];
        while (list->ends[mode] <= n)
            mode++;
        const long long high = term->frequency / (1LL << 32), low = term->frequency % (1LL << 32);
        const double row[COLUMNS] = {mode,
                                     term->power,
                                     (double)high,
                                     (double)low,
                                     creal(term->coefficient),
                                     cimag(term->coefficient),
                                     creal(term->now),
                                     cimag(term->now),
                                     creal(term->turn),
                                     cimag(term->turn)};
        memcpy(rows[n], row, sizeof row);
    }
    serialise_rows(store, "corrector", *rows, (size_t)count, COLUMNS, COLUMNS);
    for (int mode = 0, n = 0; is_restoring(store) && mode <= list->modes; list->ends[mode++] = n)
        for (const double *row; n < count && (row = rows[n])[0] == mode; n++)
            list->terms[n] = (corrector_term){complex_of(row[4], row[5]),
                                              complex_of(row[6], row[7]),
                                              complex_of(row[8], row[9]),
                                              (long long)row[2] * (1LL << 32) + (long long)row[3],
                                              (int)row[1],
                                              0};
    free(rows);
}

void serialise_member(kdv_batch *self, serialiser *store)
{
    const corrector_choice *choice = &self->setup->scheme.spectral.corrector;
    const int low_modes = self->shared->plan.low_modes;
    kdv_wave *wave = &self->members->wave;
    corrector_state *correction = &self->members->correction;
    serialise_modes(self, store);
    serialise_number(store, "mean", &wave->mean);
    serialise_number(store, "unit", &wave->unit);
    serialise_number(store, "first_square", &wave->first_square);
    if (low_modes == 1)
        return;
    serialise_int(store, "corrected", &correction->corrected, low_modes - 1);
    serialise_number(store, "corrector_built", &correction->built);
    serialise_number(store, "corrector_lifetime", &correction->lifetime);
    serialise_number(store, "corrector_dt", &correction->last.dt);
    serialise_number(store, "corrector_time", &correction->last.end);
    const size_t length = sizeof *correction->samples / sizeof(double);
    serialise_rows(store, "corrector_samples", (double *)correction->samples, (size_t)low_modes, length,
                   length);
    serialise_terms(&correction->corrector, (int)(corrector_bytes(choice) / sizeof(corrector_term)), store);
}
