/* The reconstructions and time steppers that a case can name. */
#pragma once

#include "kernels/reconstructions.h"
#include "kernels/volumes.h"
#include "machstem.h"

typedef struct {
    const char *name, *summary;
    int ghosts, order;
    double epsilon; /* the default */
} reconstruction_scheme;

/* One forward-Euler step of `fraction` of dt, blended with earlier registers as explicit_stage describes.
 * Register 0 holds the state before the step, and is never written, so that a step can be taken back. */
typedef struct {
    int input, output;
    double fraction, output_time;
    int blend_with[2];
    double blend[2];
} runge_kutta_stage;

enum { HIGHEST_ORDER = 7, MAX_STAGES = 10 };

typedef struct {
    const char *name, *summary;
    const char *default_reconstruction; /* the default with this stepper */
    double default_cfl;
    double stable_cfl[HIGHEST_ORDER + 1]; /* by the order of the reconstruction; 0 where no step is stable */
    int taylor_order;                     /* 0 for a Runge-Kutta method */
    bool compact;
    int registers, stage_count;
    runge_kutta_stage stages[MAX_STAGES];
} stepper_scheme;

enum { STEPPER_COUNT = 9 };
extern const reconstruction_scheme reconstruction_schemes[RECONSTRUCTION_COUNT];
extern const stepper_scheme stepper_schemes[STEPPER_COUNT];

typedef struct {
    const char *name, *summary;
    int order;                      /* of the reconstruction that it takes by default */
    double default_cfl, stable_cfl; /* stable_cfl is 0 if there is no limit */
    implicit_tableau tableau;
} implicit_stepper;

typedef struct {
    const char *name, *summary;
    int order;
    bool classical, mild;             /* a mild one raises its weights to the power 1 */
    double epsilon, epsilon_fraction; /* the default is the first, or if 0 the second times h^2 */
} cell_reconstruction;

enum { IMPLICIT_STEPPER_COUNT = 10, CELL_RECONSTRUCTION_COUNT = 6 };
extern const implicit_stepper implicit_steppers[IMPLICIT_STEPPER_COUNT];
extern const cell_reconstruction cell_reconstructions[CELL_RECONSTRUCTION_COUNT];

/* For KdV: Runge-Kutta on the whole right-hand side, or with the linear part solved exactly. */
typedef enum { PLAIN_RUNGE_KUTTA, INTEGRATING_FACTOR, EXPONENTIAL_DIFFERENCING } spectral_family;

typedef struct {
    const char *name, *summary;
    spectral_family family;
    int order; /* which is also the number of stages */
} spectral_stepper;

enum { SPECTRAL_STEPPER_COUNT = 6 };
extern const spectral_stepper spectral_steppers[SPECTRAL_STEPPER_COUNT];

int ghosts_needed(int reconstruction, const stepper_scheme *stepper);

void list_schemes(ms_list_entry *entry, void *context);
