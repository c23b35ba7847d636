#include "pimd/driver/schedule.h"

#include "common/potential/source_record.h"
#include "pimd/driver/biases.h"
#include "pimd/driver/choose.h"
#include "pimd/driver/collect.h"
#include "pimd/driver/restore.h"
#include "pimd/driver/sample_counts.h"
#include "pimd/driver/slices.h"
#include "pimd/driver/source_state.h"
#include "pimd/driver/tolerance.h"
#include "pimd/plan/time_stencil.h"
#include "pimd/sampling/dispatch.h"
#include "pimd/survey/way_out.h"

/* Warnings: of a well outside the box that lies less than so many kT up, and so has 5e-5 of the weight or more; and of
 * hop probabilities that summed past 1 in this share of the half steps. */
static const double weighty_outside_well = 10, most_overfull = 1e-4;
static const double most_outside_histogram = 1e-3;

/* The cuts of batches.h: the numbers of at most four binary digits, times a power of two. */
static uint64_t cut_after(uint64_t samples)
{
    uint64_t spacing = 1;
    while (samples / spacing >= RH_MOST_CUTS)
        spacing *= 2;
    return samples + spacing;
}

static rh_decision start_over_as_rough(const rh_run *run)
{
    rh_decision decision = {.course = RH_START_OVER, .settings = run->asked};
    decision.settings.kernel = run->attempt.settings.kernel;
    rh_turn_rough(&decision.settings);
    return decision;
}

static rh_decision decide(rh_slicer *slicer, bool is_out_of_time)
{
    rh_run *run = slicer->run;
    const bool has_tolerance = !isnan(run->attempt.settings.tolerance);
    for (const rh_ensemble *rings = &rh_main_trajectory(run)->ensemble; rings; rings = rings->changed)
        if (rh_may_turn_rough(&run->asked) && rh_shows_roughness(rings)) return start_over_as_rough(run);
    if (has_tolerance || is_out_of_time) rh_run_assess(run);
    if (!has_tolerance) return (rh_decision){.course = is_out_of_time ? RH_FINISH : RH_GO_ON};
    const rh_decision decision = rh_tolerance_decide(run, is_out_of_time);
    slicer->progress.expected_samples = fmin(decision.expected_samples, (double)rh_last_sample(run));
    if (decision.course == RH_GO_ON && !decision.is_early)
        rh_slicer_forecast(slicer, rh_slicer_seconds_left(slicer), false);
    return decision;
}

/* Goes from cut to cut until a decision other than to go on. */
static rh_status follow_attempt(rh_slicer *slicer, rh_run *run, rh_decision *decision, rh_error *error)
{
    const rh_trajectory *trajectory = rh_main_trajectory(run);
    const rh_pimd_settings *settings = &run->attempt.settings;
    rh_run_counts *counts = &run->counts;
    rh_slicer_begin(slicer, run);
    if (!isnan(settings->time)) slicer->progress.expected_samples = (double)rh_last_sample(run);
    RH_TRY(rh_slicer_reach(slicer, 0, error));
    const uint64_t last = rh_last_sample(run);
    if (trajectory->batches.samples > last)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: the checkpoint has already sampled a time of %g, which is more than this run's; give a longer --time",
            slicer->job->asked->checkpoint, (double)trajectory->batches.samples * rh_run_sample_time(run));
    if (isnan(settings->tolerance)) slicer->progress.expected_samples = (double)last;
    const bool stands_at_cut =
        counts->judged > 0 && trajectory->at.step == (trajectory->at.burnt + counts->judged) * settings->stride;
    *decision = stands_at_cut ? decide(slicer, counts->judged == last) : (rh_decision){.course = RH_GO_ON};
    while (decision->course == RH_GO_ON) {
        const uint64_t cut = cut_after(counts->judged), goal = cut < last ? cut : last;
        RH_TRY(rh_slicer_reach(slicer, goal, error));
        if (goal == cut) {
            rh_running_note_row(run);
            if (counts->rows + 1 < RH_MOST_ROWS) counts->rows++;
            counts->judged = cut;
        }
        *decision = decide(slicer, goal == last);
    }
    return RH_OK;
}

static rh_status begin_attempt(rh_run *run, rh_pimd_settings settings, rh_error *error)
{
    rh_attempt *attempt = &run->attempt;
    rh_status status = rh_run_prepare(run, settings, error);
    for (size_t i = 0; i < attempt->trajectory_count && status == RH_OK; i++)
        status = rh_ensemble_start(&attempt->trajectories[i].ensemble, attempt->settings.start, error);
    return rh_ranks_agree_on(run->ranks, rh_source_overrule(run->c->source, status, error), error);
}

/* All ranks use the best kernel that every one of them has. The choices are in order, from the best. */
static rh_status choose_kernel(const rh_ranks *ranks, rh_kernel_choice *choice, rh_error *error)
{
    rh_rank_report report = {.kernel = *choice};
    if (!rh_instruction_set_find(*choice))
        report.status = RH_FAIL(error, RH_BAD_INPUT, "this processor cannot run --kernel %s", rh_kernel_names[*choice]);
    if (*choice == RH_KERNEL_AUTO) {
        report.kernel = RH_KERNEL_AVX512;
        while (!rh_instruction_set_find((rh_kernel_choice)report.kernel))
            report.kernel++;
    }
    report = rh_ranks_agree(ranks, report, error);
    *choice = (rh_kernel_choice)report.kernel;
    return report.status;
}

static rh_status finish_run(rh_slicer *slicer, rh_run *run, rh_error *error)
{
    rh_decision decision = {.course = RH_START_OVER, .settings = run->asked};
    decision.settings.kernel = run->kernel;
    const bool is_restored = run->attempt.trajectory_count > 0;
    if (is_restored) RH_TRY(follow_attempt(slicer, run, &decision, error));
    while (decision.course == RH_START_OVER) {
        RH_TRY(begin_attempt(run, decision.settings, error));
        RH_TRY(follow_attempt(slicer, run, &decision, error));
    }
    rh_run_count_evaluations(run);
    return rh_slicer_save(slicer, error);
}

static void warn_of_box(const rh_context *context, const rh_case *c, const rh_subject *subject)
{
    const double height = subject->survey.outside_box * c->beta;
    if (height < weighty_outside_well)
        rh_context_warn(context,
                        "%s: the box cuts off a well whose floor lies at %+.2g kT from the deepest inside it; the "
                        "rings may never go there, and the averages then leave it out",
                        c->path, height);
}

static void warn_of_way_out(const rh_context *context, const rh_case *c, const rh_subject *subject, rh_pool *pool)
{
    rh_way_out way_out = subject->survey.way_out;
    if (way_out.direction) way_out.direction = rh_in_own_coordinates(subject, way_out.direction, pool);
    rh_warn_of_way_out(context, c, &way_out);
}

static void warn_of_old_curves(const rh_context *context, const rh_run *run)
{
    for (size_t i = 0; i < run->c->curve_count && run->asked.rules == RH_RULES_OF_0_1; i++) {
        const rh_curve_info curve = rh_curve_describe(run->c->curves_by[RH_SHAPE_KEEPING][i]);
        if (curve.is_mended)
            rh_context_warn(context,
                            "%s: the rules of release 0.1 take curve %s as a plain spline, which overshoots its table; "
                            "a new run would keep to the table's shape",
                            run->c->path, curve.name);
    }
}

static void warn_of_hops(const rh_context *context, const rh_pimd_result *result)
{
    if (result->overfull_fraction > most_overfull)
        rh_context_warn(context,
                        "the hop probabilities summed past 1 in %.2g%% of the half steps, which biases the results; "
                        "use --hops exact or a smaller --dt",
                        100 * result->overfull_fraction);
}

static void warn_of_histogram(const rh_context *context, const rh_run *run, const rh_histogram *histogram)
{
    const bool is_given = run->request->histogram.lower < run->request->histogram.upper;
    if (!is_given && histogram->outside > most_outside_histogram)
        rh_context_warn(context,
                        "%.2g%% of the density lies outside the histogram, from %g to %g; give a wider --range",
                        100 * histogram->outside, histogram->lower, histogram->upper);
}

static void warn_of_times(const rh_context *context, const rh_run *run)
{
    const rh_correlation_points *points = &run->correlation;
    const bool is_for_given_ring = run->asked.beads > 0 && run->attempt.settings.extrapolate != RH_ON;
    if (is_for_given_ring && points->request && !rh_is_of_real_time(points) &&
        !rh_times_are_on_beads(points->times, run->c->beta, run->asked.beads))
        rh_context_warn(context,
                        "a ring of %zu beads has imaginary times only at multiples of %.10g; the others are "
                        "interpolated, and no interval has room for that",
                        run->asked.beads, run->c->beta / (double)run->asked.beads);
}

static void warn_of_changed_case(const rh_context *context, rh_run *run)
{
    const rh_changed *changed = run->attempt.changed;
    if (!changed) return;
    warn_of_box(context, &changed->c, &changed->subject);
    warn_of_way_out(context, &changed->c, &changed->subject, &run->pool);
}

/* Every case is surveyed first, so that a bad one is refused before any time is spent. */
static rh_status begin_job(rh_job *job, rh_error *error)
{
    for (rh_run *run = job->runs; run < job->runs + job->count; run++) {
        run->kernel = run->asked.kernel;
        RH_TRY(choose_kernel(&job->ranks, &run->kernel, error));
    }
    if (job->asked->checkpoint) RH_TRY(rh_checkpoint_load(job, error));
    for (rh_run *run = job->runs; run < job->runs + job->count; run++) {
        RH_TRY(rh_ranks_agree_on(&job->ranks, rh_run_survey(run, error), error));
        rh_run_count_evaluations(run);
        warn_of_box(job->context, run->c, &run->subject);
        warn_of_way_out(job->context, run->c, &run->subject, &run->pool);
        warn_of_old_curves(job->context, run);
    }
    return RH_OK;
}

/* After a signal. Nothing is known until every trajectory has left burn-in and taken two samples. */
static void collect_so_far(rh_run *run, rh_pimd_result *result)
{
    for (size_t i = 0; i < run->attempt.trajectory_count; i++) {
        rh_trajectory *trajectory = &run->attempt.trajectories[i];
        if (trajectory->at.is_burning || trajectory->batches.samples < 2) return;
        rh_ensemble_share_sums(&trajectory->ensemble);
    }
    rh_error unused;
    rh_run_assess(run);
    result->is_partial = rh_has_results(rh_result_collect(run, result, &unused));
    if (!result->is_partial) rh_pimd_result_free(result);
}

rh_status rh_schedule_job(rh_job *job, double started, rh_pimd_result *results, rh_error *error)
{
    RH_TRY(begin_job(job, error));
    rh_slicer slicer = {.job = job, .saved = started};
    rh_status outcome = RH_OK;
    for (size_t i = 0; i < job->count; i++) {
        rh_error own;
        rh_status status = finish_run(&slicer, &job->runs[i], &own);
        if (status == RH_OK) status = rh_result_collect(&job->runs[i], &results[i], &own);
        /* The message is that of a failure, or else of the first run that is unreliable. */
        if (!rh_has_results(status) || (status != RH_OK && outcome == RH_OK)) {
            outcome = status;
            *error = own;
        }
        if (slicer.is_stopped) collect_so_far(&job->runs[i], &results[i]);
        const double now = rh_seconds();
        results[i].seconds = now - started;
        started = now;
        if (!rh_has_results(status)) break;
        warn_of_hops(job->context, &results[i]);
        warn_of_histogram(job->context, &job->runs[i], &results[i].histogram);
        warn_of_times(job->context, &job->runs[i]);
        warn_of_changed_case(job->context, &job->runs[i]);
    }
    return outcome;
}
