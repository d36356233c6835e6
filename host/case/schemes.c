#include "host/case/schemes.h"

#define AS_SCHEME(function, name, behind, ahead, order, epsilon, summary)                                    \
    {name, summary, GHOSTS_FOR(behind, ahead), order, epsilon},
const reconstruction_scheme reconstruction_schemes[RECONSTRUCTION_COUNT] = {RECONSTRUCTIONS(AS_SCHEME)};

#define TAYLOR(label, order, is_compact, reconstruction, cfl, text, ...)                                     \
    {                                                                                                        \
        .name = (label), .summary = (text), .default_reconstruction = (reconstruction),                      \
        .default_cfl = (cfl), .stable_cfl = {__VA_ARGS__}, .taylor_order = (order), .compact = (is_compact)  \
    }

/* The CFL limits are those of linear stability with the ideal weights. For muscl they are those that keep the
 * total variation bounded. */
// clang-format off
const stepper_scheme stepper_schemes[STEPPER_COUNT] = {
    {.name = "forward-euler", .summary = "first order; a baseline, for constant and muscl",
     .default_reconstruction = "muscl", .default_cfl = 0.4, .stable_cfl = {[1] = 1, [2] = 0.5},
     .registers = 2, .stage_count = 1,
     .stages = {{0, 1, 1, 1, {0}, {0}}}},

    {.name = "ssprk3", .summary = "Shu and Osher's third-order Runge-Kutta method, three stages; the default",
     .default_reconstruction = "weno5-z", .default_cfl = 0.5,
     .stable_cfl = {[1] = 1.25, [2] = 1, [3] = 1.62, [5] = 1.43, [6] = 1.09, [7] = 1.24},
     .registers = 3, .stage_count = 3,
     .stages = {{0, 1, 1, 1,   {0}, {0}},
                {1, 2, 1, 0.5, {0}, {3.0 / 4}},
                {2, 1, 1, 1,   {0}, {1.0 / 3}}}},

    {.name = "ssprk4", .summary = "Ketcheson's fourth-order Runge-Kutta method, ten stages, for steps three times as long",
     .default_reconstruction = "weno5-z", .default_cfl = 1.5,
     .stable_cfl = {[1] = 6, [2] = 3, [3] = 3.61, [5] = 3.08, [6] = 3.10, [7] = 2.84},
     .registers = 4, .stage_count = 10,
     .stages = {{0, 1, 1.0 / 6, 1.0 / 6, {0},    {0}},
                {1, 2, 1.0 / 6, 2.0 / 6, {0},    {0}},
                {2, 1, 1.0 / 6, 3.0 / 6, {0},    {0}},
                {1, 2, 1.0 / 6, 4.0 / 6, {0},    {0}},
                {2, 3, 1.0 / 6, 2.0 / 6, {0},    {3.0 / 5}},
                {3, 1, 1.0 / 6, 3.0 / 6, {0},    {0}},
                {1, 2, 1.0 / 6, 4.0 / 6, {0},    {0}},
                {2, 1, 1.0 / 6, 5.0 / 6, {0},    {0}},
                {1, 2, 1.0 / 6, 1,       {0},    {0}},
                {2, 1, 1.0 / 6, 1,       {0, 3}, {-0.5, 0.9}}}},

    TAYLOR("lat3", 3, false, "foweno3", 0.5,  "third-order approximate Taylor: one reconstruction a step", [3] = 1.16),
    TAYLOR("lat5", 5, false, "weno5-z", 0.5,  "the same at fifth order",   [3] = 1.49, [5] = 1.18),
    TAYLOR("lat7", 7, false, "foweno7", 0.25, "the same at seventh order", [3] = 1.50, [5] = 1.54, [6] = 1.60, [7] = 1.17),
    TAYLOR("cat2", 2, true,  "foweno3", 0.5,  "second-order compact approximate Taylor", [3] = 0.62),
    TAYLOR("cat4", 4, true,  "weno5-z", 0.5,  "the same at fourth order",  [3] = 1.06, [5] = 1.06),
    TAYLOR("cat6", 6, true,  "foweno7", 0.25, "the same at sixth order",   [3] = 1.21, [5] = 1.21, [6] = 1.62, [7] = 1.21)};
// clang-format on

#define ROOT_5 2.2360679774997897
#define SSP_DIAGONAL 0.21132486540518712 /* (3 - sqrt 3) / 6 */
#define RADAU                                                                                                \
    {                                                                                                        \
        {0, 5.0 / 12, -1.0 / 12}, {0, 3.0 / 4, 1.0 / 4}, { 0, 3.0 / 4, 1.0 / 4 }                             \
    }
#define COMPOSITE_EULER                                                                                      \
    {                                                                                                        \
        {0, 1.0 / 3, 0}, {0, 1.0 / 3, 2.0 / 3}, { 0, 1.0 / 3, 2.0 / 3 }                                      \
    }
#define LOBATTO_4                                                                                            \
    {                                                                                                        \
        {5.0 / 24, 1.0 / 3, -1.0 / 24}, {1.0 / 6, 2.0 / 3, 1.0 / 6}, { 1.0 / 6, 2.0 / 3, 1.0 / 6 }           \
    }

/* Solved for their stages, the siWENO equations are the Lobatto IIIA methods. */
// clang-format off
const implicit_stepper implicit_steppers[IMPLICIT_STEPPER_COUNT] = {
    {"backward-euler", "first order; the most damping", 3, 1, 0, {.stages = 1, .rows = {{0, 1}, {0, 1}}}},
    {"crank-nicolson", "second order; rings behind shocks", 3, 1, 0, {.stages = 1, .rows = {{0.5, 0.5}, {0.5, 0.5}}}},
    {"radau", "Radau IIA; third order, and damps stiff modes", 3, 2, 0, {.stages = 2, .rows = RADAU}},
    {"composite-euler", "two backward Euler steps, to Radau's times", 3, 2, 0, {.stages = 2, .rows = COMPOSITE_EULER}},
    {"radau-adaptive", "radau, turning to composite-euler at shocks", 3, 4, 0, {2, RADAU, true, COMPOSITE_EULER, false}},
    {"issp3", "implicit, strong-stability-preserving, third order; a baseline", 3, 1.5, 2.34,
     {.stages = 2, .rows = {{0, SSP_DIAGONAL}, {0, 1 - 2 * SSP_DIAGONAL, SSP_DIAGONAL}, {0, 0.5, 0.5}}}},
    {"siweno3", "fourth order in time and third in space; no damping", 3, 2, 0, {.stages = 2, .rows = LOBATTO_4}},
    {"siweno4", "fourth order in time and fifth in space", 5, 2, 0, {.stages = 2, .rows = LOBATTO_4}},
    {"siweno5", "sixth order in time and fifth in space", 5, 3, 0,
     {.stages = 3, .rows = {{(11 + ROOT_5) / 120, (25 - ROOT_5) / 120, (25 - 13 * ROOT_5) / 120, (ROOT_5 - 1) / 120},
                            {(11 - ROOT_5) / 120, (25 + 13 * ROOT_5) / 120, (25 + ROOT_5) / 120, (-1 - ROOT_5) / 120},
                            {1.0 / 12, 5.0 / 12, 5.0 / 12, 1.0 / 12},
                            {1.0 / 12, 5.0 / 12, 5.0 / 12, 1.0 / 12}}}},
    {"sath", "the self-adaptive theta scheme: sharp as crank-nicolson, without its overshoots", 1, 4, 0,
     {.stages = 2, .rows = {{0, 1, 0}, {0, 0, 1}, {0, 0, 1}}, .self_adaptive = true}}};
// clang-format on

const cell_reconstruction cell_reconstructions[CELL_RECONSTRUCTION_COUNT] = {
    {"constant", "first order, on any cells", 1, false, false, 0, 1},
    {"weno3-js", "Jiang and Shu's weights, along lines", 3, true, false, 1e-6, 0},
    {"weno3-p1", "those weights to the power 1, as published with sath", 3, true, true, 0, 0.01},
    {"weno5-js", "the same at fifth order", 5, true, false, 1e-6, 0},
    {"weno3-ao", "adaptive order, 3 or 2; along lines or on quadrilaterals", 3, false, false, 0, 1},
    {"weno5-ao", "adaptive order, 5 or 3; along lines", 5, false, false, 0, 1}};

const spectral_stepper spectral_steppers[SPECTRAL_STEPPER_COUNT] = {
    {"rk2", "Heun's method; a baseline, which needs very short steps", PLAIN_RUNGE_KUTTA, 2},
    {"rk4", "the classical Runge-Kutta method; likewise", PLAIN_RUNGE_KUTTA, 4},
    {"ifrk2", "Heun's method with an integrating factor", INTEGRATING_FACTOR, 2},
    {"ifrk4", "the classical method with an integrating factor", INTEGRATING_FACTOR, 4},
    {"etdrk2", "Cox and Matthews's exponential time differencing, second order", EXPONENTIAL_DIFFERENCING, 2},
    {"etdrk4", "the same at fourth order; the default", EXPONENTIAL_DIFFERENCING, 4}};

int ghosts_needed(int reconstruction, const stepper_scheme *stepper)
{
    const int of_stepper = stepper->taylor_order / 2 + 1, own = reconstruction_schemes[reconstruction].ghosts;
    return of_stepper > own ? of_stepper : own;
}

void list_schemes(ms_list_entry *entry, void *context)
{
    for (int n = 0; n < RECONSTRUCTION_COUNT; n++)
        entry("reconstruction", reconstruction_schemes[n].name, reconstruction_schemes[n].summary, context);
    for (int n = 0; n < STEPPER_COUNT; n++)
        entry("stepper", stepper_schemes[n].name, stepper_schemes[n].summary, context);
    for (int n = 0; n < CELL_RECONSTRUCTION_COUNT; n++)
        entry("finite-volume reconstruction", cell_reconstructions[n].name, cell_reconstructions[n].summary,
              context);
    for (int n = 0; n < IMPLICIT_STEPPER_COUNT; n++)
        entry("implicit stepper", implicit_steppers[n].name, implicit_steppers[n].summary, context);
    for (int n = 0; n < SPECTRAL_STEPPER_COUNT; n++)
        entry("KdV stepper", spectral_steppers[n].name, spectral_steppers[n].summary, context);
}
