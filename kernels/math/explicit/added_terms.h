/* The terms that a stage adds to the divergence of the flux, such as sources and gravity. They act in the
 * update of a cell, and so are independent of the face scheme. host/equations/terms.c has their limits on the
 * step.
 * Needs: ADDED_TERMS from the equation. For each name in it, a header in kernels/math/terms/ defines:
 * - name_constants, its constants for one stage, with a member `on` that says whether the case has the term.
 * - name_for(), which makes them.
 * - name_increment(), which gives dt times the term in a lane of cells.
 *
 * Defines: term_constants, terms_for(), has_terms() and add_terms(). */
#pragma once

#include "kernels/math/equation.h"

#define AS_TERM_MEMBER(term) term##_constants term;
#define SET_TERM(term) terms.term = term##_for(plan, patch, dt);
#define OR_TERM_IS_ON(term) || terms->term.on
#define ADD_TERM(term)                                                                                       \
    if (terms->term.on) {                                                                                    \
        lane increment[COMPONENTS];                                                                          \
        term##_increment(&terms->term, equation, q, place, increment);                                       \
        unrolled_for (int k = 0; k < COMPONENTS; k++)                                                        \
            sum[k] += increment[k];                                                                          \
    }

typedef struct {
    ADDED_TERMS(AS_TERM_MEMBER)
    bool unused; /* an equation may have no terms */
} term_constants;

SHARED_FN term_constants terms_for(UNUSED const explicit_plan *plan, UNUSED const grid_patch *patch,
                                   UNUSED double dt)
{
    term_constants terms;
    terms.unused = false;
    ADDED_TERMS(SET_TERM)
    return terms;
}

KERNEL_FN bool has_terms(UNUSED const term_constants *terms) { return false ADDED_TERMS(OR_TERM_IS_ON); }

/* Adds dt times each term, at the state q, to `sum`. */
KERNEL_FN void add_terms(UNUSED const term_constants *terms, UNUSED const equation_constants *equation,
                         UNUSED const lane q[COMPONENTS], UNUSED cell_place place,
                         UNUSED lane sum[COMPONENTS])
{
    ADDED_TERMS(ADD_TERM)
}
