/* A small CUDA program that reverses an array, with one mistake on request, to show that the simulator
 * catches it. Prints "right" or "wrong", or the error that a launch gave. */
#include <cstdio>
#include <string>

extern __shared__ double block_memory[];

enum { COUNT = 64 };

struct reverse_arguments {
    double *data;
    int shift;
    bool barrier, half_leave;
};

static __global__ void reverse_kernel(reverse_arguments arguments)
{
    block_memory[threadIdx.x] = arguments.data[(int)threadIdx.x + arguments.shift];
    if (arguments.half_leave && threadIdx.x >= COUNT / 2)
        return;
    if (arguments.barrier)
        __syncthreads();
    arguments.data[threadIdx.x] = block_memory[COUNT - 1 - threadIdx.x];
}

/* Adds 1 to a number from every thread. */
struct count_arguments {
    unsigned long long *total;
    bool atomic;
};

static __global__ void count_kernel(count_arguments arguments)
{
    if (arguments.atomic)
        atomicAdd(arguments.total, 1);
    else
        *arguments.total += 1;
}

/* Right only if the threads run in rising order. */
static __global__ void chain_kernel(reverse_arguments arguments)
{
    if (threadIdx.x == 0)
        arguments.data[0] = COUNT - 1;
    else
        arguments.data[threadIdx.x] = arguments.data[threadIdx.x - 1] - 1;
}

template <class Arguments>
static cudaError_t start(void (*kernel)(Arguments), dim3 blocks, int threads, size_t shared,
                         cudaStream_t stream, Arguments arguments)
{
    void *pointers[] = {&arguments};
    return cudaLaunchKernel(kernel, blocks, threads, pointers, shared, stream);
}

static void count_up(const std::string &mistake, double *device, cudaStream_t stream)
{
    const bool in_blocks = mistake != "plain sum in a block", atomic = mistake.rfind("plain sum", 0) != 0;
    start(count_kernel, in_blocks ? COUNT : 1, in_blocks ? 1 : COUNT, 0, stream,
          count_arguments{(unsigned long long *)device, atomic});
}

int main(int count, char **words)
{
    const std::string mistake = count > 1 ? words[1] : "";
    const size_t bytes = COUNT * sizeof(double);
    double *host, *device, on_stack[COUNT] = {};
    cudaStream_t compute, output;
    cudaEvent_t computed;
    cudaMallocHost((void **)&host, bytes);
    cudaMalloc((void **)&device, bytes);
    cudaStreamCreateWithFlags(&compute, cudaStreamNonBlocking);
    cudaStreamCreateWithFlags(&output, cudaStreamNonBlocking);
    cudaEventCreateWithFlags(&computed, cudaEventDisableTiming);
    for (int n = 0; n < COUNT; n++)
        host[n] = n;
    count_up(mistake, device, compute);
    cudaMemcpyAsync(device, host, bytes + (mistake == "long copy"), cudaMemcpyHostToDevice, compute);
    if (mistake == "early read on the host")
        cudaStreamSynchronize(compute);

    reverse_arguments arguments = {mistake == "host pointer" ? on_stack : device,
                                   mistake == "read past the end"       ? 1
                                   : mistake == "read before the start" ? -1
                                                                        : 0,
                                   mistake != "no barrier", mistake == "divided barrier"};
    const size_t shared = mistake == "too much shared memory"     ? 49 << 10
                          : mistake == "too little shared memory" ? 8
                                                                  : bytes;
    if (mistake == "another device")
        cudaSetDevice(1);
    /* The third launch, like the first, would run forward if the two orders took turns. */
    if (mistake == "order of threads")
        count_up(mistake, device, compute);
    const cudaError_t launched =
        start(mistake == "order of threads" ? chain_kernel : reverse_kernel,
              dim3(1, mistake == "too many blocks" ? 65536 : 1), mistake == "too many threads" ? 1025 : COUNT,
              shared, compute, arguments);
    cudaEventRecord(computed, compute);
    if (mistake != "no wait between streams")
        cudaStreamWaitEvent(output, computed, 0);
    cudaMemcpyAsync(host, device, bytes, cudaMemcpyDeviceToHost, output);
    const bool old_value_kept = mistake != "early read on the host" || host[1] == 1;
    if (mistake != "no wait on the host")
        cudaStreamSynchronize(output);

    const double *result = mistake == "host read" ? device : host;
    bool right = old_value_kept;
    for (int n = 0; n < COUNT; n++)
        right &= result[n] == COUNT - 1 - n;
    std::puts(launched != cudaSuccess ? "launch refused" : right ? "right" : "wrong");

    for (cudaStream_t stream : {compute, output}) {
        cudaStreamSynchronize(stream);
        cudaStreamDestroy(stream);
    }
    cudaEventDestroy(computed);
    cudaFreeHost(host);
    if (mistake != "leak")
        cudaFree(device);
}
