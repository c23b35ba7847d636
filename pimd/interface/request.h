/* What the sampler is asked to do. The caller owns all that these point to, and keeps it until the job has ended. */
#ifndef RH_PIMD_INTERFACE_REQUEST_H
#define RH_PIMD_INTERFACE_REQUEST_H

#include "common/correlation/correlation_request.h"
#include "pimd/interface/dynamics_choice.h"
#include "pimd/interface/settings.h"

typedef struct {
    size_t bins;           /* 0 for no histogram */
    size_t index;          /* of its coordinate, or of its observable */
    bool is_of_observable; /* which must be a plain function of position */
    double lower, upper;   /* equal ones leave the range to the sampler */
} rh_histogram_request;

/* What to measure. */
typedef struct {
    rh_quantity_list quantities;
    unsigned tolerance_kinds; /* the kinds of quantity that a tolerance binds; 0 for all */
    rh_histogram_request histogram;
    bool wants_rings;                          /* as they stand at the end; for a case with atoms */
    const rh_correlation_request *correlation; /* NULL for none; a tolerance binds all its points */
    rh_dynamics_request dynamics;              /* for one of real time */
} rh_pimd_request;

/* One case, sampled with one set of settings. */
typedef struct {
    const rh_case *c;
    const rh_pimd_settings *settings;
    const rh_pimd_request *request;
} rh_pimd_task;

/* Any number of tasks, with one checkpoint for them all. Each gives the bits that it would give alone, so tasks that
 * must be independent need seeds of their own. */
typedef struct {
    const rh_pimd_task *tasks;
    size_t count;
    const char *checkpoint;    /* NULL for none; a finished job's file gives its results again at once */
    double checkpoint_seconds; /* between saves; 0 for the default */
} rh_pimd_job;

#endif
