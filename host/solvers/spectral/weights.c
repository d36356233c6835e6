#include "host/solvers/spectral/weights.h"

/* Row s makes stage s. Times are in half steps: those of the slopes, and then the step's end. */
typedef struct {
    double rows[SPECTRAL_STAGES][SPECTRAL_STAGES];
    int times[STAGE_WEIGHTS];
} butcher_tableau;

static const butcher_tableau *butcher_for(const spectral_stepper *stepper)
{
    static const butcher_tableau heun = {{{1}, {0.5, 0.5}}, {0, 2, 2}},
                                 classical = {
                                     {{0.5}, {0, 0.5}, {0, 0, 1}, {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}},
                                     {0, 1, 1, 2, 2}};
    return stepper->order == 2 ? &heun : &classical;
}

/* e^z - 1, and phi_k(z) = sum over j of z^j / (j + k)!. */
typedef struct {
    double complex growth, phi1, phi2, phi3;
} phi_functions;

/* The closed forms cancel near 0, where the series is good. */
static phi_functions phi_of(double complex z)
{
    enum { SERIES_TERMS = 18 };
    const double size = creal(z) * creal(z) + cimag(z) * cimag(z);
    phi_functions p;
    if (size < 1) {
        double complex sum = 1;
        for (int j = SERIES_TERMS - 1; j > 0; j--)
            sum = 1 + z * (1.0 / (j + 3)) * sum;
        p.phi3 = sum / 6;
        p.phi2 = 0.5 + z * p.phi3;
        p.phi1 = 1 + z * p.phi2;
        p.growth = z * p.phi1;
    } else {
        const double complex inverse = conj(z) / size;
        p.growth = cexp(z) - 1;
        p.phi1 = p.growth * inverse;
        p.phi2 = (p.phi1 - 1) * inverse;
        p.phi3 = (p.phi2 - 0.5) * inverse;
    }
    return p;
}

/* For plain Runge-Kutta, each slope's lambda c is rewritten in terms of the state and the earlier slopes. */
static stage_weights plain_weights(const spectral_stepper *stepper, double complex z)
{
    const butcher_tableau *butcher = butcher_for(stepper);
    stage_weights weights = {0};
    for (int s = 0; s < stepper->order; s++)
        for (int j = 0; j <= s; j++) {
            const double a = butcher->rows[s][j];
            weights.of[s][0] += a * z;
            weights.of[s][1 + j] += a;
            for (int n = 0; j > 0 && n <= j; n++)
                weights.of[s][n] += a * z * weights.of[j - 1][n];
        }
    return weights;
}

static stage_weights factor_weights(const spectral_stepper *stepper, double complex z)
{
    const butcher_tableau *butcher = butcher_for(stepper);
    const double complex growth[] = {0, phi_of(z / 2).growth, phi_of(z).growth};
    stage_weights weights = {0};
    for (int s = 0; s < stepper->order; s++) {
        const int end = butcher->times[s + 1];
        weights.of[s][0] = growth[end];
        for (int j = 0; j <= s; j++)
            weights.of[s][1 + j] = butcher->rows[s][j] * (1 + growth[end - butcher->times[j]]);
    }
    return weights;
}

/* Cox and Matthews, Exponential time differencing for stiff systems. */
static stage_weights exponential_weights(const spectral_stepper *stepper, double complex z)
{
    const phi_functions p = phi_of(z);
    if (stepper->order == 2)
        return (stage_weights){{{p.growth, p.phi1}, {p.growth, p.phi1 - p.phi2, p.phi2}}};
    const phi_functions half = phi_of(z / 2);
    const double complex q = half.phi1 / 2, middle = 2 * (p.phi2 - 2 * p.phi3);
    return (stage_weights){
        {{half.growth, q},
         {half.growth, 0, q},
         {p.growth, half.growth * q, 0, 2 * q},
         {p.growth, p.phi1 - 3 * p.phi2 + 4 * p.phi3, middle, middle, 4 * p.phi3 - p.phi2}}};
}

stage_weights weights_for(const spectral_stepper *stepper, double complex z)
{
    static stage_weights (*const families[])(const spectral_stepper *, double complex) = {
        [PLAIN_RUNGE_KUTTA] = plain_weights,
        [INTEGRATING_FACTOR] = factor_weights,
        [EXPONENTIAL_DIFFERENCING] = exponential_weights};
    return families[stepper->family](stepper, z);
}

/* Two weights that are equal at an arbitrary z are the same function of z, so they can share a slot. */
spectral_tableau tableau_for(const spectral_stepper *stepper)
{
    const stage_weights typical = weights_for(stepper, 0.3141 + 0.5772 * I);
    spectral_tableau tableau = {.stages = stepper->order};
    double complex distinct[SPECTRAL_STAGES * STAGE_WEIGHTS];
    for (int s = 0; s < tableau.stages; s++) {
        tableau.halfway[s] = butcher_for(stepper)->times[s + 1] == AT_MIDDLE;
        for (int n = 0; n < STAGE_WEIGHTS; n++) {
            int slot = 0;
            while (slot < tableau.slot_count && distinct[slot] != typical.of[s][n])
                slot++;
            tableau.slots[s][n] = typical.of[s][n] == 0 ? -1 : slot;
            if (tableau.slots[s][n] == tableau.slot_count)
                distinct[tableau.slot_count++] = typical.of[s][n];
        }
    }
    return tableau;
}

static int moment_after(const spectral_tableau *tableau, int stage)
{
    return stage < 0 ? AT_START : tableau->halfway[stage] ? AT_MIDDLE : AT_END;
}

double complex corrector_shift(const spectral_tableau *tableau, const stage_weights *weights,
                               const corrector_samples *theta, double dt, int stage)
{
    double complex stepped = weights->of[stage][0] * theta->value[AT_START];
    for (int j = 0; j <= stage; j++)
        stepped += weights->of[stage][1 + j] * (dt * theta->residual[moment_after(tableau, j - 1)]);
    return (theta->value[moment_after(tableau, stage)] - theta->value[AT_START]) - stepped;
}
