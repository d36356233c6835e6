/* A GPU's transcendental functions differ from the host's in their last bit or two. So do these, which stand
 * in for them in kernels: a result whose last bit is set moves to a neighbour. */
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <math.h>

namespace gpu_sim
{
inline double slightly_off(double value)
{
    unsigned long long bits;
    std::memcpy(&bits, &value, sizeof bits);
    return bits & 1 ? std::nextafter(value, bits & 2 ? HUGE_VAL : -HUGE_VAL) : value;
}
} // namespace gpu_sim

#define acos(...) gpu_sim::slightly_off(acos(__VA_ARGS__))
#define asin(...) gpu_sim::slightly_off(asin(__VA_ARGS__))
#define atan(...) gpu_sim::slightly_off(atan(__VA_ARGS__))
#define atan2(...) gpu_sim::slightly_off(atan2(__VA_ARGS__))
#define cos(...) gpu_sim::slightly_off(cos(__VA_ARGS__))
#define cosh(...) gpu_sim::slightly_off(cosh(__VA_ARGS__))
#define erf(...) gpu_sim::slightly_off(erf(__VA_ARGS__))
#define erfc(...) gpu_sim::slightly_off(erfc(__VA_ARGS__))
#define exp(...) gpu_sim::slightly_off(exp(__VA_ARGS__))
#define log(...) gpu_sim::slightly_off(log(__VA_ARGS__))
#define pow(...) gpu_sim::slightly_off(pow(__VA_ARGS__))
#define sin(...) gpu_sim::slightly_off(sin(__VA_ARGS__))
#define sinh(...) gpu_sim::slightly_off(sinh(__VA_ARGS__))
#define tan(...) gpu_sim::slightly_off(tan(__VA_ARGS__))
#define tanh(...) gpu_sim::slightly_off(tanh(__VA_ARGS__))
