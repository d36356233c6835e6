#include "kernels/cuda/session.cuh"

bool open_session(device_session *session, backend_fault *fault)
{
    CUDA_TRY("choosing the device", cudaGetDevice(&session->device));
    CUDA_TRY("creating a stream", cudaStreamCreateWithFlags(&session->stream, cudaStreamNonBlocking));
    CUDA_TRY("creating a stream", cudaStreamCreateWithFlags(&session->output_stream, cudaStreamNonBlocking));
    CUDA_TRY("creating an event", cudaEventCreateWithFlags(&session->spare_filled, cudaEventDisableTiming));
    return succeeded(
        cudaEventCreateWithFlags(&session->staging_filled, cudaEventDisableTiming | cudaEventBlockingSync),
        "creating an event", fault);
}

/* Nothing can be done about a failure here, and the one that matters has been reported. */
void close_session(device_session *session)
{
    const cudaStream_t streams[] = {session->stream, session->output_stream};
    const cudaEvent_t events[] = {session->spare_filled, session->staging_filled};
    for (cudaStream_t stream : streams)
        if (stream) {
            (void)cudaStreamSynchronize(stream);
            (void)cudaStreamDestroy(stream);
        }
    for (cudaEvent_t event : events)
        if (event)
            (void)cudaEventDestroy(event);
    for (int n = 0; n < session->allocation_count; n++) {
        const auto [memory, kind] = session->allocations[n];
        if (kind == PAGEABLE_ON_HOST)
            free(memory);
        else
            (void)(kind == PINNED_ON_HOST ? cudaFreeHost(memory) : cudaFree(memory));
    }
}

bool promise_memory(device_session *session, size_t bytes, backend_fault *fault)
{
    size_t spare = 0, total = 0;
    session->promised_bytes += bytes;
    CUDA_TRY("asking for the free memory", cudaMemGetInfo(&spare, &total));
    return spare >= session->promised_bytes ||
           fail(fault,
                "cuSOLVER needs %.3g MB of its own, but the GPU has only %.3g MB left; use fewer cells, or "
                "the CPU",
                (double)session->promised_bytes / 1e6, (double)spare / 1e6);
}

bool allocate(device_session *session, memory_kind kind, void **memory, size_t bytes, backend_fault *fault)
{
    const bool on_host = kind == PINNED_ON_HOST;
    if (session->allocation_count == MAX_ALLOCATIONS)
        return fail(fault, "an engine has made too many allocations");
    const cudaError_t result = on_host ? cudaMallocHost(memory, bytes) : cudaMalloc(memory, bytes);
    if (on_host && result == cudaErrorMemoryAllocation) { /* WSL2 pins only about a gigabyte */
        kind = PAGEABLE_ON_HOST;
        if (posix_memalign(memory, CACHE_LINE, bytes) != 0)
            return fail(fault, "out of memory");
    } else
        CUDA_TRY(on_host ? "allocating pinned memory" : "allocating device memory", result);
    session->allocations[session->allocation_count++] = {*memory, kind};
    if (kind == ZEROS_ON_DEVICE)
        CUDA_TRY("clearing device memory", cudaMemsetAsync(*memory, 0, bytes, session->stream));
    return on_host || !session->promised_bytes || promise_memory(session, 0, fault);
}

bool move_bytes(device_session *session, const void **table, size_t bytes, backend_fault *fault)
{
    const void *original = *table;
    void *copy = NULL;
    if (bytes && !allocate(session, ON_DEVICE, &copy, bytes, fault))
        return false;
    *table = copy;
    if (bytes)
        CUDA_TRY("sending the case's tables",
                 cudaMemcpyAsync(copy, original, bytes, cudaMemcpyHostToDevice, session->stream));
    return true;
}

bool fill_spare(device_session *session, void *spare, const void *state, size_t bytes, backend_fault *fault)
{
    return succeeded(cudaMemcpyAsync(spare, state, bytes, cudaMemcpyDeviceToDevice, session->stream),
                     "taking a snapshot", fault);
}

bool send_spare(device_session *session, void *staging, const void *spare, size_t bytes, backend_fault *fault)
{
    session->sender = pthread_self();
    CUDA_TRY("taking a snapshot", cudaEventRecord(session->spare_filled, session->stream));
    CUDA_TRY("taking a snapshot", cudaStreamWaitEvent(session->output_stream, session->spare_filled, 0));
    CUDA_TRY("fetching a snapshot",
             cudaMemcpyAsync(staging, spare, bytes, cudaMemcpyDeviceToHost, session->output_stream));
    return succeeded(cudaEventRecord(session->staging_filled, session->output_stream), "fetching a snapshot",
                     fault);
}

bool await_staging(device_session *session, backend_fault *fault)
{
    const profiler_range range("wait for snapshot");
    /* Any device may wait for an event. But our writer thread has none yet, and would open device 0. */
    if (!pthread_equal(pthread_self(), session->sender))
        CUDA_TRY("choosing the device", cudaSetDevice(session->device));
    return succeeded(cudaEventSynchronize(session->staging_filled), "fetching a snapshot", fault);
}

bool copy_halos(device_session *session, const halo_plan *plan, void *state, void *buffer, bool incoming,
                backend_fault *fault)
{
    for (int end = 0; end < 2; end++) {
        char *held = halo_in_state(plan, state, end, incoming),
             *passed = halo_in_buffer(plan, buffer, end, incoming);
        if (plan->present[end])
            CUDA_TRY("passing a halo",
                     cudaMemcpyAsync(incoming ? held : passed, incoming ? passed : held, plan->bytes,
                                     incoming ? cudaMemcpyHostToDevice : cudaMemcpyDeviceToHost,
                                     session->stream));
    }
    return true;
}
