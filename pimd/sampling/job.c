#include "pimd/sampling/job.h"

#include "pimd/sampling/choose.h"

#include <math.h>

static const double most_steps = 1e16;

rh_status rh_job_init(rh_job *job, rh_error *error)
{
    const rh_pimd_request *request = job->request;
    const size_t count = request->quantities.count;
    rh_pool *pool = &job->pool;
    rh_crew_init(&job->crew, job->context->team, pool);
    job->values = RH_NEW(pool, rh_sampled_value, count);
    job->half_step_values = RH_NEW(pool, rh_sampled_value, count);
    job->reasons = RH_NEW(pool, rh_reason, 2 * count);
    job->running =
        (rh_running_average){0, RH_NEW(pool, double, RH_MOST_ROWS), RH_NEW(pool, double, count *RH_MOST_ROWS),
                             RH_NEW(pool, double, count *RH_MOST_ROWS)};
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        job->values[i].quantity = job->half_step_values[i].quantity = request->quantities.items[i];
        if (request->quantities.items[i].kind == RH_LOG_Z)
            return RH_FAIL(error, RH_BAD_INPUT, "log_z comes only from the reference");
    }
    if (request->histogram_bins && request->histogram_coordinate >= job->c->dimension)
        return RH_FAIL(error, RH_BAD_INPUT, "%s has no coordinate %zu for a histogram", job->c->path,
                       request->histogram_coordinate);
    return rh_survey_make(&job->survey, job->c, error);
}

static void drop_attempt(rh_job *job)
{
    job->trajectory_count = 0;
    rh_plan_free(&job->plan);
    rh_pool_free(&job->attempt_pool);
}

void rh_job_free(rh_job *job)
{
    drop_attempt(job);
    rh_survey_free(&job->survey);
    rh_pool_free(&job->pool);
}

static rh_status add_trajectory(rh_job *job, rh_stream stream, rh_error *error)
{
    const rh_pimd_settings *s = &job->settings;
    const uint64_t parts = stream == RH_HALF_STEP_STREAM ? 2 : 1;
    const double burn_in = ceil(s->burn_in / (s->dt * (double)s->stride) - 1e-6);
    if (burn_in * (double)s->stride > most_steps || s->time / (s->dt * (double)s->replicas) > most_steps)
        return RH_FAIL(error, RH_BAD_INPUT, "--time or --burn-in at --dt %g is more than %g steps for each replica",
                       s->dt, most_steps);
    const rh_ensemble_request request = {
        &job->plan, job->kernel, &job->crew, s->replicas, rh_context_threads(job->context), stream};
    const rh_stepper stepper = {
        .dt = s->dt / (double)parts, .gamma = s->gamma, .eta = s->eta, .stride = s->stride * parts};
    RH_TRY(rh_trajectory_init(&job->trajectories[job->trajectory_count], &request, stepper,
                              isnan(burn_in) ? RH_AUTOMATIC_BURN_IN : (uint64_t)fmax(burn_in, 0), &job->attempt_pool,
                              error));
    job->trajectory_count++;
    return RH_OK;
}

rh_status rh_job_prepare(rh_job *job, rh_pimd_settings settings, rh_error *error)
{
    job->ledger = (rh_ledger){.bead_steps = rh_job_bead_steps(job)};
    drop_attempt(job);
    job->settings = settings;
    job->kernel = rh_kernel_find(settings.kernel);
    RH_TRY(rh_choose_scheme(&job->settings, job->c, &job->survey, error));
    RH_TRY(rh_plan_make(
        &job->plan, &(rh_plan_request){job->c, &job->survey, &job->settings, job->request, job->kernel->lanes}, error));
    const double least_bytes = (double)rh_state_rows(&job->plan) * (double)settings.replicas * sizeof(double);
    if (least_bytes > (double)rh_memory_limit())
        return add_trajectory(job, RH_MAIN_STREAM, error); /* to be refused, before any pilot */
    RH_TRY(rh_choose_pace(
        &job->settings, &(rh_pilot){&job->plan, job->kernel, rh_context_threads(job->context), &job->ledger.bead_steps},
        error));
    RH_TRY(add_trajectory(job, RH_MAIN_STREAM, error));
    return isnan(settings.tolerance) || rh_job_is_free_of_step_bias(job)
               ? RH_OK
               : add_trajectory(job, RH_HALF_STEP_STREAM, error);
}

bool rh_job_is_free_of_step_bias(const rh_job *job)
{
    return job->plan.metropolis && !(job->plan.hops && job->plan.one_draw);
}

double rh_job_sample_time(const rh_job *job)
{
    return job->settings.dt * (double)job->settings.stride * (double)job->settings.replicas;
}

double rh_job_sample_cost(const rh_job *job)
{
    double nanoseconds = 0;
    for (size_t i = 0; i < job->trajectory_count; i++)
        nanoseconds += (double)job->trajectories[i].ensemble.stepper.stride * rh_plan_step_cost(&job->plan) +
                       rh_plan_sample_cost(&job->plan);
    return 1e-9 * nanoseconds * (double)job->settings.replicas;
}

uint64_t rh_job_bead_steps(const rh_job *job)
{
    const uint64_t settling = job->settings.start == RH_START_WELLS ? RH_SETTLING_STAGES * RH_SETTLING_STEPS : 0;
    uint64_t total = job->ledger.bead_steps;
    for (size_t i = 0; i < job->trajectory_count; i++)
        total += (job->trajectories[i].at.step + settling) * job->settings.replicas * job->settings.beads;
    return total;
}
