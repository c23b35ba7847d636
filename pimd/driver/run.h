/* A run samples one task of a job: what it was asked, what it has chosen, and how far it has come. */
#ifndef RH_PIMD_DRIVER_RUN_H
#define RH_PIMD_DRIVER_RUN_H

#include "pimd/driver/changed_case.h"
#include "pimd/driver/trajectory.h"
#include "pimd/interface/request.h"
#include "pimd/statistics/reliability.h"

/* Eight cuts for each doubling of the run, up to 2^56 samples. */
enum { RH_MOST_ROWS = 448 };

/* The second, at dt / 2, is there only to measure a step bias. */
enum { RH_FULL_STEP, RH_HALF_STEP, RH_MOST_TRAJECTORIES };

typedef struct {
    uint64_t bead_steps; /* of the pilots, and of the attempts that were given up */
    uint64_t judged;     /* samples at the last cut that was looked at */
    uint64_t rows;       /* of the running average */
} rh_run_counts;

/* One plan and its rings. A tolerance may call for another attempt, with more beads or a shorter step. */
typedef struct {
    rh_pimd_settings settings; /* with the sampler's choices */
    rh_plan plan;
    rh_changed *changed; /* NULL without a ratio */
    rh_trajectory trajectories[RH_MOST_TRAJECTORIES];
    size_t trajectory_count; /* 0 until the run is prepared */
    rh_pool pool;
} rh_attempt;

typedef struct {
    const rh_case *c;
    const rh_pimd_request *request;
    rh_correlation_points correlation;
    rh_quantity_list measured; /* the request's quantities, and then those points */
    rh_pimd_settings asked;    /* where a checkpoint has other defaults, its own */
    const rh_ranks *ranks;
    size_t threads;
    const rh_context *context; /* for notes; may be NULL */
    rh_kernel_choice kernel;   /* as asked, or else the best that every rank has; the schedule chooses it */
    rh_subject subject;
    rh_attempt attempt;
    rh_run_counts counts;
    uint64_t evaluations;                          /* of the case's source; see source_state.h */
    rh_running_average running;                    /* with room for RH_MOST_ROWS; `counts` has their number */
    rh_assessment *assessed[RH_MOST_TRAJECTORIES]; /* all that is measured, as last assessed */
    /* In the beads, as last assessed. A bias that oscillates shows no rate where it passes zero, so all times share
     * one.
     */
    double convergence_of_dynamics;
    rh_pool pool;
} rh_run;

/* The run must stay where it is. Free it in every case; a zeroed one may be freed too. */
rh_status rh_run_init(rh_run *run, const rh_pimd_task *task, const rh_ranks *ranks, size_t threads, rh_error *error);
void rh_run_free(rh_run *run);

/* Surveys the case unless that is done, and fails as it does. A checkpoint must have had its say on the rules. */
rh_status rh_run_survey(rh_run *run, rh_error *error);

/* For a surveyed run. Drops any earlier attempt. Makes the choices that `settings` leave open, and room for the rings,
 * which are left to be started or restored. The settings name a kernel that this processor has. RH_BAD_INPUT if they
 * cannot be run. */
rh_status rh_run_prepare(rh_run *run, rh_pimd_settings settings, rh_error *error);

/* These are for a prepared run. */
static inline const rh_trajectory *rh_main_trajectory(const rh_run *run)
{
    return &run->attempt.trajectories[RH_FULL_STEP];
}

bool rh_run_is_free_of_step_bias(const rh_run *run);
/* The time that one sample of every replica adds to the run, and its nominal cost in seconds of one core. */
double rh_run_sample_time(const rh_run *run);
double rh_run_sample_cost(const rh_run *run);
uint64_t rh_run_bead_steps(const rh_run *run);

#endif
