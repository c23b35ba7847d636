/* Taking part in an MPI job. A process that no launcher started loads nothing of MPI. */
#ifndef RH_COMMON_CLI_CLUSTER_H
#define RH_COMMON_CLI_CLUSTER_H

#include "common/base/context.h"
#include "common/base/status.h"

/* Prints the outcome of the program. It is called once, and on the first rank only. */
typedef void rh_cluster_reporter(rh_status status, const rh_error *error);

/* In a job of several ranks, sets context->team, and context->threads to this rank's share of its cores.
 * The team's `share` does not return if another rank has failed: it reports that failure and exits with its status. */
rh_status rh_cluster_join(rh_context *context, rh_cluster_reporter *reporter, rh_error *error);

/* Cuts context->threads to 1, with a warning, if MPI does not allow a rank to have more. */
void rh_cluster_limit_threads(rh_context *context);

/* Waits for the other ranks, reports the first failure among them or else the first rank's outcome, and gives its
 * status. A lone process reports its own. */
rh_status rh_cluster_leave(rh_status status, const rh_error *error);

#endif
