#include "host/base/machine.h"

#include <math.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "host/base/files.h"

double wall_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double limit_of(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 ? (double)limit.rlim_cur : INFINITY;
}

static double address_limit(void) { return fmin(limit_of(RLIMIT_AS), limit_of(RLIMIT_DATA)); }

size_t usable_memory(void)
{
    static const char *const limits[] = {"/sys/fs/cgroup/memory.max",
                                         "/sys/fs/cgroup/memory/memory.limit_in_bytes"};
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    for (int n = 0; n < COUNT_OF(limits); n++) {
        text_buffer contents = {0};
        const double limit =
            read_file(limits[n], 64, &contents, NULL) == MS_OK ? parse_number(contents.data) : 0;
        if (limit > 0 && limit < bytes)
            bytes = limit;
        text_free(&contents);
    }
    return (size_t)fmin(bytes, address_limit());
}

int max_threads(void)
{
    const double stack = limit_of(RLIMIT_STACK) < 0x1p40 ? limit_of(RLIMIT_STACK) : 0x1p23;
    return (int)fmax(1, fmin(address_limit() / 4 / stack, INT_MAX));
}

ms_status read_data_file(const char *path, text_buffer *contents, ms_error *error)
{
    enum { MAX_BYTES = 2000000000, COPIES = 4 };
    struct stat file;
    const double size = stat(path, &file) == 0 ? (double)file.st_size : 0, memory = (double)usable_memory();
    if (size > MAX_BYTES)
        return FAIL(error, MS_BAD_INPUT, "%s: the file has %s, and the limit is %s", path,
                    byte_size(size).text, byte_size(MAX_BYTES).text);
    if (COPIES * size > memory)
        return FAIL(error, MS_NO_RESOURCES, "%s: reading it needs %s of memory, but there is %s", path,
                    byte_size(COPIES * size).text, byte_size(memory).text);
    return read_file(path, MAX_BYTES, contents, error);
}
