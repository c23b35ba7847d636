/* A job is the runs of one call to the sampler. They take their turns, and share the ranks and one checkpoint. */
#ifndef RH_PIMD_DRIVER_JOB_H
#define RH_PIMD_DRIVER_JOB_H

#include "pimd/driver/run.h"

typedef struct {
    const rh_pimd_job *asked;
    const rh_context *context;
    rh_ranks ranks;
    rh_run *runs; /* one for each task */
    size_t count;
    rh_pimd_settings defaults; /* of the version that started the job, which a checkpoint passes on */
    rh_pool pool;
} rh_job;

/* The job must stay where it is. Free it in every case. */
rh_status rh_job_init(rh_job *job, const rh_pimd_job *asked, const rh_context *context, rh_error *error);
void rh_job_free(rh_job *job);

#endif
