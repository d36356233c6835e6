#include "host/output/indices.h"

#include <hdf5_hl.h>
#include <stdlib.h>
#include <string.h>

#include "host/random/estimates.h"

static const char *const suffixes[INDEX_COUNT] = {[FIRST_ORDER] = "_first_order",
                                                  [TOTAL] = "_total",
                                                  [FIRST_ORDER_ERROR] = "_first_order_error",
                                                  [TOTAL_ERROR] = "_total_error"};

static size_t entries_of(const quantity *what) { return (size_t)what->length * columns_of(what); }

double index_bytes(const uncertainty_choice *choice, const quantity *quantities, int count)
{
    double bytes = 8192;
    for (int n = 0; n < choice->input_count; n++)
        bytes += 64 + (double)strlen(choice->inputs[n].name);
    for (int n = 0; n < count; n++)
        bytes += INDEX_COUNT * (8.0 * (double)entries_of(&quantities[n]) * choice->input_count + 1024);
    return bytes;
}

bool write_input_names(hid_t file, const uncertainty_choice *choice)
{
    const char *names[MAX_RANDOM_VARIABLES];
    for (int n = 0; n < choice->input_count; n++)
        names[n] = choice->inputs[n].name;
    const int shape[MAX_AXES] = {choice->input_count};
    const hid_t type = H5Tcopy(H5T_C_S1),
                dataset = H5Tset_size(type, H5T_VARIABLE) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0
                              ? create_dataset(file, "variable", type, 1, shape, shape, 0)
                              : H5I_INVALID_HID;
    const bool good = H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, (const void *)names) >= 0 &&
                      H5DSset_scale(dataset, "variable") >= 0;
    close_handle(type);
    return close_handle(dataset) && good;
}

bool write_indices(hid_t file, const probe_table *table, const uint8_t *degrees, const quantity *what,
                   int threads)
{
    const int inputs = table->setup->uncertainty.input_count, columns = columns_of(what);
    const size_t count = entries_of(what) * inputs;
    double *values = calloc(count, INDEX_COUNT * sizeof *values);
    if (!values)
        return false;
#pragma omp parallel for num_threads(threads)
    for (size_t n = 0; n < count; n++) {
        const size_t entry = n / inputs, row = row_of(what, (int)(entry / columns), (int)(entry % columns));
        double indices[INDEX_COUNT] = {0};
        if (degrees)
            indices_of_chaos(table, degrees, row, (int)(n % inputs), indices);
        else
            indices_of_samples(table, row, (int)(n % inputs), indices);
        for (int k = 0; k < INDEX_COUNT; k++)
            values[k * count + n] = indices[k];
    }
    bool good = true;
    for (int k = 0; good && k < (degrees ? FIRST_ORDER_ERROR : INDEX_COUNT); k++)
        good = write_quantity(file, what, suffixes[k], values + k * count, "variable", inputs);
    free(values);
    return good;
}
