/* The exact solution of Riemann's problem for an ideal gas, vacuum included. */
#pragma once

#include "host/case/problem.h"

typedef struct {
    riemann_problem data;
    double gamma, star_pressure;
    double star_velocity[2]; /* these differ only where a vacuum opens between them */
} riemann_solution;

riemann_solution solve_riemann(const riemann_problem *data, double gamma);
void sample_riemann(const riemann_solution *solution, double x, double time, double *state);
