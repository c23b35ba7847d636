/* How many threads a calculation can really have. OpenBLAS waits for ever for one that OpenMP has not given it, and
 * libgomp ends the process if the system refuses one. */
#ifndef RH_COMMON_HOST_THREADS_H
#define RH_COMMON_HOST_THREADS_H

#include <stddef.h>

/* The cores that the process may run on, within its control group's quota. At least 1. */
size_t rh_threads_cores(void);

/* What OpenMP would give the calling thread, within that quota unless OMP_NUM_THREADS is set. */
size_t rh_threads_default(void);

/* As many of `wanted` as OpenMP's limits and its rules for nesting allow the calling thread. */
size_t rh_threads_allowed(size_t wanted);

/* As many of `wanted` as the system lets start, found by starting them. */
size_t rh_threads_startable(size_t wanted);

/* The stack of each thread that OpenMP starts. */
size_t rh_threads_stack_bytes(void);

#endif
