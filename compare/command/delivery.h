/* Runs a command's work and delivers its results: whole ones to the output and the files, and after a signal those so
 * far, marked as partial, to standard output alone. */
#ifndef RH_COMPARE_COMMAND_DELIVERY_H
#define RH_COMPARE_COMMAND_DELIVERY_H

#include "compare/command/invocation.h"

/* Each function gets `work`. The two that report must take it in any state that it has between calls to the solvers. */
typedef struct {
    void *work;
    rh_status (*run)(void *work, rh_invocation *invocation, rh_error *error);
    void (*describe)(const void *work, const rh_solvers *solvers, bool is_partial, rh_page *page);
    json_t *(*json)(const void *work, bool is_partial);
    /* All but those of the page, which follow. */
    rh_status (*write_files)(const void *work, rh_invocation *invocation, rh_error *error);
} rh_delivery;

/* RH_OK whatever the verdict. RH_FAILED after a signal, or if memory or a write fails; otherwise as `run` does. */
rh_status rh_deliver(rh_invocation *invocation, const rh_delivery *delivery, rh_error *error);

#endif
