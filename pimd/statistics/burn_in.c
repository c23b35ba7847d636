#include "pimd/statistics/burn_in.h"

#include "pimd/plan/cost.h"
#include "pimd/statistics/calibration.h"
#include "pimd/statistics/diagnostics.h"

#include <math.h>

/* The last round holds this many independent samples of each replica, so that all of burn-in is some 30 correlation
 * times. With few replicas it holds the second number in all, or it could not tell. */
static const double samples_to_forget = 8, fewest_samples = 64;
/* No round can show a motion that it has not had time for: this many of the slowest periods. */
static const double fewest_periods = 2;
/* Where a ladder is needed, each ring gets so many fresh walkers in the last round. */
static const double fewest_descents = 4;
/* From one round to the next, a settled average moves by no more than this share of its estimator's spread, or else by
 * no more than so many standard errors. */
static const double settled_spreads = 0.2, settled_errors = 6;

/* Rings that never mix stop burning in after this much work, in nanoseconds for each; or after so many times as much,
 * if they have not yet had `many_periods` of the slowest motion. They always get the first three rounds. */
static const double most_work = 3e7, slow_motion_factor = 4, many_periods = 200;
enum { THREE_ROUNDS = 4 * RH_FIRST_ROUND };

static bool has_settled(const rh_batches *batches, size_t channel)
{
    const rh_ensemble *ensemble = batches->ensemble;
    const rh_sample_health health = rh_diagnose(batches, channel);
    if (health.is_constant) return true;
    const rh_average average = rh_average_plain(batches, channel);
    const double change = fabs(average.value - ensemble->calibration.shifts[channel]); /* since the round before */
    const double allowed = fmax(settled_spreads * sqrt(rh_sample_variance(batches, channel)),
                                settled_errors * rh_average_noise(&average).standard_error);
    const bool has_samples = health.ess >= fmax(samples_to_forget * (double)ensemble->replicas, fewest_samples);
    return has_samples && !health.drifts && (change <= allowed || health.pareto_k > rh_pareto_k_of_variance);
}

bool rh_burn_in_is_enough(const rh_batches *batches, uint64_t earlier)
{
    const rh_stepper *stepper = &batches->ensemble->stepper;
    const rh_plan *plan = batches->ensemble->plan;
    const double steps = (double)(earlier + batches->samples) * (double)stepper->stride, time = steps * stepper->dt;
    const double periods = time * plan->scheme.slowest.in_deepest_well / (2 * M_PI);
    const double work_allowed = most_work * (periods > many_periods ? 1 : slow_motion_factor);
    const double work = steps * stepper->step_cost + (double)(earlier + batches->samples) * rh_plan_side_cost(plan);
    if (work > work_allowed && earlier >= THREE_ROUNDS) return true;
    if (earlier * stepper->stride <= stepper->first_jump || periods < fewest_periods) return false;
    if (rh_total_samples(batches) < rh_samples_to_fit(plan)) return false;
    if (plan->ladder.is_needed && rh_descents_per_replica(batches->ensemble) < fewest_descents) return false;
    /* A replica with n independent samples has a persistence near 1 / n. */
    for (size_t region = 0; region < plan->tally.region_count; region++)
        if (rh_region_persistence(batches, region) > 2 / samples_to_forget) return false;
    for (size_t channel = 0; channel < plan->measurement.count; channel++)
        if (!has_settled(batches, channel)) return false;
    return true;
}
