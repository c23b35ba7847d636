#include "pimd/statistics/allowance.h"

#include "pimd/statistics/diagnostics.h"
#include "pimd/survey/windings.h"

#include <math.h>

/* A well's weight is known only from its harmonic free energy, so it is allowed to be this many times as large. */
static const double anharmonic_factor = 30;
/* A ring may wind either way round. */
static const double ways_to_wind = 2;

double rh_largest_sample(const rh_batches *batches, size_t channel)
{
    const size_t column = rh_column_of(batches->ensemble->plan, channel, 0);
    double peak = 0;
    for (size_t batch = 1; batch <= rh_batches_count(batches); batch++)
        for (size_t replica = 0; replica < batches->ensemble->replicas; replica++)
            peak = fmax(peak, rh_batches_at(batches, batch, column, RH_PEAK, replica));
    return peak;
}

double rh_lost_share(const rh_batches *batches)
{
    const rh_ensemble *ensemble = batches->ensemble;
    return rh_tally_total(ensemble, ensemble->plan->tally.events + RH_LOST_TRAJECTORIES) / rh_total_samples(batches);
}

/* Controls were fitted where the samples lie. Elsewhere, an estimator may be as far off as it ever was without them. A
 * bridge's samples may be far from each other anywhere, but by no more than 1. */
double rh_estimator_allowance(const rh_batches *batches, size_t channel, double independent)
{
    const rh_plan *plan = batches->ensemble->plan;
    const double peak = plan->controls.count ? rh_largest_sample(batches, channel) : 0;
    const rh_channel *traits = &plan->measurement.channels[channel];
    if (traits->log_scale != 0)
        return fabs(traits->log_scale) /
               (rh_bridge_overlap(batches, channel) * fmin(independent, rh_total_crossings(batches)));
    const double of_steps = traits->step_error > 0
                                ? (traits->step_error + rh_lost_share(batches)) * rh_largest_sample(batches, channel)
                                : 0;
    return hypot(hypot(traits->tail_factor * peak / independent, traits->truncation), of_steps);
}

/* By how much a region's probability may be misjudged, if it cannot be above `most`. */
static double probability_error(const rh_batches *batches, size_t region, double most, double independent)
{
    const double share = rh_region_share(batches, region);
    if (share * independent < rh_often_met) return fmin(rh_rule_of_three / independent, fmax(most, share));
    /* The samples that were nearest to so light a well lay in the tail of another. */
    const bool is_too_light =
        most * independent < rh_often_met && batches->ensemble->plan->scheme.rules == RH_LATEST_RULES;
    return is_too_light ? fmin(rh_rule_of_three / independent, most) : 0;
}

/* How far a quantity is from its average in a region whose action is higher by `action`. */
static double contrast(const rh_plan *plan, size_t channel, const rh_sampled_value *value, double action, double there)
{
    const rh_channel *traits = &plan->measurement.channels[channel];
    if (traits->excitation) return traits->excitation(plan->c, action);
    return isfinite(there) ? fabs(there - value->value) : value->spread;
}

double rh_region_allowance(const rh_batches *batches, size_t channel, const rh_sampled_value *value, double independent)
{
    const rh_plan *plan = batches->ensemble->plan;
    const rh_survey *survey = plan->survey;
    const rh_channel *traits = &plan->measurement.channels[channel];
    double sum = 0;
    for (size_t well = 0; well < survey->well_count && (!survey->has_unlisted_wells || plan->moves.jumps); well++) {
        const double action = survey->wells[well].free_energy;
        const double error = probability_error(batches, well, anharmonic_factor * exp(-action), independent);
        sum = hypot(sum, error * contrast(plan, channel, value, action, traits->in_wells[well]));
    }
    const size_t wound = plan->tally.region_count - 1;
    for (size_t i = 0; i < plan->moves.winding_count; i++) {
        const double action = rh_winding_action(plan->c, plan->moves.winding[i]);
        const double error = probability_error(batches, wound, ways_to_wind * exp(-action), independent);
        sum = hypot(sum, error * contrast(plan, channel, value, action, (double)NAN));
    }
    return sum;
}
