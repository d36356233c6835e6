/* The table of reconstructions. Each row names a function of kernels/math/reconstruction/ and gives: its name
 * in a case file; how many cells it reads behind and ahead of the upwind cell; its order; its default
 * epsilon, or 0 if it has none; and a line for `machstem list schemes`. */
#pragma once

// clang-format off
#define RECONSTRUCTIONS(ROW)                                                                                        \
    ROW(constant,    "constant",    1, 1, 1, 0,      "first order; a baseline")                                     \
    ROW(muscl,       "muscl",       1, 1, 2, 0,      "a limited slope; second order")                               \
    ROW(eno3,        "eno3",        2, 2, 3, 0,      "the smoothest of three parabolas")                            \
    ROW(weno3_js,    "weno3-js",    1, 1, 3, 1e-6,   "Jiang and Shu's weights; second order at extrema")            \
    ROW(foweno3,     "foweno3",     1, 2, 3, 1e-100, "third order even at extrema")                                 \
    ROW(weno5_js,    "weno5-js",    2, 2, 5, 1e-6,   "Jiang and Shu's weights; the most damping of its order")      \
    ROW(weno5_m,     "weno5-m",     2, 2, 5, 1e-40,  "those weights mapped toward the ideal ones")                  \
    ROW(weno5_z,     "weno5-z",     2, 2, 5, 1e-40,  "sharp and cheap; the default")                                \
    ROW(foweno5,     "foweno5",     2, 2, 5, 1e-100, "fast indicators; fifth order at any critical point")          \
    ROW(teno5,       "teno5",       2, 2, 5, 1e-40,  "keeps or drops each stencil whole")                           \
    ROW(weno6_nw,    "weno6-nw",    2, 3, 6, 1e-10,  "central, with Yamaleev and Carpenter's weights")              \
    ROW(weno6_cu,    "weno6-cu",    2, 3, 6, 1e-10,  "central-upwind; the least damping")                           \
    ROW(weno6_theta, "weno6-theta", 2, 3, 6, 1e-10,  "central where smooth, upwind near jumps; fine detail")        \
    ROW(weno7_js,    "weno7-js",    3, 3, 7, 1e-6,   "Jiang and Shu's weights at seventh order")                    \
    ROW(foweno7,     "foweno7",     3, 3, 7, 1e-100, "fast indicators; seventh order at any critical point")
// clang-format on

#define AS_ENUMERATOR(function, ...) RECONSTRUCTION_##function,
enum { RECONSTRUCTIONS(AS_ENUMERATOR) RECONSTRUCTION_COUNT };

/* The slope limiters of muscl. */
enum { LIMITER_MINMOD, LIMITER_VAN_LEER, LIMITER_SUPERBEE, LIMITER_CHAKRAVARTHY_OSHER };

/* The most differences that a reconstruction reads, and the most cells on one side of a face. */
enum { MAX_WINDOW = 6, MAX_GHOSTS = 4 };

/* How many cells on each side of a face a reconstruction and its mirror image read. */
#define GHOSTS_FOR(behind, ahead) ((behind) + 1 > (ahead) ? (behind) + 1 : (ahead))
