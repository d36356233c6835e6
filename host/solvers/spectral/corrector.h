/* The correctors for the low modes of KdV from Nguyen, "Numerical methods for hyperbolic partial differential
 * equations", chapter 6. They are approximate solutions in closed form.
 *
 * In the time s = Omega t and the frame of the mean, mode k obeys c' = i k^3 c - i k strength (u^2)_k. The
 * first corrector is the linear wave; the second adds what its interactions make, by Picard's iteration. */
#pragma once

#include "host/case/problem.h"
#include "host/solvers/spectral/weights.h"

/* One term of a mode, which is coefficient s^power exp(i frequency s). */
typedef struct {
    double complex coefficient;
    double complex now, turn; /* coefficient exp(i frequency s), and its factor from one moment to the next */
    long long frequency;
    int power, slot; /* in the table that merges terms */
} corrector_term;

/* The terms of mode k run from ends[k - 1] to ends[k]. */
typedef struct {
    corrector_term *terms;
    int modes, ends[MAX_CORRECTED_MODES + 1];
} term_list;

/* Scratch memory for building a corrector. One thread may use it at a time. */
typedef struct {
    term_list next;
    int *table, table_size;
} corrector_workspace;

/* The bytes that the two functions below take. */
size_t corrector_bytes(const corrector_choice *choice);
size_t workspace_bytes(const corrector_choice *choice);
bool allocate_corrector(const corrector_choice *choice, arena *memory, term_list *corrector);
bool allocate_workspace(const corrector_choice *choice, arena *memory, corrector_workspace *workspace);

typedef struct {
    const double complex *data; /* modes 0 to `modes` at s = 0 */
    int modes;
    double strength;
    double horizon, negligible; /* terms that stay negligible while |s| is below the horizon are dropped */
} corrector_inputs;

void build_corrector(const corrector_choice *choice, const corrector_inputs *inputs,
                     corrector_workspace *workspace, term_list *corrector);

/* Readies the terms for moments that begin at s and lie `spacing` apart. */
void seek_corrector(term_list *corrector, double s, double spacing);

/* Evaluates mode k and its residual at the time s. If `advancing`, the terms first move on one moment. */
void sample_corrector(term_list *corrector, int k, double s, bool advancing, double complex *value,
                      double complex *residual);
