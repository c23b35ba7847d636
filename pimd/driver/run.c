#include "pimd/driver/run.h"

#include "pimd/driver/choose.h"
#include "pimd/driver/ladder_pilot.h"
#include "pimd/driver/time_step.h"
#include "pimd/plan/cost.h"
#include "pimd/plan/planner.h"
#include "pimd/sampling/dispatch.h"

/* Far past any run's length, and still a whole number that fits its type many times over. */
static const double most_steps = 1e16;
/* Of a sample: a printed burn-in, read back, must not round up to one more. */
static const double printing_slack = 1e-6;

rh_status rh_run_init(rh_run *run, const rh_pimd_task *task, const rh_ranks *ranks, size_t threads, rh_error *error)
{
    const rh_pimd_request *request = task->request;
    const size_t count = request->quantities.count;
    *run = (rh_run){.c = task->c, .request = request, .asked = *task->settings, .ranks = ranks, .threads = threads};
    for (size_t i = 0; i < RH_MOST_TRAJECTORIES; i++)
        run->assessed[i] = RH_NEW(&run->pool, rh_assessment, count);
    run->running = (rh_running_average){.time = RH_NEW(&run->pool, double, RH_MOST_ROWS),
                                        .value = RH_NEW(&run->pool, double, RH_MOST_ROWS *count),
                                        .ci95 = RH_NEW(&run->pool, double, RH_MOST_ROWS *count)};
    if (run->pool.failed) return RH_OUT_OF_MEMORY(error);
    if (request->histogram_bins && request->histogram_coordinate >= run->c->dimension)
        return RH_FAIL(error, RH_BAD_INPUT, "%s has no coordinate %zu for a histogram", run->c->path,
                       request->histogram_coordinate);
    return RH_OK;
}

rh_status rh_run_survey(rh_run *run, rh_error *error)
{
    if (run->subject.survey.well_count) return RH_OK;
    const rh_pimd_task task = {.c = run->c, .settings = &run->asked, .request = run->request};
    return rh_subject_make(&run->subject, &task, error);
}

static void drop_attempt(rh_attempt *attempt)
{
    attempt->trajectory_count = 0;
    rh_plan_free(&attempt->plan);
    rh_pool_free(&attempt->pool);
}

void rh_run_free(rh_run *run)
{
    drop_attempt(&run->attempt);
    rh_subject_free(&run->subject);
    rh_pool_free(&run->pool);
}

static rh_status add_trajectory(rh_run *run, const rh_kernel *kernel, rh_stream stream, rh_error *error)
{
    rh_attempt *attempt = &run->attempt;
    const rh_pimd_settings *settings = &attempt->settings;
    const double burn_in = ceil(settings->burn_in / (settings->dt * (double)settings->stride) - printing_slack);
    if (burn_in * (double)settings->stride > most_steps ||
        settings->time / (settings->dt * (double)settings->replicas) > most_steps)
        return RH_FAIL(error, RH_BAD_INPUT, "--time or --burn-in at --dt %g is more than %g steps for each replica",
                       settings->dt, most_steps);
    const rh_ensemble_request request = {.plan = &attempt->plan,
                                         .kernel = kernel,
                                         .ranks = run->ranks,
                                         .replicas = settings->replicas,
                                         .threads = run->threads,
                                         .stream = stream};
    const uint64_t substeps = stream == RH_HALF_STEP_STREAM ? 2 : 1;
    const rh_stepper stepper = {.dt = settings->dt / (double)substeps,
                                .gamma = settings->gamma,
                                .eta = settings->eta,
                                .stride = settings->stride * substeps};
    RH_TRY(rh_trajectory_init(&attempt->trajectories[attempt->trajectory_count], &request, stepper,
                              isnan(burn_in) ? RH_AUTOMATIC_BURN_IN : (uint64_t)fmax(burn_in, 0), &attempt->pool,
                              error));
    attempt->trajectory_count++;
    return RH_OK;
}

static rh_status make_plan(rh_run *run, rh_pimd_settings settings, bool *is_rough, rh_error *error)
{
    rh_attempt *attempt = &run->attempt;
    run->counts = (rh_run_counts){.bead_steps = rh_run_bead_steps(run)};
    drop_attempt(attempt);
    attempt->settings = settings;
    const rh_instruction_set *build = rh_instruction_set_find(settings.kernel);
    RH_TRY(rh_choose_scheme(&attempt->settings, &run->subject, error));
    const rh_plan_request request = {.system = &run->subject.system,
                                     .histogram_coordinate = run->subject.histogram_coordinate,
                                     .survey = &run->subject.survey,
                                     .settings = &attempt->settings,
                                     .request = run->request,
                                     .lanes = build->kernel->lanes,
                                     .estimators = build->estimators};
    RH_TRY(rh_plan_make(&attempt->plan, &request, error));
    /* Rings that memory cannot hold are left to be refused below, without waiting for a pilot. */
    const double state_bytes = (double)rh_state_rows(&attempt->plan) * (double)settings.replicas * sizeof(double);
    const rh_pilot pilot = {.plan = &attempt->plan,
                            .kernel = build->kernel,
                            .threads = run->threads,
                            .context = run->context,
                            .bead_steps = &run->counts.bead_steps,
                            .is_rough = is_rough};
    if (state_bytes > (double)rh_memory_limit()) return RH_OK;
    RH_TRY(rh_choose_time_step(&attempt->settings, &pilot, error));
    return rh_tune_ladder(&attempt->plan, build->kernel, run->threads, error);
}

rh_status rh_run_prepare(rh_run *run, rh_pimd_settings settings, rh_error *error)
{
    bool is_rough = false;
    RH_TRY(make_plan(run, settings, &is_rough, error));
    if (is_rough && rh_may_turn_rough(&settings)) {
        rh_turn_rough(&settings);
        RH_TRY(make_plan(run, settings, &is_rough, error));
    }
    const rh_kernel *kernel = rh_instruction_set_find(settings.kernel)->kernel;
    RH_TRY(add_trajectory(run, kernel, RH_MAIN_STREAM, error));
    if (isnan(settings.tolerance) || rh_run_is_free_of_step_bias(run)) return RH_OK;
    return add_trajectory(run, kernel, RH_HALF_STEP_STREAM, error);
}

bool rh_run_is_free_of_step_bias(const rh_run *run)
{
    return run->attempt.plan.scheme.metropolis && !run->attempt.plan.scheme.one_draw;
}

double rh_run_sample_time(const rh_run *run)
{
    const rh_pimd_settings *settings = &run->attempt.settings;
    return settings->dt * (double)settings->stride * (double)settings->replicas;
}

double rh_run_sample_cost(const rh_run *run)
{
    const rh_attempt *attempt = &run->attempt;
    double nanoseconds = 0;
    for (size_t i = 0; i < attempt->trajectory_count; i++) {
        const rh_stepper *stepper = &attempt->trajectories[i].ensemble.stepper;
        nanoseconds += (double)stepper->stride * stepper->step_cost + rh_plan_sample_cost(&attempt->plan);
    }
    return 1e-9 * nanoseconds * (double)attempt->settings.replicas;
}

uint64_t rh_run_bead_steps(const rh_run *run)
{
    const rh_attempt *attempt = &run->attempt;
    const uint64_t settling =
        attempt->settings.start == RH_START_WELLS ? RH_SETTLING_STAGES * rh_settling_steps(&attempt->plan) : 0;
    uint64_t total = run->counts.bead_steps;
    for (size_t i = 0; i < attempt->trajectory_count; i++)
        total += (attempt->trajectories[i].at.step + settling) * attempt->settings.replicas * attempt->settings.beads;
    return total;
}
