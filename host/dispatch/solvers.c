#include "host/dispatch/solvers.h"

extern const solver_methods explicit_methods, maxwell_methods, spectral_methods, volume_methods;

const solver_methods *solver_for(const problem *setup)
{
    static const solver_methods *const solvers[] = {[FORM_FINITE_DIFFERENCES] = &explicit_methods,
                                                    [FORM_FINITE_VOLUMES] = &volume_methods,
                                                    [FORM_YEE] = &maxwell_methods,
                                                    [FORM_SPECTRAL] = &spectral_methods};
    return solvers[setup->scheme.form];
}
