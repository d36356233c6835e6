/* What the simulated cuSPARSE and cuSOLVER share. Their handles come from new, so the sanitizer finds those
 * that leak. */
#pragma once

#include <vector>

#pragma GCC visibility push(default)
#include <cusparse.h>
#pragma GCC visibility pop

#include "simulator.h"

struct cusparseMatDescr {
};

namespace gpu_sim
{
inline void require(bool condition, const char *otherwise)
{
    if (!condition)
        violation(otherwise);
}

template <class Entry> void require_on_device(const Entry *array, size_t count)
{
    require(place_of(array, count * sizeof(Entry)) == place::device, "a library was given host memory");
    require((uintptr_t)array % 16 == 0, "a library was given an array that is not aligned to 16 bytes");
}

/* Square, with 32-bit indices from 0. */
struct csr_pattern {
    int rows, entries;
    const int *starts, *columns;

    void check_places() const
    {
        require_on_device(starts, (size_t)rows + 1);
        require_on_device(columns, entries);
    }

    /* Needs access to the device. */
    void check_contents() const
    {
        require(starts[0] == 0 && starts[rows] == entries,
                "the row offsets do not match the count of entries");
        for (int row = 0; row < rows; row++)
            for (int n = starts[row]; n < starts[row + 1]; n++)
                require(columns[n] >= (n > starts[row] ? columns[n - 1] + 1 : 0) && columns[n] < rows,
                        "a row's columns do not rise within the matrix");
    }
};
} // namespace gpu_sim
