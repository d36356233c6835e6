/* The `scheme` section of KdV. */
#include <math.h>

#include "host/case/sections.h"

enum { MIN_POINTS = 8, MAX_POINTS = 1 << 27, MAX_CORRECTOR_TERMS = 100000 };

static void read_corrector(case_reader *reader, node *section, int points, corrector_choice *corrector)
{
    corrector->level = read_integer(reader, value_or(reader, section, "corrector", "0"), 0, 2);
    const char *second_only = "applies only with 'corrector: 2'";
    if (corrector->level == 0)
        forbid_key(reader, section, "corrector_modes", "applies only with a corrector");
    const node *modes = find_key(section, "corrector_modes"),
               *rebuild = find_key(section, "corrector_rebuild");
    if (modes)
        corrector->modes = read_integer(reader, modes, 1, (int)fmin(MAX_CORRECTED_MODES, (points - 1) >> 1));
    if (corrector->level < 2) {
        forbid_key(reader, section, "corrector_iterations", second_only);
        forbid_key(reader, section, "corrector_terms", second_only);
        forbid_key(reader, section, "corrector_rebuild", second_only);
        return;
    }
    corrector->iterations = read_integer(reader, value_or(reader, section, "corrector_iterations", "4"), 0,
                                         MAX_CORRECTOR_ITERATIONS);
    corrector->terms =
        read_integer(reader, value_or(reader, section, "corrector_terms", "500"), 1, MAX_CORRECTOR_TERMS);
    if (rebuild)
        corrector->rebuild = read_positive(reader, rebuild);
}

/* No CFL number is refused: where a step is stable depends on the data. */
void read_spectral_scheme(case_reader *reader, problem *setup)
{
    node *section = open_section(reader, "scheme");
    expect_keys(reader, section, "stepper " SPECTRAL_KEYS);
    const spectral_stepper *stepper = &spectral_steppers[READ_CHOICE(
        reader, value_or(reader, section, "stepper", "etdrk4"), spectral_steppers)];
    setup->scheme = (scheme_choice){.form = FORM_SPECTRAL,
                                    .name = stepper->name,
                                    .stable_cfl = INFINITY,
                                    .default_cfl = stepper->order == 4 ? 0.25 : 0.05,
                                    .spectral = {.stepper = stepper}};
    const int points = setup->grid.cells[0];
    require(reader, points >= MIN_POINTS && points <= MAX_POINTS, node_of(setup, "grid", "cells"),
            "KdV takes from %d to %d cells", MIN_POINTS, MAX_POINTS);
    read_corrector(reader, section, points, &setup->scheme.spectral.corrector);
    setup->scheme.spectral.padded = read_flag(reader, value_or(reader, section, "padding", "true"));
}
