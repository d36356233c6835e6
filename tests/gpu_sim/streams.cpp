/* Streams and events. Work runs as late as the rules allow, so a missing wait gives a wrong answer. A copy
 * could also run early, so its target on the host holds NaN from the moment that it is queued. */
#include <algorithm>
#include <deque>
#include <list>
#include <memory>
#include <set>
#include <thread>
#include <vector>

#include "simulator.h"

namespace gpu_sim
{
struct work_queue {
    std::deque<std::function<void()>> waiting;
    size_t done = 0;
};

/* The moment when a queue has done so many items. */
struct moment {
    std::shared_ptr<work_queue> queue;
    size_t done = 0;

    void reach() const
    {
        while (queue && queue->done < done) {
            const std::function<void()> work = std::move(queue->waiting.front());
            queue->waiting.pop_front();
            queue->done++;
            work();
        }
    }
};
} // namespace gpu_sim

using namespace gpu_sim;

struct CUstream_st {
    int device = selected_device();
    std::thread::id creator = std::this_thread::get_id();
    std::shared_ptr<work_queue> queue = std::make_shared<work_queue>();
    moment end() const { return {queue, queue->done + queue->waiting.size()}; }
};

struct CUevent_st {
    int device = selected_device();
    moment recorded;
};

static std::set<cudaStream_t> streams;

static cudaStream_t checked(cudaStream_t stream)
{
    if (!streams.count(stream))
        violation("that is the default stream, which we never use, or a destroyed one");
    return stream;
}

cudaError_t gpu_sim::enqueue(cudaStream_t stream, std::function<void()> work)
{
    if (checked(stream)->device != selected_device())
        violation("work was given to a stream of another device than the selected one");
    stream->queue->waiting.push_back(std::move(work));
    return cudaSuccess;
}

bool gpu_sim::work_is_pending()
{
    for (cudaStream_t stream : streams)
        if (stream->creator == std::this_thread::get_id() && !stream->queue->waiting.empty())
            return true;
    return false;
}

static cudaError_t wait_for(const runtime_call &call, const moment &when)
{
    if (!call.error) {
        count("waits");
        const device_access access;
        when.reach();
    }
    return call.error;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned)
{
    const runtime_call call;
    if (!call.error)
        streams.insert(*stream = new CUstream_st);
    return call.error;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream)
{
    const runtime_call call;
    return wait_for(call, checked(stream)->end());
}

cudaError_t cudaStreamDestroy(cudaStream_t stream)
{
    const runtime_call call;
    if (!checked(stream)->queue->waiting.empty() && !call.error)
        violation("destroyed a stream whose work nobody waited for");
    stream->queue->waiting.clear();
    streams.erase(stream);
    delete stream;
    return call.error;
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t *event, unsigned)
{
    const runtime_call call;
    if (!call.error)
        *event = new CUevent_st;
    return call.error;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream)
{
    const runtime_call call;
    if (event->device != checked(stream)->device)
        return cudaErrorInvalidResourceHandle;
    event->recorded = stream->end();
    return call.error;
}

cudaError_t cudaEventSynchronize(cudaEvent_t event)
{
    const runtime_call call;
    return wait_for(call, event->recorded);
}

cudaError_t cudaEventDestroy(cudaEvent_t event)
{
    const runtime_call call;
    delete event;
    return call.error;
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned)
{
    const runtime_call call;
    return call.error ? call.error : enqueue(stream, [when = event->recorded] { when.reach(); });
}

cudaError_t cudaMemsetAsync(void *to, int byte, size_t bytes, cudaStream_t stream)
{
    const runtime_call call;
    if (place_of(to, bytes) != place::device)
        return cudaErrorInvalidValue;
    count("fills");
    count("filled_bytes", bytes);
    return call.error ? call.error : enqueue(stream, [=] { std::memset(to, byte, bytes); });
}

/* The pinned memory that queued copies will read. */
static std::list<std::pair<const char *, size_t>> sources;

static cudaError_t send_pinned(void *to, const void *from, size_t bytes, cudaStream_t stream)
{
    return enqueue(stream, [=, entry = sources.emplace(sources.end(), (const char *)from, bytes)] {
        std::memcpy(to, from, bytes);
        sources.erase(entry);
    });
}

static void spoil_target(char *to, size_t bytes)
{
    if (std::none_of(sources.begin(), sources.end(), [&](const auto &source) {
            return source.first < to + bytes && to < source.first + source.second;
        }))
        std::memset(to, 0xff, bytes);
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream)
{
    const runtime_call call;
    const place source = place_of(from, bytes), target = place_of(to, bytes);
    if ((source == place::device) != (kind != cudaMemcpyHostToDevice) ||
        (target == place::device) != (kind != cudaMemcpyDeviceToHost))
        violation("the direction of a copy does not match its pointers");
    if (target == place::pageable && !pinning_refused())
        violation("a copy to pageable memory would hold up the host");
    if (call.error)
        return call.error;
    count("copies");
    count("copied_bytes", bytes);
    count("host_bytes", kind == cudaMemcpyDeviceToDevice ? 0 : bytes);
    if (source == place::pinned)
        return send_pinned(to, from, bytes, stream);
    if (source == place::pageable) {
        const std::vector<char> staged((const char *)from,
                                       (const char *)from + bytes); /* as the driver does */
        return enqueue(stream, [=] { std::memcpy(to, staged.data(), bytes); });
    }
    if (target == place::pinned)
        spoil_target((char *)to, bytes);
    enqueue(stream, [=] { std::memcpy(to, from, bytes); });
    return target == place::pageable ? wait_for(call, stream->end()) : cudaSuccess;
}
