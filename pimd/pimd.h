/* Path-integral molecular dynamics with surface hopping: the sampler's entry.
 * J. Lu and Z. Zhou, J. Chem. Phys. 146, 154110 (2017), which the sampler's files cite as "the paper". */
#ifndef RH_PIMD_PIMD_H
#define RH_PIMD_PIMD_H

#include "pimd/interface/request.h"
#include "pimd/interface/result.h"

/* The kinds of quantity that have an estimator. */
unsigned rh_pimd_offered_kinds(void);

/* What a user has asked for. */
typedef struct {
    const char *observe; /* names, or NULL for the usual quantities */
    unsigned flagged;    /* kinds that were asked for by their own flags */
    rh_basis basis;
    const rh_correlation_request *correlation; /* NULL for none */
} rh_pimd_wish;

/* A tolerance binds all that was asked for. Of the usual quantities it binds none beside a correlation function, and
 * otherwise the case's observables, or else the energy. The list lives in `pool`. RH_BAD_INPUT for a quantity that the
 * sampler cannot give. */
rh_status rh_pimd_request_init(rh_pimd_request *request, const rh_case *c, rh_pimd_wish wish, rh_pool *pool,
                               rh_error *error);

/* Fills in one result for each task. Gives RH_OK; or RH_UNRELIABLE, with results of which one is marked so; or
 * RH_BAD_INPUT or RH_FAILED without results. But after a signal, the tasks that were done have theirs, and the one that
 * was stopped may have a partial one; the rest have no values. Free each result in every case. In a team every rank
 * must call it alike, and each gets the same status, message and results. */
rh_status rh_pimd_run_job(const rh_pimd_job *asked, const rh_context *context, rh_pimd_result *results,
                          rh_error *error);

#endif
