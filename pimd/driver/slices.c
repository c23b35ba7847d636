#include "pimd/driver/slices.h"

#include "common/potential/source_record.h"
#include "pimd/driver/checkpoint.h"
#include "pimd/driver/choose.h"
#include "pimd/driver/sample_counts.h"
#include "pimd/driver/source_state.h"

/* Short enough to answer a signal at once, and long enough for a meeting of the ranks to cost nothing. */
static const double slice_seconds = 0.1;
/* The first slices are too short to time well, so each is at most this many times the one before. */
static const double most_slice_growth = 8;
/* A forecast waits for this many seconds of timing, and is made again if the run will be the second figure times as
 * long. Without a tolerance, a run that ends within the third has none. */
static const double seconds_to_forecast = 0.2, forecast_slack = 1.5, few_seconds = 5;

static const double least_forecast = 0.01;

static const double default_checkpoint_seconds = 300;

void rh_slicer_begin(rh_slicer *slicer, rh_run *run)
{
    slicer->run = run;
    slicer->progress = (rh_progress){.slice = 1};
}

rh_status rh_slicer_save(rh_slicer *slicer, rh_error *error)
{
    RH_TRY(rh_source_status(slicer->run->c->source, error));
    if (!slicer->job->asked->checkpoint || !slicer->has_news) return RH_OK;
    RH_TRY(rh_checkpoint_save(slicer->job, error));
    slicer->has_news = false;
    slicer->saved = rh_seconds();
    return RH_OK;
}

double rh_slicer_seconds_left(const rh_slicer *slicer)
{
    const rh_attempt *attempt = &slicer->run->attempt;
    const rh_progress *progress = &slicer->progress;
    double steps = 0;
    for (size_t i = 0; i < attempt->trajectory_count; i++) {
        const rh_trajectory *trajectory = &attempt->trajectories[i];
        const double done = trajectory->at.is_burning ? 0 : (double)trajectory->batches.samples;
        steps += fmax(progress->expected_samples - done, 0) * (double)trajectory->ensemble.stepper.stride;
    }
    return progress->expected_samples > 0 ? steps * progress->seconds / progress->steps : (double)NAN;
}

void rh_slicer_forecast(rh_slicer *slicer, double seconds_left, bool is_least)
{
    rh_progress *progress = &slicer->progress;
    const double end = progress->seconds + seconds_left;
    if (!(progress->seconds > seconds_to_forecast && end > forecast_slack * progress->forecast)) return;
    rh_context_note(slicer->job->context, "with %zu beads, expect %s %g s more", slicer->run->attempt.settings.beads,
                    is_least ? "at least" : "about", rh_round_setting(fmax(seconds_left, least_forecast)));
    progress->forecast = end;
}

/* Before any tolerance can say more. */
static void forecast_long_run(rh_slicer *slicer, const rh_trajectory *trajectory)
{
    const rh_attempt *attempt = &slicer->run->attempt;
    const rh_progress *progress = &slicer->progress;
    const bool has_tolerance = !isnan(attempt->settings.tolerance);
    if (trajectory != attempt->trajectories || (has_tolerance && !trajectory->at.is_burning)) return;
    const double for_each_sample = (double)attempt->settings.stride * progress->seconds / progress->steps;
    const double left =
        trajectory->at.is_burning ? rh_samples_ahead(slicer->run) * for_each_sample : rh_slicer_seconds_left(slicer);
    if (left > few_seconds)
        rh_slicer_forecast(slicer, left, has_tolerance || (trajectory->at.is_burning && progress->forecast > 0));
}

static void note_progress(rh_slicer *slicer, const rh_trajectory *trajectory, uint64_t steps, double seconds)
{
    rh_progress *progress = &slicer->progress;
    progress->seconds += seconds;
    progress->steps += (double)steps;
    progress->slice =
        ceil(fmin(slice_seconds * progress->steps / progress->seconds, most_slice_growth * progress->slice));
    forecast_long_run(slicer, trajectory);
    const double left = rh_slicer_seconds_left(slicer);
    rh_context_progress(slicer->job->context, trajectory->at.is_burning ? "burn-in" : "sampling",
                        progress->seconds / (progress->seconds + left), left);
}

static rh_status report_stop(const char *checkpoint, rh_error *error)
{
    if (!checkpoint) return RH_FAIL(error, RH_FAILED, "stopped by a signal; with --checkpoint a run can go on later");
    return RH_FAIL(error, RH_FAILED, "stopped by a signal; the same command goes on from %s", checkpoint);
}

/* The source has ended the run, and the rings are back where they were before the slice. */
static rh_status stop_for_source(rh_slicer *slicer, rh_error *error)
{
    const char *checkpoint = slicer->job->asked->checkpoint;
    if (checkpoint) RH_TRY(rh_checkpoint_save(slicer->job, error));
    slicer->is_stopped = rh_context_stopped(slicer->job->context);
    if (slicer->is_stopped) return report_stop(checkpoint, error);
    const rh_status status = rh_source_status(slicer->run->c->source, error);
    if (checkpoint)
        rh_error_set(error, "%s\nThe run is saved: the same command goes on from %s", error->message, checkpoint);
    return status;
}

static rh_status take_slice(rh_slicer *slicer, rh_trajectory *trajectory, uint64_t goal, rh_error *error)
{
    const rh_job *job = slicer->job;
    const char *checkpoint = job->asked->checkpoint;
    const double interval =
        job->asked->checkpoint_seconds > 0 ? job->asked->checkpoint_seconds : default_checkpoint_seconds;
    const uint64_t steps = (uint64_t)fmin((double)rh_trajectory_steps_ahead(trajectory, goal), slicer->progress.slice);
    const double before = rh_seconds();
    bool is_undone = false;
    rh_rank_report report = {.status = rh_advance_or_undo(slicer->run, trajectory, steps, &is_undone, error)};
    report.evaluations = rh_source_take_evaluations(slicer->run->c->source);
    report.stop = rh_context_stopped(job->context);
    report.save = rh_seconds() - slicer->saved >= interval;
    report.seconds = rh_seconds() - before;
    report = rh_ranks_agree(&job->ranks, report, error);
    slicer->run->evaluations += report.evaluations;
    if (is_undone && !job->ranks.team) return stop_for_source(slicer, error);
    RH_TRY(report.status);
    RH_TRY(rh_trajectory_moved(trajectory, steps, goal, error));
    slicer->has_news = true;
    note_progress(slicer, trajectory, steps, report.seconds);
    if (report.stop || report.save) RH_TRY(rh_slicer_save(slicer, error));
    slicer->is_stopped = report.stop;
    return report.stop ? report_stop(checkpoint, error) : RH_OK;
}

rh_status rh_slicer_reach(rh_slicer *slicer, uint64_t goal, rh_error *error)
{
    rh_attempt *attempt = &slicer->run->attempt;
    for (size_t i = 0; i < attempt->trajectory_count; i++)
        while (rh_trajectory_steps_ahead(&attempt->trajectories[i], goal) > 0)
            RH_TRY(take_slice(slicer, &attempt->trajectories[i], goal, error));
    return RH_OK;
}
