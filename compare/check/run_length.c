/* An interval falls as 1 / sqrt(time), so one that is x times too wide needs x^2 times the time.
 * Lengths follow from counts and results, never from the clock. The numbers below are judgements, not fits. */
#include "compare/check/run_length.h"

#include "compare/check/curve_terms.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A first run samples each replica for a few burn-ins, so that easy cases are quick. With few replicas each runs for
 * longer, so that the first interval rests on as much sampling. */
static const double burn_ins_in_first_run = 4, least_replicas_counted = 16;

/* In real time each sample is a whole trajectory. So many for each of 64 replicas give about 1% of the function. */
static const double trajectories_in_first_run = 256;

/* Main runs before any repeat. Each is aimed at the tolerance, so more would hardly help. */
enum { MOST_RUNS = 4 };

/* The part of the tolerance that noise may take, where step bias needs the rest. */
static const double noise_share_beside_step_bias = 0.6;
/* An interval is itself uncertain, so a longer run aims at this fraction of what is needed. */
static const double aimed_fraction = 0.75;
/* An unreliable run does not say how much it lacks. It grows by this factor, but is not given the last run. */
static const double growth_if_unreliable = 4;
/* A new run starts from nothing, so it must be this much longer to be worth its cost. */
static const double least_useful_growth = 1.5;
/* A repeat is long enough to meet the rare events that the first run missed, and shrinks the noise nearly threefold. */
static const double growth_of_repeat = 8;

/* The most that a run grows to by itself, in bead steps of one coordinate on two levels. The manual states it. */
static const double most_work = 1e10;

/* The same for a run that extrapolates or follows real time, in the sampler's nominal seconds of one core: it alone
 * knows what fields and trajectories cost. */
static const double most_seconds = 300;

/* As in the sampler's own runs to a tolerance. Past this share of it, a bound on the bead bias is cheaper to shrink
 * than to leave room for. One doubling of the beads cuts the bound by the second figure at best. */
static const double bound_share = 1.0 / 3, gain_of_doubling = 16;

/* So that a time reads as someone would type it. */
static double to_two_digits(double time)
{
    char text[32];
    snprintf(text, sizeof text, "%.1e", time);
    return strtod(text, NULL);
}

/* In the units of most_work: linear in the coordinates, and cubic in the levels. */
static double cost_of_bead_step(const rh_case *c)
{
    return fmax((double)c->dimension + pow((double)c->levels / 2, 3) - 1, 1);
}

static bool may_add_beads(const rh_check *check)
{
    return check->runs.main->extrapolated && !check->runs.follow_release;
}

static double longest_time(const rh_check *check)
{
    const rh_pimd_settings *used = &check->runs.main->settings;
    if (may_add_beads(check) || rh_asks_for_real_time(&check->task))
        return most_seconds / check->runs.main->cost_of_time;
    return most_work * used->dt / ((double)used->beads * cost_of_bead_step(check->task.c));
}

double rh_first_run_time(const rh_pimd_settings *pilot)
{
    const double replicas = fmax((double)pilot->replicas, least_replicas_counted);
    return to_two_digits(burn_ins_in_first_run * pilot->burn_in * replicas);
}

double rh_first_dynamics_time(const rh_pimd_settings *pilot)
{
    const double replicas = fmax((double)pilot->replicas, least_replicas_counted);
    return to_two_digits(trajectories_in_first_run * (double)pilot->stride * pilot->dt * replicas);
}

/* 1 if the noise fits its share of the tolerance, or if even the longest run would leave it above the whole. */
static double growth_for_noise(const rh_error_budget *budget, double noise_share, double most_growth)
{
    const double excess = budget->sampled.ci95 / (noise_share * budget->tolerance);
    const bool is_within_reach = pow(excess * noise_share, 2) < most_growth;
    return excess > 1 && is_within_reach ? pow(excess / aimed_fraction, 2) : 1;
}

/* It has no verdict, but to say how long it follows the exact curve takes as little noise as one would. */
static double growth_for_approximation(const rh_check *check, bool next_is_last, double most_growth)
{
    const rh_budget_list points = check->curve->points;
    double growth = 1;
    for (size_t i = 0; i < points.count; i++) {
        growth = fmax(growth, growth_for_noise(&points.items[i], 1, most_growth));
        if (!check->runs.main->correlation.points[i].reliable && points.items[i].verdict != RH_VERDICT_PASS &&
            !next_is_last)
            growth = fmax(growth, growth_if_unreliable);
    }
    return growth;
}

double rh_longer_run_time(const rh_check *check, size_t runs_made)
{
    const rh_pimd_result *run = check->runs.main;
    const double most_growth = longest_time(check) / run->settings.time;
    if (runs_made >= MOST_RUNS || !(most_growth > least_useful_growth)) return 0;
    const double beside_step_bias = run->free_of_step_bias ? 1 : noise_share_beside_step_bias;
    const bool next_is_last = runs_made + 1 == MOST_RUNS;
    double growth = 1;
    for (size_t i = 0; i < rh_decisive_count(check); i++) {
        const rh_error_budget *budget = rh_decisive_budget(check, i);
        const double for_bound = may_add_beads(check) && budget->tolerance > 0
                                     ? fmin(rh_bias_bound(&budget->bead_bias) / budget->tolerance, bound_share)
                                     : 0;
        const double noise_share = beside_step_bias * (1 - for_bound);
        growth = fmax(growth, growth_for_noise(budget, noise_share, most_growth));
        if (!rh_decisive_value(check, run, i)->reliable && budget->verdict != RH_VERDICT_PASS && !next_is_last)
            growth = fmax(growth, growth_if_unreliable);
    }
    if (check->curve && check->curve->is_approximate)
        growth = fmax(growth, growth_for_approximation(check, next_is_last, most_growth));
    return growth > 1 ? to_two_digits(fmin(growth, most_growth) * run->settings.time) : 0;
}

/* A bound has noise of its own, though less than the value has. Within the interval, a longer run may do away with it.
 */
bool rh_ring_is_too_coarse(const rh_error_budget *budget)
{
    const double bound = rh_bias_bound(&budget->bead_bias), ci95 = budget->sampled.ci95, tolerance = budget->tolerance;
    if (budget->verdict == RH_VERDICT_PASS || !(bound > bound_share * tolerance && bound + ci95 > tolerance))
        return false;
    return bound > ci95 || ci95 <= (1 - bound_share) * tolerance;
}

static size_t beads_to_try(const rh_check *check, const rh_error_budget *budget)
{
    const bool is_far = rh_bias_bound(&budget->bead_bias) > gain_of_doubling * bound_share * budget->tolerance;
    return check->runs.main->settings.beads * (is_far ? 4 : 2);
}

size_t rh_finer_ring(const rh_check *check)
{
    if (!may_add_beads(check) || check->request.settings.beads) return 0;
    const rh_pimd_settings *used = &check->runs.main->settings;
    size_t beads = 0;
    for (size_t i = 0; i < rh_decisive_count(check); i++) {
        const rh_error_budget *budget = rh_decisive_budget(check, i);
        if (rh_ring_is_too_coarse(budget) && budget->exact.converged && beads_to_try(check, budget) > beads)
            beads = beads_to_try(check, budget);
    }
    const bool is_within_reach =
        beads <= RH_MAX_BEADS && used->time * (double)beads <= longest_time(check) * (double)used->beads;
    return is_within_reach ? beads : 0;
}

size_t rh_repeated_run_beads(const rh_check *check)
{
    const size_t beads = check->runs.main->settings.beads;
    return may_add_beads(check) && 2 * beads <= RH_MAX_BEADS ? 2 * beads : beads;
}

double rh_repeated_run_time(const rh_check *check)
{
    const double time = check->runs.main->settings.time;
    const double longer = fmin(growth_of_repeat * time, longest_time(check));
    return to_two_digits(fmax(time, longer));
}
