/* What every engine on the device has: memory that is freed with it, a stream for stepping, and a second one
 * for frames. For a frame, the first stream copies the state to a spare buffer, and the second sends that to
 * the host while stepping goes on. */
#pragma once

#include <pthread.h>
#include <stdlib.h>
#include <tuple>

#include "kernels/cuda/launch.cuh"

enum { MAX_ALLOCATIONS = 128 };

/* Pageable memory serves where the system refuses to pin more. A copy to it holds up the host. */
enum memory_kind { ON_DEVICE, ZEROS_ON_DEVICE, PINNED_ON_HOST, PAGEABLE_ON_HOST };

/* Starts as zeros. */
struct device_session {
    int device, allocation_count;
    cudaStream_t stream, output_stream;
    cudaEvent_t spare_filled, staging_filled;
    pthread_t sender;      /* the thread that began the last snapshot */
    size_t promised_bytes; /* that a library will allocate on the device later */
    struct {
        void *memory;
        memory_kind kind;
    } allocations[MAX_ALLOCATIONS];
};

/* A program that calls us may select another device between calls. This selects a session's device while it
 * lives, and then the program's again. */
struct device_scope {
    int own, callers;
    cudaError_t result;

    explicit device_scope(const device_session &session) : own(session.device), callers(own)
    {
        result = cudaGetDevice(&callers);
        if (result == cudaSuccess && callers != own)
            result = cudaSetDevice(own);
    }

    ~device_scope()
    {
        if (result == cudaSuccess && callers != own)
            (void)cudaSetDevice(callers); /* it was selected a moment ago */
    }
};

template <class Engine> static const device_session &session_of(const Engine *engine)
{
    return engine->session;
}

/* A back end's table wraps its functions in this, so that each runs on its engine's own device. */
template <auto call, class Engine, class... Arguments>
static bool on_own_device(Engine *engine, Arguments... arguments)
{
    const device_scope scope(session_of(engine));
    backend_fault *fault = std::get<backend_fault *>(std::tuple(arguments...));
    return succeeded(scope.result, "choosing the device", fault) && call(engine, arguments...);
}

/* Call close_session() even after a failure. */
bool open_session(device_session *session, backend_fault *fault);
void close_session(device_session *session);

bool allocate(device_session *session, memory_kind kind, void **memory, size_t bytes, backend_fault *fault);

/* Fails, now and after each later allocation, unless the device has this much to spare. */
bool promise_memory(device_session *session, size_t bytes, backend_fault *fault);

/* Points `table` at a copy on the device. */
bool move_bytes(device_session *session, const void **table, size_t bytes, backend_fault *fault);

template <class Entry>
static bool move_table(device_session *session, const Entry **table, size_t count, backend_fault *fault)
{
    const void *bytes = *table;
    const bool moved = move_bytes(session, &bytes, count * sizeof(Entry), fault);
    *table = (const Entry *)bytes;
    return moved;
}

bool fill_spare(device_session *session, void *spare, const void *state, size_t bytes, backend_fault *fault);
bool send_spare(device_session *session, void *staging, const void *spare, size_t bytes,
                backend_fault *fault);
bool await_staging(device_session *session, backend_fault *fault);

/* Copies the edges of a state to a pinned halo buffer, or the `incoming` halos from there. Does not wait. */
bool copy_halos(device_session *session, const halo_plan *plan, void *state, void *buffer, bool incoming,
                backend_fault *fault);

/* Allocates zeros on the host, which the caller frees. */
template <class Entry> static bool allocate_on_host(Entry **memory, size_t count, backend_fault *fault)
{
    return (*memory = (Entry *)calloc(count, sizeof(Entry))) || fail(fault, "out of memory");
}

/* Makes an engine that has a `session`, and lets `acquire` complete it. The caller destroys what is
 * `created`, even after a failure. */
template <class Engine, class Acquire>
static bool create_engine(Engine **created, backend_fault *fault, Acquire acquire)
{
    if (!allocate_on_host(created, 1, fault))
        return false;
    Engine *engine = *created;
    if (!open_session(&engine->session, fault) || !acquire(engine))
        return false;
    return succeeded(cudaStreamSynchronize(engine->session.stream), "setting up", fault);
}

/* `close_libraries` runs once the stream is idle, which it is already unless a failure has been reported. */
template <class Engine, void (*close_libraries)(Engine *) = nullptr>
static void destroy_engine(Engine *engine)
{
    if (engine && engine->session.stream) {
        const device_scope scope(engine->session);
        (void)cudaStreamSynchronize(engine->session.stream);
        if constexpr (close_libraries != nullptr)
            close_libraries(engine);
        close_session(&engine->session);
    }
    free(engine);
}
