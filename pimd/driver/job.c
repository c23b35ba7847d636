#include "pimd/driver/job.h"

rh_status rh_job_init(rh_job *job, const rh_pimd_job *asked, const rh_context *context, rh_error *error)
{
    *job = (rh_job){.asked = asked, .context = context};
    RH_TRY(rh_pimd_settings_init(&job->defaults, NULL, error));
    rh_ranks_init(&job->ranks, context->team, &job->pool);
    job->runs = RH_NEW(&job->pool, rh_run, asked->count);
    if (job->pool.failed) return RH_OUT_OF_MEMORY(error);
    job->count = asked->count;
    for (size_t i = 0; i < job->count; i++) {
        RH_TRY(rh_run_init(&job->runs[i], &asked->tasks[i], &job->ranks, rh_context_threads(context), error));
        job->runs[i].context = context;
    }
    return RH_OK;
}

void rh_job_free(rh_job *job)
{
    for (size_t i = 0; i < job->count; i++)
        rh_run_free(&job->runs[i]);
    rh_pool_free(&job->pool);
}
