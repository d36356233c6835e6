/* A source term s(u, x, y, t) that the user gives as a formula. One that depends on position alone is
 * evaluated once by the host, and read here as cell data.
 *
 * Needs: a scalar law's evaluate_at(). Defines: what added_terms.h asks of a term. */
#pragma once

#include "kernels/math/terms/cell_data.h"

typedef struct {
    formula value;
    cell_data_view tabulated;
    real scale;
    bool on;
} source_constants;

SHARED_FN source_constants source_for(const explicit_plan *plan, const grid_patch *patch, double dt)
{
    const term_parameters *terms = &patch->terms;
    source_constants source = {
        terms->source, {NULL, {0}}, (real)(dt / patch->units.amount), terms->source.length > 0};
    if (terms->source_is_cell_data)
        source.tabulated = view_cell_data(plan, patch, terms->source_cell_data);
    return source;
}

KERNEL_FN void source_increment(const source_constants *source, const equation_constants *law,
                                const lane q[1], cell_place place, lane increment[1])
{
    increment[0] = source->scale *
                   (source->tabulated.origin
                        ? load_cell_data(&source->tabulated, place.index[0], place.index[1], place.index[2])
                        : evaluate_at(law, source->value, q[0], place));
}
