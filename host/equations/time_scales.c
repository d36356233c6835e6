#include "host/equations/time_scales.h"

#include "kernels/math/evaluate.h"

enum { SAMPLES = 2048, RESOLVED = 8, MAX_ZOOMS = 2 };

/* The samples are uneven, so that no period can hide between them. */
static double time_scale_within(time_signal *signal, const void *context, double start, double end, int zooms)
{
    double times[SAMPLES], covered[SAMPLES], lowest = INFINITY, highest = -INFINITY, previous = NAN;
    for (int n = 0; n < SAMPLES; n++) {
        times[n] = start + (end - start) * (n + fmod(n * (n * 0.6180339887498949), 1)) / SAMPLES;
        const double value = signal(context, times[n]), change = fabs(value - previous);
        covered[n] = (n ? covered[n - 1] : 0) + (isfinite(change) ? change : 0);
        if (!isfinite(value))
            continue;
        lowest = fmin(lowest, value);
        highest = fmax(highest, value);
        previous = value;
    }
    if (!(highest - lowest > 1e-12 * fmax(highest, -lowest)))
        return INFINITY;
    int first = 0, count = SAMPLES;
    for (int from = 0, to = 1; to < SAMPLES;)
        if (covered[to] - covered[from] < 1.5 * (highest - lowest)) {
            to++;
        } else {
            if (to - from < count)
                first = from, count = to - from;
            from++;
        }
    if (count == SAMPLES)
        return INFINITY;
    const double span = times[first + count] - times[first];
    return count < RESOLVED && zooms < MAX_ZOOMS
               ? fmin(span, time_scale_within(signal, context, times[first], times[first + count], zooms + 1))
               : span;
}

double shortest_time_scale(time_signal *signal, const void *context, double end)
{
    return time_scale_within(signal, context, 0, end, 0);
}

typedef struct {
    const instruction *code;
    formula value;
    double place[VARIABLE_COUNT];
} formula_signal;

static double formula_at(const void *context, double time)
{
    formula_signal at = *(const formula_signal *)context;
    at.place[VARIABLE_T] = time;
    return evaluate(at.code, at.value, at.place);
}

double time_scale_of_formula(const problem *setup, const instruction *code, formula value, double u)
{
    static const double irrational[MAX_AXES] = {0.6180339887498949, 0.4142135623730951, 0.7320508075688772};
    const int places = !formula_uses(setup, value, USES_T)      ? 0
                       : formula_uses(setup, value, USES_SPACE) ? 9
                                                                : 1;
    formula_signal signal = {code, value, {[VARIABLE_U] = u}};
    double shortest = INFINITY;
    for (int n = 1; n <= places; n++) {
        for (int axis = 0; axis < MAX_AXES; axis++)
            signal.place[axis] = cell_centre(&setup->grid, axis,
                                             (int)(setup->grid.cells[axis] * fmod(n * irrational[axis], 1)));
        shortest = fmin(shortest, shortest_time_scale(formula_at, &signal, setup->end_time));
    }
    return shortest;
}
