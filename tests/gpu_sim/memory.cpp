/* Device and pinned memory. Each allocation has its own pages between two that cannot be touched, starts as
 * NaN, and has its slack poisoned for AddressSanitizer. */
#include <csignal>
#include <cstdint>
#include <map>
#include <sanitizer/asan_interface.h>
#include <sys/mman.h>
#include <tuple>
#include <unistd.h>

#include "simulator.h"

namespace gpu_sim
{
static const size_t page = sysconf(_SC_PAGESIZE), alignment = 256;

struct allocation {
    char *pages;
    size_t page_bytes, bytes;
    place kind;
};

static struct allocation_table : std::map<const char *, allocation> {
    ~allocation_table()
    {
        if (!empty())
            violation("device or pinned memory was never freed");
    }
} allocations;

static size_t used_bytes, pinned_bytes;
static bool refused_to_pin;
static struct sigaction earlier_handler;

static size_t device_bytes() { return setting("GPU_SIM_MEMORY", size_t{1} << 31); }
static size_t round_up(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }

/* Here a kernel could read the host's memory, and on a GPU it could not. So a word of its arguments that
 * names mapped memory, but not the device's, gets a top byte on which any access faults. If the word was only
 * stale padding, no harm is done. */
void spoil_host_pointers(void *arguments, size_t bytes)
{
    const uintptr_t lowest_mapping = uintptr_t{1} << 46;
    for (size_t at = 0; at + sizeof(uintptr_t) <= bytes; at += sizeof(uintptr_t)) {
        uintptr_t word;
        std::memcpy(&word, (const char *)arguments + at, sizeof word);
        if (word < lowest_mapping || word >= 4 * lowest_mapping ||
            place_of((void *)word, 0) == place::device ||
            msync((void *)(word / page * page), 1, MS_ASYNC) != 0)
            continue;
        word |= uintptr_t{1} << 62;
        std::memcpy((char *)arguments + at, &word, sizeof word);
    }
}

/* Returning repeats the fault, for the earlier handler. */
static void explain_fault(int, siginfo_t *fault, void *)
{
    const char *address = (const char *)fault->si_addr;
    const char *message = fault->si_code == SI_KERNEL
                              ? "GPU simulator: a kernel used a pointer to host memory, or a wild one\n"
                              : "";
    for (const auto &[start, block] : allocations)
        if (address >= block.pages - page && address < block.pages + block.page_bytes + page)
            message = address >= start && address < start + block.bytes
                          ? "GPU simulator: host code touched device memory\n"
                          : "GPU simulator: an access missed its buffer\n";
    std::ignore = write(STDERR_FILENO, message, std::strlen(message));
    sigaction(SIGSEGV, &earlier_handler, nullptr);
}

static void protect(const allocation &block, int access)
{
    if (mprotect(block.pages, block.page_bytes, access) != 0)
        violation("mprotect failed");
}

static void protect_device(int access)
{
    for (const auto &entry : allocations)
        if (entry.second.kind == place::device)
            protect(entry.second, access);
}

device_access::device_access() { protect_device(PROT_READ | PROT_WRITE); }
device_access::~device_access() { protect_device(PROT_NONE); }

bool pinning_refused() { return refused_to_pin; }

bool take_device_memory(ptrdiff_t bytes)
{
    const bool fits = used_bytes + bytes <= device_bytes();
    used_bytes += fits ? bytes : 0;
    return fits;
}

static cudaError_t allocate(void **pointer, size_t bytes, place kind)
{
    const runtime_call call;
    if (call.error)
        return call.error;
    if (kind == place::device && !take_device_memory(bytes))
        return cudaErrorMemoryAllocation;
    if (kind == place::pinned && pinned_bytes + bytes > setting("GPU_SIM_PINNED", SIZE_MAX)) {
        refused_to_pin = true;
        return cudaErrorMemoryAllocation;
    }
    count("allocations");
    struct sigaction handler = {};
    handler.sa_sigaction = explain_fault;
    handler.sa_flags = SA_SIGINFO;
    static const int installed = sigaction(SIGSEGV, &handler, &earlier_handler);
    const size_t page_bytes = round_up(bytes, page);
    void *mapped = mmap(nullptr, page_bytes + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (installed != 0 || mapped == MAP_FAILED)
        return cudaErrorMemoryAllocation;
    const allocation block = {(char *)mapped + page, page_bytes, bytes, kind};
    char *start = block.pages + page_bytes - round_up(bytes, alignment);
    protect(block, PROT_READ | PROT_WRITE);
    std::memset(block.pages, 0xff, page_bytes);
    ASAN_POISON_MEMORY_REGION(block.pages, page_bytes);
    ASAN_UNPOISON_MEMORY_REGION(start, bytes);
    if (kind == place::device) {
        protect(block, PROT_NONE);
        watch_memory(start, bytes);
    } else
        pinned_bytes += bytes;
    allocations[start] = block;
    *pointer = start;
    return cudaSuccess;
}

static cudaError_t release(void *pointer, place kind)
{
    const runtime_call call;
    if (!pointer)
        return call.error;
    const auto found = allocations.find((const char *)pointer);
    if (found == allocations.end() || found->second.kind != kind)
        violation("freed what was not allocated that way");
    if (work_is_pending() && !call.error)
        violation("freed memory while a stream still had work");
    const allocation block = found->second;
    (kind == place::device ? used_bytes : pinned_bytes) -= block.bytes;
    if (kind == place::device)
        forget_memory(pointer);
    allocations.erase(found);
    ASAN_UNPOISON_MEMORY_REGION(block.pages, block.page_bytes);
    munmap(block.pages - page, block.page_bytes + 2 * page);
    return call.error;
}

place place_of(const void *start, size_t bytes)
{
    auto found = allocations.upper_bound((const char *)start);
    if (found == allocations.begin())
        return place::pageable;
    --found;
    const size_t offset = (uintptr_t)start - (uintptr_t)found->first;
    if (offset > found->second.bytes)
        return place::pageable;
    if (offset + bytes > found->second.bytes)
        violation("a copy or fill runs past the end of its buffer");
    return found->second.kind;
}
} // namespace gpu_sim

using namespace gpu_sim;

cudaError_t cudaMalloc(void **pointer, size_t bytes) { return allocate(pointer, bytes, place::device); }
cudaError_t cudaMallocHost(void **pointer, size_t bytes) { return allocate(pointer, bytes, place::pinned); }
cudaError_t cudaFree(void *pointer) { return release(pointer, place::device); }
cudaError_t cudaFreeHost(void *pointer) { return release(pointer, place::pinned); }

cudaError_t cudaMemGetInfo(size_t *free, size_t *total)
{
    const runtime_call call;
    *total = device_bytes();
    *free = *total - used_bytes;
    return call.error;
}
