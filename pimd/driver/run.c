#include "pimd/driver/run.h"

#include "common/potential/source_record.h"
#include "pimd/driver/bridge_pilot.h"
#include "pimd/driver/choose.h"
#include "pimd/driver/histogram_pilot.h"
#include "pimd/driver/ladder_pilot.h"
#include "pimd/driver/time_step.h"
#include "pimd/plan/cost.h"
#include "pimd/plan/planner.h"
#include "pimd/sampling/dispatch.h"
#include "pimd/survey/couplings.h"

/* Far past any run's length, and still a whole number that fits its type many times over. */
static const double most_steps = 1e16;
/* Of a sample: a printed burn-in, read back, must not round up to one more. */
static const double printing_slack = 1e-6;

static rh_status check_histogram(const rh_case *c, const rh_histogram_request *histogram, rh_error *error)
{
    if (histogram->index >= (histogram->is_of_observable ? c->observable_count : c->dimension))
        return RH_FAIL(error, RH_BAD_INPUT, "%s has no coordinate for a histogram", c->path);
    if (!histogram->is_of_observable || rh_matrix_is_scalar(&c->observables[histogram->index], c->levels)) return RH_OK;
    return RH_FAIL(
        error, RH_BAD_INPUT,
        "%s: a histogram needs a plain function of position, written as A = ..., and observable %s tells the "
        "levels apart",
        c->path, c->observables[histogram->index].name);
}

rh_status rh_run_init(rh_run *run, const rh_pimd_task *task, const rh_ranks *ranks, size_t threads, rh_error *error)
{
    const rh_pimd_request *request = task->request;
    const size_t count = request->quantities.count;
    *run = (rh_run){.c = task->c, .request = request, .asked = *task->settings, .ranks = ranks, .threads = threads};
    RH_TRY(rh_correlation_points_make(task, &run->pool, &run->correlation, &run->measured, error));
    for (size_t i = 0; i < RH_MOST_TRAJECTORIES; i++)
        run->assessed[i] = RH_NEW(&run->pool, rh_assessment, run->measured.count);
    run->running = (rh_running_average){.time = RH_NEW(&run->pool, double, RH_MOST_ROWS),
                                        .value = RH_NEW(&run->pool, double, RH_MOST_ROWS *count),
                                        .ci95 = RH_NEW(&run->pool, double, RH_MOST_ROWS *count)};
    if (run->pool.failed) return RH_OUT_OF_MEMORY(error);
    return request->histogram.bins ? check_histogram(run->c, &request->histogram, error) : RH_OK;
}

rh_status rh_run_survey(rh_run *run, rh_error *error)
{
    if (run->subject.survey.well_count) return RH_OK;
    const rh_pimd_task task = {.c = run->c, .settings = &run->asked, .request = run->request};
    rh_source_keep_answers(run->c->source, true);
    const rh_status status = rh_subject_make(&run->subject, &task, error);
    rh_source_keep_answers(run->c->source, false);
    run->subject.correlation = &run->correlation;
    return rh_source_overrule(run->c->source, status, error);
}

static void drop_attempt(rh_attempt *attempt)
{
    attempt->trajectory_count = 0;
    rh_plan_free(&attempt->plan);
    if (attempt->changed) rh_changed_free(attempt->changed);
    attempt->changed = NULL;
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
    rh_trajectory *trajectory = &attempt->trajectories[attempt->trajectory_count++];
    if (!attempt->changed) return RH_OK;
    const rh_pimd_settings *its = &attempt->changed->settings;
    return rh_trajectory_add_changed(
        trajectory, &attempt->changed->plan,
        (rh_stepper){.dt = its->dt, .gamma = its->gamma, .eta = its->eta, .stride = its->stride}, &attempt->pool,
        error);
}

static rh_plan_request plan_request_for(const rh_run *run, const rh_subject *subject, const rh_pimd_settings *settings)
{
    const rh_instruction_set *build = rh_instruction_set_find(run->attempt.settings.kernel);
    return (rh_plan_request){.system = &subject->system,
                             .survey = &subject->survey,
                             .settings = settings,
                             .lanes = build->kernel->lanes,
                             .estimators = build->estimators};
}

static rh_status plan_changed_case(rh_run *run, const rh_pimd_settings *given, rh_error *error)
{
    rh_attempt *attempt = &run->attempt;
    rh_changed *changed = attempt->changed = RH_NEW(&attempt->pool, rh_changed, 1);
    if (!changed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_changed_choose(changed, run->c, given, &attempt->settings, error));
    rh_plan_request request = plan_request_for(run, &changed->subject, &changed->settings);
    request.is_changed = true;
    return rh_plan_make(&changed->plan, &request, error);
}

/* The step and the ladder of one plan. It may set *is_rough, and never clears it. */
static rh_status tune_motion(rh_run *run, rh_plan *plan, rh_pimd_settings *settings, bool *is_rough, rh_error *error)
{
    bool shows_roughness = false;
    const rh_pilot pilot = {.plan = plan,
                            .kernel = rh_instruction_set_find(run->attempt.settings.kernel)->kernel,
                            .threads = run->threads,
                            .context = plan == &run->attempt.plan ? run->context : NULL,
                            .bead_steps = &run->counts.bead_steps,
                            .is_rough = &shows_roughness};
    rh_source_keep_answers(run->c->source, plan != &run->attempt.plan); /* a checkpoint holds that plan's step */
    RH_TRY(rh_choose_time_step(settings, &pilot, error));
    rh_source_keep_answers(run->c->source, true);
    *is_rough |= shows_roughness;
    RH_TRY(rh_tune_ladder(plan, &pilot, error));
    return rh_find_histogram_range(plan, settings, &pilot, error);
}

static rh_status tune_bridge(rh_run *run, rh_error *error)
{
    rh_attempt *attempt = &run->attempt;
    rh_changed *changed = attempt->changed;
    rh_bridge_pilot pilot = {.own = {.plan = &attempt->plan, .settings = &attempt->settings},
                             .kernel = rh_instruction_set_find(attempt->settings.kernel)->kernel,
                             .threads = run->threads};
    if (changed) {
        pilot.changed = (rh_bridge_end){.plan = &changed->plan, .settings = &changed->settings};
        pilot.signs = rh_signs_of_axes(&run->subject, &changed->subject, &attempt->pool);
    }
    return attempt->pool.failed ? (rh_status)RH_OUT_OF_MEMORY(error) : rh_tune_bridge(&pilot, error);
}

/* Leaves the plan unfinished if the potential turns out rough, and it is for the sampler to allow for that. */
static rh_status make_plan(rh_run *run, rh_pimd_settings settings, bool *is_rough, rh_error *error)
{
    rh_attempt *attempt = &run->attempt;
    run->counts = (rh_run_counts){.bead_steps = rh_run_bead_steps(run)};
    drop_attempt(attempt);
    attempt->settings = settings;
    RH_TRY(rh_choose_scheme(&attempt->settings, &run->subject, error));
    if (run->c->changed && (rh_kinds_in(run->request->quantities) & RH_LOG_Z_RATIO))
        RH_TRY(plan_changed_case(run, &settings, error));
    rh_changed *changed = attempt->changed;
    rh_plan_request request = plan_request_for(run, &run->subject, &attempt->settings);
    request.quantities = run->measured;
    request.correlation = run->correlation;
    request.histogram = run->subject.histogram;
    request.changed = changed ? &changed->plan : NULL;
    RH_TRY(rh_plan_make(&attempt->plan, &request, error));
    /* Rings that memory cannot hold are left to be refused below, without waiting for a pilot. */
    const double state_bytes = (double)rh_state_rows(&attempt->plan) * (double)settings.replicas * sizeof(double);
    if (state_bytes > (double)rh_memory_limit()) return RH_OK;
    RH_TRY(tune_motion(run, &attempt->plan, &attempt->settings, is_rough, error));
    if (changed) RH_TRY(tune_motion(run, &changed->plan, &changed->settings, is_rough, error));
    *is_rough |= changed && changed->settings.rough != attempt->settings.rough;
    if (*is_rough && rh_may_turn_rough(&settings)) return RH_OK;
    if (changed) rh_changed_keep_pace(changed, &attempt->plan, &attempt->settings);
    return tune_bridge(run, error);
}

rh_status rh_run_prepare(rh_run *run, rh_pimd_settings settings, rh_error *error)
{
    bool is_rough = false;
    rh_source_keep_answers(run->c->source, true);
    rh_status status = make_plan(run, settings, &is_rough, error);
    if (status == RH_OK && is_rough && rh_may_turn_rough(&settings)) {
        rh_turn_rough(&settings);
        status = make_plan(run, settings, &is_rough, error);
    }
    rh_source_keep_answers(run->c->source, false);
    RH_TRY(rh_source_overrule(run->c->source, status, error));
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
    for (size_t i = 0; i < attempt->trajectory_count; i++)
        for (const rh_ensemble *rings = &attempt->trajectories[i].ensemble; rings; rings = rings->changed)
            nanoseconds += (double)rings->stepper.stride * rings->stepper.step_cost + rh_plan_sample_cost(rings->plan);
    return 1e-9 * nanoseconds * (double)attempt->settings.replicas;
}

/* That so many samples add: those of the changed case's rings, and of the annealings. */
static uint64_t steps_on_bridge(const rh_ensemble *ensemble, uint64_t samples)
{
    uint64_t steps = ensemble->changed ? samples * ensemble->changed->stepper.stride : 0;
    for (const rh_ensemble *rings = ensemble; rings; rings = rings->changed) {
        const rh_annealing *annealing = &rings->plan->bridge.annealing;
        if (annealing->is_used) steps += samples / ensemble->plan->bridge.interval * 2 * annealing->stages;
    }
    return steps;
}

uint64_t rh_run_bead_steps(const rh_run *run)
{
    const rh_attempt *attempt = &run->attempt;
    const uint64_t settling =
        attempt->settings.start == RH_START_WELLS ? RH_SETTLING_STAGES * rh_settling_steps(&attempt->plan) : 0;
    uint64_t total = run->counts.bead_steps;
    for (const rh_trajectory *one = attempt->trajectories; one < attempt->trajectories + attempt->trajectory_count;
         one++) {
        const uint64_t samples = one->at.step / one->ensemble.stepper.stride;
        const uint64_t steps = one->at.step + settling + steps_on_bridge(&one->ensemble, samples);
        total += steps * attempt->settings.replicas * attempt->settings.beads;
    }
    return total;
}
