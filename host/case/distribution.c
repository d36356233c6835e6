/* The distributions of random variables: how they are read, and their inverse cumulative functions. */
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <strings.h>

#include "host/case/sections.h"

/* An open side of a normal distribution ends at this many deviations, which leaves out 1e-9 of it. */
static const double tail_deviations = 6;

/* Rounding in the cumulative function would show in a range of fewer deviations than this. */
static const double narrowest_range = 1e-6;

/* Each tail is found from its own probability, since one that is near 1 has lost its digits. */
static double quantile(const distribution *law, double s)
{
    if (law->kind == INPUT_UNIFORM)
        return law->location + law->scale * s;
    const double below = law->below + (1 + s) / 2 * law->inside,
                 above = law->above + (1 - s) / 2 * law->inside;
    const double z = below < above   ? gsl_cdf_ugaussian_Pinv(below)
                     : above < below ? -gsl_cdf_ugaussian_Pinv(above)
                                     : 0;
    const double normal = law->location + law->scale * z;
    return law->kind == INPUT_LOGNORMAL ? exp(normal) : normal;
}

static double value_at(const uncertainty_choice *choice, int n, double s)
{
    const double value = quantile(&choice->distributions[n], s);
    return value < choice->lowest[n]    ? choice->lowest[n]
           : value > choice->highest[n] ? choice->highest[n]
                                        : value;
}

void values_at_point(const uncertainty_choice *choice, const double *point, double *values)
{
    for (int n = 0; n < choice->variable_count; n++)
        values[n] = value_at(choice, n, point[n]);
}

static void add_random_variable(uncertainty_choice *choice, const char *name, distribution law,
                                const double ends[2])
{
    const int n = choice->variable_count++;
    choice->names[n] = name;
    choice->distributions[n] = law;
    choice->lowest[n] = ends[0];
    choice->highest[n] = ends[1];
    choice->radius[n] = ends[1] / 2 - ends[0] / 2;
    choice->middle[n] = value_at(choice, n, 0);
}

/* Keeps the part between two numbers of deviations from the mean. */
static void truncate_normal(distribution *law, double lower, double upper)
{
    law->below = gsl_cdf_ugaussian_P(lower);
    law->above = gsl_cdf_ugaussian_P(-upper);
    law->inside =
        lower > 0 ? gsl_cdf_ugaussian_P(-lower) - law->above : gsl_cdf_ugaussian_P(upper) - law->below;
}

void add_normal_variable(uncertainty_choice *choice, const char *name, double deviation)
{
    distribution law = {.kind = INPUT_NORMAL, .scale = deviation};
    truncate_normal(&law, -tail_deviations, tail_deviations);
    add_random_variable(choice, name, law,
                        (const double[]){-tail_deviations * deviation, tail_deviations * deviation});
}

/* Infinity is spelt as in C, YAML and JSON. */
static double read_end(case_reader *reader, const node *value)
{
    const size_t minus = minus_length(value->text);
    const char *word = value->text + minus + (*value->text == '+');
    if (strcasecmp(word + (*word == '.'), "inf") == 0 || strcasecmp(word, "infinity") == 0)
        return minus ? -INFINITY : INFINITY;
    return read_number(reader, value);
}

static void read_ends(case_reader *reader, node *range, double (*read)(case_reader *, const node *),
                      double ends[2])
{
    if (!expect_entries(reader, range, 2, "[lower, upper]"))
        return;
    for (int n = 0; n < 2; n++)
        ends[n] = read(reader, entry_at(range, n));
    require(reader, ends[0] < ends[1], range,
            "the lower end, %g, must be below the upper, %g; a fixed value belongs under 'constants'",
            ends[0], ends[1]);
}

/* Where the range begins in a tail, its open side ends further out, so that it loses less than 2e-8. */
static void read_normal(case_reader *reader, node *entry, distribution *law, double ends[2])
{
    const bool logarithmic = law->kind == INPUT_LOGNORMAL;
    node *moments = find_key(entry, logarithmic ? "lognormal" : "normal"),
         *within = find_key(entry, "within");
    if (!expect_entries(reader, moments, 2, "[mean, deviation]"))
        return;
    law->location = read_number(reader, entry_at(moments, 0));
    law->scale = read_number(reader, entry_at(moments, 1));
    require(reader, law->scale > 0, moments,
            "the deviation must be above 0, but is %g; a fixed value belongs under 'constants'", law->scale);
    if (within)
        read_ends(reader, within, read_end, ends);
    double given[2], kept[2];
    for (int n = 0; n < 2; n++)
        given[n] = ((logarithmic ? log(fmax(ends[n], 0)) : ends[n]) - law->location) / law->scale;
    if (!require(reader, given[0] < tail_deviations && given[1] > -tail_deviations, within,
                 "this range lies more than %g deviations from the median, %g%s", tail_deviations,
                 logarithmic ? exp(law->location) : law->location,
                 logarithmic ? "; it bounds the variable itself, and not its logarithm" : ""))
        return;
    kept[0] = fmax(given[0], -hypot(tail_deviations, fmin(given[1], 0)));
    kept[1] = fmin(given[1], hypot(tail_deviations, fmax(given[0], 0)));
    require(reader, kept[1] - kept[0] >= narrowest_range, within,
            "this range is less than %g deviations wide; take a uniform variable", narrowest_range);
    truncate_normal(law, kept[0], kept[1]);
    for (int n = 0; n < 2; n++) {
        const double end = law->location + law->scale * kept[n];
        ends[n] = kept[n] == given[n] ? ends[n] : logarithmic ? exp(end) : end;
    }
    require(reader, isfinite(ends[0]) && isfinite(ends[1]) && (!logarithmic || ends[0] > 0), moments,
            "the variable's values are beyond the range of double precision%s",
            logarithmic ? "; these are the mean and the deviation of its logarithm" : "");
}

void read_random_number(case_reader *reader, node *entry, input_kind kind, uncertainty_choice *choice)
{
    distribution law = {.kind = kind};
    double ends[2] = {-INFINITY, INFINITY};
    if (kind == INPUT_UNIFORM) {
        read_ends(reader, find_key(entry, "uniform"), read_number, ends);
        law.location = ends[0] / 2 + ends[1] / 2;
        law.scale = ends[1] / 2 - ends[0] / 2;
    } else {
        read_normal(reader, entry, &law, ends);
    }
    if (reader->status == MS_OK)
        add_random_variable(choice, entry->key, law, ends);
}
