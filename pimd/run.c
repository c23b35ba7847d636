/* The course of a run: survey and pilot, burn-in, then from one cut to the next until the time or the tolerance is met.
 * The clock decides only when to show progress and to save; nothing that it says reaches a result. */
#include "pimd/sampling/budget.h"
#include "pimd/sampling/checkpoint.h"
#include "pimd/sampling/results.h"
#include "pimd/settings.h"

#include <math.h>

/* Without --time or --tolerance, a run samples for this many nominal seconds of one core, and for this many times its
 * burn-in, which is itself some thirty correlation times, as long as that stays within the last figure. */
static const double default_work = 2, default_burn_ins = 4, most_default_work = 20;
static const double slice_seconds = 0.1, default_checkpoint_seconds = 300;

typedef struct {
    rh_job job;
    double started, saved;   /* on this rank's clock */
    double slice;            /* steps between meetings of the ranks */
    double busy, busy_steps; /* seconds of stepping, and steps of the main trajectory's size in them */
    double expected_samples;
    bool has_news, has_forecast;
} runner;

static rh_status agreed(const rh_job *job, rh_status status, rh_error *error)
{
    return rh_crew_meet(&job->crew, (rh_word){.status = status}, error).status;
}

static rh_status begin_attempt(runner *r, rh_pimd_settings settings, rh_error *error)
{
    rh_job *job = &r->job;
    rh_status status = rh_job_prepare(job, settings, error);
    for (size_t i = 0; i < job->trajectory_count && status == RH_OK; i++)
        status = rh_trajectory_start(&job->trajectories[i], job->settings.start, error);
    r->slice = 1;
    r->busy = r->busy_steps = r->expected_samples = 0;
    r->has_forecast = false;
    return agreed(job, status, error);
}

static rh_status save(runner *r, rh_error *error)
{
    if (!r->job.request->checkpoint || !r->has_news) return RH_OK;
    RH_TRY(rh_checkpoint_save(&r->job, error));
    r->has_news = false;
    r->saved = rh_seconds();
    return RH_OK;
}

static double seconds_left(const runner *r)
{
    double steps = 0;
    for (const rh_trajectory *t = r->job.trajectories; t < r->job.trajectories + r->job.trajectory_count; t++)
        steps += fmax(r->expected_samples - (double)(t->at.is_burning ? 0 : t->record.samples), 0) *
                 (double)t->ensemble.stepper.stride;
    return r->expected_samples > 0 ? steps * r->busy / r->busy_steps : (double)NAN;
}

/* One slice of steps, after which the ranks agree on failures, signals and the clock. */
static rh_status take_slice(runner *r, rh_trajectory *t, uint64_t goal, rh_error *error)
{
    rh_job *job = &r->job;
    const uint64_t steps = (uint64_t)fmin((double)rh_trajectory_steps_ahead(t, goal), r->slice);
    const double before = rh_seconds();
    const double interval =
        job->request->checkpoint_seconds > 0 ? job->request->checkpoint_seconds : default_checkpoint_seconds;
    rh_word word = {.status = rh_ensemble_advance(&t->ensemble, t->at.step, steps, error)};
    word.stop = rh_context_stopped(job->context);
    word.save = rh_seconds() - r->saved >= interval;
    word.seconds = rh_seconds() - before;
    word = rh_crew_meet(&job->crew, word, error);
    RH_TRY(word.status);
    RH_TRY(rh_trajectory_moved(t, steps, goal, error));
    r->has_news = true;
    r->busy += word.seconds;
    r->busy_steps += (double)steps;
    r->slice = ceil(fmin(slice_seconds * r->busy_steps / r->busy, 8 * r->slice));
    const double left = seconds_left(r);
    rh_context_progress(job->context, t->at.is_burning ? "burn-in" : "sampling", r->busy / (r->busy + left), left);
    if (word.stop || word.save) RH_TRY(save(r, error));
    if (!word.stop) return RH_OK;
    if (!job->request->checkpoint)
        return RH_FAIL(error, RH_FAILED, "stopped by a signal; with --checkpoint a run can go on later");
    return RH_FAIL(error, RH_FAILED, "stopped by a signal; the same command goes on from %s", job->request->checkpoint);
}

static rh_status reach(runner *r, uint64_t goal, rh_error *error)
{
    for (rh_trajectory *t = r->job.trajectories; t < r->job.trajectories + r->job.trajectory_count; t++)
        while (rh_trajectory_steps_ahead(t, goal) > 0)
            RH_TRY(take_slice(r, t, goal, error));
    return RH_OK;
}

/* Samples of each replica. Burn-in must be over unless the time is given. */
static uint64_t last_sample(const rh_job *job)
{
    if (!isnan(job->settings.time))
        return (uint64_t)fmax(ceil(job->settings.time / rh_job_sample_time(job) * (1 - 1e-12)), 1);
    if (!isnan(job->settings.tolerance)) return UINT64_MAX;
    return (uint64_t)fmax(
        fmax(default_work / rh_job_sample_cost(job), fmin(default_burn_ins * (double)job->trajectories[0].at.burnt,
                                                          most_default_work / rh_job_sample_cost(job))),
        64);
}

/* The cuts of record.h: the numbers of at most four binary digits, times a power of two. */
static uint64_t cut_after(uint64_t samples)
{
    uint64_t spacing = 1;
    while (samples / spacing >= RH_MOST_CUTS)
        spacing *= 2;
    return samples + spacing;
}

static rh_decision judge(runner *r, bool is_out_of_time)
{
    rh_job *job = &r->job;
    const bool has_tolerance = !isnan(job->settings.tolerance);
    if (has_tolerance || is_out_of_time) rh_budget_assess(job);
    if (!has_tolerance) return (rh_decision){.course = is_out_of_time ? RH_FINISH : RH_GO_ON};
    const rh_decision decision = rh_budget_decide(job, is_out_of_time);
    r->expected_samples = fmin(decision.expected_samples, (double)last_sample(job));
    if (decision.course == RH_GO_ON && !r->has_forecast && r->busy > 0.2 && job->ledger.judged >= RH_MOST_CUTS) {
        rh_context_note(job->context, "with %zu beads, expect about %.2g s more", job->settings.beads, seconds_left(r));
        r->has_forecast = true;
    }
    return decision;
}

/* Goes from cut to cut until a decision other than to go on. */
static rh_status follow_attempt(runner *r, rh_decision *decision, rh_error *error)
{
    rh_job *job = &r->job;
    const rh_record *record = &job->trajectories[0].record;
    if (!isnan(job->settings.time)) r->expected_samples = (double)last_sample(job);
    RH_TRY(reach(r, 0, error));
    const uint64_t last = last_sample(job);
    if (record->samples > last)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: the checkpoint has already sampled a time of %g, which is more than this run's; give a longer --time",
            job->request->checkpoint, (double)record->samples * rh_job_sample_time(job));
    if (isnan(job->settings.tolerance)) r->expected_samples = (double)last;
    const bool stands_at_cut =
        job->ledger.judged > 0 &&
        job->trajectories[0].at.step == (job->trajectories[0].at.burnt + job->ledger.judged) * job->settings.stride;
    *decision = stands_at_cut ? judge(r, job->ledger.judged == last) : (rh_decision){.course = RH_GO_ON};
    while (decision->course == RH_GO_ON) {
        const uint64_t cut = cut_after(job->ledger.judged), goal = cut < last ? cut : last;
        RH_TRY(reach(r, goal, error));
        if (goal == cut) {
            rh_results_note_row(job);
            job->ledger.rows += job->ledger.rows + 1 < RH_MOST_ROWS;
            job->ledger.judged = cut;
        }
        *decision = judge(r, goal == last);
    }
    return RH_OK;
}

/* All ranks use the best kernel that every one of them has. */
static rh_status choose_kernel(const rh_job *job, rh_kernel_choice *choice, rh_error *error)
{
    rh_word word = {.kernel = *choice};
    if (!rh_kernel_find(*choice))
        word.status = RH_FAIL(error, RH_BAD_INPUT, "this processor cannot run --kernel %s", rh_kernel_names[*choice]);
    while (*choice == RH_KERNEL_AUTO && !rh_kernel_find((rh_kernel_choice)++word.kernel)) {
    }
    word = rh_crew_meet(&job->crew, word, error);
    *choice = (rh_kernel_choice)word.kernel;
    return word.status;
}

static rh_status conduct(runner *r, rh_pimd_result *result, rh_error *error)
{
    rh_job *job = &r->job;
    rh_decision decision = {.course = RH_START_OVER, .settings = *job->asked};
    RH_TRY(rh_job_init(job, error));
    if (job->survey.outside_box * job->c->beta < 10)
        rh_context_warn(job->context,
                        "%s: the box cuts off a well whose floor lies at %+.2g kT from the deepest inside it; the "
                        "rings may never go there, and the averages then leave it out",
                        job->c->path, job->survey.outside_box * job->c->beta);
    RH_TRY(choose_kernel(job, &decision.settings.kernel, error));
    bool is_restored = false;
    if (job->request->checkpoint) RH_TRY(rh_checkpoint_load(job, &is_restored, error));
    if (is_restored) RH_TRY(follow_attempt(r, &decision, error));
    while (decision.course == RH_START_OVER) {
        RH_TRY(begin_attempt(r, decision.settings, error));
        RH_TRY(follow_attempt(r, &decision, error));
    }
    RH_TRY(save(r, error));
    const rh_status status = rh_results_collect(job, result, error);
    result->seconds = rh_seconds() - r->started;
    if (result->overfull_fraction > 1e-4)
        rh_context_warn(job->context,
                        "the hop probabilities summed past 1 in %.2g%% of the half steps, which biases the results; "
                        "use --hops exact or a smaller --dt",
                        100 * result->overfull_fraction);
    return status;
}

rh_status rh_pimd_run(const rh_case *c, const rh_pimd_settings *settings, const rh_pimd_request *request,
                      const rh_context *context, rh_pimd_result *result, rh_error *error)
{
    runner r = {.job = {c, settings, request, context}, .started = rh_seconds(), .saved = rh_seconds(), .slice = 1};
    *result = (rh_pimd_result){0};
    const rh_status status = conduct(&r, result, error);
    rh_job_free(&r.job);
    return status;
}
