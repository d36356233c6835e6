/* The key `output.spectra`. */
#include "host/case/sections.h"

enum { MAX_FREQUENCIES = 10000 };

static bool make_room(case_reader *reader, output_choice *output, int count)
{
    output->frequencies = allocated(reader, arena_allocate(reader->memory, (size_t)count, sizeof(double)));
    output->frequency_count = reader->status == MS_OK ? count : 0;
    return reader->status == MS_OK;
}

static void read_list(case_reader *reader, node *list, output_choice *output)
{
    const int count = entry_count(list);
    require(reader, count > 0, list, "give at least one frequency");
    if (!require(reader, count <= MAX_FREQUENCIES, list, "the limit is %d frequencies", MAX_FREQUENCIES) ||
        !make_room(reader, output, count))
        return;
    const node *entry = entry_at(list, 0);
    for (int n = 0; n < count; n++, entry = entry->next) {
        const double frequency = output->frequencies[n] = read_positive(reader, entry),
                     previous = n ? output->frequencies[n - 1] : 0;
        require(reader, frequency > previous, entry, "frequencies must rise, but %g follows %g", frequency,
                previous);
    }
}

static void read_range(case_reader *reader, node *spectra, output_choice *output)
{
    const double from = read_positive(reader, required_value(reader, spectra, "from", "0.5"));
    const node *last = required_value(reader, spectra, "to", "1.5");
    const double to = read_positive(reader, last);
    const node *number = required_value(reader, spectra, "count", "101");
    const int count = read_integer(reader, number, 2, MAX_FREQUENCIES);
    if (!require(reader, to > from, last, "the frequencies must rise, but they go from %g to %g", from, to) ||
        !make_room(reader, output, count))
        return;
    for (int n = 0; n < count; n++) {
        const double between = (double)(from + ((long double)to - from) * n / (count - 1));
        output->frequencies[n] = n == 0 ? from : n == count - 1 ? to : as_typed(between);
        require(reader, n == 0 || output->frequencies[n] > output->frequencies[n - 1], number,
                "the range is too narrow to tell %d frequencies apart", count);
    }
}

void read_frequencies(case_reader *reader, node *spectra, problem *setup)
{
    require(reader, setup->scheme.form == FORM_YEE, spectra, "only Maxwell's equations have spectra");
    require(reader, setup->uncertainty.method != METHOD_CHAOS, spectra,
            "chaos gives no spectra, so take sobol as uncertainty.method");
    require(reader, spectra->kind == NODE_MAP && spectra->first, spectra,
            "expected {frequencies: [0.8, 1]} or {from: 0.5, to: 1.5, count: 101}");
    expect_keys(reader, spectra, "frequencies from to count");
    node *list = find_key(spectra, "frequencies");
    if (!require(reader, !list || spectra->count == 1, spectra,
                 "give either frequencies, or from, to and count, not both"))
        return;
    if (list)
        read_list(reader, list, &setup->output);
    else
        read_range(reader, spectra, &setup->output);
    require(reader, setup->output.probe_count || setup->has_plane_wave, spectra,
            "there is nothing to take spectra of; add output.probes, or a plane wave to equation.sources");
}
