/* OpenBLAS and LAPACKE, which are loaded when a calculation starts and are not linked, for two reasons.
 *
 * OpenBLAS maps a buffer for each core as it is loaded, and another for each call in progress, and if one is refused it
 * tries again for ever. So under a limit on memory, the buffers are tried first and then mapped ahead of their use.
 *
 * A linked cblas_ call would go to the first library of the host's that has the name, which is often GSL's slow one. */
#ifndef RH_COMMON_HOST_BLAS_H
#define RH_COMMON_HOST_BLAS_H

#include "common/base/status.h"

#include <stddef.h>

typedef struct {
    size_t threads;
    size_t stack_bytes; /* of each thread but the first */
    bool owns_process;  /* so the environment may be changed for a moment */
} rh_blas_wish;

/* Makes ready for one calculation, on as many of the threads as there is memory for, which is at least one. RH_FAILED
 * if there is not enough for one, or a library is missing. After RH_OK, pass `*threads` to rh_blas_release. */
rh_status rh_blas_acquire(rh_blas_wish wish, size_t *threads, rh_error *error);
void rh_blas_release(size_t threads);

/* The address of a cblas_ or LAPACKE_ function, for blas_calls.c. It loads the libraries if nothing has yet. */
void *rh_blas_function(const char *name);

#endif
