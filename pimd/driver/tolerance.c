#include "pimd/driver/tolerance.h"

#include "pimd/driver/biases.h"
#include "pimd/driver/choose.h"
#include "pimd/statistics/averages.h"

/* In nominal seconds of one core. Without --time, a run that would need more than the first gives up once it has spent
 * the second on being sure. One that is precise enough but not reliable goes on for the third. */
static const double most_work = 900, work_to_be_sure = 3, patience = 20;
/* A quantity that the tolerance does not bind is often unreliable only since the run was so short. It gets this long.
 */
static const double patience_for_others = 0.5;
/* Noise is far out of reach at this many times the most work; and past the second figure, thirty years, no --time is
 * worth naming. */
static const double far_out_of_reach = 10, absurd_work = 1e9;
/* No decision is made on fewer samples than this or than burn-in had, and an unreliable run gets so many times that. */
static const double fewest_samples = 64, patient_lengths = 8;
/* The --time that is advised is this many times the forecast, which is itself noisy. */
static const double forecast_margin = 2;

/* Shares of the tolerance. Past the first, a bias is cheaper to remove with twice the work for each step than to leave
 * room for. Past the second it is named as the cause of a miss, and past the third no run can make up for it. Whatever
 * the biases, the forecast leaves the noise the fourth. */
static const double bias_divisor = 3, blamed_share = 0.5, hopeless_share = 0.9, least_noise_share = 0.125;
/* One doubling cuts an extrapolated bias by 16 at best, so past this many times its share the beads double twice. */
static const double two_doublings = 20;
/* Rings a quarter as long are measured by reweighting, which needs this share of the samples to count. */
static const double least_overlap = 0.05;
/* A steep wall is soon resolved, and a hard one never. One that this many beads have not resolved counts as hard. */
static const double beads_to_resolve_a_wall = 256;

/* The effective sample size of the coarsest ring's weights, over that of the ring's own. */
static double overlap(const rh_run *run)
{
    const rh_ensemble *ensemble = &rh_main_trajectory(run)->ensemble;
    const rh_measurement *measurement = &ensemble->plan->measurement;
    return rh_effective_weights(ensemble, measurement->extrapolates ? measurement->resolutions - 1 : 0) /
           rh_effective_weights(ensemble, 0);
}

/* The worst of the quantities that the tolerance binds. */
typedef struct {
    double total, noise;
    double bead_bias, step_bias; /* those that are beyond doubt */
    double likely_bead_bias;
    double wall_bias, barrier_bias; /* the parts of the bead bias that lie between the beads */
    double growth;                  /* of the run, that would bring the total within the tolerance */
    bool is_reliable;
    bool are_others_reliable; /* the quantities that it does not bind */
} worst_errors;

static bool is_bound(const rh_run *run, size_t channel)
{
    const unsigned kinds = run->request->tolerance_kinds;
    return kinds == 0 || channel >= run->correlation.first || (kinds & run->measured.items[channel].kind);
}

static double total_error(const rh_sampled_value *value)
{
    return value->ci95 + value->step_bias + (isnan(value->bead_bias) ? 0 : value->bead_bias);
}

/* Harmonic steps measure their bead bias on few samples, and could spend most of a run on being sure of it. Starting
 * over is cheap for them, so one that is likely will do. */
static double bias_to_act_on(const rh_run *run, rh_measured_bias bias)
{
    const bool is_real = rh_bias_at_least(bias) > 0;
    return run->attempt.plan.harmonic.width && is_real ? bias.size - bias.noise : rh_bias_at_least(bias);
}

/* The part of an interval that allows for what the run has not met. It adds in quadrature. */
static double allowance_of(const rh_batches *batches, size_t channel, const rh_sampled_value *value)
{
    const rh_average average = rh_average_best(batches, channel);
    return sqrt(fmax(pow(value->ci95, 2) - pow(rh_ci95(rh_average_noise(&average)), 2), 0));
}

/* Noise falls as the root of a run's length, and an allowance as the length. */
static double growth_to(double room, double error, double allowance)
{
    const double noise = (error * error - allowance * allowance) / (2 * room * room);
    return noise + hypot(noise, allowance / room);
}

static worst_errors find_worst(const rh_run *run)
{
    const double tolerance = run->attempt.settings.tolerance;
    const rh_batches *batches = &rh_main_trajectory(run)->batches;
    const rh_unresolved unresolved =
        run->attempt.settings.extrapolate == RH_ON ? rh_unresolved_in(run) : (rh_unresolved){0};
    worst_errors worst = {.is_reliable = true, .are_others_reliable = true};
    for (size_t i = 0; i < run->measured.count; i++) {
        const rh_assessment *assessment = &run->assessed[RH_FULL_STEP][i];
        worst.are_others_reliable &= is_bound(run, i) || rh_is_reliable(assessment);
        if (!is_bound(run, i)) continue;
        const double beads = bias_to_act_on(run, rh_bead_bias_of(run, i)) +
                             rh_unresolved_bias(batches, i, unresolved.of_walls + unresolved.of_barriers);
        const double step = rh_bias_at_least(rh_step_bias_of(run, i));
        const double total = total_error(&assessment->value);
        const double room = fmax(tolerance - beads - step, least_noise_share * tolerance);
        worst.total = isnan(total) ? (double)INFINITY : fmax(worst.total, total);
        worst.noise = fmax(worst.noise, assessment->value.ci95);
        worst.bead_bias = fmax(worst.bead_bias, beads);
        worst.likely_bead_bias = fmax(worst.likely_bead_bias, assessment->value.bead_bias);
        worst.wall_bias = fmax(worst.wall_bias, rh_unresolved_bias(batches, i, unresolved.of_walls));
        worst.barrier_bias = fmax(worst.barrier_bias, rh_unresolved_bias(batches, i, unresolved.of_barriers));
        worst.step_bias = fmax(worst.step_bias, step);
        worst.growth =
            fmax(worst.growth, growth_to(room, total - beads - step, allowance_of(batches, i, &assessment->value)));
        worst.is_reliable &= rh_is_reliable(assessment);
    }
    return worst;
}

static bool has_too_thin_a_barrier(const rh_run *run, const worst_errors *worst)
{
    return worst->barrier_bias > fmax(worst->wall_bias, blamed_share * run->attempt.settings.tolerance) &&
           !(rh_unresolved_in(run).beads_needed <= RH_MAX_BEADS);
}

static bool has_too_hard_a_wall(const rh_run *run, const worst_errors *worst)
{
    const double beads = (double)run->attempt.settings.beads;
    return beads >= beads_to_resolve_a_wall &&
           worst->wall_bias * sqrt(beads / RH_MAX_BEADS) > blamed_share * run->attempt.settings.tolerance;
}

/* More beads or a shorter step, if a bias takes too much of the tolerance and the setting is the sampler's to choose.
 */
static bool refine(const rh_run *run, const worst_errors *worst, rh_pimd_settings *settings)
{
    const rh_pimd_settings *used = &run->attempt.settings;
    const double share = used->tolerance / bias_divisor;
    *settings = run->asked;
    settings->kernel = used->kernel;
    settings->extrapolate = used->extrapolate;
    settings->link = used->link;
    settings->beads = used->beads;
    if (used->rough == RH_ON) rh_turn_rough(settings);
    const bool can_add_beads = run->asked.beads == 0 && used->beads < RH_MAX_BEADS &&
                               !has_too_thin_a_barrier(run, worst) && !has_too_hard_a_wall(run, worst);
    if (can_add_beads && (worst->bead_bias > share || overlap(run) < least_overlap)) {
        settings->beads *= worst->bead_bias > two_doublings * share && 4 * used->beads <= RH_MAX_BEADS ? 4 : 2;
        return true;
    }
    settings->dt = used->dt / 2;
    settings->eta = used->eta;
    return isnan(run->asked.dt) && worst->step_bias > share;
}

static rh_concern cause_of_miss(const rh_run *run, const worst_errors *worst, double error, double samples)
{
    const rh_pimd_settings *used = &run->attempt.settings;
    const double work = samples * rh_run_sample_cost(run), blamed = blamed_share * used->tolerance;
    const bool is_too_noisy = work > most_work && run->asked.beads == 0 && isnan(run->asked.dt);
    if (has_too_thin_a_barrier(run, worst))
        return (rh_concern){.kind = RH_UNRESOLVED_BARRIER, .needed = rh_unresolved_in(run).beads_needed};
    if (worst->wall_bias > blamed) return (rh_concern){.kind = RH_WALL_BIAS_TOO_LARGE, .seen = worst->bead_bias};
    if (worst->bead_bias > blamed && !is_too_noisy)
        return (rh_concern){.kind = RH_BEAD_BIAS_TOO_LARGE, .seen = worst->bead_bias};
    if (worst->step_bias > blamed && !is_too_noisy)
        return (rh_concern){.kind = RH_STEP_BIAS_TOO_LARGE, .seen = worst->step_bias, .setting = used->dt};
    return (rh_concern){.kind = work > absurd_work ? RH_NOISE_OUT_OF_REACH : RH_NOISE_NEEDS_TIME,
                        .seen = error,
                        .needed = used->tolerance,
                        .core_hours = work / 3600,
                        .setting = forecast_margin * samples * rh_run_sample_time(run)};
}

static void give_up(rh_run *run, const worst_errors *worst, double samples)
{
    for (size_t i = 0; i < run->measured.count; i++) {
        rh_assessment *assessment = &run->assessed[RH_FULL_STEP][i];
        const double error = total_error(&assessment->value);
        if (!is_bound(run, i) || error <= run->attempt.settings.tolerance) continue;
        assessment->concern = rh_first_concern(assessment->concern, cause_of_miss(run, worst, error, samples));
    }
}

rh_decision rh_tolerance_decide(rh_run *run, bool is_out_of_time)
{
    const rh_trajectory *trajectory = rh_main_trajectory(run);
    const worst_errors worst = find_worst(run);
    const double samples = (double)trajectory->batches.samples, cost = rh_run_sample_cost(run);
    const double tolerance = run->attempt.settings.tolerance,
                 fewest = fmax(fewest_samples, (double)trajectory->at.burnt);
    const bool has_own_limit = !isnan(run->asked.time);
    /* A bias is not worth removing if the noise alone is far out of reach. More beads may well lessen it. */
    const bool is_noise_in_reach = has_own_limit || fmax(worst.wall_bias, worst.barrier_bias) > tolerance ||
                                   samples * pow(worst.noise / tolerance, 2) * cost <= far_out_of_reach * most_work;
    const bool may_start_over = is_noise_in_reach && run->asked.beads == 0 &&
                                worst.likely_bead_bias > tolerance / bias_divisor && samples * cost < work_to_be_sure;
    rh_decision decision = {.course = RH_GO_ON,
                            .expected_samples = fmax(samples * fmax(worst.growth, 1), fewest),
                            .is_early = samples < fewest || may_start_over,
                            .settings = run->attempt.settings};
    if (samples < fewest && !is_out_of_time) return decision;
    const bool is_met = worst.total <= tolerance;
    const bool is_hopeless = worst.bead_bias + worst.step_bias > hopeless_share * tolerance;
    const bool is_too_long =
        !has_own_limit && decision.expected_samples * cost > most_work && samples * cost > work_to_be_sure;
    const bool has_waited = !has_own_limit && samples * cost > patience && samples >= patient_lengths * fewest;
    const bool waits_for_others = !worst.are_others_reliable && !is_out_of_time &&
                                  samples * cost < patience_for_others && run->asked.rules == RH_LATEST_RULES;
    if (!is_out_of_time && is_noise_in_reach && refine(run, &worst, &decision.settings)) {
        decision.course = RH_START_OVER;
    } else if (is_met && (worst.is_reliable || has_waited)) {
        decision.course = waits_for_others ? RH_GO_ON : RH_FINISH;
    } else if (is_out_of_time || is_too_long || (is_hopeless && is_noise_in_reach)) {
        decision.course = RH_FINISH;
        give_up(run, &worst, decision.expected_samples);
    }
    return decision;
}
