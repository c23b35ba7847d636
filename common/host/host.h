/* Running a calculation the same way in any process, whatever its limits and whatever its owner has set. */
#ifndef RH_COMMON_HOST_HOST_H
#define RH_COMMON_HOST_HOST_H

#include "common/base/context.h"
#include "common/base/status.h"

#include <fenv.h>

typedef struct {
    rh_status (*run)(void *data, rh_error *error);
    void *data;
    rh_context *context; /* its `threads` becomes the number that can be had, before `run` is called */
    bool owns_process;   /* one of our programs, and not a caller of the library */
} rh_host_task;

/* Runs the task with BLAS ready, the default floating-point environment, the caller's locale, and OpenMP set so that a
 * team of context->threads is always given in full. Leaves the caller's own settings as they were. Gives the task's
 * status, or RH_FAILED if it cannot be started.
 *
 * In the library a task with several threads runs on a new one, whose OpenMP workers end with it. So they inherit
 * nothing from the host's workers, and a fork after it finds none missing. */
rh_status rh_host_run(const rh_host_task *task, rh_error *error);

/* Turns off traps and flush-to-zero and rounds to nearest. fesetenv on the result puts all back, flags included. */
fenv_t rh_host_use_default_arithmetic(void);

#endif
