/* One run of the sampler: what it was asked, what it has chosen, and how far it has come. */
#ifndef RH_PIMD_SAMPLING_JOB_H
#define RH_PIMD_SAMPLING_JOB_H

#include "pimd/sampling/trajectory.h"
#include "pimd/sampling/trust.h"

/* Eight cuts for each doubling of the run, up to 2^56 samples. */
enum { RH_MOST_ROWS = 448 };

typedef struct {
    uint64_t bead_steps; /* of the pilots, and of the attempts that were given up */
    uint64_t judged;     /* samples at the last cut that was looked at */
    uint64_t rows;       /* of the running average */
} rh_ledger;

typedef struct {
    const rh_case *c;
    const rh_pimd_settings *asked;
    const rh_pimd_request *request;
    const rh_context *context;
    const rh_kernel *kernel;
    rh_crew crew;
    rh_survey survey;
    rh_ledger ledger;
    rh_sampled_value *values; /* as last assessed */
    rh_reason *reasons;
    rh_sampled_value *half_step_values;
    rh_running_average running;
    rh_pool pool;

    /* An attempt. A tolerance may call for another, with more beads or a shorter step. */
    rh_pimd_settings settings;
    rh_plan plan;
    rh_trajectory trajectories[2]; /* the second, at dt / 2, is there to measure a step bias */
    size_t trajectory_count;
    rh_pool attempt_pool;
} rh_job;

/* Takes the first four fields, and surveys the case. Free the job in every case. */
rh_status rh_job_init(rh_job *job, rh_error *error);
void rh_job_free(rh_job *job);

/* Makes the choices that `settings` leave open, and room for the rings, which are left to be started or restored. */
rh_status rh_job_prepare(rh_job *job, rh_pimd_settings settings, rh_error *error);

bool rh_job_is_free_of_step_bias(const rh_job *job);
/* The time that one sample of every replica adds to the run, and its nominal cost in seconds of one core. */
double rh_job_sample_time(const rh_job *job);
double rh_job_sample_cost(const rh_job *job);
uint64_t rh_job_bead_steps(const rh_job *job);

#endif
