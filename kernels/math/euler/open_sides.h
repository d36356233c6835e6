/* The states at subsonic outlets, inlets and far fields. In each, the wave that leaves the grid is kept, and
 * the one that enters is chosen to give what the side asks for. Velocities point outward. */
#pragma once

#include "kernels/math/euler/hydrostatic.h"

/* No side lowers the pressure by more than this factor at once. */
#define DEEPEST_EXPANSION 0x1p-20

KERNEL_FN double sound_in(const side_state *w, double gamma) { return sqrt(gamma * temperature_of(w)); }

/* The mass that crosses a shock in a unit of time and area, if it raises the pressure to p. For p equal to
 * the state's own, this is the acoustic impedance rho c. */
KERNEL_FN double impedance_to(const side_state *w, double gamma, double p)
{
    return sqrt(w->of[MASS] * ((gamma + 1) / 2 * p + (gamma - 1) / 2 * w->of[ENERGY]));
}

KERNEL_FN void compress_isentropically(double gamma, double p, side_state *w)
{
    w->of[MASS] *= portable_pow(p / w->of[ENERGY], 1 / gamma);
    w->of[ENERGY] = p;
}

/* Takes the last cell's state to a pressure by a wave that runs inward, as far as such a wave can. A shock
 * must be faster than the outflow. An expansion keeps the entropy and u + 2 c / (gamma - 1), and chokes at u
 * = c. */
KERNEL_FN void outlet_state(double gamma, double p, side_state *w)
{
    const double u = w->of[NORMAL], sound = sound_in(w, gamma);
    if (!(p <= w->of[ENERGY])) {
        const double crossing = impedance_to(w, gamma, p), slowing = (p - w->of[ENERGY]) / crossing;
        if (crossing <= w->of[MASS] * u)
            return;
        w->of[MASS] *= crossing / (crossing - w->of[MASS] * slowing);
        w->of[NORMAL] -= slowing;
        w->of[ENERGY] = p;
    } else if (u < sound) {
        const double sonic = (2 + (gamma - 1) * u / sound) / (gamma + 1),
                     share = fmax(
                         portable_pow(fmax(p / w->of[ENERGY], DEEPEST_EXPANSION), (gamma - 1) / (2 * gamma)),
                         sonic),
                     thinning = portable_pow(share, 2 / (gamma - 1));
        w->of[MASS] *= thinning;
        w->of[NORMAL] += 2 * sound / (gamma - 1) * (1 - share);
        w->of[ENERGY] *= thinning * share * share;
    }
}

/* The pressure behind the inward wave that takes the last cell's velocity to u. */
KERNEL_FN double pressure_for_velocity(const side_state *w, double gamma, double u)
{
    const double mach = (w->of[NORMAL] - u) / sound_in(w, gamma), half = (gamma + 1) / 4 * mach;
    if (mach > 0)
        return w->of[ENERGY] * (1 + gamma * mach * (half + sqrt(1 + half * half)));
    return w->of[ENERGY] *
           fmax(portable_pow(fmax(1 + (gamma - 1) / 2 * mach, DEEPEST_EXPANSION), 2 * gamma / (gamma - 1)),
                DEEPEST_EXPANSION);
}

/* Gas from a reservoir, whose total pressure and tracers `w` holds, enters at the speed at which its
 * isentrope meets the last cell's p + rho c u. Newton's method finds that, from the acoustic estimate, up to
 * the speed of sound. */
KERNEL_FN void reservoir_state(double gamma, const side_state *last, double total_temperature, side_state *w)
{
    const double total = w->of[ENERGY], impedance = impedance_to(last, gamma, last->of[ENERGY]),
                 leaving = last->of[ENERGY] + impedance * last->of[NORMAL],
                 sonic = sqrt(2 * gamma / (gamma + 1) * total_temperature);
    if (leaving > total) { /* the flow has reversed */
        *w = *last;
        outlet_state(gamma, total, w);
        return;
    }
    double speed = (total - leaving) / impedance;
    rolled_for (int iteration = 0; iteration < 5; iteration++) {
        w->of[NORMAL] = -(speed = fmin(speed, sonic));
        const double cooling = 1 - (gamma - 1) / (2 * gamma) * speed * speed / total_temperature;
        w->of[ENERGY] = total * portable_pow(cooling, gamma / (gamma - 1));
        w->of[MASS] = w->of[ENERGY] / (total_temperature * cooling);
        speed += (w->of[ENERGY] - leaving - impedance * speed) / (impedance + w->of[MASS] * speed);
    }
}

/* Gas that an outlet lets back in comes from rest at the outlet's pressure. If that were its static pressure,
 * the inflow would bring kinetic energy for nothing, and could feed itself until it was supersonic. */
KERNEL_FN void outlet_or_backflow(double gamma, double p, const side_state *last, side_state *w)
{
    *w = *last;
    outlet_state(gamma, p, w);
    if (w->of[NORMAL] < 0 && w->of[ENERGY] > 0) {
        *w = *last;
        compress_isentropically(gamma, p, w);
        reservoir_state(gamma, last, temperature_of(w), w);
    }
}

/* Gives the last cell's state without the wave that it has from outside: the far state there, plus the wave
 * that leaves. The entropy, the tangential velocity and the tracers come from upwind. */
KERNEL_FN side_state without_incoming_wave(double gamma, const side_state *last, const side_state *far)
{
    const double inner = impedance_to(last, gamma, last->of[ENERGY]),
                 outer = impedance_to(far, gamma, fmax(last->of[ENERGY], far->of[ENERGY])),
                 excess = last->of[ENERGY] - far->of[ENERGY] + inner * (last->of[NORMAL] - far->of[NORMAL]),
                 kick = excess / (inner + outer), u = far->of[NORMAL] + kick;
    if (last->of[NORMAL] >= sound_in(last, gamma))
        return *last;
    if (-far->of[NORMAL] >= sound_in(far, gamma))
        return *far;
    side_state w = u > 0 ? *last : *far;
    compress_isentropically(
        gamma, fmax(far->of[ENERGY] + outer * kick, fmin(last->of[ENERGY], far->of[ENERGY]) / 2), &w);
    w.of[NORMAL] = u;
    return w;
}

/* `ghost` comes as the far state at its own place, and takes on the last cell's departure from `far`. */
KERNEL_FN void far_field_state(const side_line *line, const side_state *last, const side_state *far,
                               side_state *ghost)
{
    const side_state w = without_incoming_wave(line->gamma, last, far);
    for (int k = 0; k < line->plan->layout.components; k++) {
        ghost->of[k] = k == MASS || k == ENERGY ? ghost->of[k] * (w.of[k] / far->of[k])
                       : k < COMPONENTS         ? ghost->of[k] + (w.of[k] - far->of[k])
                       : w.of[NORMAL] > 0       ? w.of[k]
                                                : ghost->of[k];
    }
}
