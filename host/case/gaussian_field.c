/* Gaussian random functions of one axis, as Fourier series with independent normal coefficients.
 *
 * Summed over its images a period P apart, the covariance exp(-(d/l)^2) has a Fourier series in which
 * harmonic n has a weight proportional to exp(-(pi n l/P)^2). Those weights are the variances of the
 * coefficients. Along a periodic axis P is the domain's length. Along any other it is longer, so that the two
 * ends are independent. */
#include <math.h>
#include <string.h>

#include "host/base/names.h"
#include "host/case/sections.h"

/* The period exceeds the domain by this many correlation lengths. The covariance over that gap is 1.2e-4. */
static const double gap = 3;

/* The series ends where pi n l/P reaches this. The rest would add erfc(2.75) = 1e-4 of the variance. */
static const double cutoff = 2.75;

enum { FEWEST_CELLS_PER_LENGTH = 3, FEWEST_LENGTHS_PER_PERIOD = 5 };

/* The boundary is read later, since its formulas may use the function. Only a case that has to be periodic
 * may leave it out. */
static bool will_be_periodic(const node *root, int axis)
{
    const node *boundary = find_key(root, "boundary");
    if (!boundary)
        return true;
    const node *side = find_key(boundary, side_names[2 * (size_t)axis]);
    side = side ? side : find_key(boundary, "all");
    side = side && side->kind == NODE_LIST ? side->first : side;
    side = side && side->kind == NODE_MAP ? find_key(side, "type") : side;
    return side && same_name(side->text, "periodic");
}

/* The ends come from the case, because the cells' widths would bring in rounding that depends on their
 * number. */
static double end_of_axis(case_reader *reader, const problem *setup, int axis, int end)
{
    if (setup->mesh_file)
        return end ? setup->extent.upper[axis] : setup->extent.lower[axis];
    return read_number(reader, child_at(node_of(setup, "grid", axis_names[axis]), end));
}

static double weight_of_harmonic(const random_input *input, int n)
{
    const double exponent = n * input->wavenumber * input->correlation_length / 2;
    return n ? 2 * exp(-exponent * exponent) : 1;
}

/* The weights are scaled so that the variance is exact. The names head the columns of the history. */
static void add_coefficients(case_reader *reader, uncertainty_choice *choice, const random_input *input,
                             double deviation)
{
    double total = 0;
    for (int n = 0; n <= input->count / 2; n++)
        total += weight_of_harmonic(input, n);
    for (int k = 0; k < input->count; k++) {
        const int n = (k + 1) / 2;
        char name[100];
        print_into(name, sizeof name, "%s.%s%d", input->name, k % 2 || !k ? "cos" : "sin", n);
        add_normal_variable(choice, allocated(reader, arena_copy_text(reader->memory, name, strlen(name))),
                            deviation * sqrt(weight_of_harmonic(input, n) / total));
    }
}

void read_gaussian_field(case_reader *reader, node *keys, problem *setup, random_input *input)
{
    uncertainty_choice *choice = &setup->uncertainty;
    const int dimensions = setup->grid.dimensions;
    expect_keys(reader, keys, "deviation correlation_length along");
    const node *size = required_value(reader, keys, "deviation", "0.01"),
               *correlation = required_value(reader, keys, "correlation_length", "0.1"),
               *along = dimensions == 1 ? value_or(reader, keys, "along", "x")
                                        : required_value(reader, keys, "along", "y");
    input->axis = read_choice(reader, along, axis_names, dimensions, sizeof *axis_names);
    const double deviation = read_positive(reader, size),
                 length = input->correlation_length = read_positive(reader, correlation),
                 lower = end_of_axis(reader, setup, input->axis, 0),
                 upper = end_of_axis(reader, setup, input->axis, 1),
                 period = upper - lower + (will_be_periodic(reader->root, input->axis) ? 0 : gap * length),
                 count = 2 * fmax(1, ceil(cutoff / M_PI * period / length)) + 1;
    require(reader, deviation < 1e300, size, "must be below 1e300");
    if (!require(
            reader, choice->variable_count + count <= MAX_RANDOM_VARIABLES, correlation,
            "the domain is %.4g correlation lengths long, which takes %.4g random variables. The limit is "
            "%d, of which %d are left; shorten the domain, or lengthen the correlation",
            (upper - lower) / length, count, MAX_RANDOM_VARIABLES,
            MAX_RANDOM_VARIABLES - choice->variable_count))
        return;
    input->first = choice->variable_count;
    input->count = (int)count;
    input->centre = lower / 2 + upper / 2;
    input->wavenumber = 2 * M_PI / period;
    add_coefficients(reader, choice, input, deviation);
}

void notify_of_gaussian_field(const problem *setup, const random_input *input, const ms_options *options)
{
    const double cells = input->correlation_length / setup->grid.width[input->axis],
                 lengths = 2 * M_PI / input->wavenumber / input->correlation_length;
    const char *axis = axis_names[input->axis];
    if (cells < FEWEST_CELLS_PER_LENGTH - 1e-9)
        notify(options,
               "The correlation length of '%s' is only %.3g cells along %s, so the grid misses part of its "
               "roughness; take at least %d.",
               input->name, cells, axis, FEWEST_CELLS_PER_LENGTH);
    if (is_periodic(setup, input->axis) && lengths < FEWEST_LENGTHS_PER_PERIOD - 1e-9)
        notify(options,
               "The period along %s is only %.3g correlation lengths of '%s', so its points are more "
               "correlated than exp(-(d/l)^2) says; take at least %d.",
               axis, lengths, input->name, FEWEST_LENGTHS_PER_PERIOD);
}
