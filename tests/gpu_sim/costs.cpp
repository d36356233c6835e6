/* Counts what a run asks of the device, and at its end writes that as JSON to the file that GPU_SIM_REPORT
 * names. A kernel is known by its offset in the module. bench/gpu_cost.py reads the file. */
#include <cstdio>
#include <cstdlib>
#include <dlfcn.h>
#include <map>
#include <string>

#include "simulator.h"

namespace gpu_sim
{
size_t offset_in_module(const void *kernel)
{
    Dl_info module = {};
    dladdr(kernel, &module);
    return (const char *)kernel - (const char *)module.dli_fbase;
}

struct kernel_cost {
    size_t launches, blocks, bytes;
};

static struct cost_table {
    std::map<std::string, size_t> counts;
    std::map<const void *, kernel_cost> kernels;
    kernel_cost *running = nullptr;

    void write(std::FILE *file) const
    {
        std::fputs("{", file);
        for (const auto &[name, count] : counts)
            std::fprintf(file, "\"%s\": %zu, ", name.c_str(), count);
        std::fputs("\"kernels\": {", file);
        for (const auto &[kernel, cost] : kernels) {
            std::fprintf(file, "%s\n\"%#zx\": {\"launches\": %zu, \"blocks\": %zu, \"kernel_bytes\": %zu}",
                         kernel == kernels.begin()->first ? "" : ",", offset_in_module(kernel), cost.launches,
                         cost.blocks, cost.bytes);
        }
        std::fputs("}}\n", file);
    }

    ~cost_table()
    {
        const char *path = std::getenv("GPU_SIM_REPORT");
        std::FILE *file = path ? std::fopen(path, "w") : nullptr;
        if (file)
            write(file);
        if (path && (!file || std::ferror(file) || std::fclose(file) != 0))
            violation("cannot write the file that GPU_SIM_REPORT names");
    }
} costs;

void count(const char *what, size_t amount) { costs.counts[what] += amount; }

void count_launch(const void *kernel, size_t blocks)
{
    costs.running = &costs.kernels[kernel];
    costs.running->launches++;
    costs.running->blocks += blocks;
}

void count_kernel_bytes(size_t bytes) { costs.running->bytes += bytes; }
} // namespace gpu_sim
