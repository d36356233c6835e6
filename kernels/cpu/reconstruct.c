#include "kernels/cpu/reconstruct.h"

#include "kernels/math/reconstruction/all.h"

#define AS_LOOP(function, ...)                                                                               \
    static void function##_loop(field_differences *fields, int count, weight_constants constants,            \
                                lane *increments)                                                            \
    {                                                                                                        \
        for (int n = 0; n < count; n++)                                                                      \
            increments[n] = function(fields[n].wind[0], constants) + function(fields[n].wind[1], constants); \
    }
RECONSTRUCTIONS(AS_LOOP)

#define AS_ROW(function, name, behind, ahead, ...) {behind, (behind) + (ahead), function##_loop},
const reconstruction_loop reconstruction_loops[RECONSTRUCTION_COUNT] = {RECONSTRUCTIONS(AS_ROW)};
