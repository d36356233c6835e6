/* Newton's updates and banded factors decay into subnormal numbers, on which CPUs are very slow. The
 * finite-volume solver does not promise the same bits everywhere, so it can have the processor flush them. */
#pragma once

#ifdef __SSE2__
#include <xmmintrin.h>

/* Flushes them in this thread, and returns the mode that restore_subnormals() needs. */
static inline unsigned flush_subnormals(void)
{
    const unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
    return mode;
}

static inline void restore_subnormals(unsigned mode) { _mm_setcsr(mode); }
#else
static inline unsigned flush_subnormals(void) { return 0; }
static inline void restore_subnormals(UNUSED unsigned mode) {}
#endif
