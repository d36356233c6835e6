/* The keys of `uncertainty` that say how many samples to take, and what to estimate from them. */
#include "host/case/sections.h"
#include "kernels/math/moments.h"

enum { MAX_SAMPLES = 1000000000 };

int runs_per_sample(const uncertainty_choice *choice)
{
    return choice->indices && choice->method != METHOD_CHAOS ? choice->input_count + 2 : 1;
}

void read_estimators(case_reader *reader, node *section, uncertainty_choice *choice)
{
    const bool chaos = choice->method == METHOD_CHAOS, multilevel = choice->method == METHOD_MULTILEVEL;
    const node *tolerance = multilevel ? required_value(reader, section, "tolerance", "1e-3")
                                       : find_key(section, "tolerance"),
               *indices = find_key(section, "indices");
    const double wanted = tolerance ? read_positive(reader, tolerance) : 0;
    choice->tolerance = chaos ? 0 : wanted;
    choice->indices = indices && read_flag(reader, indices);
    const node *samples = value_or(reader, section, "samples", chaos ? "2048" : tolerance ? "16384" : "256");
    const int runs = runs_per_sample(choice),
              count = read_integer(reader, samples, multilevel ? FIRST_LEVEL_SAMPLES : 2, MAX_SAMPLES / runs);
    require(reader, runs == 1 || count % SCRAMBLINGS == 0, samples,
            "Sobol's indices need a multiple of %d samples, such as %d", SCRAMBLINGS,
            (count / SCRAMBLINGS + 1) * SCRAMBLINGS);
    choice->samples = count * runs;
}

void check_estimators(case_reader *reader, problem *setup)
{
    const uncertainty_choice *choice = &setup->uncertainty;
    const bool observed = setup->output.probe_count || setup->output.frequency_count;
    require(reader, choice->method != METHOD_MULTILEVEL || setup->scheme.form == FORM_YEE,
            node_of(setup, "uncertainty", "method"),
            "multilevel sampling is for Maxwell's equations, and not for %s; take sobol",
            setup->equation->name);
    require(reader, observed || choice->tolerance == 0, node_of(setup, "uncertainty", "tolerance"),
            "the error is measured at the probes and in the spectra, and the case has neither; add "
            "output.probes");
    require(reader, observed || !choice->indices, node_of(setup, "uncertainty", "indices"),
            "the indices are found at the probes and in the spectra, and the case has neither; add "
            "output.probes");
}

void notify_of_estimators(const problem *setup, const ms_options *options)
{
    const uncertainty_choice *choice = &setup->uncertainty;
    const int runs = runs_per_sample(choice);
    if (choice->method == METHOD_CHAOS && find_key(node_of(setup, "uncertainty", NULL), "tolerance"))
        notify(options, "uncertainty.tolerance is for sampling, and has no effect on chaos.");
    if (runs > 1)
        notify(options, "Sobol's indices take %d runs for each sample, and the counts below are of runs.",
               runs);
    if (choice->tolerance > 0)
        notify(options, "Samples are added until the error is %g, up to %d%s.", choice->tolerance,
               choice->samples, choice->method == METHOD_MULTILEVEL ? " on each level" : "");
}
