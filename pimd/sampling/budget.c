#include "pimd/sampling/budget.h"

#include "pimd/sampling/averages.h"
#include "pimd/sampling/choose.h"

#include <math.h>

/* In nominal seconds of one core. Without --time, a run that would need more than the first gives up once it has spent
 * the second on being sure; one that is precise enough but not reliable goes on for the third. */
static const double most_work = 900, work_to_be_sure = 3, patience = 20;
enum { FEWEST_SAMPLES = 64 };

/* Rings a quarter as long are measured by reweighting, which needs this share of the samples to count. */
static const double least_overlap = 0.05;

/* A bias as it was measured. It is bounded by its size and one standard error. */
typedef struct {
    double size, noise;
} bias;

static double surely_at_least(bias b)
{
    return fmax(b.size - 3 * b.noise, 0);
}

/* If the differences A_N - A_N/2 fall by a ratio rho with each doubling, what extrapolation leaves is the difference
 * between the extrapolations from (N, N/2) and from (N/2, N/4), over rho - 1. A smooth potential has rho near 4, and
 * then this is five times too cautious. At a hard wall or a jump, rho is only sqrt(2). */
static bias bead_bias(const rh_job *job, size_t channel)
{
    const rh_record *record = &job->trajectories[0].record;
    if (job->plan.estimators.resolutions == 1) return (bias){0, 0};
    const rh_average fine = rh_average_of(record, channel, (const double[]){1, -1, 0});
    const rh_average coarse = rh_average_of(record, channel, (const double[]){0, 1, -1});
    const rh_average change = rh_average_of(record, channel, (const double[]){4.0 / 3, -5.0 / 3, 5.0 / 3 - 4.0 / 3});
    const bool is_seen = fabs(fine.value) > 3 * rh_average_noise(&fine).standard_error;
    const double most = job->survey.is_piecewise ? 0.4 : 3;
    const double divisor = is_seen ? fmin(fmax(coarse.value / fine.value - 1, 0.2), most) : most;
    return (bias){fabs(change.value) / divisor, rh_average_noise(&change).standard_error / divisor};
}

/* Halving dt removes three quarters of a second-order bias, and half of the one-draw hop's, which is first order. */
static bias step_bias(const rh_job *job, size_t channel)
{
    if (job->trajectory_count == 1) return (bias){0, 0};
    const rh_sampled_value *full = &job->values[channel], *half = &job->half_step_values[channel];
    const double factor = job->plan.hops && job->plan.one_draw ? 2 : 4.0 / 3;
    return (bias){factor * fabs(full->value - half->value), factor * hypot(full->ci95, half->ci95) / 2};
}

void rh_budget_assess(rh_job *job)
{
    const size_t count = job->request->quantities.count;
    const double wanted = rh_beads_wanted(&job->settings, job->c, &job->survey);
    rh_assess(&job->trajectories[0].record, job->values, job->reasons, count);
    if (job->trajectory_count == 2)
        rh_assess(&job->trajectories[1].record, job->half_step_values, job->reasons + count, count);
    for (size_t i = 0; i < count; i++) {
        rh_sampled_value *value = &job->values[i];
        const bias beads = bead_bias(job, i), step = step_bias(job, i);
        if (job->plan.estimators.resolutions > 1) value->bead_bias = beads.size + beads.noise;
        if (!isnan(job->settings.tolerance)) value->step_bias = step.size + step.noise;
        if (job->asked->beads == 0 && job->plan.estimators.resolutions == 1 && wanted > 2 * (double)job->settings.beads)
            rh_distrust(value, job->reasons[i],
                        "%zu beads are too few at this temperature, where about %.0f are needed; use --tolerance, or "
                        "give --beads",
                        job->settings.beads, wanted);
        if (job->trajectory_count == 2 && !job->half_step_values[i].reliable)
            rh_distrust(value, job->reasons[i], "at half the step, %s", job->half_step_values[i].reason);
    }
}

static double overlap(const rh_job *job)
{
    const rh_ensemble *e = &job->trajectories[0].ensemble;
    const size_t own = rh_series_at(&job->plan, 0, 0),
                 coarsest = rh_series_at(&job->plan, 0, job->plan.estimators.resolutions - 1);
    return pow(rh_tally_total(e, coarsest + RH_WEIGHT) / rh_tally_total(e, own + RH_WEIGHT), 2) *
           rh_tally_total(e, own + RH_WEIGHT_SQUARE) / rh_tally_total(e, coarsest + RH_WEIGHT_SQUARE);
}

/* The worst of the quantities that the tolerance binds. */
typedef struct {
    double total, noise;
    double bead_bias, step_bias; /* the biases are those that are beyond doubt */
    double growth;               /* of the run, that would bring the total within the tolerance */
    bool is_reliable;
} outlook;

static bool is_bound(const rh_job *job, size_t channel)
{
    const unsigned kinds = job->request->tolerance_kinds;
    return kinds == 0 || (kinds & job->values[channel].quantity.kind);
}

static double total_error(const rh_sampled_value *value)
{
    return value->ci95 + value->step_bias + (isnan(value->bead_bias) ? 0 : value->bead_bias);
}

static outlook look_ahead(const rh_job *job)
{
    const double tolerance = job->settings.tolerance;
    outlook o = {.is_reliable = true};
    for (size_t i = 0; i < job->request->quantities.count; i++) {
        if (!is_bound(job, i)) continue;
        const double beads = surely_at_least(bead_bias(job, i)), step = surely_at_least(step_bias(job, i));
        const double total = total_error(&job->values[i]), room = fmax(tolerance - beads - step, tolerance / 8);
        o = (outlook){isnan(total) ? (double)INFINITY : fmax(o.total, total),
                      fmax(o.noise, job->values[i].ci95),
                      fmax(o.bead_bias, beads),
                      fmax(o.step_bias, step),
                      fmax(o.growth, pow((total - beads - step) / room, 2)),
                      o.is_reliable && job->values[i].reliable};
    }
    return o;
}

/* More beads or a shorter step, if a bias takes too much of the tolerance and the setting is the sampler's to choose.
 */
static bool refine(const rh_job *job, const outlook *o, rh_pimd_settings *settings)
{
    const double share = job->settings.tolerance / 3; /* past this, twice the work for each step is the cheaper way */
    const size_t beads = job->settings.beads;
    *settings = *job->asked;
    settings->kernel = job->settings.kernel;
    settings->extrapolate = job->settings.extrapolate;
    settings->link = job->settings.link;
    settings->beads = beads;
    if (job->asked->beads == 0 && beads < RH_MAX_BEADS && (o->bead_bias > share || overlap(job) < least_overlap)) {
        settings->beads *= o->bead_bias > 20 * share && 4 * beads <= RH_MAX_BEADS ? 4 : 2;
        return true;
    }
    settings->dt = job->settings.dt / 2;
    settings->eta = job->settings.eta;
    return isnan(job->asked->dt) && o->step_bias > share;
}

static void give_up(rh_job *job, const outlook *o, double samples)
{
    const double tolerance = job->settings.tolerance;
    for (size_t i = 0; i < job->request->quantities.count; i++) {
        rh_sampled_value *value = &job->values[i];
        if (!is_bound(job, i) || total_error(value) <= tolerance) continue;
        const bool is_too_noisy =
            samples * rh_job_sample_cost(job) > most_work && job->asked->beads == 0 && isnan(job->asked->dt);
        if (o->bead_bias > tolerance / 2 && !is_too_noisy)
            rh_distrust(value, job->reasons[i],
                        "the tolerance is out of reach: %zu beads leave a bias of %.2g; use more --beads or a larger "
                        "--tolerance",
                        job->settings.beads, o->bead_bias);
        else if (o->step_bias > tolerance / 2 && !is_too_noisy)
            rh_distrust(value, job->reasons[i],
                        "the tolerance is out of reach: --dt %g leaves a bias of %.2g; use a smaller one",
                        job->settings.dt, o->step_bias);
        else if (samples * rh_job_sample_cost(job) > 1e9)
            rh_distrust(value, job->reasons[i],
                        "the tolerance is out of reach: the error is %.2g, and %g would take about %.2g core-hours; "
                        "use a larger --tolerance",
                        total_error(value), tolerance, samples * rh_job_sample_cost(job) / 3600);
        else
            rh_distrust(value, job->reasons[i],
                        "the tolerance is out of reach: the error is %.2g, and %g would take about %.2g core-hours; "
                        "allow that with --time %.1g, or use a larger --tolerance",
                        total_error(value), tolerance, samples * rh_job_sample_cost(job) / 3600,
                        2 * samples * rh_job_sample_time(job));
    }
}

rh_decision rh_budget_decide(rh_job *job, bool is_out_of_time)
{
    const rh_trajectory *t = &job->trajectories[0];
    const outlook o = look_ahead(job);
    const double samples = (double)t->record.samples, cost = rh_job_sample_cost(job),
                 tolerance = job->settings.tolerance;
    const double fewest = fmax(FEWEST_SAMPLES, (double)t->at.burnt);
    rh_decision decision = {RH_GO_ON, fmax(samples * fmax(o.growth, 1), fewest), job->settings};
    if (samples < fewest && !is_out_of_time) return decision;
    const bool has_own_limit = !isnan(job->asked->time), is_met = o.total <= tolerance;
    const bool is_hopeless = o.bead_bias + o.step_bias > 0.9 * tolerance;
    const bool is_too_long =
        !has_own_limit && decision.expected_samples * cost > most_work && samples * cost > work_to_be_sure;
    /* A bias is not worth removing if the noise alone is far out of reach. More beads may well lessen it. */
    const bool is_noise_in_reach = has_own_limit || samples * pow(o.noise / tolerance, 2) * cost <= 10 * most_work;
    if (!is_out_of_time && is_noise_in_reach && refine(job, &o, &decision.settings)) {
        decision.course = RH_START_OVER;
    } else if (is_met && (o.is_reliable || (!has_own_limit && samples * cost > patience && samples >= 8 * fewest))) {
        decision.course = RH_FINISH;
    } else if (is_out_of_time || is_too_long || (is_hopeless && is_noise_in_reach)) {
        decision.course = RH_FINISH;
        give_up(job, &o, decision.expected_samples);
    }
    return decision;
}
