#include "pimd/statistics/reliability.h"

#include "pimd/statistics/allowance.h"
#include "pimd/statistics/diagnostics.h"
#include "pimd/statistics/unresolved.h"

#include <math.h>

/* The length of a run. R-hat is about sqrt(1 + 2 / n) when each replica has n independent samples, so 1.05 asks for 20
 * of them. The action stands for all slow motions and is no result, so half as many will do. */
static const double most_rhat = 1.05, most_action_rhat = 1.1;
static const double least_ess = 200;        /* in all: with fewer, a skewed average is not yet normal */
static const double least_radians = 20;     /* of the slowest vibration, for each replica: about three periods */
enum { FEWEST_SAMPLES = RH_MOST_CUTS / 2 }; /* of each replica: the diagnostics need so many batches */

/* Mixing. */
static const double most_persistence = 0.2; /* about five independent visits of each replica to a region */
static const double least_acceptance = 0.3; /* a third of what the pilot run aims at */
static const double weighty_well = 8;       /* in kT: a well below this has more than 3e-4 of the deepest's weight */
static const double chances_to_hop = 100;   /* eta times each replica's time */
enum { FEW_WELLS = RH_MAX_WELLS / 4 };      /* a list this short was cut off by the search, and not by its size */
static const double least_descents = 5;     /* of the ladder, into each ring: as many as its visits to a region */
/* A winding of action S should be accepted in about exp(-S) of its tries. One that tunnels has a shape that few tries
 * match, but not so few as this share. */
static const double least_winding_yield = 1e-3;

/* A ratio's first-order interval needs a denominator that is known to this share of itself. */
static const double most_sign_noise = 0.2;
/* A bridge that lacks samples is blamed for it if its averages are a fifth of their best, or less. */
static const double poor_overlap = 0.1;

/* A tail is heavy only if one batch holds this share of the variance. Among 512 or more, a normal one holds 2%. */
static const double most_batch_share = 0.08;
/* There may be a hundred controls, and none may raise a false alarm. */
static const double control_false_alarm = 1e-9;
/* A count of rare events is skewed, so its interval is widened by this factor before the rule of three is added. */
static const double rare_event_factor = 2;
/* Fewer trajectories than this may stop short, and the interval has room for them. */
static const double most_lost_share = 1e-3;

static const rh_concern no_concern = {.kind = RH_NO_CONCERN};

static bool is_unvisited_well(const rh_ensemble *ensemble, size_t well)
{
    const rh_plan *plan = ensemble->plan;
    /* A replica that started there, and was free to come back, has found its true weight. So have
     * jumps between wells that all have one shape. */
    const bool was_offered =
        plan->survey->has_wells_of_levels && rh_tally_total(ensemble, RH_JUMPS) >= (double)plan->survey->well_count;
    const bool has_had_its_chance = plan->moves.jumps && (well < ensemble->replicas || was_offered);
    const bool is_one_of_many = plan->survey->has_unlisted_wells && plan->moves.shifting_count;
    return !has_had_its_chance && !is_one_of_many && plan->survey->wells[well].free_energy < weighty_well &&
           rh_tally_total(ensemble, plan->tally.regions + well) == 0;
}

static rh_concern check_regions(const rh_batches *batches)
{
    const rh_ensemble *ensemble = batches->ensemble;
    const rh_plan *plan = ensemble->plan;
    const size_t wells = plan->survey->well_count;
    if (plan->ladder.is_needed && rh_descents_per_replica(ensemble) < least_descents)
        return (rh_concern){.kind = RH_LADDER_NOT_TRAVELLED, .seen = rh_descents_per_replica(ensemble)};
    if (plan->survey->has_unlisted_wells && !plan->ladder.is_needed && wells < FEW_WELLS &&
        rh_tally_total(ensemble, RH_JUMPS) < (double)ensemble->replicas)
        return (rh_concern){.kind = RH_UNLISTED_WELLS};
    for (size_t region = 0; region < plan->tally.region_count; region++) {
        if (region < wells && is_unvisited_well(ensemble, region))
            return (rh_concern){.kind = RH_WELL_NEVER_VISITED, .seen = plan->survey->wells[region].free_energy};
        if (!(rh_region_persistence(batches, region) > most_persistence)) continue;
        if (region < wells) return (rh_concern){.kind = RH_STUCK_IN_WELLS};
        return (rh_concern){.kind = region < wells + plan->levels ? RH_STUCK_ON_LEVELS : RH_STUCK_WINDING};
    }
    return no_concern;
}

static rh_concern check_windings(const rh_batches *batches)
{
    const rh_ensemble *ensemble = batches->ensemble;
    const rh_survey *survey = ensemble->plan->survey;
    const double tries = rh_total_steps(batches) / (double)(ensemble->stepper.move_every * survey->winding_count);
    for (size_t i = 0; i < survey->winding_count; i++) {
        const double changes = rh_tally_total(ensemble, ensemble->plan->tally.turns + i);
        const double least = least_winding_yield * tries * exp(-survey->windings[i].action);
        if (changes < (double)ensemble->replicas && changes + 1 < least)
            return (rh_concern){.kind = RH_WINDING_OUT_OF_REACH, .seen = survey->windings[i].action};
    }
    return no_concern;
}

/* A control's average is zero unless the density has an edge or a jump that the formulas did not show. */
static bool controls_vanish(const rh_ensemble *ensemble)
{
    const rh_plan *plan = ensemble->plan;
    const double replicas = (double)ensemble->replicas, limit = rh_noise_quantile(replicas - 1, control_false_alarm);
    for (size_t item = plan->tally.controls; item < plan->tally.controls + plan->controls.of_forces; item++) {
        const double mean = rh_tally_total(ensemble, item) / replicas;
        double squares = 0;
        for (size_t replica = 0; replica < ensemble->replicas; replica++)
            squares += pow(*rh_tally_of(ensemble, replica, item) - mean, 2);
        if (fabs(mean) > limit * sqrt(squares / (replicas * (replicas - 1)))) return false;
    }
    return true;
}

/* Between wells that lie far apart, jumps of whole rings do the work of hops, provided that hops had their chance. */
static bool changes_levels(const rh_ensemble *ensemble, double steps)
{
    const double replicas = (double)ensemble->replicas;
    if (rh_tally_total(ensemble, RH_SINGLE_HOPS) + rh_tally_total(ensemble, RH_TOTAL_FLIPS) >= replicas) return true;
    return rh_tally_total(ensemble, RH_JUMPS) >= replicas &&
           steps * ensemble->stepper.dt * ensemble->stepper.eta >= chances_to_hop * replicas;
}

/* What spoils every quantity at once. */
static rh_concern check_run(const rh_batches *batches, const rh_sample_health *action)
{
    const rh_ensemble *ensemble = batches->ensemble;
    const rh_scheme *scheme = &ensemble->plan->scheme;
    const double steps = rh_total_steps(batches);
    const double radians = scheme->slowest.in_deepest_well * steps * ensemble->stepper.dt / (double)ensemble->replicas;
    if (batches->samples < FEWEST_SAMPLES || radians < least_radians) return (rh_concern){.kind = RH_TOO_SHORT};
    const double accepted = rh_tally_total(ensemble, RH_ACCEPTED);
    if (scheme->metropolis && accepted < least_acceptance * steps)
        return (rh_concern){.kind = RH_LOW_ACCEPTANCE, .seen = accepted / steps};
    if (scheme->hops && !changes_levels(ensemble, steps)) return (rh_concern){.kind = RH_NO_HOPS};
    const rh_average sign = rh_average_plain(batches, ensemble->plan->measurement.sign);
    const double sign_noise = rh_ci95(rh_average_noise(&sign));
    if (!(sign_noise <= most_sign_noise * fabs(sign.value)))
        return (rh_concern){.kind = RH_SIGN_LOST, .seen = sign.value, .needed = sign_noise};
    if (rh_shows_roughness(ensemble)) return (rh_concern){.kind = RH_TOO_ROUGH};
    const rh_concern of_regions = rh_first_concern(check_windings(batches), check_regions(batches));
    if (of_regions.kind != RH_NO_CONCERN) return of_regions;
    if (action->rhat > most_action_rhat) return (rh_concern){.kind = RH_ACTIONS_DISAGREE, .seen = action->rhat};
    if (action->drifts) return (rh_concern){.kind = RH_ACTION_DRIFTS};
    return controls_vanish(ensemble) ? no_concern : (rh_concern){.kind = RH_CONTROL_NOT_ZERO};
}

static rh_concern check_channel(const rh_channel *channel, const rh_sampled_value *value,
                                const rh_sample_health *health, bool is_bounded)
{
    if (!isfinite(value->value) || !isfinite(value->ci95)) return (rh_concern){.kind = RH_AVERAGE_NOT_FINITE};
    if (health->is_constant)
        return value->value == 0 && channel->is_piecewise ? (rh_concern){.kind = RH_ALWAYS_ZERO} : no_concern;
    if (!(health->rhat <= most_rhat)) return (rh_concern){.kind = RH_REPLICAS_DISAGREE, .seen = health->rhat};
    if (!(health->ess >= least_ess)) return (rh_concern){.kind = RH_FEW_SAMPLES, .seen = health->ess};
    if (health->drifts) return (rh_concern){.kind = RH_AVERAGE_DRIFTS};
    if (is_bounded) return no_concern;
    if (health->has_slow_part) return (rh_concern){.kind = RH_SLOW_PART};
    /* An estimator that takes a few far-apart values can show a large k too, but then no one batch rules it. */
    if (health->pareto_k > rh_pareto_k_of_average && health->largest_share > most_batch_share)
        return (rh_concern){.kind = RH_HEAVY_TAIL, .seen = health->pareto_k};
    return no_concern;
}

/* A ratio also rests on the changed case's rings. Each of a bridge's averages must hold as many whole, independent
 * samples as any other needs. */
static rh_concern check_bridge(const rh_batches *batches, size_t channel, double independent)
{
    const rh_channel *traits = &batches->ensemble->plan->measurement.channels[channel];
    if (traits->log_scale == 0) return no_concern;
    if (traits->quantity.kind == RH_LOG_Z_RATIO) {
        const rh_sample_health action =
            rh_diagnose(batches->changed, batches->changed->ensemble->plan->measurement.action);
        rh_concern of_changed = check_run(batches->changed, &action);
        of_changed.is_of_changed_case = true;
        if (of_changed.kind != RH_NO_CONCERN) return of_changed;
    }
    const double overlap = rh_bridge_overlap(batches, channel);
    independent = fmin(independent, rh_total_crossings(batches));
    if (overlap * independent >= least_ess) return no_concern;
    if (overlap > poor_overlap || independent < least_ess)
        return (rh_concern){.kind = RH_FEW_SAMPLES, .seen = overlap * independent};
    return (rh_concern){.kind = RH_POOR_OVERLAP, .seen = overlap, .needed = least_ess / (overlap * independent)};
}

static rh_concern check_trajectories(const rh_batches *batches, const rh_channel *channel)
{
    const double lost = channel->step_error > 0 ? rh_lost_share(batches) : 0;
    return lost > most_lost_share ? (rh_concern){.kind = RH_TRAJECTORIES_LOST, .seen = lost} : no_concern;
}

/* A probability lies in [0, 1], so one that is ruled by rare samples, or by none, still has a bound. So has any other
 * quantity of a known range. */
static bool needs_bound(const rh_channel *channel, double value, const rh_sample_health *health, double independent)
{
    const double rarity = fmin(fabs(value), fabs(1 - value));
    if (health->pareto_k > rh_pareto_k_of_variance) return channel->is_probability || channel->range > 0;
    return channel->is_probability && rarity * independent < rh_often_met;
}

void rh_assess(const rh_batches *batches, rh_assessment *assessments, size_t count)
{
    const rh_ensemble *ensemble = batches->ensemble;
    const rh_measurement *measurement = &ensemble->plan->measurement;
    const double time =
        (double)batches->samples * (double)ensemble->stepper.stride * ensemble->stepper.dt * (double)ensemble->replicas;
    const rh_sample_health action = rh_diagnose(batches, measurement->action);
    const rh_concern of_run = check_run(batches, &action);
    for (size_t i = 0; i < count; i++) {
        const rh_channel *channel = &measurement->channels[i];
        const rh_average average = rh_average_best(batches, i);
        rh_sample_health health = rh_diagnose(batches, i);
        rh_sampled_value value = {.quantity = channel->quantity,
                                  .value = average.value,
                                  .ci95 = rh_ci95(rh_average_noise(&average)),
                                  .ess = health.ess,
                                  .rhat = health.rhat,
                                  .correlation_time = time / (2 * health.ess),
                                  .pareto_k = health.pareto_k,
                                  .spread = sqrt(rh_sample_variance(batches, i)),
                                  .overlap = channel->log_scale != 0 ? 2 * rh_bridge_overlap(batches, i) : (double)NAN,
                                  .step_bias = (double)NAN,
                                  .bead_bias = (double)NAN,
                                  .interpolation = (double)NAN};
        const bool is_bounded = needs_bound(channel, value.value, &health, action.ess);
        const double range = channel->is_probability ? 1 : channel->range;
        if (is_bounded)
            value.ci95 = rare_event_factor * value.ci95 + range * rh_rule_of_three / fmin(action.ess, health.ess);
        /* Visits to a rare well look like a heavy tail, but do no harm if the interval already has room for them. */
        const double with_regions = hypot(value.ci95, rh_region_allowance(batches, i, &value, action.ess));
        const double floor =
            rh_field_count(ensemble->plan->system) ? channel->truncation : 0; /* fields leave little other noise */
        health.largest_share *= pow(value.ci95 / hypot(with_regions, floor), 2);
        value.ci95 = hypot(with_regions, rh_estimator_allowance(batches, i, action.ess));
        const rh_concern own =
            rh_first_concern(check_bridge(batches, i, action.ess), check_channel(channel, &value, &health, is_bounded));
        const rh_concern general = rh_first_concern(check_trajectories(batches, channel), of_run);
        assessments[i] = (rh_assessment){.value = value, .concern = rh_first_concern(general, own)};
    }
}
